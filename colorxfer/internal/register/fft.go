package register

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/cmplxs"
)

// fft2 returns the Fourier transform of a grid, transposed. That lies in the grid's
// memory or in the spare's, and the other is returned too.
func fft2(grid, spare []complex128, width, height int) (spectrum, other []complex128) {
	grid, spare = transformColumns(grid, spare, width)
	const tile = 8 // rows at a time, so that writes fill whole cache lines
	for top := 0; top < height; top += tile {
		for x := range width {
			for y := top; y < min(top+tile, height); y++ {
				spare[x*height+y] = grid[y*width+x]
			}
		}
	}
	return transformColumns(spare, grid, height)
}

// transformColumns is Stockham's FFT, of all columns at once. Its inner loops then run
// along rows with fixed factors, which is several times as fast as a column at a time.
func transformColumns(in, out []complex128, width int) (spectrum, other []complex128) {
	root := func(k, n int) complex128 { return cmplx.Rect(1, -2*math.Pi*float64(k%n)/float64(n)) }
	for n, run := len(in)/width, width; n > 1; {
		radix := 4
		for factor := 2; n%radix != 0; factor++ {
			radix = factor
		}
		m := n / radix
		for k := range m {
			from := func(i int) []complex128 { return in[(k+i*m)*run:][:run] }
			to := func(j int) []complex128 { return out[(k*radix+j)*run:][:run] }
			if radix == 4 {
				butterflies(to(0), to(1), to(2), to(3), from(0), from(1), from(2), from(3), root(k, n))
				continue
			}
			for j := range radix {
				clear(to(j))
				for i := range radix {
					cmplxs.AddScaled(to(j), root(j*(k+i*m), n), from(i))
				}
			}
		}
		in, out, n, run = out, in, m, run*radix
	}
	return in, out
}

// butterflies are transforms of length 4, with their results turned by the powers of w.
func butterflies(p, q, r, s, a, b, c, d []complex128, w complex128) {
	w2, w3 := w*w, w*w*w
	for i := range p {
		even, odd, first, second := a[i]+c[i], b[i]+d[i], a[i]-c[i], b[i]-d[i]
		second = complex(imag(second), -real(second))
		p[i], q[i], r[i], s[i] = even+odd, w*(first+second), w2*(even-odd), w3*(first-second)
	}
}
