package colorxfer

import (
	"context"
	"image"

	"github.com/otcolor/otcolor/colorxfer/internal/analysis"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/look"
	"github.com/otcolor/otcolor/colorxfer/internal/memo"
	"github.com/otcolor/otcolor/colorxfer/internal/pipeline"
	"github.com/otcolor/otcolor/internal/parallel"
)

// matchLook gives the source the reference's look, with a map of its own for the sky if Local allows.
func (p problem) matchLook(ctx context.Context) (s solution, err error) {
	var sides [2]lookSide
	err = parallel.For(ctx, 2, func(_, i int) (err error) {
		sides[i], err = p.lookSide(ctx, [...]*analysis.Palette{p.src, p.ref}[i], p.memo(i))
		return err
	})
	if err != nil {
		return s, err
	}
	from, to := sides[0], sides[1]
	// Unless it is sky to sky, a mask that leaves nothing but sky has said what goes where.
	if from.skyAlone && to.Sky.Certainty == 0 {
		from = lookSide{Sample: look.Sample{Colors: from.Colors}}
	} else if to.skyAlone && !from.skyAlone {
		to = lookSide{Sample: look.Sample{Colors: to.Colors}}
	}
	s.areas.source.Sky, s.areas.reference.Sky = from.skyMask(p.src), to.skyMask(p.ref)
	if from.Faces, err = p.src.Skin(ctx); err != nil {
		return s, err
	}
	if to.Faces, err = p.ref.Skin(ctx); err != nil {
		return s, err
	}
	sitter, err := p.sitter(ctx)
	if err != nil {
		return s, err
	}
	from.Sample = sitter.relit(from.Sample)
	o := look.Options{Settings: p.transport, Skin: p.skin, Repaint: p.repaintFor(from, to), Light: sitter.lightLeft()}
	if p.skin == 0 {
		from.Faces = nil
	}
	if len(from.Faces) == 0 {
		to.Faces = nil // they matter only as complexions to keep off the source's
	} else {
		faces, _ := p.src.Images[0].Faces()
		for _, f := range faces {
			s.areas.source.Faces = append(s.areas.source.Faces, f.Box)
		}
	}
	s.report = Report{Match: MatchLook, Repaint: o.Repaint, Faces: len(from.Faces), Sky: from.skyShare, ReferenceSky: to.skyShare}
	s.report.People, s.report.Subject = sitter.People, sitter.Trust

	var ground, sky *colormap.Model
	err = parallel.For(ctx, 2, func(_, task int) (err error) {
		switch {
		case task == 1:
			if o.Repaint < 1 { // the look will need the light in its last stage
				sitter.light()
			}
		case from.skyAlone:
			ground, err = look.SkyAlone(ctx, from.Sample, to.Sample, o)
		case p.Local == 0 || from.sky == nil:
			ground, err = look.Look(ctx, from.Sample, to.Sample, o)
		default:
			ground, sky, err = look.WithSky(ctx, from.Sample, to.Sample, o)
		}
		return err
	})
	if err != nil {
		return s, err
	}
	if s.Stages = p.stages(ground); sky != nil {
		s.Sky = &pipeline.SkyMap{Cover: p.src.Images[0].Cover(), Model: sky, Blend: from.sky.Blend}
	}
	if sitter.share > 0 {
		s.Stages = s.WithModels(sitter.holding)
	}
	return s, nil
}

// repaintFor returns the Repaint that was asked for, or else the one that suits the pictures.
func (p problem) repaintFor(from, to lookSide) float64 {
	if p.repaint != chosenRepaint {
		return p.repaint
	}
	if p.src.Masked() && p.ref.Masked() { // the masks have said what goes where
		return 1
	}
	return look.Repaint(from.Sample, to.Sample)
}

// A lookSide is a palette's colours, divided by its skies.
type lookSide struct {
	look.Sample
	skyShare float64
	skyAlone bool
	// sky is the first picture's, or nil.
	sky *analysis.Sky
}

func (s lookSide) skyMask(of *analysis.Palette) *image.Gray {
	if s.sky == nil {
		return nil
	}
	return of.Images[0].OverWhole(s.sky.Mask(), 0)
}

func (p problem) lookSide(ctx context.Context, palette *analysis.Palette, cache *memo.Cache) (lookSide, error) {
	skies, err := palette.Skies(ctx)
	if err != nil {
		return lookSide{}, err
	}
	type key bool
	return memo.Get(cache, key(p.keepBlank), func() lookSide {
		side := p.divide(palette, skies)
		side.Memo = new(memo.Cache)
		return side
	}), nil
}

func (p problem) divide(palette *analysis.Palette, skies []*analysis.Sky) lookSide {
	colors, division, share := palette.Divided(skies)
	if colors == nil || !p.keepBlank && palette.Blank != (analysis.Blank{}) {
		return lookSide{Sample: look.Sample{Colors: palette.Sample(p.keepBlank)}}
	}
	return lookSide{Sample: look.Sample{Colors: colors, Sky: look.Sky{In: division.In, Out: division.Out, Certainty: division.Certainty}}, skyShare: share, skyAlone: division.Alone, sky: skies[0]}
}
