package cnn

import (
	"image"
	"math"
)

// inputPlane returns the input's plane for a colour of the pixel at x, y.
func inputPlane(x, y, colour int) int { return 3*(y&1*2+x&1) + colour }

func load(dst *Tensor, img *image.RGBA, levels *Levels) {
	for y := range 2 * dst.Height {
		for first := range 2 {
			c, pixels := inputPlane(first, y, 0), img.Pix[y*img.Stride+4*first:]
			red, green, blue := dst.Row(y/2, c), dst.Row(y/2, c+1), dst.Row(y/2, c+2)
			for x := range red {
				p := pixels[8*x : 8*x+3]
				red[x], green[x], blue[x] = levels[0][p[0]], levels[1][p[1]], levels[2][p[2]]
			}
		}
	}
	dst.pad()
}

// run makes a layer's tensor. skip is empty if the layer has none.
func (m *Machine) run(l *layer, dst, src, skip *Tensor) {
	switch l.operation {
	case entry, pointwise:
		m.convolve(l, dst, src, skip)
	case shrink:
		m.shrink(l, dst, src)
	case maxPool:
		for c := range dst.Channels {
			pool(m.isa, &halveArgs{dst.plane(c), src.plane(c), dst.Width, dst.Height, dst.pitch, src.pitch})
		}
	case enlarge:
		m.enlarge(dst, src, skip)
	}
	dst.pad()
}

// unpack widens w into buffer, with zeros for channels beyond its own.
func (m *Machine) unpack(buffer []float32, w weights, channels int) (factors, bias []float32) {
	n := w.unpacked(channels)
	factors, bias = buffer[:n-channels], buffer[n-channels:n]
	widen(m.isa, factors, w.factors)
	widen(m.isa, bias, w.bias)
	clear(factors[w.factors.len():])
	clear(bias[w.bias.len():])
	return factors, bias
}

// runLength returns how many pixels of all src's planes stay in the nearest cache.
func runLength(src *Tensor) int {
	const cached, tile = 6 << 10, 4 * lanes
	return max(tile, cached/src.Channels/tile*tile)
}

// convolve makes a run of every plane at a time, and so never needs the whole
// of the depthwise result.
func (m *Machine) convolve(l *layer, dst, src, skip *Tensor) {
	length := runLength(src)
	factors, bias := m.unpack(m.mix, l.mix, dst.planes())
	a := mixArgs{stride: dst.stride, floor: float32(math.Inf(-1))}
	if l.relu {
		a.floor = 0
	}
	var window filterArgs
	if l.window.bias != nil {
		window = m.windowOver(src, l.window)
	}
	margin, skipPlanes := dst.margin, skip.planes()
	for at, end := 0, dst.run(); at < end; at += length {
		if n := min(length, end-at); n != a.n {
			a.n, a.taps = n, m.listTaps(l, src, n)
		}
		a.src = src.data[at:]
		if window.bias != nil {
			window.src, window.n = a.src[margin-src.pitch-1:], a.n
			filter(m.isa, &window)
			a.src = window.dst
		}
		for c := 0; c < len(bias); c += group {
			start := margin + c*a.stride + at
			a.dst, a.weights, a.bias, a.skip = dst.data[start:], factors[c*len(a.taps):], bias[c:], nil
			if c < skipPlanes {
				a.skip = skip.data[start:]
			}
			mix(m.isa, &a)
		}
	}
}

// windowOver prepares a depthwise convolution of src.
func (m *Machine) windowOver(src *Tensor, w weights) filterArgs {
	a := filterArgs{dst: m.partial, pitch: src.pitch, stride: src.stride, weightStride: src.Channels}
	a.weights, a.bias = m.unpack(m.window, w, src.Channels)
	return a
}

// listTaps returns where the terms of a convolution's first sum lie: in src's
// data, or among the depthwise results for a run of n.
func (m *Machine) listTaps(l *layer, src *Tensor, n int) []int32 {
	m.taps = m.taps[:0]
	first, stride := src.margin, src.stride
	if l.operation == entry {
		before := (l.side - 2) / 2 // the odd pixel of padding goes after
		for y := -before; y < l.side-before; y++ {
			for x := -before; x < l.side-before; x++ {
				for colour := range 3 {
					m.taps = append(m.taps, int32(first+inputPlane(x, y, colour)*stride+y>>1*src.pitch+x>>1))
				}
			}
		}
		return m.taps
	}
	if l.window.bias != nil {
		first, stride = 0, n
	}
	for c := range src.Channels {
		m.taps = append(m.taps, int32(first+c*stride))
	}
	return m.taps
}

// shrink filters every pixel and keeps a quarter, which in vectors costs less
// than gathering the pixels of each window.
func (m *Machine) shrink(l *layer, dst, src *Tensor) {
	a := m.windowOver(src, l.window)
	factors, bias := a.weights, a.bias
	a.n = roundUp((src.Height-1)*src.pitch-1, lanes)
	for c := range dst.Channels {
		a.src, a.weights, a.bias = src.plane(c), factors[c:], bias[c:c+1]
		filter(m.isa, &a)
		pick(m.isa, &halveArgs{dst.plane(c), a.dst, dst.Width, dst.Height, dst.pitch, src.pitch})
	}
}

// enlarge puts each new pixel a quarter of the way from an old one to its
// neighbour, across and then down.
func (m *Machine) enlarge(dst, src, skip *Tensor) {
	width := dst.Width
	for c := range dst.Channels {
		for y := range src.Height {
			row, wide := src.Row(y, c), m.partial[y*width:][:width]
			wide[0], wide[width-1] = row[0], row[len(row)-1]
			left := row[0]
			for x, right := range row[1:] {
				quarter, pair := float32((right-left)*0.25), wide[2*x+1:2*x+3]
				pair[0], pair[1], left = left+quarter, right-quarter, right
			}
		}
		for y := range dst.Height {
			neighbour := min(max(y/2+y&1*2-1, 0), src.Height-1)
			out := dst.Row(y, c)
			near, far, base := m.partial[y/2*width:][:len(out)], m.partial[neighbour*width:][:len(out)], out
			if c < skip.Channels {
				base = skip.Row(y, c)[:len(out)]
			} else {
				clear(out)
			}
			for x := range out {
				out[x] = base[x] + (near[x] + float32((far[x]-near[x])*0.25))
			}
		}
	}
}
