package pixel

import (
	"encoding/binary"
	"math"
	"runtime"
)

// blockSize is the number of pixels that a kernel handles in one call.
const blockSize = 256

type (
	plane = [blockSize]float32
	// A block is red, green and blue, and a fourth plane that each stage names.
	block [4]plane
	// columnSums is a [momentRow] of the columns of a block.
	columnSums [5]plane
)

// kernels is one form of every stage. A kernel that takes a count n may also
// work on the pixels after it, up to the end of the block.
//
// The Go forms branch only where neighbouring pixels go the same way. In them
// every product is converted to float32, which stops the compiler from fusing
// it with a sum and so keeps the bits equal everywhere.
type kernels struct {
	load8, load16   func(dst *block, span []byte) (opaque bool)
	store8, store16 func(span []byte, src *block)
	accumulate      func(sums *columnSums, src *block, share float32, n int)
	attract         func(pulls, src, neighbours *block, n int)
	despeckle       func(base, src, left, right, up, down *block, amount float32, n int)
	soften          func(base, above, below *block, share float32, n int)
	widen           func(dst *block, lines []line, cell, n int)
	lookup          func(dst, src *block, t *Table, scratch *[2]block, n int)
	// lookupAgain is lookup, straight after one of src in a table of the same size.
	lookupAgain func(dst, src *block, t *Table, scratch *[2]block, n int)
	relight     func(dst, src, above, below *block, share, offset, toe float32, n int)
	mix         func(out, other, above, below *block, share float32, n int)
	finish      func(out, src, base *block, noise *plane, f *finishing, n int)
	blend       func(out, src *block, weights *plane, n int)
}

var goKernels = kernels{load8, load16, store8, store16, accumulate, attract, despeckle, soften, widen, lookup, interpolate, relight, mix, finish, blend}

// planes point into a block. A loop that is given them has no nil to check, and
// on arm64 no offset to add for each value.
type planes struct{ r, g, b, w *plane }

func (b *block) planes() planes { return planes{&b[0], &b[1], &b[2], &b[3]} }

// load8 takes whole blocks, which are mostly opaque, two pixels at a time.
func load8(dst *block, span []byte) (opaque bool) {
	if len(span) < 4*blockSize {
		return load8From(dst, span, 0)
	}
	all, d, pix := ^uint64(0), dst.planes(), (*[4 * blockSize]byte)(span)
	for i := 0; i < blockSize-1; i += 2 {
		p := binary.LittleEndian.Uint64(pix[4*i:])
		d.r[i], d.g[i], d.b[i] = levels[uint8(p)], levels[uint8(p>>8)], levels[uint8(p>>16)]
		d.r[i+1], d.g[i+1], d.b[i+1] = levels[uint8(p>>32)], levels[uint8(p>>40)], levels[uint8(p>>48)]
		d.w[i], d.w[i+1], all = 255, 255, all&p
	}
	return uint32(all)&uint32(all>>32) >= 0xff<<24 || load8From(dst, span, 0)
}

func load16(dst *block, span []byte) (opaque bool) { return load16From(dst, span, 0) }
func store8(span []byte, src *block)               { store8From(span, src, 0) }
func store16(span []byte, src *block)              { store16From(span, src, 0) }

func load8From(dst *block, span []byte, from int) (opaque bool) {
	all, d := ^uint32(0), dst.planes()
	for i, n := uint(from), min(uint(len(span))/4, blockSize); i < n; i++ {
		p := binary.LittleEndian.Uint32(span[4*i : 4*i+4 : len(span)])
		d.r[i], d.g[i], d.b[i], d.w[i] = levels[p&0xff], levels[p>>8&0xff], levels[p>>16&0xff], levels[p>>24]
		all &= p
	}
	return all>>24 == 0xff
}

// levels is faster than converting, on processors where that has a false
// dependency.
var levels = func() (table [256]float32) {
	for level := range table {
		table[level] = float32(level)
	}
	return table
}()

func load16From(dst *block, span []byte, from int) (opaque bool) {
	all := ^uint64(0)
	for i := from; i < min(len(span)/8, blockSize); i++ {
		p := binary.BigEndian.Uint64(span[8*i:])
		for ch := range dst {
			dst[ch][i] = float32(uint16(p>>(48-16*ch))) * (1.0 / 257)
		}
		all &= p
	}
	return uint16(all) == 0xffff
}

