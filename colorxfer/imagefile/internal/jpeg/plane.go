package jpeg

// plane holds one component's samples for a band, and brings them to full resolution.
type plane struct {
	*component
	frame *frame
	// samples starts with the last row of the band above. Each row has its first
	// and last sample repeated, one place further out.
	samples []byte
	pitch   int
	top     int    // the component's row at which the band starts
	full    []byte // scratch for fullRow
}

func newPlane(f *frame, i, mcuRows int) plane {
	c := &f.components[i]
	pitch := 8*c.stride + 2 // blocks come in pairs, so the kernels' sixteen samples at a time fit
	return plane{
		component: c, frame: f, pitch: pitch,
		samples: make([]byte, (1+8*c.v*mcuRows)*pitch),
		full:    make([]byte, roundUp(f.width, kernelPixels)),
	}
}

// row returns row y of the component, with the repeated samples.
func (p *plane) row(y int) []byte { return p.samples[(1+y-p.top)*p.pitch:][:p.pitch] }

// fullRow returns the component's samples for row y of the picture. Like
// libjpeg it interpolates where the resolution is halved, with the same rounding,
// and otherwise repeats samples.
func (p *plane) fullRow(k *kernels, y int) []byte {
	f := p.frame
	near := p.row(y * p.v / f.maxV)
	fullH, halfH := p.h == f.maxH, 2*p.h == f.maxH && p.width > 2
	fullV, halfV := p.v == f.maxV, 2*p.v == f.maxV
	far := near
	if halfV {
		_, other := between(y, 1, p.height)
		far = p.row(other)
	}
	switch {
	case fullH && !halfV:
		return near[1:]
	case fullH:
		blendRows(p.full[:roundUp(p.width, 8)], near[1:], far[1:], 1+y%2)
	case halfH && fullV:
		k.upsample(p.full, near, near, 4, 8)
	case halfH && halfV:
		k.upsample(p.full, near, far, 8, 7)
	default:
		at, remainder := 1, 0
		for x := range f.width {
			p.full[x] = near[at]
			if remainder += p.h; remainder >= f.maxH {
				at, remainder = at+1, remainder-f.maxH
			}
		}
	}
	return p.full
}
