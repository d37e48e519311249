package sky

import (
	"math"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// colourOdds are the log odds of a colour being the sky's, on a lattice in Lab.
// Each side's density is estimated with an exponential kernel. Away from its colours the odds
// then go by which side is nearer, and never change fast enough to tear a gradient.
type colourOdds struct {
	origin [3]float64
	size   [3]int
	odds   []float32 // b runs fastest
}

// oddsStep is the lattice's spacing along L, a and b.
var oddsStep, perOddsStep = [3]float64{7, 4, 4}, [3]float64{1.0 / 7, 1.0 / 4, 1.0 / 4}

func coordinates(c colorspace.Lab) [3]float64 { return [3]float64{c.L, c.A, c.B} }

// newColourOdds takes each colour's weight on the two sides.
func newColourOdds(colors []colorspace.Lab, sky, rest []float64) *colourOdds {
	// Only the sky's colours and those around them need nodes.
	const margin, leastWeight = 3, 0.01
	low, high := [3]float64{100, 100, 100}, [3]float64{0, -100, -100}
	for i, c := range colors {
		for axis, v := range coordinates(c) {
			if sky[i] > leastWeight || i == 0 {
				low[axis], high[axis] = min(low[axis], v), max(high[axis], v)
			}
		}
	}
	o := new(colourOdds)
	for axis, step := range oddsStep {
		first := math.Floor(num.Clamp(low[axis], -128, 128)/step) - margin
		o.origin[axis], o.size[axis] = first*step, int(math.Ceil(num.Clamp(high[axis], -128, 128)/step)-first)+margin+1
	}
	counts := make([][2]float32, o.size[0]*o.size[1]*o.size[2])
	strides := [3]int{o.size[1] * o.size[2], o.size[2], 1}
	for i, c := range colors {
		n, share := o.locate(c)
		for axis, stride := range strides {
			n += stride * int(share[axis]+0.5)
		}
		counts[n][0], counts[n][1] = counts[n][0]+float32(sky[i]), counts[n][1]+float32(rest[i])
	}
	const decay = 0.35 // of the kernel, for each node
	for axis, stride := range strides {
		for block := 0; block < len(counts); block += stride * o.size[axis] {
			lines := counts[block:][:stride*o.size[axis]]
			for n := stride; n < len(lines); n++ {
				lines[n][0], lines[n][1] = lines[n][0]+decay*lines[n-stride][0], lines[n][1]+decay*lines[n-stride][1]
			}
			for n := len(lines) - stride - 1; n >= 0; n-- {
				lines[n][0], lines[n][1] = lines[n][0]+decay*lines[n+stride][0], lines[n][1]+decay*lines[n+stride][1]
			}
		}
	}
	const unseenShare, unseenOdds = 1e-5, 1e-6 // a prior by which a colour that neither side has is no sky
	prior := unseenShare * float32(len(colors))
	o.odds = make([]float32, len(counts))
	for n, count := range counts {
		o.odds[n] = float32(math.Log(float64((count[0] + unseenOdds*prior) / (count[1] + prior))))
	}
	return o
}

// locate returns the lowest node of a colour's cell, and how far it is across that.
func (o *colourOdds) locate(c colorspace.Lab) (node int, share [3]float64) {
	for axis, v := range coordinates(c) {
		x := num.Clamp((v-o.origin[axis])*perOddsStep[axis], 0, float64(o.size[axis]-1)-1e-9)
		node, share[axis] = node*o.size[axis]+int(x), x-float64(int(x))
	}
	return node, share
}

func (o *colourOdds) at(c colorspace.Lab) float64 {
	n, share := o.locate(c)
	edge := func(n int) float64 { return num.Lerp(float64(o.odds[n]), float64(o.odds[n+1]), share[2]) }
	layer := func(n int) float64 { return num.Lerp(edge(n), edge(n+o.size[2]), share[1]) }
	return num.Lerp(layer(n), layer(n+o.size[1]*o.size[2]), share[0])
}
