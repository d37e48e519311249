package paired

import (
	"math"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
)

// clearChroma is the least, in ΔE, at which a colour's hue is its own rather than the light's.
const clearChroma = 12

func chromaOf(c colorspace.Lab) float64 { return colormap.ChromaOf(c).Length() }

// turned reports whether a pair's colours are both clear, and more than 45 degrees apart in hue.
func turned(o observation) bool {
	from, to := chromaOf(o.From), chromaOf(o.To)
	return min(from, to) > clearChroma && o.From.A*o.To.A+o.From.B*o.To.B < from*to/math.Sqrt2
}

// withoutRehued looks for an edit of hue that is too large to be an outlier, and so would bend a
// fit to all of r's pairs. It fits the pairs that kept their hue, and returns that plain fit if
// it shows the others to be an edit, or else nil.
func (r *regression) withoutRehued(guess func(colorspace.Lab) colorspace.Lab) *regression {
	// As shares of the pairs. IRLS copes with fewer outliers than the first.
	const leastTurned, leastClear = 0.15, 0.01
	rest, all := r.clone(), float64(len(r.observed))
	rest.observed = slices.DeleteFunc(rest.observed, turned)
	count := len(r.observed) - len(rest.observed)
	if r.small || float64(count) < leastTurned*all || len(rest.observed) < len(r.observed)/4 {
		return nil
	}
	rest.normalizePriors()
	rest.initialize(guess)
	rest.fitPlain(stiff)
	rest.fitPlain(firm)

	// A grade that turns all hues leaves only the greys, which prove nothing.
	changes, typical := rest.changes()
	unmoved := 0.0
	for _, c := range changes {
		if chromaOf(c.To) > clearChroma && length(c.residual) < residualFloor(typical) {
			unmoved++
		}
	}
	if rest.err != nil || unmoved < leastClear*all || !rest.mild() {
		return nil
	}
	rest.observed = slices.Clone(r.observed)
	changes, _ = rest.changes()
	if rest.takeEdits(changes, typical); len(rest.edits.dropped) < count/2 {
		return nil
	}
	// This fit absorbs the hues that a grade turns part of the way, so an edit must be bolder here.
	const leastRelative = 1
	if rest.edits.list[0].relative < leastRelative {
		return nil
	}
	return rest
}
