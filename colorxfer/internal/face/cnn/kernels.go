package cnn

import (
	"encoding/binary"
	"math"
)

// The kernels below are the plain twins of those in assembly. Each product is
// converted to float32, which keeps the compiler from fusing it with the sum.

const (
	lanes = 16 // mix and filter take runs that are a multiple of this long
	group = 4  // the planes that mix makes at once
)

type mixArgs struct {
	dst, skip []float32 // group planes, stride apart; skip may be nil, or dst itself
	src       []float32
	taps      []int32   // where in src each term's run starts
	weights   []float32 // a row of len(taps) for each plane
	bias      []float32
	stride, n int
	floor     float32
}

// mixGo sets dst[c][i] to max(floor, bias[c] + Σ weights[c][k]·src[taps[k]+i] + skip[c][i]).
func mixGo(a *mixArgs) {
	var buffer [256]float32
	for at := 0; at < a.n; at += len(buffer) {
		sums := buffer[:min(len(buffer), a.n-at)]
		for c, bias := range a.bias[:group] {
			for i := range sums {
				sums[i] = bias
			}
			addTerms(sums, a.src[at:], a.taps, a.weights[c*len(a.taps):])
			if a.skip != nil {
				for i, v := range a.skip[c*a.stride+at:][:len(sums)] {
					sums[i] += v
				}
			}
			dst, floor := a.dst[c*a.stride+at:][:len(sums)], a.floor
			for i, sum := range sums {
				dst[i] = max(sum, floor)
			}
		}
	}
}

// addTerms adds weights[k]·src[taps[k]+i] to each sums[i], in order.
func addTerms(sums, src []float32, taps []int32, weights []float32) {
	for ; len(taps) >= 8; taps, weights = taps[8:], weights[8:] {
		addEight(sums, src, (*[8]int32)(taps), (*[8]float32)(weights))
	}
	for k, tap := range taps {
		w := weights[k]
		for i, x := range src[tap:][:len(sums)] {
			sums[i] += float32(w * x)
		}
	}
}

// addEight is addTerms for as many terms as fit in registers.
func addEight(sums, src []float32, taps *[8]int32, w *[8]float32) {
	run := func(k int) []float32 { return src[taps[k] : int(taps[k])+len(sums)][:len(sums)] }
	x0, x1, x2, x3, x4, x5, x6, x7 := run(0), run(1), run(2), run(3), run(4), run(5), run(6), run(7)
	w0, w1, w2, w3, w4, w5, w6, w7 := w[0], w[1], w[2], w[3], w[4], w[5], w[6], w[7]
	for i, sum := range sums {
		sum = sum + float32(w0*x0[i]) + float32(w1*x1[i]) + float32(w2*x2[i]) + float32(w3*x3[i])
		sums[i] = sum + float32(w4*x4[i]) + float32(w5*x5[i]) + float32(w6*x6[i]) + float32(w7*x7[i])
	}
}

type filterArgs struct {
	dst     []float32 // a run of n for each plane, end to end
	src     []float32 // from the top left of the first window
	weights []float32 // for each of the nine places in a window, a row with a weight for each plane
	bias    []float32 // one for each plane

	n, pitch, stride, weightStride int
}

// filterGo passes a 3×3 window along a run in each plane.
func filterGo(a *filterArgs) {
	for c, bias := range a.bias {
		dst := a.dst[c*a.n:][:a.n]
		w := func(place int) float32 { return a.weights[place*a.weightStride+c] }
		w0, w1, w2, w3, w4, w5, w6, w7, w8 := w(0), w(1), w(2), w(3), w(4), w(5), w(6), w(7), w(8)
		row := func(y int) []float32 { return a.src[c*a.stride+y*a.pitch:][:len(dst)+2] }
		top, middle, bottom := row(0), row(1), row(2)
		for i := 2; i < len(top); i++ {
			sum := bias + float32(w0*top[i-2]) + float32(w1*top[i-1]) + float32(w2*top[i])
			sum = sum + float32(w3*middle[i-2]) + float32(w4*middle[i-1]) + float32(w5*middle[i])
			dst[i-2] = sum + float32(w6*bottom[i-2]) + float32(w7*bottom[i-1]) + float32(w8*bottom[i])
		}
	}
}

// halveArgs describes one plane made from another of twice its width and
// height. The assembly rounds the width up to 8, and so runs over into margins.
type halveArgs struct {
	dst, src                          []float32
	width, height, dstPitch, srcPitch int
}

// pickGo keeps the first value of each 2×2 block.
func pickGo(a *halveArgs) {
	for y := range a.height {
		dst, src := a.dst[y*a.dstPitch:][:a.width], a.src[2*y*a.srcPitch:]
		for x := range dst {
			dst[x] = src[2*x]
		}
	}
}

// poolGo keeps the largest value of each 2×2 block.
func poolGo(a *halveArgs) {
	for y := range a.height {
		dst, src, below := a.dst[y*a.dstPitch:][:a.width], a.src[2*y*a.srcPitch:], a.src[(2*y+1)*a.srcPitch:]
		for x := range dst {
			dst[x] = max(src[2*x], src[2*x+1], below[2*x], below[2*x+1])
		}
	}
}

type widenArgs struct {
	dst []float32
	src halves
}

// halves holds 16-bit floats, little-endian.
type halves []byte

func (h halves) len() int { return len(h) / 2 }

// widenGo converts finite 16-bit floats.
func widenGo(a *widenArgs) {
	for i := range a.src.len() {
		h := uint32(binary.LittleEndian.Uint16(a.src[2*i:]))
		// The product moves the exponent's bias from 15 to 127, for subnormals too.
		a.dst[i] = math.Float32frombits(h>>15<<31|h&0x7fff<<13) * 0x1p112
	}
}
