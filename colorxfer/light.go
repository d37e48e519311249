package colorxfer

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/light"
	"github.com/otcolor/otcolor/internal/parallel"
)

// Light is a change of exposure and white balance. It compares the source's mean
// colour in linear light before and after a transform, as an averaging meter would.
type Light struct {
	// Stops is the change of exposure: 1 is twice the light, and -1 half.
	Stops float64
	// Warmth is in mireds, as on a gel, and is positive for warmer. From
	// daylight at 5500 K to tungsten at 3200 K is 131.
	Warmth float64
	// Tint is in CC units, as on a colour-compensating filter, and is positive
	// for more magenta. 30 takes a stop off green.
	Tint float64
}

// String says what changed, as in "0.7 stops brighter, 25 mireds cooler, 4 CC greener".
// It leaves out what rounds to nothing.
func (l Light) String() string {
	var parts []string
	say := func(value float64, decimals int, unit, more, less string) {
		amount := fmt.Sprintf("%.*f", decimals, math.Abs(value))
		if strings.Trim(amount, "0.") == "" {
			return
		}
		if amount == "1" {
			unit = strings.TrimSuffix(unit, "s")
		}
		if value < 0 {
			more = less
		}
		parts = append(parts, amount+" "+unit+" "+more)
	}
	say(l.Stops, 1, "stops", "brighter", "darker")
	say(l.Warmth, 0, "mireds", "warmer", "cooler")
	say(l.Tint, 0, "CC", "more magenta", "greener")
	if parts == nil {
		return "same exposure and white balance"
	}
	return strings.Join(parts, ", ")
}

func (t *Transform) fitLight(ctx context.Context, src, ref *Palette, shared sharedContent) error {
	if shared.pairs != nil {
		if err := t.fitScene(ctx, shared); err != nil {
			return err
		}
	} else {
		var samples [2]light.Sample
		err := parallel.For(ctx, 2, func(_, side int) (err error) {
			samples[side], err = [...]*Palette{src, ref}[side].lightSample(ctx, t.keepBlank)
			return err
		})
		if err != nil {
			return err
		}
		t.model, t.report.Match = light.Fit(samples[0], samples[1]), MatchLight
	}
	t.report.Light = t.lightChange(src.meterSample(t.keepBlank, meteredColors))
	return ctx.Err()
}

// meteredColors are enough to give a change of light to a fiftieth of a stop.
const meteredColors = 1024

// A meterSample is a fair sample of a picture's colours, and its colour space.
type meterSample struct {
	colors []colorspace.Lab
	space  *colorspace.Space
}

func (p *Palette) meterSample(withoutBlank bool, n int) (s meterSample) {
	if s.colors = p.colors; withoutBlank && p.content != nil {
		s.colors = p.content
	}
	if s.colors = slices.Clone(s.colors[:n]); len(p.shots) > 0 {
		s.space = p.shots[0].space
	}
	return s
}

// lightChange measures what t does to a picture. A grey would not do as a probe:
// a map may darken greys and brighten all that the picture holds.
func (t *Transform) lightChange(s meterSample) (l Light) {
	before, after := make([]colorspace.Lab, len(s.colors)), make([]colorspace.Lab, len(s.colors))
	for i, c := range s.colors {
		before[i], after[i] = s.space.ToLab(intoGamut(c, s.space)), s.space.ToLab(intoGamut(t.mapModel(c), s.space))
	}
	l.Stops, l.Warmth, l.Tint = light.Change(before, after)
	return l
}

// lightSpots are sampled from a palette's pictures in all.
const lightSpots = 4096

// lightSample reads the thumbnails, whose blacks, whites and texture depend
// little on a picture's size and noise.
func (p *Palette) lightSample(ctx context.Context, keepBlank bool) (sample light.Sample, err error) {
	if sample.Faces, err = p.skin(ctx); err != nil {
		return sample, err
	}
	for i, s := range p.shots {
		faces, _ := s.faces()
		sample.Spots = append(sample.Spots, s.spots(portion(lightSpots, p.shares[i]), p.gain, keepBlank, faces)...)
	}
	return sample, nil
}

// spots samples n places in proportion to their weight.
func (s *shot) spots(n int, g gain, keepBlank bool, faces []sighting) (spots []light.Spot) {
	t, total := s.thumbnail, 0.0
	for i := range t.Pix {
		total += s.weight(i, keepBlank)
	}
	colour := func(i int) colorspace.Lab { return g.brighten(s.space.ToLab(t.Colour(i))) }
	sum, next := 0.0, stratum(0, n)*total
	for i := range t.Pix {
		for sum += s.weight(i, keepBlank); sum > next && len(spots) < n; next = stratum(len(spots), n) * total {
			// Neighbours are to the right and below by turns.
			beside := i + 2*t.Width
			if len(spots)%2 == 0 && i%t.Width+2 < t.Width {
				beside = i + 2
			}
			if beside >= len(t.Pix) || s.content[beside] == 0 {
				beside = i
			}
			at := s.inPicture(float64(i%t.Width), float64(i/t.Width))
			inFace := slices.ContainsFunc(faces, func(f sighting) bool { return at.In(f.box) })
			spots = append(spots, light.Spot{Color: colour(i), Beside: colour(beside), InFace: inFace})
		}
	}
	return spots
}
