package register

import (
	"image"
	"math"

	"github.com/otcolor/otcolor/colorxfer/internal/mat3"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// A block is a small square of the source, and what became of it.
type block struct {
	state state
	// offset, in pixels of the level, is how far parallax took it from where
	// the homography would.
	offset image.Point
	fine   point // the rest of the offset
	// energy is that of its texture, and otherEnergy that of the reference under it.
	energy, otherEnergy float64
}

type state uint8

const (
	outside  state = iota // blank in either picture, or past the reference's edge
	differs               // textured in either, and not found
	faint                 // nearly flat in both, so that nothing can be told
	adjacent              // faint, and beside what was found
	found
)

const (
	blockSide = 12
	// minCorrelation is seldom reached by blocks of different things.
	minCorrelation = 0.75
	// faintEnergy is a texture of about a level and a half.
	faintEnergy = blockSide * blockSide * 6 * 6
)

// An Overlap is the blocks of a source, laid over a reference.
type Overlap struct {
	src, ref *View
	// reversed says that the caller knows src as the reference.
	reversed bool
	// small says that one small thing is shared, and chart that its blocks lie in flat patches.
	small, chart bool
	homography   homography
	cols, rows   int
	blocks       []block
	// unit is a pixel of the level, in the thumbnail's. The blocks begin at margin.
	unit   point
	margin image.Point
}

// Small reports whether only one small thing is shared, such as a colour chart.
func (o *Overlap) Small() bool { return o.small }

// A search follows blocks through two textures in the source's frame.
type search struct {
	*Overlap
	from, to texture
	queue    []int // the blocks that have been found, in order
}

// overlay compares the views under a homography, at a level or, where the
// reference is the smaller, at a coarser one. matches say where to look too.
func overlay(src, ref *View, h homography, level int, matches []match) *Overlap {
	centre := point{float64(src.Width) / 2, float64(src.Height) / 2}
	if len(matches) > 0 {
		centre = matches[0].from
	}
	apart := math.Round(math.Log2(h.zoom(centre)) * levelsPerOctave)
	if !(math.Abs(apart) < levelCount) {
		return nil
	}
	// A close-up covers few blocks of the source, so those are made smaller.
	srcLevel := num.Clip(max(level-int(apart)/levelsPerOctave, -int(apart)), 0, levelCount-1)
	from, refLevel := src.levels[srcLevel](), num.Clip(srcLevel+int(apart), 0, levelCount-1)
	o := &Overlap{src: src, ref: ref, homography: h, cols: from.width / blockSide, rows: from.height / blockSide}
	if o.cols*o.rows == 0 {
		return nil
	}
	o.unit = point{float64(src.Width) / float64(from.width), float64(src.Height) / float64(from.height)}
	o.margin = image.Pt(from.width%blockSide/2, from.height%blockSide/2)
	o.blocks = make([]block, o.cols*o.rows)

	s := &search{Overlap: o, from: src.textures[srcLevel](), to: o.warp(refLevel, from.width, from.height)}
	s.start(matches)
	s.grow()
	s.spreadOverFaint()
	return o
}

// warp returns the texture of a level of the reference, in the frame of a level of the source.
func (o *Overlap) warp(level, width, height int) texture {
	p := o.ref.levels[level]()
	if o.homography == stretch(o.src, o.ref) && width == p.width && height == p.height {
		return o.ref.textures[level]()
	}
	// Along a span the homography is as good as straight. Places are in 65536ths of a pixel.
	const span, one = 16, 1 << 16
	out, scale := newPlane(width, height), point{float64(p.width) / float64(o.ref.Width), float64(p.height) / float64(o.ref.Height)}
	placeOf := func(x, y int) (u, v int64) {
		q := o.homography.apply(point{(float64(x) + 0.5) * o.unit.x, (float64(y) + 0.5) * o.unit.y})
		return int64(one * num.Clamp(q.x*scale.x-0.5, -1e4, 1e4)), int64(one * num.Clamp(q.y*scale.y-0.5, -1e4, 1e4))
	}
	right, bottom := int64(p.width-1)*one-1, int64(p.height-1)*one-1
	for y := 0; y < height && min(right, bottom) > 0; y++ {
		row := out.row(y)
		u, v := placeOf(0, y)
		for x := 0; x < width; x += span {
			endU, endV := placeOf(x+span, y)
			du, dv, some := (endU-u)/span, (endV-v)/span, row[x:min(x+span, width)]
			for i := range some {
				a, b := max(min(u, right), 0), max(min(v, bottom), 0)
				near := p.pix[int(b>>16)*p.width+int(a>>16):]
				// The low half mixes the upper pair of pixels, and the high half the lower.
				across, down := uint64(a>>8&255), uint64(b>>8&255)
				mixed := (uint64(near[0])|uint64(near[p.width])<<32)*(256-across) + (uint64(near[1])|uint64(near[p.width+1])<<32)*across
				some[i], u, v = uint8((mixed&0xffff*(256-down)+mixed>>32*down+1<<15)>>16), u+du, v+dv
			}
			u, v = endU, endV
		}
	}
	return textureOf(out)
}

func (o *Overlap) corner(i int) image.Point {
	return image.Pt(i%o.cols, i/o.cols).Mul(blockSide).Add(o.margin)
}

func (o *Overlap) blockAt(p point) (i int, inside bool) {
	col, row := (int(p.x/o.unit.x)-o.margin.X)/blockSide, (int(p.y/o.unit.y)-o.margin.Y)/blockSide
	return row*o.cols + col, col < o.cols && row < o.rows
}

// place returns where a point of block i, from 0 to 1 each way, lies in the
// source, and where in the reference at an offset.
func (o *Overlap) place(i int, within point, offset point) (from, to point) {
	corner := o.corner(i)
	at := point{float64(corner.X), float64(corner.Y)}.plus(within.times(blockSide))
	moved := at.plus(offset)
	return point{at.x * o.unit.x, at.y * o.unit.y}, o.homography.apply(point{moved.x * o.unit.x, moved.y * o.unit.y})
}

func (b *block) fullOffset() point {
	return point{float64(b.offset.X), float64(b.offset.Y)}.plus(b.fine)
}

// shown reports whether both pictures have block i at an offset: all of it
// within their edges, and some of it not blank.
func (o *Overlap) shown(i int, offset image.Point) (some bool) {
	for _, within := range [...]point{{0.1, 0.1}, {0.9, 0.1}, {0.1, 0.9}, {0.9, 0.9}} {
		from, to := o.place(i, within, point{float64(offset.X), float64(offset.Y)})
		if _, inside := o.ref.index(to); !inside {
			return false
		}
		some = some || o.src.shows(from) && o.ref.shows(to)
	}
	return some
}

// compare returns the normalised cross-correlation of block i with the reference at an
// offset, and the energy of the reference there.
func (s *search) compare(i int, offset image.Point) (correlation, energy float64) {
	width := s.from.width
	corner := s.corner(i)
	moved := corner.Add(offset)
	if moved.X < 0 || moved.Y < 0 || moved.X+blockSide > width || (moved.Y+blockSide)*width > len(s.to.pix) {
		return -1, math.Inf(1)
	}
	product, squares := sumProducts(s.from.pix[corner.Y*width+corner.X:], s.to.pix[moved.Y*width+moved.X:], width)
	// The floor keeps the steps of rounding in two flat blocks from matching.
	const floor = blockSide * blockSide
	return product / math.Sqrt((s.blocks[i].energy+floor)*(squares+floor)), squares
}

// sumProducts returns the sums of a·b and of b·b over a block.
func sumProducts(a, b []int16, stride int) (product, squares float64) {
	var ab, bb int32
	for y := range blockSide {
		p, q := (*[blockSide]int16)(a[y*stride:]), (*[blockSide]int16)(b[y*stride:])
		for x := 0; x < blockSide; x += 3 {
			u, v, w := int32(q[x]), int32(q[x+1]), int32(q[x+2])
			ab += int32(p[x])*u + int32(p[x+1])*v + int32(p[x+2])*w
			bb += u*u + v*v + w*w
		}
	}
	return float64(ab), float64(bb)
}

// start tries every block where the homography puts it, and then where the matches do.
func (s *search) start(matches []match) {
	for i := range s.blocks {
		b, corner := &s.blocks[i], s.corner(i)
		own := s.from.pix[corner.Y*s.from.width+corner.X:]
		_, b.energy = sumProducts(own, own, s.from.width)
		if !s.shown(i, image.Point{}) {
			continue
		}
		correlation, energy := s.compare(i, image.Point{})
		if b.state, b.otherEnergy = differs, energy; max(b.energy, energy) < faintEnergy {
			b.state = faint
		}
		if correlation >= minCorrelation-0.1 {
			s.try(i, image.Point{})
		}
	}
	back := homography(mat3.Matrix(s.homography).Inverse())
	for _, m := range matches {
		const maxParallax = 48
		i, inside := s.blockAt(m.from)
		if d := back.apply(m.to).minus(m.from); inside && d.squared() < maxParallax*maxParallax {
			s.try(i, image.Pt(int(math.Round(d.x/s.unit.x)), int(math.Round(d.y/s.unit.y))))
		}
	}
}

var steps = [...]image.Point{{-1, 0}, {1, 0}, {0, -1}, {0, 1}}

// try climbs from an offset to the best correlation nearby, and keeps block i if that is high.
func (s *search) try(i int, offset image.Point) {
	const maxClimb = 4
	b := &s.blocks[i]
	if b.state == found {
		return
	}
	best, _ := s.compare(i, offset)
	for range maxClimb {
		var around [len(steps)]float64
		up := 0
		for k, step := range steps {
			if around[k], _ = s.compare(i, offset.Add(step)); around[k] > around[up] {
				up = k
			}
		}
		// Along an edge all offsets are alike, and a block must not slide.
		if around[up] > best+0.01 {
			best, offset = around[up], offset.Add(steps[up])
			continue
		}
		if best >= minCorrelation && s.shown(i, offset) {
			b.state, b.offset = found, offset
			b.fine = point{peak(around[0], best, around[1]), peak(around[2], best, around[3])}
			s.queue = append(s.queue, i)
		}
		return
	}
}

// peak returns the top of the parabola through three values a pixel apart. One
// very near the middle is taken for it, as pictures are often exactly aligned.
func peak(before, middle, after float64) float64 {
	at := (after - before) / (2 * max(2*middle-before-after, 0.05))
	if min(before, after) == -1 || math.Abs(at) < 0.15 {
		return 0
	}
	return num.Clamp(at, -0.5, 0.5)
}

// spread calls do for the neighbours of every block in the queue, which may grow.
func (s *search) spread(do func(from *block, neighbour int)) {
	for next := 0; next < len(s.queue); next++ {
		i := s.queue[next]
		for _, step := range steps {
			if at := image.Pt(i%s.cols, i/s.cols).Add(step); at.In(image.Rect(0, 0, s.cols, s.rows)) {
				do(&s.blocks[i], at.Y*s.cols+at.X)
			}
		}
	}
}

// grow follows parallax, which changes little from a block to the next.
func (s *search) grow() {
	s.spread(func(from *block, neighbour int) { s.try(neighbour, from.offset) })
}

// spreadOverFaint takes in skies and walls, which have nothing to correlate.
// Noise counts as faint too, where it is weak beside what was found.
func (s *search) spreadOverFaint() {
	if len(s.queue) == 0 {
		return
	}
	var own, others []float64
	for _, i := range s.queue {
		_, energy := s.compare(i, s.blocks[i].offset)
		own, others = append(own, s.blocks[i].energy), append(others, energy)
	}
	limit := func(energies []float64) float64 {
		return num.Clamp(num.Quantile(energies, 0.5)/6, faintEnergy, 4*faintEnergy)
	}
	ownLimit, otherLimit := limit(own), limit(others)
	s.spread(func(from *block, neighbour int) {
		b := &s.blocks[neighbour]
		if b.state >= adjacent || b.energy > ownLimit {
			return
		}
		for _, offset := range [...]image.Point{from.offset, {}} {
			if _, energy := s.compare(neighbour, offset); energy <= otherLimit && s.shown(neighbour, offset) {
				b.state, b.offset = adjacent, offset
				s.queue = append(s.queue, neighbour)
				return
			}
		}
	})
}
