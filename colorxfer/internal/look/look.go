// Package look gives a picture the colours of an unrelated one, by setting up a
// regularised optimal transport problem. [Palette] matches their proportions too; [Look]
// holds back where that would harm the photograph or the people in it, and sends sky to sky.
//
// fitter.go builds and solves a look's problems. Their colours come from sample.go
// (tempered resampling), overlap.go (hues that one picture lacks) and sky.go.
// faceguard.go anchors the skin that complexion.go finds, under the light that
// illuminant.go estimates. masked.go is for a sky without its ground, and
// palette.go and palette_skin.go are Palette alone.
package look

import (
	"context"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/transport"
)

// A Sample is a picture's colours, those of the skin of each face in it, and its sky.
type Sample struct {
	Colors []colorspace.Lab
	Faces  [][]colorspace.Lab
	Sky    Sky
}

// Look fits the one map that gives src the colours of an unrelated picture, and
// leaves it a good photograph. skin is how far, from 0 to 1, faces keep their complexion.
func Look(ctx context.Context, src, ref Sample, skin float64, s transport.Settings) (*colormap.Model, error) {
	models, err := guarded(ctx, src, ref, skin, s, (*fitter).solveSingle)
	if err != nil {
		return nil, err
	}
	return models[0], nil
}

// WithSky is [Look] with a map for the sky, which src must have, and one for the rest.
func WithSky(ctx context.Context, src, ref Sample, skin float64, s transport.Settings) (rest, sky *colormap.Model, err error) {
	models, err := guarded(ctx, src, ref, skin, s, (*fitter).solveSplit)
	if err != nil {
		return nil, nil, err
	}
	return models[0], models[1], nil
}

// guarded blends the models that solve gives with and without a care for faces.
func guarded(ctx context.Context, src, ref Sample, skin float64, s transport.Settings, solve func(*fitter, context.Context) ([]*colormap.Model, error)) ([]*colormap.Model, error) {
	f, err := newFitter(src, ref, s)
	if err != nil {
		return nil, err
	}
	models, err := solve(f, ctx)
	if err != nil || len(src.Faces) == 0 || skin == 1 {
		return models, err
	}
	src.Faces, ref.Faces = nil, nil
	free, err := guarded(ctx, src, ref, skin, s, solve)
	if err != nil {
		return nil, err
	}
	for i := range models {
		models[i] = colormap.Between(free[i], models[i], skin)
	}
	return models, nil
}