func store8From(span []byte, src *block, from int) {
	s := src.planes()
	for i, n := uint(from), min(uint(len(span))/4, blockSize); i < n; i++ {
		r, g, b := int32(s.r[i]+0.5), int32(s.g[i]+0.5), int32(s.b[i]+0.5)
		if uint32(r|g|b) > 0xff {
			r, g, b = min(max(r, 0), 0xff), min(max(g, 0), 0xff), min(max(b, 0), 0xff)
		}
		p := span[4*i : 4*i+4 : len(span)]
		binary.LittleEndian.PutUint16(p, uint16(r+g<<8))
		p[2] = uint8(b)
	}
}

func store16From(span []byte, src *block, from int) {
	for i := from; i < min(len(span)/8, blockSize); i++ {
		for ch := range 3 {
			level := min(max(int32(float32(src[ch][i]*257)+0.5), 0), 0xffff)
			binary.BigEndian.PutUint16(span[8*i+2*ch:], uint16(level))
		}
	}
}

// brightnessDiscount scales a difference of brightness down against one of
// hue, so that both count about as they do in ΔE.
const brightnessDiscount = 0.25

// energy is the squared size of a colour or a difference; 1 ΔE gives about 4.
func energy(r, g, b float32) float32 {
	sum := r + g + b
	return float32(r*r) + float32(g*g) + float32(b*b) - float32(float32(sum*sum)*brightnessDiscount)
}

func luma(r, g, b float32) float32 { return float32(r*0.25) + float32(g*0.65) + float32(b*0.1) }

// accumulate adds a share of a row to the sums, weighted by the alpha in its fourth plane.
func accumulate(sums *columnSums, src *block, share float32, n int) {
	s, sum, energies := src.planes(), (*block)(sums[:]).planes(), &sums[4]
	for i := range min(n, blockSize) {
		r, g, b, alpha := s.r[i], s.g[i], s.b[i], float32(share*s.w[i])
		sum.r[i] += float32(alpha * r)
		sum.g[i] += float32(alpha * g)
		sum.b[i] += float32(alpha * b)
		sum.w[i] += alpha
		energies[i] += float32(alpha * energy(r, g, b))
	}
}

const (
	// maxSpeckle is the energy of the largest step between two neighbours that
	// counts as noise: about 3.5 ΔE.
	maxSpeckle = 50
	// maxGrain is the energy at which a pixel's difference from its
	// surroundings is all feature, such as a star or a hair, and no longer grain.
	maxGrain = 250
)

// attract sets pulls to the difference from each pixel of src to its neighbour
// times a weight, and then that weight, which says how alike they are. The
// neighbour feels the opposite pull, so each pair is weighed only once.
func attract(pulls, src, neighbours *block, n int) {
	p, s, other := pulls.planes(), src.planes(), neighbours.planes()
	for i := range min(n, blockSize) {
		dr, dg, db := other.r[i]-s.r[i], other.g[i]-s.g[i], other.b[i]-s.b[i]
		like := min(energy(dr, dg, db)-maxSpeckle, 0)
		weight := float32(float32(like*like) * float32(other.w[i]*s.w[i]))
		p.r[i], p.g[i], p.b[i], p.w[i] = weight*dr, weight*dg, weight*db, weight
	}
}

// despeckle sets base to src moved, by amount, towards its mean with those
// neighbours that are like it. It reaches the noise beside edges and in
// texture, which soften must leave. The pulls all point right or down.
func despeckle(base, src, left, right, up, down *block, amount float32, n int) {
	out, s, l, r, u, d := base.planes(), src.planes(), left.planes(), right.planes(), up.planes(), down.planes()
	for i := range min(n, blockSize) {
		// The 1 is lost in rounding, unless the pixel is transparent.
		own := float32(s.w[i]*(maxSpeckle*maxSpeckle*255)) + 1
		scale := amount / (own + ((l.w[i] + r.w[i]) + (u.w[i] + d.w[i])))
		out.r[i] = s.r[i] + float32(scale*((r.r[i]-l.r[i])+(d.r[i]-u.r[i])))
		out.g[i] = s.g[i] + float32(scale*((r.g[i]-l.g[i])+(d.g[i]-u.g[i])))
		out.b[i] = s.b[i] + float32(scale*((r.b[i]-l.b[i])+(d.b[i]-u.b[i])))
	}
}

