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
	src, taps, depth := a.src, a.taps, len(a.taps)
	for c := 0; c < group; c += 2 {
		first, second := a.weights[c*depth:][:depth], a.weights[(c+1)*depth:][:depth]
		for i := 0; i < a.n; i += 4 {
			p, q := a.bias[c], a.bias[c+1]
			p0, p1, p2, p3, q0, q1, q2, q3 := p, p, p, p, q, q, q, q
			for k, tap := range taps {
				at := int(tap) + i
				x, u, v := src[at:at+4:at+4], first[k], second[k]
				p0, q0 = p0+float32(u*x[0]), q0+float32(v*x[0])
				p1, q1 = p1+float32(u*x[1]), q1+float32(v*x[1])
				p2, q2 = p2+float32(u*x[2]), q2+float32(v*x[2])
				p3, q3 = p3+float32(u*x[3]), q3+float32(v*x[3])
			}
			a.store(c*a.stride+i, p0, p1, p2, p3)
			a.store((c+1)*a.stride+i, q0, q1, q2, q3)
		}
	}
}

func (a *mixArgs) store(at int, s0, s1, s2, s3 float32) {
	if a.skip != nil {
		x := a.skip[at : at+4]
		s0, s1, s2, s3 = s0+x[0], s1+x[1], s2+x[2], s3+x[3]
	}
	dst := a.dst[at : at+4]
	dst[0], dst[1], dst[2], dst[3] = max(s0, a.floor), max(s1, a.floor), max(s2, a.floor), max(s3, a.floor)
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
		for i := range dst {
			dst[i] = bias
		}
		for y := range 3 {
			weights, row := a.weights[3*y*a.weightStride+c:], a.src[c*a.stride+y*a.pitch:]
			u, v, w := weights[0], weights[a.weightStride], weights[2*a.weightStride]
			left, middle := row[0], row[1]
			for i, right := range row[2:][:len(dst)] {
				dst[i] = dst[i] + float32(u*left) + float32(v*middle) + float32(w*right)
				left, middle = middle, right
			}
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
