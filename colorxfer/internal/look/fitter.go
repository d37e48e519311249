package look

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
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

const (
	lookSamples                           = 8192         // enough for a map as smooth as a look's
	restrainedGap                         = 0.2          // goals that are to be bounded and smoothed again need a less exact plan
	narrowSlope                           = 4            // a source of few L* may go further, as it has little contrast to overdo
	endMarginDivisor, gapMarginDivisor    = 80, 3        // regrain and the gamut take a little off a stretched black or white point
	skyMinSlope, skyDimming               = 0.38, 7      // a sky has no texture to lose, and its white may fall by so many L*
	skyReached                            = 0.4          // it holds on to the colours of its rank, since its lightest are mere clouds
	minSkyShare, maxSkyShare, minSkyCount = 0.3, 0.9, 16 // in one map, neither sky nor ground is outvoted
	skyTwist                              = 0.2          // one map can often tell them apart only by lightness, so it may twist more
	unmatchedSkyFreedom                   = 0.3          // a sky with no other to go by keeps near the picture's curve, or day would turn to dusk
)

// A fitter holds what every map of one look starts from.
type fitter struct {
	src, ref           Sample
	srcFaces, refFaces []complexion
	// refColors are the reference's colours as things other than a sky may take them.
	refColors []colorspace.Lab
	// The black and white points.
	srcEnds, refEnds [2]float64
	// whole is the problem between the two pictures, skies and all, with its tone curve.
	whole transport.Problem
	guard faceGuard
	casts casts
	// varied is 0 for a reference that is to paint everything in its one hue, even a sky.
	varied float64
}

func newFitter(src, ref Sample, o Options) (_ *fitter, err error) {
	mood, hues := ref.mood(), ref.hues(0)
	srcEnds, refEnds, bounds := src.blackAndWhitePoints(), ref.blackAndWhitePoints(), toneBounds(src, ref, o.Repaint)
	src, ref = src.sorted(), ref.sorted()
	f := &fitter{
		src: src, ref: ref, srcFaces: complexions(src.Faces), refFaces: complexions(ref.Faces),
		refColors: ref.withSkyAsTint(1 - src.Sky.Certainty), srcEnds: srcEnds, refEnds: refEnds,
		casts: castsOf(o.Light), varied: num.Lerp(1, mood.colourful*max(1-hues.drenched(), mood.leafy()), o.Repaint),
		whole: transport.Problem{Settings: o.Settings, Limits: lookLimits},
	}
	f.whole.Grid = max(4*f.whole.Grid/5, 2) // a look is smoother than a palette, and finer bins only add time
	if o.Repaint < 1 {
		f.whole.Restraint = restraint(f.casts, o.Repaint)
		f.whole.Gap = num.Lerp(restrainedGap, f.whole.Gap, o.Repaint)
	}
	contrast := 1 + src.stretch
	f.whole.MaxSlope = num.Clamp(100*contrast/(f.srcEnds[1]-f.srcEnds[0]), lookLimits.MaxSlope, narrowSlope) / contrast
	f.resample(&f.whole, 0, lookSamples)
	if len(f.srcFaces) > 0 {
		// The sky lends no colour to things, but it is part of the light.
		other := temper(ref.Colors, withoutSkin(ref.withoutSky(0), ref.Colors, f.refFaces), tempering, lookSamples)
		f.guard = guardFaces(&f.whole, f.srcFaces, lighting{illuminantOf(f.whole.Source), illuminantOf(other), f.srcEnds[1], f.refEnds[1], len(f.refFaces) > 0})
	}
	f.whole.Penalties = append(f.tonePenalties(0), bounds...)
	f.whole.Tone, err = f.whole.FitTone()
	return f, err
}

// tonePenalties keep faces in shape, and the black and white points between the two
// pictures'. White may fall further by so much.
func (f *fitter) tonePenalties(dimming float64) []curve.Penalty {
	penalties := slices.Clone(f.guard.shading)
	for i, end := range f.srcEnds {
		low, high := min(end, f.refEnds[i]), max(end, f.refEnds[i])
		margin := min((f.refEnds[1]-f.refEnds[0])/endMarginDivisor, (high-low)/gapMarginDivisor)
		penalties = append(penalties, curve.Within(end, low+margin-float64(i)*dimming, high-margin))
	}
	return penalties
}

// resample gives a problem n colours of each picture, with a share of their skies left out.
func (f *fitter) resample(problem *transport.Problem, sky float64, n int) {
	power := num.Lerp(tempering, partTempering, sky)
	problem.Source = temper(f.src.Colors, withoutSkin(f.src.withoutSky(sky), f.src.Colors, f.srcFaces), power, n)
	problem.Reference = temper(f.refColors, withoutSkin(f.ref.withoutSky(sky*f.ref.Sky.Certainty), f.ref.Colors, f.refFaces), power, n)
}

// groundProblem returns the problem for all but the sky, in n colours.
func (f *fitter) groundProblem(n int) *transport.Problem {
	problem := f.whole
	f.resample(&problem, f.src.Sky.Certainty, n)
	return &problem
}

