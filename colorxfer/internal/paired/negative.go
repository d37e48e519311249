package paired

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/analysis"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/colorxfer/internal/register"
)

// FindNegative is [FindShared] for a negative and a positive of one scene, either way round.
func FindNegative(ctx context.Context, src, ref *analysis.Palette, keepBlank bool) (Shared, error) {
	shared, err := gatherShared(ctx, src, ref, keepBlank, func(from, to *analysis.Image) (*register.Overlap, error) {
		return register.Find(ctx, from.View.Negative(), to.View)
	})
	if err != nil || shared.Pairs == nil {
		return Shared{}, err
	}
	// Smooth pictures register whichever way their shading runs.
	const opposed = -0.5
	from, to := make([]float64, len(shared.Pairs)), make([]float64, len(shared.Pairs))
	for i, p := range shared.Pairs {
		from[i], to[i] = p.From.L, p.To.L
	}
	if shared.Negative = stat.Correlation(from, to, nil) < opposed; !shared.Negative {
		return Shared{}, nil
	}
	return shared, nil
}

// An inversion turns a negative into a rough positive, which the regression then treats as any
// other source. Each channel is a line in a power of its value, so an orange mask goes too.
type inversion struct {
	space    *colorspace.Space
	channels [3]struct{ power, offset, slope float64 }
}

// inversionPowers run from an editor's Invert, at 1, past density, near 0, to a thin film's.
var inversionPowers = []float64{1, 0.5, -0.5, -1, -2}

func inversionOf(pairs []Pair, space *colorspace.Space) *inversion {
	const enough = 500
	var from, to [3][]float64
	for i := 0; i < len(pairs); i += 1 + len(pairs)/enough {
		own, other := space.FromLab(pairs[i].From), space.FromLab(pairs[i].To)
		for ch := range own {
			from[ch], to[ch] = append(from[ch], own[ch]), append(to[ch], other[ch])
		}
	}
	v, raised := &inversion{space: space}, make([]float64, len(from[0]))
	for ch := range v.channels {
		c, best := &v.channels[ch], 0.0
		c.offset = stat.Mean(to[ch], nil) // all that a constant channel can give
		for _, power := range inversionPowers {
			for i, value := range from[ch] {
				raised[i] = raise(value, power)
			}
			if fit := math.Abs(stat.Correlation(raised, to[ch], nil)); fit > best {
				best, c.power = fit, power
				c.offset, c.slope = stat.LinearRegression(raised, to[ch], nil, false)
			}
		}
	}
	return v
}

func raise(value, power float64) float64 { return math.Pow(max(value, 0)+lift, power) }

func (v *inversion) apply(c colorspace.Lab) colorspace.Lab {
	const headroom = 0.12 // at each end, for what the lines overshoot
	rgb := v.space.FromLab(c)
	for ch, line := range v.channels {
		rgb[ch] = num.Clamp(num.Lerp(headroom, 1-headroom, line.offset+line.slope*raise(rgb[ch], line.power)), 0, 1)
	}
	return v.space.ToLab(rgb)
}

// positives returns the pairs with their sources inverted.
func (v *inversion) positives(pairs []Pair) []Pair {
	pairs = slices.Clone(pairs)
	for i := range pairs {
		pairs[i].From = v.apply(pairs[i].From)
	}
	return pairs
}
