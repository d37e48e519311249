package paired

import (
	"math"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/local"
)

// residual compares what the grade makes of the pairs that r was fitted to with the reference's
// colours in the same pairs as they were given.
func (g *Grade) residual(r *regression, fitted, given []Pair) float64 {
	edited := make(map[*Pair]bool, len(r.edits.dropped))
	for _, p := range r.edits.dropped {
		edited[p] = true
	}
	return regionalMean(fitted, func(i int) (vec, bool) {
		p := &fitted[i]
		graded := p.From
		if r.gains != nil {
			graded = r.space.ToLab(r.lit(p).array())
		}
		if graded = g.Map(graded); g.Within != nil {
			share := shareAt(g.Within, p.Place)
			graded = colormap.Blend(p.From, graded, share, share)
		} else if g.Margin != nil && g.Margin.at(p.Place) > 0 {
			share := g.Margin.at(p.Place)
			graded = colormap.Blend(graded, g.Margin.Correct(graded), share, share)
		}
		return difference(&Pair{From: graded, To: given[i].To}), !edited[p]
	})
}

// regionalMean averages a difference of colour over small squares of what the pairs cover, and
// returns the mean length of those averages. Noise and slight misalignment cancel out of it.
// Pairs for which it is false do not count.
func regionalMean(pairs []Pair, differenceAt func(i int) (vec, bool)) float64 {
	const squares, enough = 12, 2000 // about 14 pairs in each
	low, high := local.Place{X: 1, Y: 1}, local.Place{}
	for i := range pairs {
		p := pairs[i].Place
		low, high = local.Place{X: min(low.X, p.X), Y: min(low.Y, p.Y)}, local.Place{X: max(high.X, p.X), Y: max(high.Y, p.Y)}
	}
	part := func(at, low, high float64) int { return square((at-low)/max(high-low, 1e-9), squares) }
	var sums [squares * squares]vec
	var total, weight float64
	for i := 0; i < len(pairs); i += max(len(pairs)/enough, 1) {
		if d, ok := differenceAt(i); ok {
			p := &pairs[i]
			sum := &sums[part(p.Y, low.Y, high.Y)*squares+part(p.X, low.X, high.X)]
			*sum, weight = plus(*sum, times(d, p.Weight)), weight+p.Weight
		}
	}
	for _, sum := range &sums {
		total += length(sum)
	}
	return total / max(weight, math.SmallestNonzeroFloat64)
}

// colourfulness is how far, in ΔE, one side's chroma is from a function of the source's
// lightness. It is near 0 for a grey or toned picture.
func colourfulness(pairs []Pair, side func(*Pair) colorspace.Lab) float64 {
	const bands = 32
	var tints [bands]vec
	var weights [bands]float64
	chroma := func(p *Pair) (band int, c vec) { return square(p.From.L/100, bands), vec{0, side(p).A, side(p).B} }
	for i := range pairs {
		band, c := chroma(&pairs[i])
		tints[band], weights[band] = plus(tints[band], times(c, pairs[i].Weight)), weights[band]+pairs[i].Weight
	}
	return regionalMean(pairs, func(i int) (vec, bool) {
		band, c := chroma(&pairs[i])
		return minus(c, times(tints[band], 1/weights[band])), true
	})
}

// colourised reports whether the source is monochrome and the reference is in colour. A map
// could only tint the whole source with the reference's mean colour.
func colourised(pairs []Pair) bool {
	// In ΔE. A JPEG of a toned print stays under the first, and a muted colour photo is over the second.
	const monochrome, inColour = 0.5, 1.2
	const faded = 8 // a map can still bring back colours that are so many times fainter
	own := colourfulness(pairs, func(p *Pair) colorspace.Lab { return p.From })
	return own < monochrome && colourfulness(pairs, func(p *Pair) colorspace.Lab { return p.To }) > max(inColour, faded*own)
}

// tonesOnly returns pairs that ask for the reference's lightness and the source's own tint, or none.
func tonesOnly(pairs []Pair, keepTint bool) []Pair {
	pairs = slices.Clone(pairs)
	for i := range pairs {
		p := &pairs[i]
		if p.To.A, p.To.B = 0, 0; keepTint {
			p.To.A, p.To.B = p.From.A, p.From.B
		}
	}
	return pairs
}
