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
	"github.com/otcolor/otcolor/colorxfer/internal/subject"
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

// matchLight changes only the light. Shared content tells that exactly, and a person in both pictures nearly so.
func (p problem) matchLight(ctx context.Context, shared paired.Shared) (s solution, err error) {
	person, err := subject.Find(ctx, p.src, p.ref)
	if err != nil {
		return s, err
	}
	switch {
	case shared.Pairs != nil:
		if s, err = p.matchScene(ctx, shared); err == nil && person.Trust > 0 {
			// Someone who has stepped into other light matters more than the room.
			s.Stages = s.WithModels(person.Correcting)
		}
	case p.route.Through > 0 && p.route.Trust > person.Trust:
		s, err = p.estimateLight(ctx, p.route.Anchor)
		s.report.Through, person = p.route.Through, subject.Match{}
	default:
		s, err = p.estimateLight(ctx, person.Anchor)
	}
	if err != nil {
		return s, err
	}
	s.report.People, s.report.Subject, s.report.CutOut = person.People, person.Trust, p.isCutOut(shared)
	s.report.Light = meterSampleOf(p.src, p.keepBlank, meteredColors).change(&s.Stages)
	return s, ctx.Err()
}

func (p problem) estimateLight(ctx context.Context, anchor light.Anchor) (solution, error) {
	var samples [2]light.Sample
	err := parallel.For(ctx, 2, func(_, side int) (err error) {
		samples[side], err = light.SampleOf(ctx, [...]*analysis.Palette{p.src, p.ref}[side], p.keepBlank, p.memo(side))
		return err
	})
	if err != nil {
		return solution{}, err
	}
	return solution{Stages: p.stages(light.Fit(samples[0], samples[1], anchor)), report: Report{Match: MatchLight}}, nil
}

// leftOpen reports whether the options say nothing of the kind of match. A Repaint speaks of a look.
func (p problem) leftOpen() bool { return p.match == MatchAuto && p.repaint == chosenRepaint }

// isCutOut reports whether the source is a subject to be set into the reference. It should
// take the light there, and a look would paint it in the background's colours.
func (p problem) isCutOut(shared paired.Shared) bool {
	return p.leftOpen() && shared.Pairs == nil && p.src.IsCutOut() && !p.ref.IsCutOut()
}

// isEyedropper reports whether masks mark one small patch in each picture. A patch of
// many colours that both share, such as a chart, tells more as a scene.
func (p problem) isEyedropper(shared paired.Shared) bool {
	return (p.leftOpen() || p.match == MatchLight) && p.src.MarksPatch(true) && p.ref.MarksPatch(false) &&
		(shared.Pairs == nil || light.OneMaterial(p.src.Sample(p.keepBlank)[:meteredColors]))
}

// matchPatches changes the light so that the two patches agree.
func (p problem) matchPatches() solution {
	anchor := light.Between(p.src.Sample(p.keepBlank), p.ref.Sample(p.keepBlank))
	s := solution{Stages: p.stages(anchor.Model()), report: Report{Match: MatchLight, Eyedropper: true}}
	s.report.Light = meterSampleOf(p.src, p.keepBlank, meteredColors).change(&s.Stages)
	return s
}

// groundsToPin leaves out those that a change of light keeps by itself. Pinning a black
// ground would hold back all that is dark, and so darker faces more than lighter ones.
func (p problem) groundsToPin(s solution) colormap.Grounds {
	const unseen = 1 // ΔE
	grounds := p.src.Grounds
	for i, ground := range grounds {
		if ground != nil && s.report.Match == MatchLight && s.model().Map(*ground).Distance(*ground) < unseen {
			grounds[i] = nil
		}
	}
	return grounds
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
