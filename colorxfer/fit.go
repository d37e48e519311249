package colorxfer

import (
	"context"
	"fmt"

	"github.com/otcolor/otcolor/colorxfer/internal/fit"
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
	report := Report{Bounds: model.Bounds, Iterations: model.Iterations, Kernel: model.Kernel, Alignment: model.Alignment(), Match: MatchPalette}
	return &Transform{settings: s, model: model, report: report}, nil
}
