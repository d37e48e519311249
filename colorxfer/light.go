package colorxfer

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/analysis"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/light"
	"github.com/otcolor/otcolor/colorxfer/internal/paired"
	"github.com/otcolor/otcolor/colorxfer/internal/pipeline"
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

// matchLight changes only the light, which shared content tells exactly.
func (p problem) matchLight(ctx context.Context, shared paired.Shared) (s solution, err error) {
	if shared.Pairs != nil {
		s, err = p.matchScene(ctx, shared)
	} else {
		s, err = p.estimateLight(ctx)
	}
	if err != nil {
		return s, err
	}
	s.report.Light = meterSampleOf(p.src, p.keepBlank, meteredColors).change(&s.Stages)
	return s, ctx.Err()
}

func (p problem) estimateLight(ctx context.Context) (solution, error) {
	var samples [2]light.Sample
	err := parallel.For(ctx, 2, func(_, side int) (err error) {
		samples[side], err = light.SampleOf(ctx, [...]*analysis.Palette{p.src, p.ref}[side], p.keepBlank)
		return err
	})
	if err != nil {
		return solution{}, err
	}
	return solution{Stages: p.stages(light.Fit(samples[0], samples[1])), report: Report{Match: MatchLight}}, nil
}

// meteredColors are enough to give a change of light to a fiftieth of a stop.
const meteredColors = 1024

// A meterSample is a fair sample of a picture's colours, and its colour space.
type meterSample struct {
	colors []colorspace.Lab
	space  *colorspace.Space
}

func meterSampleOf(p *analysis.Palette, withoutBlank bool, n int) (s meterSample) {
	if s.colors = slices.Clone(p.Own(withoutBlank)[:n]); len(p.Images) > 0 {
		s.space = p.Images[0].Space
	}
	return s
}

// change measures what a fit's stages do to the picture. A grey would not do as a probe:
// a map may darken greys and brighten all that the picture holds.
func (s meterSample) change(stages *pipeline.Stages) (l Light) {
	shown := func(c colorspace.Lab) colorspace.Lab { return s.space.ToLab(colormap.IntoGamut(c, s.space)) }
	before, after := make([]colorspace.Lab, len(s.colors)), make([]colorspace.Lab, len(s.colors))
	for i, c := range s.colors {
		before[i], after[i] = shown(c), shown(stages.Map.(pipeline.Fitted).Graded(stages, c))
	}
	l.Stops, l.Warmth, l.Tint = light.Change(before, after)
	return l
}
