package look

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/curve"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/colorxfer/internal/transport"
	"github.com/otcolor/otcolor/internal/parallel"
)

// A look's tone curve keeps most of the contrast everywhere. That needs no
// filter to put detail back, so it draws no halos and can be saved.
var lookLimits = transport.Limits{
	MinSlope: 0.57, MaxSlope: 2.5, ChromaGain: 2.8, Twist: 1.5, Rare: 0.15, Keep: 0.35, Reached: 0.8, Slack: 0.67, Gap: 0.1, Rounds: 7,
}

// lookSamples are enough for a map as smooth as a look's.
const lookSamples = 8192

// A brief is what every map of one look starts from.
type brief struct {
	src, ref    Sample
	own, others []complexion
	// paint is the reference's colours as things other than a sky may take them.
	paint []colorspace.Lab
	// The black and white points.
	ownEnds, otherEnds [2]float64
	// whole is the problem between the two pictures, skies and all, with its tone curve.
	whole transport.Problem
	guard faceGuard
	// alike is how far, from 0 to 1, the two have the same colours.
	alike float64
}

func newBrief(src, ref Sample, s transport.Settings) (_ *brief, err error) {
	src, ref = src.sorted(), ref.sorted()
	b := &brief{
		src: src, ref: ref, own: complexions(src.Faces), others: complexions(ref.Faces),
		paint: ref.paled(1 - src.Sky.Certainty), ownEnds: endsOf(src.Colors), otherEnds: endsOf(ref.Colors),
		whole: transport.Problem{Settings: s, Limits: lookLimits},
	}
	// A narrow source is stretched further, as it has little contrast to overdo.
	b.whole.MaxSlope = num.Lerp(4, lookLimits.MaxSlope, num.Ramp(b.ownEnds[1]-b.ownEnds[0], 20, 40))
	b.alike = b.draw(&b.whole, 0, lookSamples)
	if len(b.own) > 0 {
		// The sky is no paint, but it is part of the light.
		other := temper(ref.Colors, withoutSkin(ref.withoutSky(0), ref.Colors, b.others), tempering, lookSamples)
		b.guard = guardFaces(&b.whole, b.own, lighting{lightOf(b.whole.Source), lightOf(other), b.ownEnds[1], b.otherEnds[1], len(b.others) > 0})
	}
	b.whole.Wishes = b.wishes(0)
	b.whole.Tone, err = b.whole.FitTone()
	return b, err
}

// wishes keep faces in shape, and the black and white points between the two
// pictures'. White may fall further by so much.
func (b *brief) wishes(dimming float64) []curve.Wish {
	wishes := slices.Clone(b.guard.shading)
	for i, end := range b.ownEnds {
		// Regrain and the gamut take a little off a stretched end, hence the margin.
		low, high := min(end, b.otherEnds[i]), max(end, b.otherEnds[i])
		margin := min((b.otherEnds[1]-b.otherEnds[0])/80, (high-low)/3)
		wishes = append(wishes, curve.Within(end, low+margin-float64(i)*dimming, high-margin))
	}
	return wishes
}

// draw gives a problem n colours of each picture, with a share of their skies left out.
func (b *brief) draw(problem *transport.Problem, sky float64, n int) (alike float64) {
	power := num.Lerp(tempering, partTempering, sky)
	problem.Source = temper(b.src.Colors, withoutSkin(b.src.withoutSky(sky), b.src.Colors, b.own), power, n)
	problem.Reference = temper(b.paint, withoutSkin(b.ref.withoutSky(sky*b.ref.Sky.Certainty), b.ref.Colors, b.others), power, n)
	problem.Keep = lookLimits.Keep
	return relax(problem)
}

// rest returns the problem for all but the sky, in n colours.
func (b *brief) rest(n int) *transport.Problem {
	problem := b.whole
	b.draw(&problem, b.src.Sky.Certainty, n)
	return &problem
}

// sky returns the problem for the sky, in n colours.
func (b *brief) sky(n int) *transport.Problem {
	problem := &transport.Problem{Settings: b.whole.Settings, Limits: b.whole.Limits, Tone: b.whole.Tone, Anchors: b.guard.faint}
	// A sky spans fewer colours than a picture, and has no texture to lose. It
	// holds on to the colours of its rank, since its lightest are mere clouds.
	problem.Zones, problem.Grid = (problem.Zones+1)/2, max(2*problem.Grid/3, 2)
	problem.MinSlope, problem.Reached, problem.Keep = 0.38, 0.4, lookLimits.Keep
	problem.Wishes = b.wishes(7)
	problem.Source = temper(b.src.Colors, slices.Clone(b.src.Sky.In), partTempering, n)
	problem.Reference = skyFor(problem.Source, &b.whole, b.ref)
	return problem
}

