// Package look gives a picture the colours of an unrelated one, by setting up a
// transport problem. [Palette] matches their proportions too; [Look] holds back
// where that would harm the photograph or the people in it.
package look

import (
	"context"
	"math"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/curve"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/colorxfer/internal/transport"
)

// A Sample is a picture's colours, and those of the skin of each face in it.
type Sample struct {
	Colors []colorspace.Lab
	Faces  [][]colorspace.Lab
}

// A look's tone curve keeps most of the contrast everywhere. That needs no
// filter to put detail back, so it draws no halos and can be saved.
var lookLimits = transport.Limits{MinSlope: 0.57, MaxSlope: 2.5, ChromaGain: 2.8, Twist: 1.6, Rare: 0.15, Keep: 0.35, Rounds: 10}

// lookSamples are enough for a map as smooth as a look's.
const lookSamples = 12288

// Look fits the map that gives src the colours of an unrelated picture, and
// leaves it a good photograph. skin is how far, from 0 to 1, faces keep their complexion.
func Look(ctx context.Context, src, ref Sample, skin float64, s transport.Settings) (*transport.Model, error) {
	if len(src.Faces) > 0 && skin < 1 {
		return partlyGuarded(ctx, src, ref, skin, s)
	}
	own, others := complexions(src.Faces), complexions(ref.Faces)
	problem := &transport.Problem{Settings: s, Limits: lookLimits, Source: temper(src.Colors, own), Reference: temper(ref.Colors, others)}
	relax(problem)
	ownEnds, otherEnds := endsOf(src.Colors), endsOf(ref.Colors)
	for i, end := range ownEnds {
		// Regrain and the gamut take a little off a stretched end, hence the margin.
		low, high := min(end, otherEnds[i]), max(end, otherEnds[i])
		margin := min((otherEnds[1]-otherEnds[0])/80, (high-low)/3)
		problem.Wishes = append(problem.Wishes, curve.Within(end, low+margin, high-margin))
	}
	if len(own) > 0 {
		guardFaces(problem, own, ownEnds[1], otherEnds[1])
	}
	return problem.Solve(ctx)
}

// partlyGuarded blends the looks with and without a care for faces.
func partlyGuarded(ctx context.Context, src, ref Sample, skin float64, s transport.Settings) (*transport.Model, error) {
	free, err := Look(ctx, Sample{Colors: src.Colors}, Sample{Colors: ref.Colors}, skin, s)
	if err != nil {
		return nil, err
	}
	guarded, err := Look(ctx, src, ref, 1, s)
	if err != nil {
		return nil, err
	}
	return transport.Between(free, guarded, skin), nil
}

// endsOf returns the black and white points.
func endsOf(colors []colorspace.Lab) [2]float64 {
	return [2]float64{quantile(colors, 0.005, lightnessOf), quantile(colors, 0.995, lightnessOf)}
}

// tempering is the power of its commonness by which a lightness is discounted.
// At 0 the reference's proportions are forced on the source, and at 1 they are ignored.
const tempering = 0.35

// temper resamples colours so that a wide sky or a dark room counts for less.
// It goes by lightness alone: tempering whole colours would spread a small
// accent over the picture. Skin hardly counts, since it is neither to be
// recoloured with the rest nor to lend its colour to another picture.
func temper(colors []colorspace.Lab, people []complexion) []colorspace.Lab {
	const blur, rarest, skinDiscount = 3.0, 5e-4, 0.9
	level := func(c colorspace.Lab) int { return int(num.Clamp(c.L, 0, 100) + 0.5) }
	var counts, discount [101]float64
	weights, total := make([]float64, len(colors)), 0.0
	for i, c := range colors {
		weights[i] = 1 - skinDiscount*likeSkin(people, c)
		counts[level(c)] += weights[i]
		total += weights[i]
	}
	for l := range discount {
		density := 0.0
		for d := -3 * int(blur); d <= 3*int(blur); d++ {
			mirrored := min(max(l+d, -1-l-d), 2*len(counts)-1-l-d)
			density += counts[mirrored] / total * math.Exp(-float64(d*d)/(2*blur*blur)) / (blur * math.Sqrt(2*math.Pi))
		}
		discount[l] = math.Pow(max(density, rarest), -tempering)
	}
	for i, c := range colors {
		weights[i] *= discount[level(c)]
	}
	return transport.Resample(colors, weights, lookSamples)
}

// quantile returns the value of f that a share of the colours are below.
func quantile(colors []colorspace.Lab, share float64, f func(colorspace.Lab) float64) float64 {
	values := make([]float64, len(colors))
	for i, c := range colors {
		values[i] = f(c)
	}
	return num.Quantile(values, share)
}

func lightnessOf(c colorspace.Lab) float64 { return c.L }
