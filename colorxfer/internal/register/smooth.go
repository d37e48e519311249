package register

import (
	"math"

	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// An extent counts an aligned overlap's blocks by where they have texture, as shares.
type extent struct {
	// smooth is without any, and rim is the same along the picture's edges.
	smooth, rim float64
	// own and other have it in one picture only; clashing has it in both, and differs.
	own, other, clashing, found float64
}

// strongEnergy is a texture that is neither noise nor the blocks of a JPEG.
const strongEnergy = 9 * faintEnergy

func (b *block) smooth() bool { return max(b.energy, b.otherEnergy) <= strongEnergy }

func (o *Overlap) onRim(i int) bool {
	col, row := i%o.cols, i/o.cols
	return min(col, row, o.cols-1-col, o.rows-1-row) == 0
}

func (o *Overlap) extent() (e extent) {
	var all, rim float64
	for i, b := range o.blocks {
		if b.state == outside {
			continue
		}
		own, other := b.energy > strongEnergy, b.otherEnergy > strongEnergy
		switch all++; {
		case b.state == found && (own || other):
			e.found++
		case own && other:
			e.clashing++
		case own:
			e.own++
		case other:
			e.other++
		default:
			e.smooth++
		}
		if o.onRim(i) {
			if rim++; !own && !other {
				e.rim++
			}
		}
	}
	all = max(all, 1)
	return extent{e.smooth / all, e.rim / max(rim, 1), e.own / all, e.other / all, e.clashing / all, e.found / all}
}

// clashes reports whether so much differs that a closer look would be wasted.
func (o *Overlap) clashes() bool {
	if o == nil {
		return false
	}
	e := o.extent()
	return e.clashing > 0.1 && e.found < e.clashing/10
}

// smoothScene reports whether aligned pictures with little texture are of one scene, and
// if so takes in their smooth parts. Either they share a subject, or one is a backdrop
// and the other has an object before it. Two different things before one backdrop, as in
// a studio's portraits, are no scene; nor are two skies, though they shade the same way.
func (o *Overlap) smoothScene() bool {
	const leastBlocks = 48
	if o == nil || len(o.blocks) < leastBlocks || math.Abs(math.Log(o.homography[0][0]/o.homography[1][1])) > 0.02 {
		return false
	}
	e := o.extent()
	if e.smooth < 0.4 || e.rim < 0.7 {
		return false
	}
	// A horizon is no subject.
	shared := o.footprintOf(func(i int) bool { return o.blocks[i].state == found && !o.blocks[i].smooth() })
	subject := min(shared.cols, shared.rows) >= 3 && e.found >= e.clashing && e.own+e.other < 0.1 && e.rim > 0.8
	if !subject && e.clashing+min(e.own, e.other) > 0.02 {
		return false
	}
	means := o.means()
	busy, shading := [...][]bool{o.busy(means, 0), o.busy(means, 1)}, o.shading(means)
	if subject {
		if shading.agreement < 0.5 || o.isLogo(means) {
			return false
		}
		// A steep grade may turn the subject's own texture into another.
		o.spreadFromRim(func(i int) bool {
			b := &o.blocks[i]
			return b.smooth() || min(b.energy, b.otherEnergy) > strongEnergy
		})
		return true
	}

	empty, object := o.footprintOf(func(i int) bool { return busy[0][i] }), o.footprintOf(func(i int) bool { return busy[1][i] })
	if empty.blocks > object.blocks {
		empty, object = object, empty
	}
	few := len(o.blocks) / 50
	if empty.blocks > few || max(empty.cols, object.cols) > o.cols*4/5 {
		return false
	}
	// A backdrop of one colour has no shading to compare, so its colour may only have shifted.
	alike := shading.agreement > 0.75 || shading.share < 0.2 && o.change(means, (*block).smooth) < 0.15
	if object.blocks <= few { // both are empty, and the shading is all the proof there is
		alike = shading.agreement > 0.95 && shading.straight < 0.8
	}
	if !alike {
		return false
	}
	o.spreadFromRim(func(i int) bool { return !busy[0][i] && !busy[1][i] })
	return true
}

// A footprint counts some blocks, and the columns and rows that have any of them.
type footprint struct{ blocks, cols, rows int }

func (o *Overlap) footprintOf(test func(i int) bool) footprint {
	cols, rows, blocks := map[int]bool{}, map[int]bool{}, 0
	for i, b := range o.blocks {
		if b.state != outside && test(i) {
			cols[i%o.cols], rows[i/o.cols], blocks = true, true, blocks+1
		}
	}
	return footprint{blocks, len(cols), len(rows)}
}

// spreadFromRim takes in the blocks that pass a test and are joined to the picture's
// edges, or to what was found. A new object may be smooth within.
func (o *Overlap) spreadFromRim(test func(i int) bool) {
	s := search{Overlap: o}
	take := func(_ *block, i int) {
		if b := &o.blocks[i]; b.state != outside && b.state < adjacent && test(i) {
			b.state, s.queue = adjacent, append(s.queue, i)
		}
	}
	for i, b := range o.blocks {
		if b.state >= adjacent {
			s.queue = append(s.queue, i)
		} else if o.onRim(i) {
			take(nil, i)
		}
	}
	s.spread(take)
}

// means returns each block's colour in both pictures.
func (o *Overlap) means() [][2][3]float64 {
	const taps = 4 // each way
	means := make([][2][3]float64, len(o.blocks))
	for i := range means {
		for k := range taps * taps {
			from, to := o.place(i, point{float64(k%taps) + 0.5, float64(k/taps) + 0.5}.times(1.0/taps), point{})
			own, _ := o.src.colourAt(from)
			other, _ := o.ref.colourAt(to)
			for ch := range own {
				means[i][0][ch] += own[ch] / (taps * taps)
				means[i][1][ch] += other[ch] / (taps * taps)
			}
		}
	}
	return means
}

// change returns the median of how far apart the pictures' colours are, in some blocks.
func (o *Overlap) change(means [][2][3]float64, among func(*block) bool) float64 {
	changes := []float64{}
	for i, m := range means {
		if b := &o.blocks[i]; b.state != outside && among(b) {
			changes = append(changes, max(math.Abs(m[0][0]-m[1][0]), math.Abs(m[0][1]-m[1][1]), math.Abs(m[0][2]-m[1][2])))
		}
	}
	if len(changes) == 0 {
		return math.NaN()
	}
	return num.Quantile(changes, 0.5)
}

// isLogo reports whether what was found has the same colours in both pictures while the
// rest has not, as a logo has.
func (o *Overlap) isLogo(means [][2][3]float64) bool {
	return o.change(means, func(b *block) bool { return b.state == found && !b.smooth() }) < o.change(means, (*block).smooth)/8
}

// busy marks the blocks where the source, at side 0, or the reference has texture. So it
// does where the shading bends sharply, as at the edge of a thing as light as its backdrop.
func (o *Overlap) busy(means [][2][3]float64, side int) []bool {
	busy, span := make([]bool, len(means)), [...]*View{o.src, o.ref}[side].span()
	for i, b := range o.blocks {
		busy[i] = [...]float64{b.energy, b.otherEnergy}[side] > strongEnergy
		for _, step := range [...]int{1, o.cols} {
			for ch := 0; ch < 3 && !o.onRim(i); ch++ {
				here := means[i][side][ch]
				busy[i] = busy[i] || math.Abs(means[i-step][side][ch]+means[i+step][side][ch]-2*here) > 0.03*span+0.01*here
			}
		}
	}
	return busy
}

// A shading compares the directions in which colour changes from one smooth block to the next.
type shading struct {
	// agreement is 1 if they are the same in both pictures, and about 0 if they are unrelated.
	agreement float64
	// straight is 1 if they are the same everywhere.
	straight float64
	// share is of the blocks where either picture changes at all.
	share float64
}

func (o *Overlap) shading(means [][2][3]float64) shading {
	const apart = 2 // blocks
	smooth := func(i int) bool {
		b := &o.blocks[i]
		return b.state != outside && b.smooth()
	}
	var count, weights, agreement, shaded float64
	var usual point
	for i := range o.blocks {
		col, row := i%o.cols, i/o.cols
		if col+apart >= o.cols || row+apart >= o.rows {
			continue
		}
		corners := [...]int{i, i + apart, i + apart*o.cols, i + apart*o.cols + apart}
		if !smooth(corners[0]) || !smooth(corners[1]) || !smooth(corners[2]) || !smooth(corners[3]) {
			continue
		}
		// Doubling its angle makes a direction the same as its opposite.
		var doubled [2]point
		var sure [2]float64
		for side, v := range [...]*View{o.src, o.ref} {
			for ch := range 3 {
				a, b, c, d := means[corners[0]][side][ch], means[corners[1]][side][ch], means[corners[2]][side][ch], means[corners[3]][side][ch]
				x, y := (b+d-a-c)/2, (c+d-a-b)/2
				doubled[side] = doubled[side].plus(point{x*x - y*y, 2 * x * y})
			}
			size := math.Sqrt(doubled[side].squared()) + 1e-18
			doubled[side], sure[side] = doubled[side].times(1/size), num.Ramp(math.Sqrt(size)/v.span(), 0.002, 0.008)
		}
		// Where only one changes the other may be clipped, which says a little against them.
		weight := num.Lerp(sure[0]*sure[1], max(sure[0], sure[1]), 0.25)
		agreement += sure[0] * sure[1] * (doubled[0].x*doubled[1].x + doubled[0].y*doubled[1].y)
		count, weights, shaded, usual = count+1, weights+weight, shaded+max(sure[0], sure[1]), usual.plus(doubled[0].times(weight))
	}
	return shading{agreement / max(weights, 1), math.Sqrt(usual.squared()) / max(weights, 1), shaded / max(count, 1)}
}