// retone moves a problem's curve a share of the way from the whole pictures' to its own.
func (b *brief) retone(problem *transport.Problem, share float64) error {
	if share *= b.src.Sky.Certainty; share == 0 {
		return nil
	}
	// The curve also meets the other part's pixels, and is there the common one.
	const tie = 3e-4
	problem.Tone, problem.Wishes = nil, slices.Clip(problem.Wishes)
	first, _ := curve.KnotBelow(b.ownEnds[0])
	last, _ := curve.KnotBelow(b.ownEnds[1])
	for knot, l := range b.whole.Tone {
		problem.Wishes = append(problem.Wishes, curve.AtKnot(knot, l, l, tie))
		if knot >= first && knot <= last {
			problem.Wishes = append(problem.Wishes, curve.Slope(knot, problem.MinSlope, problem.MaxSlope))
		}
	}
	tone, err := problem.FitTone()
	if err != nil {
		return err
	}
	// Between like pictures, a small difference comes of what each happens to show, and not of its light.
	apart := 0.0
	for _, c := range problem.Source {
		apart += math.Abs(tone.At(c.L)-b.whole.Tone.At(c.L)) / float64(len(problem.Source))
	}
	problem.Tone = b.whole.Tone.Towards(tone, share*(1-b.alike*num.Ramp(apart, 11, 3)))
	return nil
}

// together solves for one map.
func (b *brief) together(ctx context.Context) ([]*transport.Model, error) {
	problem := &b.whole
	if b.src.Sky.Certainty > 0 {
		inSky := floats.Sum(b.src.Sky.In)
		share := b.src.Sky.Certainty * num.Clamp(inSky/(inSky+floats.Sum(b.src.Sky.Out)), 0.3, 0.9)
		sky := b.sky(max(int(share*lookSamples), 16))
		problem = b.rest(lookSamples - len(sky.Source))
		// One map can often tell sky from ground only by lightness, so it may twist more.
		problem.Split, problem.Twist = len(problem.Source), problem.Twist+0.2*b.src.Sky.Certainty
		problem.Source, problem.Reference = append(problem.Source, sky.Source...), append(problem.Reference, sky.Reference...)
		if err := b.retone(problem, b.ref.Sky.Certainty); err != nil {
			return nil, err
		}
	}
	model, err := problem.Solve(ctx)
	return []*transport.Model{model}, err
}

// apart solves for a map for the rest, and one for the sky.
func (b *brief) apart(ctx context.Context) ([]*transport.Model, error) {
	rest, sky := b.rest(2*lookSamples/3), b.sky(lookSamples/3)
	// A sky that has no other to go by keeps near the picture's curve, or day would turn to dusk.
	free := max(b.ref.Sky.Certainty, num.Lerp(1, 0.3, lightOf(b.whole.Reference).varied()))
	if err := cmp.Or(b.retone(rest, b.ref.Sky.Certainty), b.retone(sky, free)); err != nil {
		return nil, err
	}
	b.keepSkyLighter(rest, sky)

	models := make([]*transport.Model, 2)
	err := parallel.For(ctx, 2, func(_, i int) (err error) {
		models[i], err = [...]*transport.Problem{rest, sky}[i].Solve(ctx)
		return err
	})
	if err != nil {
		return nil, err
	}
	var effort transport.Effort
	for _, m := range models {
		effort.Add(m.Effort, 0.5)
	}
	if models[0].Effort = effort; b.src.Sky.Certainty < 1 {
		models[1] = transport.Between(new(*models[0]), models[1], b.src.Sky.Certainty)
	}
	return models, nil
}

// keepSkyLighter brings both curves back towards the common one, until the light
// parts of the ground no longer overtake the sky that lit them.
func (b *brief) keepSkyLighter(rest, sky *transport.Problem) {
	const leeway = 4
	ground, middle := quantile(rest.Source, 0.85, lightnessOf), quantile(sky.Source, 0.5, lightnessOf)
	common, apart := b.whole.Tone.At(ground)-b.whole.Tone.At(middle), rest.Tone.At(ground)-sky.Tone.At(middle)
	if most := max(common, 0) + leeway; apart > most {
		share := (most - common) / (apart - common)
		rest.Tone, sky.Tone = b.whole.Tone.Towards(rest.Tone, share), b.whole.Tone.Towards(sky.Tone, share)
	}
}
