// Package look gives a picture the colours of an unrelated one, by setting up a
// regularised optimal transport problem. [Palette] matches their proportions too; [Look]
// holds back where that would harm the photograph or the people in it, and sends sky to sky.
//
// fitter.go builds and solves a look's problems. Their colours come from sample.go
// (tempered resampling), flat.go (the stretch of a flat source) and sky.go.
// bound.go lets things keep their hues, unless repaint.go finds that
// changing them is the point. faceguard.go anchors the skin that complexion.go finds, under
// the light that illuminant.go estimates. masked.go is for a sky without its ground, and
// palette.go and palette_skin.go are Palette alone.
package look

import (
	"context"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/memo"
	"github.com/otcolor/otcolor/colorxfer/internal/transport"
)

// A Sample is a picture's colours, those of the skin of each face in it, and its sky.
type Sample struct {
	Colors []colorspace.Lab
	Faces  [][]colorspace.Lab
	Sky    Sky
	// Memo, if set, keeps what is found in Colors and Sky. It must be dropped if they change.
	Memo *memo.Cache
	// stretch is the share that has been added to its contrast, because it was flat.
	stretch float64
}

// Options shape a look.
type Options struct {
	transport.Settings
	// Skin is how far, from 0 to 1, faces keep their complexion.
	Skin float64
	// Repaint is how far, from 0 to 1, things may take other colours than Light gives them.
	Repaint float64
	// Light is what the reference's light alone makes of the source.
	Light *colormap.Model
}

// Look fits the one map that gives src the colours of an unrelated picture, and
// leaves it a good photograph.
func Look(ctx context.Context, src, ref Sample, o Options) (*colormap.Model, error) {
	models, err := fit(ctx, src, ref, o, (*fitter).solveSingle)
	if err != nil {
		return nil, err
	}
	return models[0], nil
}

// WithSky is [Look] with a map for the sky, which src must have, and one for the rest.
func WithSky(ctx context.Context, src, ref Sample, o Options) (rest, sky *colormap.Model, err error) {
	models, err := fit(ctx, src, ref, o, (*fitter).solveSplit)
	if err != nil {
		return nil, nil, err
	}
	return models[0], models[1], nil
}

type solver func(*fitter, context.Context) ([]*colormap.Model, error)

// fit solves for the source as it is once stretched.
func fit(ctx context.Context, src, ref Sample, o Options, solve solver) ([]*colormap.Model, error) {
	src, levels := src.stretched(ref)
	models, err := guarded(ctx, src, ref, o, solve)
	if err != nil || src.stretch == 0 {
		return models, err
	}
	for i, m := range models {
		models[i] = m.After(levels.apply)
		models[i].ChromaGain *= levels.saturation
	}
	return models, nil
}

// guarded blends the models that solve gives with and without a care for faces.
func guarded(ctx context.Context, src, ref Sample, o Options, solve solver) ([]*colormap.Model, error) {
	f, err := newFitter(src, ref, o)
	if err != nil {
		return nil, err
	}
	models, err := solve(f, ctx)
	if err != nil || len(src.Faces) == 0 || o.Skin == 1 {
		return models, err
	}
	src.Faces, ref.Faces = nil, nil
	free, err := guarded(ctx, src, ref, o, solve)
	if err != nil {
		return nil, err
	}
	for i := range models {
		models[i] = colormap.Between(free[i], models[i], o.Skin)
	}
	return models, nil
}
