package transport

import (
	"context"
	"math"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/curve"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/internal/simd"
)

// slicingAxes returns the six axes of an icosahedron, turned about L by an
// angle. They favour no direction, and those that lean towards L come in pairs
// of opposite hue, so a mismatch in lightness never reads as one in colour.
func slicingAxes(angle float64) [6]colorspace.Lab {
	const p, q = 0.5257311121191336, 0.85065080835204
	axes := [...]colorspace.Lab{{A: p, B: q}, {A: p, B: -q}, {L: p, A: q}, {L: p, A: -q}, {L: q, B: p}, {L: q, B: -p}}
	sin, cos := math.Sincos(angle)
	for i, axis := range axes {
		axes[i].A, axes[i].B = axis.A*cos-axis.B*sin, axis.A*sin+axis.B*cos
	}
	return axes
}

// A slice has sliceSteps bins to a ΔE, out to sliceReach either side of 0.
const (
	sliceSteps, sliceReach = 4, 256
	sliceBins              = 2 * sliceReach * sliceSteps
)

// A cloud is a list of colours, laid out for the kernels.
type cloud struct{ l, a, b []float32 }

func cloudOf(colors []colorspace.Lab) *cloud {
	plane := func() []float32 { return make([]float32, len(colors), len(colors)+lanes) }
	c := &cloud{plane(), plane(), plane()}
	for i, colour := range colors {
		c.l[i], c.a[i], c.b[i] = float32(colour.L), float32(colour.A), float32(colour.B)
	}
	return c
}

// A slice is the 1D transport between two equally long lists of colours, seen
// along one axis.
type slice struct {
	bins    []int32            // of the source's colours
	moves   [sliceBins]float32 // the mean move, in ΔE, of the colours in each bin that has any
	squares float64            // the mean squared move
}

func (s *slice) match(axis colorspace.Lab, src, ref *cloud) {
	s.bins, s.squares = slices.Grow(s.bins[:0], len(src.l)+lanes)[:len(src.l)], 0
	var from, to [sliceBins]int32
	count := func(counts *[sliceBins]int32, c *cloud) {
		kernelsFor(simd.Best()).project(s.bins, c, [3]float32{float32(axis.L * sliceSteps), float32(axis.A * sliceSteps), float32(axis.B * sliceSteps)})
		for _, bin := range s.bins {
			counts[uint32(bin)%sliceBins]++
		}
	}
	count(&to, ref)
	count(&from, src)
	target := 0
	for bin, count := range &from {
		if count == 0 {
			continue
		}
		sum := 0
		for left := count; left > 0; {
			for to[target] == 0 {
				target++
			}
			moved := min(left, to[target])
			sum, s.squares = sum+(target-bin)*int(moved), s.squares+float64((target-bin)*(target-bin))*float64(moved)
			left, to[target] = left-moved, to[target]-moved
		}
		s.moves[bin] = float32(sum) / float32(count*sliceSteps)
	}
	s.squares /= float64(len(src.l) * sliceSteps * sliceSteps)
}

// Likeness is 1 for equally many colours that differ only as two samples of one picture do, and falls to 0.
func Likeness(a, b []colorspace.Lab) float64 {
	const same, other = 1, 2.5 // in ΔE
	return num.Ramp(slicedDistance(a, b), other, same)
}

// slicedDistance estimates the sliced 2-Wasserstein distance, in ΔE, between
// equally many colours.
func slicedDistance(a, b []colorspace.Lab) float64 {
	var s slice
	from, to, axes, squares := cloudOf(a), cloudOf(b), slicingAxes(0), 0.0
	for _, axis := range axes {
		s.match(axis, from, to)
		squares += s.squares
	}
	return math.Sqrt(squares / float64(len(axes)))
}

const (
	// maxCorrection, in ΔE, limits one round's pull. Without it a few outlying
	// colours would be flung at whatever the rest cannot reach.
	maxCorrection = 8.0
	// refineStep overshoots, since smoothing takes back part of every step.
	// The factor of 3 makes up for an axis seeing a third of a move.
	refineStep = 3 * 1.5
)

// refine gives back the range of colour that averaging took: over each bin's
// destinations, over neighbouring zones and along the lattice. Each round
// compares the result so far with the reference along a few axes, and pulls
// the membrane to close the difference, within the same limits as before.
func (p *Problem) refine(ctx context.Context, m *membrane, tone *curve.Curve, ref []colorspace.Lab) error {
	// With one zone, colour must not come to depend on lightness here either.
	depth := 1 - 1/float64(p.Zones)
	var results, goals []*cloud
	for _, span := range p.spans() {
		result := cloudOf(p.Source[span[0]:span[1]])
		for i, l := range result.l {
			result.l[i] = float32(tone.At(float64(l)))
		}
		results, goals = append(results, result), append(goals, cloudOf(ref[span[0]:span[1]]))
	}
	view, corrections := new(slice), make([]colormap.Chroma, len(p.Source))
	for round := 0; round < p.Rounds && ctx.Err() == nil; round++ {
		clear(corrections)
		for part, span := range p.spans() {
			src, places, sums, result := p.Source[span[0]:span[1]], m.places[span[0]:], corrections[span[0]:span[1]], results[part]
			for i, c := range src {
				to := m.move(c, places[i])
				result.a[i], result.b[i] = float32(to.A), float32(to.B)
			}
			for _, axis := range slicingAxes(math.Pi * float64(round) / float64(p.Rounds)) {
				axis.L *= depth
				view.match(axis, result, goals[part])
				for i, bin := range view.bins[:len(sums)] {
					sums[i] = sums[i].Plus(colormap.ChromaOf(axis).Times(float64(view.moves[uint32(bin)%sliceBins])))
				}
			}
			for i, sum := range sums {
				if sums[i] = sum.Times(refineStep / 6).Capped(maxCorrection); p.Protect != nil {
					now := colormap.Chroma{A: float64(result.a[i]), B: float64(result.b[i])}
					sums[i] = p.Protect(src[i], now.Plus(sums[i])).Minus(now)
				}
			}
		}
		m.nudge(corrections)
	}
	return ctx.Err()
}
