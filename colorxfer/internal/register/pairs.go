package register

import (
	"image"
	"math"

	"github.com/otcolor/otcolor/colorxfer/internal/mat3"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// A Pair is the colour of one thing in the source and in the reference, each
// in its own picture's values.
type Pair struct {
	Source, Reference [3]float64
	// Places are x and y, from 0 to 1, in the source's thumbnail and in the reference's.
	Places [2][2]float64
	// Weight, up to 1, is less where a slight misalignment would change the
	// colour, and where the match rests only on both sides being flat.
	Weight float64
	// Flat says the latter: it may be a wall, or two different skies.
	Flat bool
	// Unevenness is the range, within the small patch that the pair averages, of the difference
	// between the pictures in any channel. It is large where changed and unchanged things mix.
	Unevenness float64
}

// MinPairs are the fewest that say anything of a grade. Masks can leave fewer.
const MinPairs = 24

// Pairs returns up to n pairs, spread evenly over what is shared. weigh scales
// the weight of each, given its pixel in either thumbnail; 0 leaves it out.
func (o *Overlap) Pairs(n int, weigh func(own, other int) float64) []Pair {
	var shared []int
	for i, b := range o.blocks {
		from, to := o.place(i, middle, b.fullOffset())
		if b.state >= adjacent && o.weightAt(from, to, weigh) > 0 {
			shared = append(shared, i)
		}
	}
	pairs := make([]Pair, 0, n)
	for k := 0; k < n && len(shared) > 0; k++ {
		i := shared[k*len(shared)/n]
		// These steps fill a square evenly, however many of them a block gets.
		_, x := math.Modf(float64(k) * 0.7548776662466927)
		_, y := math.Modf(float64(k) * 0.5698402909980532)
		if pair, ok := o.pairAt(i, point{x, y}, weigh); ok {
			if o.reversed {
				pair.Source, pair.Reference = pair.Reference, pair.Source
				pair.Places[0], pair.Places[1] = pair.Places[1], pair.Places[0]
			}
			pairs = append(pairs, pair)
		}
	}
	return pairs
}

// pairAt averages the same small patch of both pictures, which evens out noise
// and their differences in sharpness.
func (o *Overlap) pairAt(i int, within point, weigh func(own, other int) float64) (pair Pair, ok bool) {
	radius := 0.6 / blockSide
	if o.chart {
		radius = 0.6
	}
	b := &o.blocks[i]
	offset := b.fullOffset()
	pair.Weight = 1
	low, high := math.Inf(1), 0.0
	var changes [3][4]float64
	for k, tap := range [...]point{{-radius, -radius}, {radius, -radius}, {-radius, radius}, {radius, radius}} {
		from, to := o.place(i, within.plus(tap), offset)
		if pair.Weight = min(pair.Weight, o.weightAt(from, to, weigh)); pair.Weight == 0 {
			return pair, false
		}
		own, whole := o.src.colourAt(from)
		other, otherWhole := o.ref.colourAt(to)
		if !whole || !otherWhole {
			return pair, false
		}
		for c := range 3 {
			pair.Source[c] += own[c] / 4
			pair.Reference[c] += other[c] / 4
			changes[c][k] = own[c] - other[c]
		}
		low, high = min(low, own[1]), max(high, own[1])
	}
	for _, c := range &changes {
		pair.Unevenness = max(pair.Unevenness, max(c[0], c[1], c[2], c[3])-min(c[0], c[1], c[2], c[3]))
	}
	from, to := o.place(i, within, offset)
	pair.Places = [2][2]float64{o.src.share(from), o.ref.share(to)}
	contrast := (high - low) / (0.06 * o.src.span())
	pair.Weight /= 1 + contrast*contrast
	if pair.Flat = b.state == adjacent; pair.Flat {
		pair.Weight /= 2
	}
	return pair, true
}

func (v *View) share(p point) [2]float64 {
	return [2]float64{p.x / float64(v.Width), p.y / float64(v.Height)}
}

func (o *Overlap) weightAt(from, to point, weigh func(own, other int) float64) float64 {
	own, inSource := o.src.index(from)
	other, inReference := o.ref.index(to)
	if !inSource || !inReference {
		return 0
	}
	if o.reversed {
		return weigh(other, own)
	}
	return weigh(own, other)
}

// colourAt interpolates the thumbnail, and reports whether it is mostly there.
func (v *View) colourAt(p point) (rgb [3]float64, whole bool) {
	left, right, across := bilinearTaps(p.x, v.Width)
	top, bottom, down := bilinearTaps(p.y, v.Height)
	a, b, c, d := &v.Pix[top*v.Width+left], &v.Pix[top*v.Width+right], &v.Pix[bottom*v.Width+left], &v.Pix[bottom*v.Width+right]
	for ch := range rgb {
		upper, lower := int(a[ch])*(256-across)+int(b[ch])*across, int(c[ch])*(256-across)+int(d[ch])*across
		rgb[ch] = float64(upper*(256-down)+lower*down) * (1.0 / (0xffff << 16))
	}
	return rgb, min(a[3], b[3], c[3], d[3]) >= 0x4000
}

// Warped returns the reference's colour at a pixel of the source's thumbnail, whether or
// not it shows the same, and leaving out parallax. It is false where there is none.
func (o *Overlap) Warped() func(x, y int) ([3]float64, bool) {
	h, ref := o.homography, o.ref
	if o.reversed {
		h, ref = homography(mat3.Matrix(h).Inverse()), o.src
	}
	return func(x, y int) ([3]float64, bool) {
		to := h.apply(point{float64(x) + 0.5, float64(y) + 0.5})
		if _, inside := ref.index(to); !inside {
			return [3]float64{}, false
		}
		return ref.colourAt(to)
	}
}

// Masks return the shared parts of the two thumbnails, in white.
func (o *Overlap) Masks() (src, ref *image.Gray) {
	const shrink, samples = 4, 8
	blank := func(v *View) *image.Gray {
		return image.NewGray(image.Rect(0, 0, (v.Width+shrink-1)/shrink, (v.Height+shrink-1)/shrink))
	}
	src, ref = blank(o.src), blank(o.ref)
	mark := func(mask *image.Gray, v *View, p point) {
		if v.shows(p) {
			mask.Pix[int(p.y)/shrink*mask.Stride+int(p.x)/shrink] = 0xff
		}
	}
	for i, b := range o.blocks {
		if b.state < adjacent {
			continue
		}
		centre, _ := o.place(i, middle, point{})
		n := int(num.Clamp(1.3*blockSide*o.unit.x*max(o.homography.zoom(centre), 1)/shrink, 1, 4*samples)) + 1
		// The outermost blocks also stand for the margins.
		col, row := i%o.cols, i/o.cols
		span := func(at, count int) (first, end int) {
			if first, end = 0, n; at == 0 {
				first = -n / 2
			}
			if at == count-1 {
				end += n / 2
			}
			return first, end
		}
		left, right := span(col, o.cols)
		top, bottom := span(row, o.rows)
		for y := top; y < bottom; y++ {
			for x := left; x < right; x++ {
				from, to := o.place(i, point{float64(x) + 0.5, float64(y) + 0.5}.times(1/float64(n)), b.fullOffset())
				mark(src, o.src, from)
				mark(ref, o.ref, to)
			}
		}
	}
	if o.reversed {
		return ref, src
	}
	return src, ref
}
