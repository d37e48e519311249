package transport

import (
	"context"
	"math"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/curve"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/internal/parallel"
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

// binAlong rounds, so that greys lie in the middle of a bin and not on an edge.
func binAlong(axis, c colorspace.Lab) int {
	return int(num.Clamp((c.L*axis.L+c.A*axis.A+c.B*axis.B+sliceReach)*sliceSteps+0.5, 0, sliceBins-1))
}

// A slice is the 1D transport between two equally long lists of colours, seen
// along one axis.
type slice struct {
	moves   [sliceBins]float64 // the mean move, in ΔE, of the colours in each bin
	squares float64            // the mean squared move
}

func (s *slice) match(axis colorspace.Lab, src, ref []colorspace.Lab) {
	var from, to [sliceBins]int
	for i := range src {
		from[binAlong(axis, src[i])]++
		to[binAlong(axis, ref[i])]++
	}
	*s = slice{}
	target := 0
	for bin, count := range &from {
		for left := count; left > 0; {
			for to[target] == 0 {
				target++
			}
			moved, distance := min(left, to[target]), float64(target-bin)/sliceSteps
			s.moves[bin] += distance * float64(moved) / float64(count)
			s.squares += distance * distance * float64(moved) / float64(len(src))
			left, to[target] = left-moved, to[target]-moved
		}
	}
}

// slicedDistance estimates the sliced 2-Wasserstein distance, in ΔE, between
// equally many colours.
func slicedDistance(a, b []colorspace.Lab) float64 {
	var s slice
	axes, squares := slicingAxes(0), 0.0
	for _, axis := range axes {
		s.match(axis, a, b)
		squares += s.squares
	}
	return math.Sqrt(squares / float64(len(axes)))
}

const (
	// maxCorrection, in ΔE, limits one round's pull. Without it a few outlying
	// colours would be flung at whatever the rest cannot reach.
	maxCorrection = 8.0
	// refineStep overshoots, since the springs take back part of every step.
	// The factor of 3 makes up for an axis seeing a third of a move.
	refineStep = 3 * 1.5
)

// refine gives back the range of colour that averaging took: over each bin's
// destinations, over neighbouring zones and along the springs. Each round
// compares the result so far with the reference along a few axes, and pulls
// the membrane to close the difference, within the same limits as before.
func (p *Problem) refine(ctx context.Context, m *membrane, tone *curve.Curve, ref []colorspace.Lab) error {
	src := p.Source
	// With one zone, colour must not come to depend on lightness here either.
	depth := 1 - 1/float64(p.Zones)
	result, corrections := make([]colorspace.Lab, len(src)), make([]Chroma, len(src))
	for i, c := range src {
		result[i].L = tone.At(c.L)
	}
	views := new([6]slice)
	for round := range p.Rounds {
		axes := slicingAxes(math.Pi * float64(round) / float64(p.Rounds))
		for k := range axes {
			axes[k].L *= depth
		}
		err := parallel.Runs(ctx, len(src), func(first, end int) {
			for i := first; i < end; i++ {
				to := m.move(src[i], m.places[i])
				result[i].A, result[i].B = to.A, to.B
			}
		})
		if err != nil {
			return err
		}
		for _, span := range p.spans() {
			src, result, ref, corrections := src[span[0]:span[1]], result[span[0]:span[1]], ref[span[0]:span[1]], corrections[span[0]:span[1]]
			err = parallel.For(ctx, len(axes), func(_, k int) error {
				views[k].match(axes[k], result, ref)
				return nil
			})
			if err != nil {
				return err
			}
			err = parallel.Runs(ctx, len(src), func(first, end int) {
				for i := first; i < end; i++ {
					now := Chroma{result[i].A, result[i].B}
					corrections[i] = p.Protect(src[i], now.Plus(correction(result[i], &axes, views))).Minus(now)
				}
			})
			if err != nil {
				return err
			}
		}
		m.nudge(corrections)
	}
	return nil
}

func correction(c colorspace.Lab, axes *[6]colorspace.Lab, views *[6]slice) (sum Chroma) {
	for k, axis := range axes {
		sum = sum.Plus(Chroma{axis.A, axis.B}.Times(views[k].moves[binAlong(axis, c)]))
	}
	return sum.Times(refineStep / float64(len(axes))).Capped(maxCorrection)
}
