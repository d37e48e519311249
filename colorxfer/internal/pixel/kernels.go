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

var goKernels = kernels{load8, load16, store8, store16, accumulate, despeckle, soften, widen, lookup, lookup, relight, mix, finish, blend}

func load8(dst *block, span []byte) (opaque bool)  { return load8From(dst, span, 0) }
func load16(dst *block, span []byte) (opaque bool) { return load16From(dst, span, 0) }
func store8(span []byte, src *block)               { store8From(span, src, 0) }
func store16(span []byte, src *block)              { store16From(span, src, 0) }

func load8From(dst *block, span []byte, from int) (opaque bool) {
	all := ^uint32(0)
	for i := from; i < min(len(span)/4, blockSize); i++ {
		p := binary.LittleEndian.Uint32(span[4*i:])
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
	level := func(v float32) uint8 { return uint8(min(max(int32(v+0.5), 0), 0xff)) }
	for i := from; i < min(len(span)/4, blockSize); i++ {
		p := span[4*i:][:3]
		p[0], p[1], p[2] = level(src[0][i]), level(src[1][i]), level(src[2][i])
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
	for i := range min(n, blockSize) {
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

// despeckle sets base to src moved, by amount, towards its mean with those
// neighbours that are like it. It reaches the noise beside edges and in
// texture, which soften must leave.
func despeckle(base, src, left, right, up, down *block, amount float32, n int) {
	neighbours := [...]*block{left, right, up, down}
	for i := range min(n, blockSize) {
		r, g, b := src[0][i], src[1][i], src[2][i]
		var pullR, pullG, pullB float32
		total := float32(255)
		for _, other := range &neighbours {
			dr, dg, db := other[0][i]-r, other[1][i]-g, other[2][i]-b
			like := positive(1 - float32(energy(dr, dg, db)*(1.0/maxSpeckle)))
			weight := float32(float32(like*like) * other[3][i])
			pullR, pullG, pullB = pullR+float32(weight*dr), pullG+float32(weight*dg), pullB+float32(weight*db)
			total += weight
		}
		scale := amount / total
		base[0][i], base[1][i], base[2][i] = r+float32(scale*pullR), g+float32(scale*pullG), b+float32(scale*pullB)
	}
}

// soften moves base towards the local mean. The guide's rows above and below
// hold w·mean and w, where w says how much of the local variation is grain.
func soften(base, above, below *block, share float32, n int) {
	for i := range min(n, blockSize) {
		r, g, b, w := base[0][i], base[1][i], base[2][i], lerp(above[3][i], below[3][i], share)
		dr := lerp(above[0][i], below[0][i], share) - float32(w*r)
		dg := lerp(above[1][i], below[1][i], share) - float32(w*g)
		db := lerp(above[2][i], below[2][i], share) - float32(w*b)
		keep := positive(1 - float32(energy(dr, dg, db)*(1.0/maxGrain)))
		base[0][i], base[1][i], base[2][i] = r+float32(keep*dr), g+float32(keep*dg), b+float32(keep*db)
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
func lookup(dst, src *block, t *Table, _ *[2]block, n int) {
	scale, lastCell := t.scale, t.lastCell
	split := func(v float32) (cell int, share float32) {
		v = float32(v * scale)
		c := min(max(int32(v), 0), lastCell)
		return int(c), v - float32(c)
	}
	nodes, stepG, stepB := t.nodes, t.size, t.size*t.size
	for i := range min(n, blockSize) {
		r, most := split(src[0][i])
		g, middle := split(src[1][i])
		b, least := split(src[2][i])
		// Walk from the cell's dark corner to its light one, first along the
		// axis with the largest share.
		first, second, third := 1, stepG, stepB
		if middle > most {
			most, middle, first, second = middle, most, second, first
		}
		if least > middle {
			middle, least, second = least, middle, third
			if middle > most {
				most, middle, first, second = middle, most, second, first
			}
		}
		at := r + g*stepG + b*stepB
		p, q, s, u := &nodes[at], &nodes[at+first], &nodes[at+first+second], &nodes[at+1+stepG+stepB]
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
	for i := range min(n, blockSize) {
		r, g, b, stretch := out[0][i], out[1][i], out[2][i], out[3][i]
		br, bg, bb := base[0][i], base[1][i], base[2][i]
		dr, dg, db := src[0][i]-br, src[1][i]-bg, src[2][i]-bb

		// Colours that the table leaves alone, and areas of one colour, have
		// no bands to hide.
		changed := min(abs(r-br)+abs(g-bg)+abs(b-bb)+float32(abs(stretch-1)*2), f.deband)
		uneven := min(float32((abs(dr)+abs(dg)+abs(db))*16), 1)
		gap := positive(min(float32((stretch-1.25)*4), stretch, 4))
		dither := float32(noise[i] * (float32(changed*uneven) + float32(f.fillGaps*gap)))

		dr, dg, db = dr-float32(changed*rounding(dr)), dg-float32(changed*rounding(dg)), db-float32(changed*rounding(db))
		gain := min(max(stretch, f.minGain), f.maxGain)
		grey := float32((gain-f.chromaGain)*luma(dr, dg, db)) + dither
		out[0][i] = r + (float32(f.chromaGain*dr) + grey)
		out[1][i] = g + (float32(f.chromaGain*dg) + grey)
		out[2][i] = b + (float32(f.chromaGain*db) + grey)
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
	limit := positive(1 - abs(d))
	return min(max(d, -limit), limit)
}

// positive is max(v, 0), without a branch or max's care for NaN.
func positive(v float32) float32 {
	bits := int32(math.Float32bits(v))
	return math.Float32frombits(uint32(bits &^ (bits >> 31)))
}

func lerp(a, b, share float32) float32 { return a + float32(share*(b-a)) }

func abs(v float32) float32 { return math.Float32frombits(math.Float32bits(v) &^ (1 << 31)) }
