package colorxfer

import (
	"context"
	"fmt"

	"github.com/otcolor/otcolor/colorxfer/internal/analysis"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/look"
	"github.com/otcolor/otcolor/colorxfer/internal/memo"
	"github.com/otcolor/otcolor/colorxfer/internal/paired"
	"github.com/otcolor/otcolor/colorxfer/internal/pipeline"
	"github.com/otcolor/otcolor/colorxfer/internal/subject"
)

// Fit finds the transform that gives pictures with the colours of src those
// of ref. It costs the same for pictures of any size. Under [MatchScene], the
// error wraps [ErrNothingShared] if they show different things.
func Fit(ctx context.Context, src, ref *Palette, opts Options) (*Transform, error) {
	if err := opts.Validate(); err != nil {
		return nil, err
	}
	if err := src.validate(); err != nil {
		return nil, fmt.Errorf("source: %w", err)
	}
	if err := ref.validate(); err != nil {
		return nil, fmt.Errorf("reference: %w", err)
	}
	return problem{src: &src.analysed, ref: &ref.analysed, settings: opts.settings()}.fit(ctx)
}

func (p problem) fit(ctx context.Context) (*Transform, error) {
	if p.keepBlank && p.src.Content == nil {
		return p.transform(solution{Stages: pipeline.Unchanged()}), ctx.Err()
	}
	if len(p.src.Images) != 1 || p.match == MatchLight {
		p.Local = 0
	}

	shared, err := p.findShared(ctx)
	if err != nil {
		return nil, err
	}
	fit, err := p.solve(ctx, shared)
	if err != nil {
		return nil, err
	}
	if fit.Spatial() && p.Local < 1 {
		if fit.Stages, err = p.partlyLocal(ctx, shared, fit.Stages); err != nil {
			return nil, err
		}
	}
	if p.keepBlank && !shared.Negative { // a negative's black is the picture's white
		fit.Stages = fit.WithModels(func(m *colormap.Model) *colormap.Model { return m.Pinned(p.groundsToPin(fit)) })
	}
	return p.transform(fit), nil
}

// A problem is what one fit is given. Each kind of match is a method in a file of its own.
type problem struct {
	src, ref *analysis.Palette
	settings
	// route leads from the source to the reference through other frames of a [Shoot].
	route subject.Route
}

// memo returns where to keep what is found out about the source, which is side 0, or the reference.
// Only a reference is likely to be used again.
func (p problem) memo(side int) *memo.Cache { return [...]*memo.Cache{nil, p.ref.Memo}[side] }

// A solution is what a kind of match returns: the stages, and what it found on the way.
type solution struct {
	pipeline.Stages
	report Report
	areas  areaPair
}

// model returns the solution's main map.
func (s solution) model() *colormap.Model { return s.Map.(pipeline.Fitted).Model }

// stages returns those for one map.
func (p problem) stages(m *colormap.Model) pipeline.Stages {
	return pipeline.Stages{Shifts: colormap.RangeShifts{Source: p.src.Shift, Reference: p.ref.Shift}, Map: pipeline.Fitted{Model: m}, Amounts: p.Amounts}
}

// solve makes the kind of match that was asked for, or that the shared content calls for.
func (p problem) solve(ctx context.Context, shared paired.Shared) (solution, error) {
	switch {
	case p.isEyedropper(shared):
		return p.matchPatches(), nil
	case p.match == MatchLight, p.isCutOut(shared):
		return p.matchLight(ctx, shared)
	case shared.Pairs != nil:
		return p.matchScene(ctx, shared)
	case p.match == MatchScene:
		return solution{}, ErrNothingShared
	case p.match == MatchPalette:
		m, err := look.Palette(ctx, p.src.Sample(false), p.ref.Sample(false), p.transport)
		return solution{Stages: p.stages(m), report: Report{Match: MatchPalette}}, err
	}
	return p.matchLook(ctx)
}

// partlyLocal moves the maps of a local fit towards the best single map, as far as Local is below 1.
func (p problem) partlyLocal(ctx context.Context, shared paired.Shared, local pipeline.Stages) (pipeline.Stages, error) {
	p.Local = 0
	single, err := p.solve(ctx, shared)
	if err != nil {
		return local, err
	}
	return local.WithModels(func(m *colormap.Model) *colormap.Model { return colormap.Between(single.model(), m, local.Local) }), nil
}

// transform completes a solution's report.
func (p problem) transform(s solution) *Transform {
	r := &s.report
	if m := s.model(); r.Match != MatchAuto {
		r.Bounds, r.Iterations, r.Kernel, r.Alignment, r.Local = m.Bounds, m.Iterations, m.Kernel, m.Alignment, s.Spatial()
	}
	if p.keepBlank {
		r.Blank, r.ReferenceBlank = Blank(p.src.Blank), Blank(p.ref.Blank)
		if len(p.src.Images) > 0 {
			s.areas.source.Blank = p.src.Images[0].BlankMask()
		}
		if len(p.ref.Images) > 0 {
			s.areas.reference.Blank = p.ref.Images[0].BlankMask()
		}
	}
	return &Transform{stages: s.Stages, report: s.report, areas: &s.areas}
}
