package colorxfer

import (
	"context"
	"fmt"

	"github.com/otcolor/otcolor/colorxfer/internal/fit"
	"github.com/otcolor/otcolor/ot"
)

// Fit finds the transform that gives pictures with the colours of src those
// of ref. It costs the same for pictures of any size.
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
	s := opts.settings()
	model, err := fit.Palette(ctx, src.colors, ref.colors, s.fit)
	if err != nil {
		return nil, err
	}
	report := Report{Bounds: model.Bounds, Iterations: model.Iterations, Kernel: model.Kernel, Alignment: model.Alignment()}
	return &Transform{settings: s, model: model, report: report}, nil
}

// A Report says how a transform was fitted.
type Report struct {
	// Bounds enclose the cost, in ΔE², of the best way to move the source's
	// chroma histogram onto the reference's, as a mean over the zones. Cost is
	// that of the plans used, and Gap is the certified gap.
	ot.Bounds
	// Iterations is the solver's count, over all the zones.
	Iterations int
	// Kernel names the code that ran them, as in [ot.Result].
	Kernel string
	// Alignment is how far, from 0 to 1, the two pictures were treated as
	// shots of one scene.
	Alignment float64
}
