package colorxfer

import (
	"context"
	"fmt"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/scanline"
)

// A Palette is what a fit needs to know of a picture: a sample of its colours,
// and a small copy in which to look for shared content and faces. It takes a
// few megabytes whatever the picture's size, and keeps no reference to the
// picture. What is found in it is kept, so a reference is analysed only once.
type Palette struct {
	// colors are of equal weight, in an order that makes every prefix a fair
	// sample too. content is the same without the blank areas, and nil if
	// nothing else is left.
	colors, content []colorspace.Lab
	gain            gain
	blank           Blank
	// grounds are the dark and the light ground, where there is one.
	grounds [2]*colorspace.Lab
	shots   []*shot
	// shares say how much each shot counts, and add up to 1.
	shares []float64
}

// Colors returns a copy of the sampled colours, which all have the same
// weight and include blank areas. Any prefix is itself a fair sample.
func (p *Palette) Colors() []colorspace.Lab { return slices.Clone(p.colors) }

func (p *Palette) validate() error {
	if p == nil || len(p.colors) == 0 {
		return fmt.Errorf("%w: the palette does not come from Analyze or Pool", ErrInvalid)
	}
	return nil
}

// Analyze samples a picture's colours, in proportion to alpha and to the masks,
// and finds its blank areas. If alpha and the masks leave nothing, the error
// wraps [ErrEmpty].
func Analyze(ctx context.Context, pic Picture) (_ *Palette, err error) {
	if err := pic.validate(); err != nil {
		return nil, err
	}
	p, from := new(Palette), &sampler{Picture: pic}
	all, err := from.all(ctx)
	if err != nil {
		return nil, err
	}
	p.colors, p.gain = all.colors, gainFor(all.colors, scanline.IsDeep(pic.Image))
	s, err := newShot(ctx, pic, p.gain)
	if err != nil {
		return nil, err
	}
	if p.blank = s.blank; s.area.Empty() {
		return p, nil
	}
	p.shots, p.shares = []*shot{s}, []float64{1}
	if s.ground != nil {
		p.grounds[min(int(s.ground.Colour.L/50), 1)] = &s.ground.Colour
	}
	s.sample = all
	if share := s.blank.Bars + s.blank.Ground + s.blank.NoData; share > 0 {
		s.sample, err = from.some(ctx, 1-share, s.shows)
	}
	p.content = s.sample.colors
	return p, err
}

// sample returns the colours to fit.
func (p *Palette) sample(withoutBlank bool) []colorspace.Lab {
	if withoutBlank && p.content != nil {
		return p.gain.brightenAll(p.content)
	}
	return p.gain.brightenAll(p.colors)
}