// soften moves base towards the local mean. The guide's rows above and below
// hold w·mean and w, where w says how much of the local variation is grain.
func soften(base, above, below *block, share float32, n int) {
	out, p, q := base.planes(), above.planes(), below.planes()
	for i := range min(n, blockSize) {
		r, g, b, w := out.r[i], out.g[i], out.b[i], lerp(p.w[i], q.w[i], share)
		dr := lerp(p.r[i], q.r[i], share) - float32(w*r)
		dg := lerp(p.g[i], q.g[i], share) - float32(w*g)
		db := lerp(p.b[i], q.b[i], share) - float32(w*b)
		if keep := 1 - float32(energy(dr, dg, db)*(1.0/maxGrain)); keep > 0 {
			out.r[i], out.g[i], out.b[i] = r+float32(keep*dr), g+float32(keep*dg), b+float32(keep*db)
		}
	}
}

// widen interpolates a row of the guide to every column of pixels. lines[0] is
// the cell before the block's first, and one follows its last.
func widen(dst *block, lines []line, cell, n int) {
	d, step := dst.planes(), 1/float32(cell)
	for start := -cell / 2; start < n; start, lines = start+cell, lines[1:] {
		p, q := &lines[0], &lines[1]
		r, g, b, w := p[0], p[1], p[2], p[3]
		dr, dg, db, dw := q[0]-r, q[1]-g, q[2]-b, q[3]-w
		for i, end := max(start, 0), min(start+cell, n, blockSize); i < end; i++ {
			share := float32((float32(i-start) + 0.5) * step)
			d.r[i], d.g[i], d.b[i], d.w[i] = r+float32(share*dr), g+float32(share*dg), b+float32(share*db), w+float32(share*dw)
		}
	}
}

// lookup interpolates the table tetrahedrally.
func lookup(dst, src *block, t *Table, scratch *[2]block, n int) {
	locate(&scratch[0], src, t, n)
	interpolate(dst, src, t, scratch, n)
}

// walks lead round a cell's six tetrahedra, from the dark corner to the light one, along the axes in order of
// share. The index has a bit each for whether the shares have red < green, green < blue and red < blue.
var walks = [8][3]uint8{0: {0, 1, 2}, 1: {1, 0, 2}, 2: {0, 2, 1}, 5: {1, 2, 0}, 6: {2, 0, 1}, 7: {2, 1, 0}}

// locate sets dst to how far each colour is along each axis of its cell, and then to the bits
// of an integer: eight times the number of the cell's dark corner, plus an index of [walks].
// In a loop of its own it does not keep interpolate waiting.
func locate(dst, src *block, t *Table, n int) {
	scale, lastCell, size := t.scale, t.lastCell, int32(t.size)
	split := func(v float32) (cell int32, share float32) {
		v = float32(v * scale)
		if cell = int32(v); uint32(cell) > uint32(lastCell) {
			cell = lastCell &^ (cell >> 31)
		}
		return cell, v - levels[uint8(cell)]
	}
	// The order of the shares is as good as random, so no branch may depend on it.
	less := func(a, b float32) uint32 { return math.Float32bits(a-b) >> 31 }
	d, s := dst.planes(), src.planes()
	for i := range min(n, blockSize) {
		r, x := split(s.r[i])
		g, y := split(s.g[i])
		b, z := split(s.b[i])
		d.r[i], d.g[i], d.b[i] = x, y, z
		d.w[i] = math.Float32frombits(8*uint32((b*size+g)*size+r) + less(x, y) + 2*less(y, z) + 4*less(x, z))
	}
}

// interpolate is the rest of lookup, after locate.
func interpolate(dst, _ *block, t *Table, scratch *[2]block, n int) {
	d, nodes, located, places := dst.planes(), t.nodes, &scratch[0], &scratch[0][3]
	var routes [len(walks)]struct {
		most, middle, least *plane
		second, third       int // the corners on the way, counted in nodes from the dark one
	}
	steps := [3]int{1, t.size, t.size * t.size}
	for k, axes := range &walks {
		r := &routes[k]
		r.most, r.middle, r.least = &located[axes[0]], &located[axes[1]], &located[axes[2]]
		r.second, r.third = steps[axes[0]], steps[axes[0]]+steps[axes[1]]
	}
	lights := nodes[steps[0]+steps[1]+steps[2]:]
	for i := range min(n, blockSize) {
		place := math.Float32bits(places[i])
		at, r := int(place/8), &routes[place%8]
		most, middle, least := r.most[i], r.middle[i], r.least[i]
		u, p, q, s := &lights[at], &nodes[at], &nodes[at+r.second], &nodes[at+r.third]
		wp, wq, ws := 1-most, most-middle, middle-least
		mix := func(ch int) float32 {
			return (float32(wp*p[ch]) + float32(wq*q[ch])) + (float32(ws*s[ch]) + float32(least*u[ch]))
		}
		d.r[i], d.g[i], d.b[i], d.w[i] = mix(0), mix(1), mix(2), mix(3)
	}
}