// skyProblem returns the problem for the sky, in n colours.
func (f *fitter) skyProblem(n int) *transport.Problem {
	problem := &transport.Problem{Settings: f.whole.Settings, Limits: f.whole.Limits, Tone: f.whole.Tone, Anchors: f.guard.faint}
	// A sky spans fewer colours than a picture, so it needs fewer zones and bins.
	problem.Zones, problem.Grid = (problem.Zones+1)/2, max(2*problem.Grid/3, 2)
	problem.MinSlope, problem.Reached = skyMinSlope, skyReached
	problem.Source = temper(f.src.Colors, slices.Clone(f.src.Sky.In), partTempering, n)
	problem.Reference = f.skyTarget(problem.Source)
	problem.Penalties = f.tonePenalties(skyDimming + f.nightfall(problem.Reference))
	return problem
}

// refitTone moves a problem's curve a share of the way from the whole pictures' to its own.
func (f *fitter) refitTone(problem *transport.Problem, share float64) error {
	if share *= f.src.Sky.Certainty; share == 0 {
		return nil
	}
	// The curve also meets the other part's pixels, and is there the common one.
	const tie = 3e-4
	problem.Tone, problem.Penalties = nil, slices.Clip(problem.Penalties)
	first, _ := curve.KnotBelow(f.srcEnds[0])
	last, _ := curve.KnotBelow(f.srcEnds[1])
	for knot, l := range f.whole.Tone {
		problem.Penalties = append(problem.Penalties, curve.AtKnot(knot, l, l, tie))
		if knot >= first && knot <= last {
			problem.Penalties = append(problem.Penalties, curve.Slope(knot, problem.MinSlope, problem.MaxSlope))
		}
	}
	tone, err := problem.FitTone()
	if err != nil {
		return err
	}
	problem.Tone = f.whole.Tone.Towards(tone, share)
	return nil
}

// solveSingle solves for one map.
func (f *fitter) solveSingle(ctx context.Context) ([]*colormap.Model, error) {
	problem := &f.whole
	if f.src.Sky.Certainty > 0 {
		inSky := floats.Sum(f.src.Sky.In)
		share := f.src.Sky.Certainty * num.Clamp(inSky/(inSky+floats.Sum(f.src.Sky.Out)), minSkyShare, maxSkyShare)
		sky := f.skyProblem(max(int(share*lookSamples), minSkyCount))
		problem = f.groundProblem(lookSamples - len(sky.Source))
		problem.Split, problem.Twist = len(problem.Source), problem.Twist+skyTwist*f.src.Sky.Certainty
		problem.Source, problem.Reference = append(problem.Source, sky.Source...), append(problem.Reference, sky.Reference...)
		if err := f.refitTone(problem, f.ref.Sky.Certainty); err != nil {
			return nil, err
		}
	}
	model, err := problem.Solve(ctx)
	return []*colormap.Model{model}, err
}

// solveSplit solves for a map for the rest, and one for the sky.
func (f *fitter) solveSplit(ctx context.Context) ([]*colormap.Model, error) {
	rest, sky := f.groundProblem(2*lookSamples/3), f.skyProblem(lookSamples/3)
	free := max(f.ref.Sky.Certainty, num.Lerp(1, unmatchedSkyFreedom, f.varied))
	if err := cmp.Or(f.refitTone(rest, f.ref.Sky.Certainty), f.refitTone(sky, free)); err != nil {
		return nil, err
	}
	f.keepSkyLighter(rest, sky)

	models := make([]*colormap.Model, 2)
	err := parallel.For(ctx, 2, func(_, i int) (err error) {
		models[i], err = [...]*transport.Problem{rest, sky}[i].Solve(ctx)
		return err
	})
	if err != nil {
		return nil, err
	}
	var effort colormap.Effort
	for _, m := range models {
		effort.Add(m.Effort, 0.5)
	}
	if models[0].Effort = effort; f.src.Sky.Certainty < 1 {
		models[1] = colormap.Between(new(*models[0]), models[1], f.src.Sky.Certainty)
	}
	return models, nil
}

// keepSkyLighter brings both curves back towards the common one, until the light
// parts of the ground no longer overtake the sky that lit them.
func (f *fitter) keepSkyLighter(rest, sky *transport.Problem) {
	const leeway, lightGround = 4, 0.85 // in L*, and as a quantile
	ground, middle := num.QuantileOf(rest.Source, lightGround, lightnessOf), num.QuantileOf(sky.Source, 0.5, lightnessOf)
	common, apart := f.whole.Tone.At(ground)-f.whole.Tone.At(middle), rest.Tone.At(ground)-sky.Tone.At(middle)
	if most := max(common, 0) + leeway; apart > most {
		share := (most - common) / (apart - common)
		rest.Tone, sky.Tone = f.whole.Tone.Towards(rest.Tone, share), f.whole.Tone.Towards(sky.Tone, share)
	}
}
