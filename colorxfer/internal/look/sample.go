package look

import (
	"math"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/memo"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/colorxfer/internal/transport"
)

func (s Sample) blackAndWhitePoints() [2]float64 {
	const tail = 0.005 // leaves out glints and noise
	return [2]float64{s.lightness(tail), s.lightness(1 - tail)}
}

// lightness returns the L* that a share of the colours are below.
func (s Sample) lightness(share float64) float64 {
	type key float64
	return memo.Get(s.Memo, key(share), func() float64 { return num.QuantileOf(s.Colors, share, lightnessOf) })
}

// tempering is the power of its commonness by which a lightness is discounted.
// At 0 the reference's proportions are forced on the source, and at 1 they are
// ignored. A sky or a ground alone needs less, as most of the difference lies between them.
const tempering, partTempering = 0.35, 0.12

// Mapped returns the sample with f applied to its colours and its faces', and without the Memo that they outdate.
func (s Sample) Mapped(f func(colorspace.Lab) colorspace.Lab) Sample {
	all := func(colors []colorspace.Lab) []colorspace.Lab {
		out := make([]colorspace.Lab, len(colors))
		for i, c := range colors {
			out[i] = f(c)
		}
		return out
	}
	faces := make([][]colorspace.Lab, len(s.Faces))
	for i, face := range s.Faces {
		faces[i] = all(face)
	}
	s.Colors, s.Faces, s.Memo = all(s.Colors), faces, nil
	return s
}

// sorted returns the sample with like colours together. Colours drawn at equal
// steps are then nearly as true to the picture as all of them are.
func (s Sample) sorted() Sample {
	type key struct{}
	sorted := memo.Get(s.Memo, key{}, s.sort)
	s.Colors, s.Sky, s.Memo = sorted.Colors, sorted.Sky, nil
	return s
}

func (s Sample) sort() Sample {
	order, next := make([]int32, len(s.Colors)), make([]int32, len(s.Colors))
	for i := range order {
		order[i] = int32(i)
	}
	const bandL, bandA = 4, 3 // a radix sort: by bands of L*, then of a*, then by b*
	keys := make([]uint8, len(s.Colors))
	for _, key := range []func(colorspace.Lab) float64{
		func(c colorspace.Lab) float64 { return c.B + 128 },
		func(c colorspace.Lab) float64 { return c.A/bandA + 128 },
		func(c colorspace.Lab) float64 { return c.L / bandL },
	} {
		var starts [257]int32
		for i, c := range s.Colors {
			keys[i] = uint8(num.Clamp(key(c), 0, 255))
			starts[int(keys[i])+1]++
		}
		for k := range 256 {
			starts[k+1] += starts[k]
		}
		for _, i := range order {
			next[starts[keys[i]]] = i
			starts[keys[i]]++
		}
		order, next = next, order
	}
	s.Colors, s.Sky.In, s.Sky.Out = reordered(s.Colors, order), reordered(s.Sky.In, order), reordered(s.Sky.Out, order)
	return s
}

func reordered[T any](values []T, order []int32) []T {
	out := make([]T, len(values))
	for i := range out {
		out[i] = values[order[i]]
	}
	return out
}

// withoutSkin discounts skin, which is neither to be recoloured with the rest nor
// to lend its colour to another picture. It returns weights.
func withoutSkin(weights []float64, colors []colorspace.Lab, people []complexion) []float64 {
	const discount = 0.9
	for i, c := range colors {
		weights[i] *= 1 - discount*likeSkin(people, c)
	}
	return weights
}

// temper draws n colours by their weights, which it changes so that a wide wall
// or a dark room counts for less. It goes by lightness alone: tempering whole
// colours would spread a small accent over the picture.
func temper(colors []colorspace.Lab, weights []float64, power float64, n int) []colorspace.Lab {
	const blur, rarest = 3.0, 5e-4 // the density's Gaussian kernel in L*, and a floor that keeps specks from counting
	level := func(c colorspace.Lab) int { return int(num.Clamp(c.L, 0, 100) + 0.5) }
	var counts, discount [101]float64
	total := 0.0
	for i, c := range colors {
		counts[level(c)] += weights[i]
		total += weights[i]
	}
	var kernel [3*blur + 1]float64
	for d := range kernel {
		kernel[d] = math.Exp(-float64(d*d)/(2*blur*blur)) / (blur * math.Sqrt(2*math.Pi) * total)
	}
	for l := range discount {
		density := 0.0
		for d := -3 * int(blur); d <= 3*int(blur); d++ {
			mirrored := min(max(l+d, -1-l-d), 2*len(counts)-1-l-d)
			density += counts[mirrored] * kernel[max(d, -d)]
		}
		discount[l] = math.Pow(max(density, rarest), -power)
	}
	for i, c := range colors {
		weights[i] *= discount[level(c)]
	}
	return transport.Resample(colors, weights, n)
}

func lightnessOf(c colorspace.Lab) float64 { return c.L }

// prefix returns enough of an unsorted sample to judge the picture as a whole.
func prefix(colors []colorspace.Lab) []colorspace.Lab {
	return colors[:min(len(colors), lookSamples)]
}
