package fit

import (
	"math"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// Pin makes m leave a ground's colour as it is. The hold fades with distance,
// so that soft shadows blend into the ground. It reaches further where no pairs
// say what those shadows should become.
func (m *Model) Pin(ground colorspace.Lab) {
	// The core covers the ground's noise, and the nodes of a table around it.
	const core, lookReach, sceneReach = 4, 35, 22
	free, reach := m.Map, num.Lerp(lookReach, sceneReach, m.Alignment)
	m.Map = func(c colorspace.Lab) colorspace.Lab {
		// A colour that is no shade of the ground is let go sooner.
		d := math.Sqrt((c.L-ground.L)*(c.L-ground.L) + 2*chromaOf(c).minus(chromaOf(ground)).squared())
		if d >= reach {
			return free(c)
		}
		share := num.Ease(d, core, reach)
		return Blend(c, free(c), share, share)
	}
}
