package pixel

import (
	"encoding/binary"
	"math"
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
// In the Go forms every product is converted to float32, which stops the
// compiler from fusing it with a sum and so keeps the bits equal everywhere.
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

// count limits n to a block. Ranging over it spares a loop its bounds checks, and those for nil.
func (b *block) count(n int) int { return len(b[0][:min(n, blockSize)]) }

func load8(dst *block, span []byte) (opaque bool)  { return load8From(dst, span, 0) }
func load16(dst *block, span []byte) (opaque bool) { return load16From(dst, span, 0) }
func store8(span []byte, src *block)               { store8From(span, src, 0) }
func store16(span []byte, src *block)              { store16From(span, src, 0) }

func load8From(dst *block, span []byte, from int) (opaque bool) {
	all, n := ^uint32(0), dst.count(len(span)/4)
	for i := uint(from); i < uint(n); i++ {
		p := binary.LittleEndian.Uint32(span[4*i : 4*i+4 : len(span)])
		dst[0][i], dst[1][i], dst[2][i], dst[3][i] = levels[uint8(p)], levels[uint8(p>>8)], levels[uint8(p>>16)], levels[p>>24]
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
	for i, n := uint(from), src.count(len(span)/4); i < uint(n); i++ {
		r, g, b := int32(src[0][i]+0.5), int32(src[1][i]+0.5), int32(src[2][i]+0.5)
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
	_ = &sums[0]
	for i := range src.count(n) {
		r, g, b, alpha := src[0][i], src[1][i], src[2][i], float32(share*src[3][i])
		sums[0][i] += float32(alpha * r)
		sums[1][i] += float32(alpha * g)
		sums[2][i] += float32(alpha * b)
		sums[3][i] += alpha
		sums[4][i] += float32(alpha * energy(r, g, b))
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
	_, _ = &src[0], &neighbours[0]
	for i := range pulls.count(n) {
		dr, dg, db := neighbours[0][i]-src[0][i], neighbours[1][i]-src[1][i], neighbours[2][i]-src[2][i]
		like := min(energy(dr, dg, db)-maxSpeckle, 0)
		weight := float32(float32(like*like) * float32(neighbours[3][i]*src[3][i]))
		pulls[0][i], pulls[1][i], pulls[2][i], pulls[3][i] = weight*dr, weight*dg, weight*db, weight
	}
}

// despeckle sets base to src moved, by amount, towards its mean with those
// neighbours that are like it. It reaches the noise beside edges and in
// texture, which soften must leave. The pulls all point right or down.
func despeckle(base, src, left, right, up, down *block, amount float32, n int) {
	_, _, _, _, _ = &src[0], &left[0], &right[0], &up[0], &down[0]
	for i := range base.count(n) {
		// The 1 is lost in rounding, unless the pixel is transparent.
		own := float32(src[3][i]*(maxSpeckle*maxSpeckle*255)) + 1
		scale := amount / (own + ((left[3][i] + right[3][i]) + (up[3][i] + down[3][i])))
		pulled := func(ch int) float32 {
			return src[ch][i] + float32(scale*((right[ch][i]-left[ch][i])+(down[ch][i]-up[ch][i])))
		}
		base[0][i], base[1][i], base[2][i] = pulled(0), pulled(1), pulled(2)
	}
}

// soften moves base towards the local mean. The guide's rows above and below
// hold w·mean and w, where w says how much of the local variation is grain.
func soften(base, above, below *block, share float32, n int) {
	_, _ = &above[0], &below[0]
	for i := range base.count(n) {
		r, g, b, w := base[0][i], base[1][i], base[2][i], lerp(above[3][i], below[3][i], share)
		dr := lerp(above[0][i], below[0][i], share) - float32(w*r)
		dg := lerp(above[1][i], below[1][i], share) - float32(w*g)
		db := lerp(above[2][i], below[2][i], share) - float32(w*b)
		if keep := 1 - float32(energy(dr, dg, db)*(1.0/maxGrain)); keep > 0 {
			base[0][i], base[1][i], base[2][i] = r+float32(keep*dr), g+float32(keep*dg), b+float32(keep*db)
		}
	}
}

// widen interpolates a row of the guide to every column of pixels. lines[0] is
// the cell before the block's first, and one follows its last.
func widen(dst *block, lines []line, cell, n int) {
	step := 1 / float32(cell)
	for start := -cell / 2; start < n; start, lines = start+cell, lines[1:] {
		p, q := &lines[0], &lines[1]
		for i := max(start, 0); i < min(start+cell, n, blockSize); i++ {
			share := float32((float32(i-start) + 0.5) * step)
			dst[0][i], dst[1][i] = lerp(p[0], q[0], share), lerp(p[1], q[1], share)
			dst[2][i], dst[3][i] = lerp(p[2], q[2], share), lerp(p[3], q[3], share)
		}
	}
}

// lookup interpolates the table tetrahedrally.
func lookup(dst, src *block, t *Table, scratch *[2]block, n int) {
	locate(&scratch[0], src, t, n)
	interpolate(dst, src, t, scratch, n)
}

// locate sets dst to how far each colour is along each axis of its cell, and then to the bits
// of an integer: eight times the number of the cell's dark corner, plus that of the [walk].
// In a loop of its own it does not keep interpolate waiting.
func locate(dst, src *block, t *Table, n int) {
	scale, lastCell, size := t.scale, t.lastCell, int32(t.size)
	split := func(v float32) (cell int32, share float32) {
		v = float32(v * scale)
		if cell = int32(v); uint32(cell) > uint32(lastCell) {
			cell = lastCell &^ (cell >> 31)
		}
		return cell, v - float32(cell)
	}
	// The order of the shares is as good as random, so no branch may depend on it.
	less := func(a, b float32) uint32 { return math.Float32bits(a-b) >> 31 }
	_ = &dst[0]
	for i := range src.count(n) {
		r, x := split(src[0][i])
		g, y := split(src[1][i])
		b, z := split(src[2][i])
		dst[0][i], dst[1][i], dst[2][i] = x, y, z
		dst[3][i] = math.Float32frombits(8*uint32((b*size+g)*size+r) + less(x, y) + 2*less(y, z) + 4*less(x, z))
	}
}

func interpolate(dst, _ *block, t *Table, scratch *[2]block, n int) {
	nodes, located := t.nodes, &scratch[0]
	for i := range dst.count(n) {
		place := math.Float32bits(located[3][i])
		at, w := int(place/8), &t.walks[place%8]
		most, middle, least := located[w.axes[0]&3][i], located[w.axes[1]&3][i], located[w.axes[2]&3][i]
		p, q, s, u := &nodes[at], &nodes[at+w.corners[0]], &nodes[at+w.corners[1]], &nodes[at+w.corners[2]]
		wp, wq, ws := 1-most, most-middle, middle-least
		mix := func(ch int) float32 {
			return (float32(wp*p[ch]) + float32(wq*q[ch])) + (float32(ws*s[ch]) + float32(least*u[ch]))
		}
		dst[0][i], dst[1][i], dst[2][i], dst[3][i] = mix(0), mix(1), mix(2), mix(3)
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
	_, _, _, _ = &src[0], &base[0], &noise[0], &f.deband
	for i := range out.count(n) {
		// Colours that the table leaves alone, and areas of one colour, have
		// no bands to hide.
		stretch, changed := out[3][i], f.deband
		if moved := out[1][i] - base[1][i]; moved*moved < 1 {
			changed = min(abs(out[0][i]-base[0][i])+abs(moved)+abs(out[2][i]-base[2][i])+float32(abs(stretch-1)*2), changed)
		}
		grain := func(ch int) (rest, size float32) {
			d := src[ch][i] - base[ch][i]
			return d - float32(changed*rounding(d)), float32(d * octaves.sign[octave(d)])
		}
		dr, sizeR := grain(0)
		dg, sizeG := grain(1)
		db, sizeB := grain(2)
		dither := changed
		if size := sizeR + sizeG + sizeB; size < 1.0/16 {
			dither = float32(changed * float32(size*16))
		}
		if f.fillGaps > 0 {
			dither += float32(f.fillGaps * positive(min(float32((stretch-1.25)*4), stretch, 4)))
		}
		// The stretch changes slowly, so these branches are well predicted.
		gain := stretch
		if gain < f.minGain {
			gain = f.minGain
		}
		if gain > f.maxGain {
			gain = f.maxGain
		}
		grey := float32((gain-f.chromaGain)*luma(dr, dg, db)) + float32(noise[i]*dither)
		out[0][i] += float32(f.chromaGain*dr) + grey
		out[1][i] += float32(f.chromaGain*dg) + grey
		out[2][i] += float32(f.chromaGain*db) + grey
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
func rounding(d float32) float32 {
	return octaves.slope[octave(d)]*d + octaves.offset[octave(d)] // exact, whether fused or not
}

// octave returns a float's sign and exponent.
func octave(v float32) uint32 { return math.Float32bits(v) >> 23 }

// octaves holds the straight line that [rounding] is within each octave, and the sign.
var octaves = func() (t struct{ slope, offset, sign [512]float32 }) {
	for i := range t.sign {
		t.sign[i] = float32(1 - i>>8*2)
		if size := abs(math.Float32frombits(uint32(i) << 23)); size < 0.5 {
			t.slope[i] = 1
		} else if size < 1 {
			t.slope[i], t.offset[i] = -1, t.sign[i]
		}
	}
	return t
}()

// positive is max(v, 0), without a branch or max's care for NaN.
func positive(v float32) float32 {
	bits := int32(math.Float32bits(v))
	return math.Float32frombits(uint32(bits &^ (bits >> 31)))
}

func lerp(a, b, share float32) float32 { return a + float32(share*(b-a)) }

func abs(v float32) float32 { return math.Float32frombits(math.Float32bits(v) &^ (1 << 31)) }
