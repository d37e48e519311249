package register

import (
	"image"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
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
	for i, v := range t.pix {
		out.pix[i%t.width*height+height-1-i/t.width] = v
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
		best := 0
		for i, v := range surface {
			if real(v) > real(surface[best]) {
				best = i
			}
		}
		if !(real(surface[best]) > chance*math.Sqrt(squares/float64(len(surface)))) {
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
	for i, v := range from.pix {
		both[i/from.width*width+i%from.width] = complex(float64(v), 0)
	}
	for i, v := range to.pix {
		both[i/to.width*width+i%to.width] += complex(0, float64(v))
	}
	fft2(both, width, height)
	surface = make([]complex128, len(both))
	for y := range height {
		for x := range width {
			here, opposite := both[y*width+x], cmplx.Conj(both[(height-y)%height*width+(width-x)%width])
			// This is the conjugate of the usual product, so a forward transform inverts it.
			product := (here + opposite) * cmplx.Conj(here-opposite) * 1i
			// The finest detail is mostly noise, and does not survive a shift of half a pixel.
			u, v := float64(min(x, width-x))/float64(width), float64(min(y, height-y))/float64(height)
			weight := max(1-5*(u*u+v*v), 0) / math.Sqrt(real(product)*real(product)+imag(product)*imag(product)+1)
			surface[y*width+x] = complex(weight*real(product), weight*imag(product))
		}
	}
	fft2(surface, width, height)
	return surface, width, height
}

// fft2 replaces a grid by its Fourier transform.
func fft2(grid []complex128, width, height int) {
	across, down, column := fourier.NewCmplxFFT(width), fourier.NewCmplxFFT(height), make([]complex128, height)
	for y := range height {
		row := grid[y*width:][:width]
		across.Coefficients(row, row)
	}
	for x := range width {
		for y := range column {
			column[y] = grid[y*width+x]
		}
		for y, v := range down.Coefficients(column, column) {
			grid[y*width+x] = v
		}
	}
}
