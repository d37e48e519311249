package colorxfer

import (
	"context"
	"fmt"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/analysis"
)

// A Palette is what a fit needs to know of a picture: a sample of its colours,
// and a small copy in which to look for shared content and faces. It takes a
// few megabytes whatever the picture's size, and keeps no reference to the
// picture. What is found in it is kept, so a reference is analysed only once.
type Palette struct {
	analysed analysis.Palette
}

// Analyze samples a picture's colours, in proportion to alpha and to the masks,
// and finds its blank areas. If alpha and the masks leave nothing, the error
// wraps [ErrEmpty].
func Analyze(ctx context.Context, pic Picture) (*Palette, error) {
	if err := pic.validate(); err != nil {
		return nil, err
	}
	analysed, err := analysis.Analyze(ctx, analysis.Picture(pic))
	if err != nil {
		return nil, err
	}
	return &Palette{analysed}, nil
}

// Colors returns a copy of the sampled colours, which all have the same
// weight and include blank areas. Any prefix is itself a fair sample.
func (p *Palette) Colors() []colorspace.Lab { return slices.Clone(p.analysed.Colors) }

// Blank returns the shares of the picture, or of those pooled, that show nothing.
func (p *Palette) Blank() Blank { return Blank(p.analysed.Blank) }

func (p *Palette) validate() error {
	if p == nil || len(p.analysed.Colors) == 0 {
		return fmt.Errorf("%w: the palette does not come from Analyze or Pool", ErrInvalid)
	}
	return nil
}

// showsNothing is true for a frame that could not be read, or is wholly blank.
func (p *Palette) showsNothing() bool { return p == nil || len(p.analysed.Images) == 0 }