// finishing holds the settings of finish. The assembly knows its layout.
type finishing struct {
	minGain, maxGain float32 // for grain in brightness
	chromaGain       float32 // for grain in colour
	deband           float32 // 1 to replace rounding steps with dither, or 0
	fillGaps         float32 // 1 to dither across the gaps that a stretch leaves, or 0
}

// finish puts the grain, src − base, back on out, which is base looked up, and
// adds dither.
func finish(out, src, base *block, noise *plane, f *finishing, n int) {
	o, s, b, noises := out.planes(), src.planes(), base.planes(), noise[:min(n, blockSize)]
	// Positive floats are in the order of their bits, which are clamped without a branch.
	bits := func(v float32) int32 { return int32(math.Float32bits(v)) }
	minGain, maxGain, chromaGain, deband, fillGaps := bits(f.minGain), bits(f.maxGain), f.chromaGain, f.deband, f.fillGaps
	for i, noise := range noises {
		// Colours that the table leaves alone, and areas of one colour, have
		// no bands to hide. Mostly green alone shows that a colour has changed.
		changed := deband
		if green := o.g[i] - b.g[i]; green*green < 1 {
			changed = min(abs(o.r[i]-b.r[i])+abs(green)+abs(o.b[i]-b.b[i])+float32(abs(o.w[i]-1)*2), deband)
		}
		dr, dg, db := s.r[i]-b.r[i], s.g[i]-b.g[i], s.b[i]-b.b[i]
		dither := float32(changed * min(unevenness(dr)+unevenness(dg)+unevenness(db), 1))
		if bits(fillGaps) != 0 {
			dither += float32(fillGaps * positive(min(float32((o.w[i]-1.25)*4), o.w[i], 4)))
		}

		dr, dg, db = dr-float32(changed*rounding(dr)), dg-float32(changed*rounding(dg)), db-float32(changed*rounding(db))
		gain := math.Float32frombits(uint32(min(max(bits(o.w[i]), minGain), maxGain)))
		grey := float32((gain-chromaGain)*luma(dr, dg, db)) + float32(noise*dither)
		o.r[i] += float32(chromaGain*dr) + grey
		o.g[i] += float32(chromaGain*dg) + grey
		o.b[i] += float32(chromaGain*db) + grey
	}
}

// blend keeps, of each colour's change from src, the share in weights.
func blend(out, src *block, weights *plane, n int) {
	for ch := range 3 {
		for i := range min(n, blockSize) {
			out[ch][i] = lerp(src[ch][i], min(positive(out[ch][i]), 255), weights[i])
		}
	}
}

// rounding returns the part of a difference that rounding to 8 bits explains:
// all of it up to half a level, and none from one level on.
func rounding(d float32) float32 { return octaves.slope[octave(d)]*d + octaves.offset[octave(d)] }

// unevenness is 16·|d|.
func unevenness(d float32) float32 { return octaves.uneven[octave(d)] * d }

// octave returns a float's sign and exponent.
func octave(v float32) uint32 { return math.Float32bits(v) >> 23 }

// octaves holds the straight lines that [rounding] and [unevenness] are within
// each octave. Their products are exact, so the compiler may fuse them.
var octaves = func() (t struct{ slope, offset, uneven [512]float32 }) {
	for i := range t.slope {
		sign := float32(1 - i>>8*2)
		t.uneven[i] = 16 * sign
		if size := abs(math.Float32frombits(uint32(i) << 23)); size < 0.5 {
			t.slope[i] = 1
		} else if size < 1 {
			t.slope[i], t.offset[i] = -1, sign
		}
	}
	return t
}()

// positive is max(v, 0), without a branch or max's care for NaN.
func positive(v float32) float32 {
	if runtime.GOARCH == "arm64" {
		return max(v, 0) // one instruction there
	}
	bits := int32(math.Float32bits(v))
	return math.Float32frombits(uint32(bits &^ (bits >> 31)))
}

func lerp(a, b, share float32) float32 { return a + float32(share*(b-a)) }

func abs(v float32) float32 { return math.Float32frombits(math.Float32bits(v) &^ (1 << 31)) }
