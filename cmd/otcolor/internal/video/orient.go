package video

import (
	"math"
	"slices"
	"strings"
)

// An orientation takes a stored frame to the one that is shown: first across
// the diagonal, and then left to right and top to bottom.
type orientation struct{ transposed, mirrored, flipped bool }

// orientationOf reads a display matrix to the nearest quarter turn.
func orientationOf(s stream) orientation {
	for _, data := range s.SideData {
		// Three rows, each after a label. A stored (p, q) is shown at (ap+cq, bp+dq).
		if f := strings.Fields(data.Matrix); len(f) == 12 {
			a, b, c, d := number(f[1]), number(f[2]), number(f[5]), number(f[6])
			if math.Abs(b) > math.Abs(a) {
				return orientation{transposed: true, mirrored: c < 0, flipped: b < 0}
			}
			return orientation{mirrored: a < 0, flipped: d < 0}
		}
	}
	return orientation{}
}

// upright returns the filters that turn a stored frame as it is shown.
func (o orientation) upright() (filters []string) {
	if o.transposed {
		filters = append(filters, "transpose=cclock_flip")
	}
	if o.mirrored {
		filters = append(filters, "hflip")
	}
	if o.flipped {
		filters = append(filters, "vflip")
	}
	return filters
}

// stored returns the filters that undo those.
func (o orientation) stored() []string {
	filters := o.upright()
	slices.Reverse(filters)
	return filters
}
