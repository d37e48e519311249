// Package paired finds the grade between two shots of one scene, from the
// colours that the same things have in both.
package paired

import (
	"context"
	"math"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/colorxfer/internal/transport"
)

// A Pair is the colour of one thing in the source and in the reference.
type Pair struct {
	From, To colorspace.Lab
	Weight   float64
}

// sceneSamples of the pairs are transported.
const sceneSamples = 4096

// Scene fits the map that gives the same things the same colours. space is one
// with a usual tone curve that holds the colours; some pair must have weight.
//
// Transport between the shared parts gives a first map, which needs no pair to
// be right. It tells which pairs are wrong, and a regression on the others then
// finds the grade itself. That replaces it as far as one map explains the
// pairs: between noon and sunset, a regression would go grey and flat.
func Scene(ctx context.Context, pairs []Pair, space *colorspace.Space, s transport.Settings) (*transport.Model, error) {
	from, to, weights := make([]colorspace.Lab, len(pairs)), make([]colorspace.Lab, len(pairs)), make([]float64, len(pairs))
	for i, p := range pairs {
		from[i], to[i], weights[i] = p.From, p.To, p.Weight
	}
	src, ref := transport.Resample(from, weights, sceneSamples), transport.Resample(to, weights, sceneSamples)
	problem := transport.Problem{Settings: s, Limits: transport.Loose(), Source: src, Reference: ref}
	problem.Align()
	transported, err := problem.Solve(ctx)
	if err != nil {
		return nil, err
	}
	if slices.Equal(from, to) {
		m := transport.Identity() // exactly, where a regression is only nearly
		m.Effort = transported.Effort
		return m, nil
	}
	regressed, err := regress(pairs, space, transported.Map)
	if err != nil {
		return nil, err
	}
	lightness, chroma := trust(src, ref, regressed)
	m := &transport.Model{Effort: transported.Effort, ChromaGain: transported.ChromaGain, Alignment: min(lightness, chroma)}
	// Past a gain of about 2, a faithful map brings out the source's noise and bands.
	m.Fidelity = m.Alignment * num.Ramp(steepness(src, regressed), 2.4, 1.7)
	m.Map = regressed
	if m.Alignment < 1 {
		m.Map = func(c colorspace.Lab) colorspace.Lab {
			return transport.Blend(transported.Map(c), regressed(c), lightness, chroma)
		}
	}
	if !slices.ContainsFunc(ref, func(c colorspace.Lab) bool { return transport.ChromaOf(c).Length() >= 0.1 }) {
		// The reference is grey, so even colours that the pairs lack must keep no trace.
		coloured := m.Map
		m.Map = func(c colorspace.Lab) colorspace.Lab { return colorspace.Lab{L: coloured(c).L} }
	}
	return m, nil
}

// trust says, from 0 to 1, how well f explains the pairs' lightness and chroma.
// It compares what f misses with how much there is to explain, and overlooks
// the worst pairs, which may be of things that moved.
func trust(from, to []colorspace.Lab, f func(colorspace.Lab) colorspace.Lab) (lightness, chroma float64) {
	var misses, spreads [2][]float64
	for i := 0; i < len(from); i += 4 {
		got, want, other := f(from[i]), to[i], to[int(uint(i)*2654435761%uint(len(to)))]
		misses[0], misses[1] = append(misses[0], math.Abs(got.L-want.L)), append(misses[1], transport.ChromaOf(got).Minus(transport.ChromaOf(want)).Length())
		spreads[0], spreads[1] = append(spreads[0], math.Abs(other.L-want.L)), append(spreads[1], transport.ChromaOf(other).Minus(transport.ChromaOf(want)).Length())
	}
	explained := func(k int) float64 {
		const noise = 3 // ΔE, below which nothing needs explaining
		return num.Ramp(num.Quantile(misses[k], 0.75)/(num.Quantile(spreads[k], 0.75)+noise), 0.32, 0.16)
	}
	return explained(0), explained(1)
}

// steepness is the factor by which f multiplies noise in most of the colours.
func steepness(colors []colorspace.Lab, f func(colorspace.Lab) colorspace.Lab) float64 {
	var gains []float64
	for i := 0; i < len(colors); i += 16 {
		c := colors[i]
		to := f(c)
		l := f(colorspace.Lab{L: c.L + 1, A: c.A, B: c.B}).Distance(to)
		a, b := f(colorspace.Lab{L: c.L, A: c.A + 1, B: c.B}).Distance(to), f(colorspace.Lab{L: c.L, A: c.A, B: c.B + 1}).Distance(to)
		gains = append(gains, math.Sqrt((l*l+a*a+b*b)/3))
	}
	return num.Quantile(gains, 0.75)
}
