package register

import (
	"image"
	"math"
	"math/cmplx"
)

// shifts returns the moves that might lay one view over another of its scale, by
// phase correlation. That weighs every pixel, so it finds overlaps that are too
// faint or narrow to hold keypoints. Beside a shift it tries the quarter turns that the
// views' shapes allow.
func shifts(src, ref *View) (moves []homography) {
	from, to := textureOf(src.levels[0]()), textureOf(ref.levels[0]())
	turned := homography{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}
	for turn := range 4 {
		if apart := from.size().Sub(to.size()); turn == 0 || max(apart.X, -apart.X, apart.Y, -apart.Y) <= 2 {
			for _, shift := range bestShifts(from, to) {
				h := turned
				h[0][2], h[1][2] = h[0][2]+float64(shift.X), h[1][2]+float64(shift.Y)
				moves = append(moves, h)
			}
		}
		turned = homography{{-turned[1][0], -turned[1][1], float64(from.size().Y) - turned[1][2]}, turned[0], turned[2]}
		from = from.turned()
	}
	return moves
}

func (t texture) size() image.Point { return image.Pt(t.width, len(t.pix)/t.width) }

// turned returns t a quarter turn clockwise.
func (t texture) turned() texture {
	height := t.size().Y
	out := texture{height, make([]int16, len(t.pix))}
	for y := range height {
		for x, v := range t.pix[y*t.width:][:t.width] {
			out.pix[x*height+height-1-y] = v
		}
	}
	return out
}

// bestShifts returns the shifts that the highest peaks of the correlation can stand
// for, since it wraps around. There are none unless a peak is far above chance.
func bestShifts(from, to texture) (shifts []image.Point) {
	const peaks, chance = 2, 6.5 // the last in standard deviations
	surface, width, height := phaseCorrelation(from, to)
	squares := 0.0
	for _, v := range surface {
		squares += real(v) * real(v)
	}
	for range peaks {
		best, highest := 0, 0.0
		for i, v := range surface {
			if real(v) > highest {
				best, highest = i, real(v)
			}
		}
		if !(highest > chance*math.Sqrt(squares/float64(len(surface)))) {
			break
		}
		x, y := best%width, best/width
		for _, shift := range [...]image.Point{{x, y}, {x - width, y}, {x, y - height}, {x - width, y - height}} {
			if shared := (image.Rectangle{Max: from.size()}).Add(shift).Intersect(image.Rectangle{Max: to.size()}); min(shared.Dx(), shared.Dy()) >= blockSide {
				shifts = append(shifts, shift)
			}
		}
		for k := range 25 {
			surface[(y+k/5-2+height)%height*width+(x+k%5-2+width)%width] = 0
		}
	}
	return shifts
}

func phaseCorrelation(from, to texture) (surface []complex128, width, height int) {
	const step = 32 // makes lengths whose transforms are quick
	width, height = (max(from.width, to.width)+step-1)/step*step, (max(from.size().Y, to.size().Y)+step-1)/step*step
	// One transform serves both, as the real and the imaginary part.
	both := make([]complex128, width*height)
	for i, t := range [...]texture{from, to} {
		part := [...]complex128{1, 1i}[i]
		for y := range t.size().Y {
			for x, v := range t.pix[y*t.width:][:t.width] {
				both[y*width+x] += part * complex(float64(v), 0)
			}
		}
	}
	spectrum, product := fft2(both, make([]complex128, len(both)), width, height)
	for x := range width {
		column, opposites := spectrum[x*height:][:height], spectrum[(width-x)%width*height:][:height]
		u := float64(min(x, width-x)) / float64(width)
		for y, here := range column {
			opposite := cmplx.Conj(opposites[min(y, 1)*(height-y)])
			// This is the conjugate of the usual product, so a forward transform inverts it.
			p := (here + opposite) * cmplx.Conj(here-opposite) * 1i
			// The finest detail is mostly noise, and does not survive a shift of half a pixel.
			v := float64(min(y, height-y)) / float64(height)
			weight := max(1-5*(u*u+v*v), 0) / math.Sqrt(real(p)*real(p)+imag(p)*imag(p)+1)
			product[x*height+y] = complex(weight*real(p), weight*imag(p))
		}
	}
	surface, _ = fft2(product, spectrum, height, width)
	return surface, width, height
}
