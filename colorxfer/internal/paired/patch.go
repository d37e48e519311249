package paired

import (
	"image"
	"math"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/local"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// An Overlay is a small copy of the source with the reference laid over it.
type Overlay struct {
	Width, Height int
	// At returns both colours at a pixel, or false past the reference's edge.
	At func(x, y int) (from, to colorspace.Lab, ok bool)
	// Frame is that of a [register.Overlap], or zero if the reference is not upright.
	Frame [2][2]float64
}

// A changeMap says where the source is the reference still, and where it has been touched.
// Cells with few pairs, or a faint change, are neither.
type changeMap struct {
	untouched, touched region
	pairs              [cellCount][]*Pair
	// noise is the usual difference, in ΔE, where nothing was touched.
	noise float64
}

// A cell needs fewPairs, whose median difference in ΔE then tells its state.
const fewPairs, untouchedBy, touchedBy = 4, 0.5, 1.2

func difference(p *Pair) vec { return vec{p.To.L - p.From.L, p.To.A - p.From.A, p.To.B - p.From.B} }

// changeMapOf returns nil unless a good part is untouched, and some is touched.
func changeMapOf(pairs []Pair) *changeMap {
	s := new(changeMap)
	for i := range pairs {
		cell := cellOf(pairs[i].Place)
		s.pairs[cell] = append(s.pairs[cell], &pairs[i])
	}
	var noises, values []float64
	touched := 0
	for cell, some := range &s.pairs {
		if len(some) < fewPairs {
			continue
		}
		var median [3]float64
		for ch := range median {
			values = values[:0]
			for _, p := range some {
				values = append(values, difference(p).array()[ch])
			}
			median[ch] = num.Quantile(values, 0.5)
		}
		if s.untouched[cell], s.touched[cell] = length(vecOf(median)) < untouchedBy, length(vecOf(median)) > touchedBy; s.untouched[cell] {
			noises = append(noises, length(difference(some[0])))
		} else if s.touched[cell] {
			touched++
		}
	}
	if touched < 3 || len(noises) < touched/4+cellCount/16 {
		return nil
	}
	s.noise = num.Quantile(noises, 0.5)
	return s
}

// crossed reports whether the same things lie on both sides of the touched part's edge.
// An edge that goes round an object is that of an edit, or of a grade of its colour.
func (s *changeMap) crossed() bool {
	const alike, least = 4, 0.35 // ΔE, and a share of the edge
	var crossing, all float64
	for cell := range s.touched.all {
		for i := 0; i < len(s.pairs[cell]) && s.untouched.beside(cell); i += 3 {
			p, nearest := s.pairs[cell][i], math.Inf(1)
			if length(difference(p)) < touchedBy {
				continue
			}
			for other := range around(cell) {
				for _, q := range s.pairs[other] {
					if s.untouched[other] && length(difference(q)) < length(difference(p))/4 {
						nearest = min(nearest, length(minus(vector(q.To), vector(p.To))))
					}
				}
			}
			if all++; nearest < alike {
				crossing++
			}
		}
	}
	return crossing > least*all
}

// inner returns the pairs of the touched part, without its rim if that leaves enough.
func (s *changeMap) inner() []Pair {
	var all, inner []Pair
	for cell, some := range &s.pairs {
		for _, p := range some {
			if !s.touched[cell] || length(difference(p)) <= s.noise {
				continue
			}
			if all = append(all, *p); !s.untouched.beside(cell) {
				inner = append(inner, *p)
			}
		}
	}
	if len(inner) > len(all)/4 {
		return inner
	}
	return all
}

// findPatch looks for a part of the source whose colours have shifted while the rest is
// untouched, as inpainting leaves it. If a map for that part alone does much better than
// the fit to the whole, it returns that map, and how far it applies to each pixel.
func findPatch(shots Shots, whole *regression) (*regression, *image.Gray) {
	s := changeMapOf(shots.Pairs)
	if s == nil || !s.crossed() {
		return nil, nil
	}
	inner := s.inner()
	if len(inner) < 16 {
		return nil, nil
	}
	patch := regress(Shots{Pairs: inner, Space: shots.Space, Small: len(inner) < len(shots.Pairs)/16}, func(c colorspace.Lab) colorspace.Lab { return c })
	if !patch.mild() {
		return nil, nil
	}
	within := s.mask(shots.Overlay, patch)

	// Both fits are judged on the touched part and its surroundings.
	const scale = 8 * level
	var patchLoss, wholeLoss float64
	for i := range shots.Pairs {
		if p := &shots.Pairs[i]; s.touched.beside(cellOf(p.Place)) {
			at, to := patch.lit(p), patch.values(p.To)
			share := shareAt(within, p.Place)
			patchLoss += p.Weight * boundedLoss(minus(minus(to, at), times(minus(patch.apply(at), at), share)), scale)
			wholeLoss += p.Weight * boundedLoss(minus(to, whole.apply(whole.lit(p))), scale)
		}
	}
	if patchLoss > 0.8*wholeLoss {
		return nil, nil
	}
	return patch, within
}

// shareAt reads a mask of the source, from 0 to 1.
func shareAt(mask *image.Gray, p local.Place) float64 {
	return float64(mask.GrayAt(square(p.X, mask.Rect.Dx()), square(p.Y, mask.Rect.Dy())).Y) / 0xff
}

// mask measures, for each pixel, how much of the patch's map brings it to the reference.
func (s *changeMap) mask(o *Overlay, patch *regression) *image.Gray {
	shifts := local.Shifts{Width: o.Width, Height: o.Height, Pix: make([]local.Shift, o.Width*o.Height), Noise: s.noise}
	// What is new has no pairs, and belongs to the patch if it is joined to it.
	reached := s.touched
	for queue := slices.Collect(reached.all); len(queue) > 0; queue = queue[1:] {
		for other := range around(queue[0]) {
			if !reached[other] {
				if reached[other] = true; len(s.pairs[other]) < fewPairs {
					queue = append(queue, other)
				}
			}
		}
	}
	for i := range shifts.Pix {
		x, y := i%o.Width, i/o.Width
		if !reached[cellOf(local.Place{X: float64(x) / float64(o.Width), Y: float64(y) / float64(o.Height)})] {
			continue
		}
		from, to, ok := o.At(x, y)
		if shifts.Pix[i].Measured = true; !ok {
			to = colorspace.Lab{L: from.L + 100}
		}
		shifts.Pix[i].Seen, shifts.Pix[i].Whole = difference(&Pair{From: from, To: to}).array(), difference(&Pair{From: from, To: patch.mapped(from)}).array()
	}
	return shifts.Mask()
}
