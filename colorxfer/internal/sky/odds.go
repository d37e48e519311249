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
		if sky[i] > leastWeight || i == 0 {
			for axis, v := range coordinates(c) {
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
		n, l, a, b := o.locate(c)
		n += strides[0]*int(l+0.5) + strides[1]*int(a+0.5) + int(b+0.5)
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
func (o *colourOdds) locate(c colorspace.Lab) (node int, l, a, b float64) {
	along := func(axis int, v float64) float64 {
		return num.Clamp((v-o.origin[axis])*perOddsStep[axis], 0, float64(o.size[axis]-1)-1e-9)
	}
	l, a, b = along(0, c.L), along(1, c.A), along(2, c.B)
	i, j, k := int(l), int(a), int(b)
	return (i*o.size[1]+j)*o.size[2] + k, l - float64(i), a - float64(j), b - float64(k)
}

func (o *colourOdds) at(c colorspace.Lab) float64 {
	n, l, a, b := o.locate(c)
	edge := func(n int) float64 { return num.Lerp(float64(o.odds[n]), float64(o.odds[n+1]), b) }
	row, layer := o.size[2], o.size[1]*o.size[2]
	return num.Lerp(num.Lerp(edge(n), edge(n+row), a), num.Lerp(edge(n+layer), edge(n+layer+row), a), l)
}
