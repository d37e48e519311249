package register

import (
	"bytes"
	"image"
	"math"
	"math/cmplx"
)

// evidence is what an overlap says for two pictures being of one scene.
type evidence struct {
	blocks int // that were found
	// agreement is the share of the textured blocks that were found, and inner
	// the same away from the edges, where frames and captions lie.
	agreement, inner float64
	// spread is the share of the overlap's regions in which some were found.
	spread float64
	// area is the share that is taken in, of the picture that it covers more of.
	area float64
	// parallax counts the places where a match and a block agree on a move that no
	// similarity transform of the whole explains. Only a real scene has those.
	parallax int
}

// minParallaxCount is twice what two portraits in one pose reach.
const minParallaxCount = 10

// proves is false for a logo, a caption or a frame, which match perfectly, but
// lie flat, in few places, and with different things around them.
func (e evidence) proves(level int) bool {
	switch {
	case e.blocks < 8 || e.area < 0.12:
		return false
	case level == coarseLevel:
		// Two pictures of one layout look more alike from afar.
		return e.agreement >= 0.55 && e.inner >= 0.4 && e.spread >= 0.5
	case e.inner >= 0.75 && e.spread >= 0.5:
		// A product's outline and shadow may differ, and leave the corners empty.
		return true
	case e.parallax >= minParallaxCount:
		return e.inner >= 0.15 && e.spread >= 0.3
	}
	return e.inner >= 0.25 && (e.agreement >= 0.35 && e.spread >= 0.6 || e.agreement >= 0.6 && e.spread >= 0.36)
}

func (o *Overlap) weigh(matches []match) (e evidence) {
	if o == nil {
		return e
	}
	const regions, rim = 6, 0.14
	var overlapping image.Rectangle
	for i, b := range o.blocks {
		if b.state != outside {
			overlapping = overlapping.Union(image.Rect(0, 0, 1, 1).Add(image.Pt(i%o.cols, i/o.cols)))
		}
	}
	// These count the blocks in each state.
	var all, inner [found + 1]float64
	var byRegion [regions * regions][found + 1]float64
	var inReference float64
	for i, b := range o.blocks {
		if b.state == outside {
			continue
		}
		x := (float64(i%o.cols-overlapping.Min.X) + 0.5) / float64(overlapping.Dx())
		y := (float64(i/o.cols-overlapping.Min.Y) + 0.5) / float64(overlapping.Dy())
		all[b.state]++
		byRegion[int(y*regions)*regions+int(x*regions)][b.state]++
		if max(math.Abs(x-0.5), math.Abs(y-0.5)) < 0.5-rim {
			inner[b.state]++
		}
		if b.state >= adjacent {
			from, _ := o.place(i, middle, point{})
			zoom := o.homography.zoom(from)
			inReference += zoom * zoom
		}
	}
	agreement := func(counts [found + 1]float64) float64 { return counts[found] / max(counts[found]+counts[differs], 1) }
	var regionsShown, regionsFound float64
	for _, counts := range byRegion {
		if counts != [found + 1]float64{} {
			regionsShown++
		}
		if agreement(counts) > 0.15 {
			regionsFound++
		}
	}
	blockArea := blockSide * blockSide * o.unit.x * o.unit.y
	return evidence{
		blocks: int(all[found]), agreement: agreement(all), inner: agreement(inner),
		spread:   regionsFound / max(regionsShown, 1),
		area:     blockArea * max((all[found]+all[adjacent])/o.src.contentArea(), inReference/o.ref.contentArea()),
		parallax: o.parallax(matches),
	}
}

var middle = point{0.5, 0.5}

func (v *View) contentArea() float64 {
	return float64(max(len(v.content)-bytes.Count(v.content, []byte{0}), 1))
}

func (o *Overlap) parallax(matches []match) (count int) {
	const agree, flat = 4, 2.5 // pixels
	// As complex numbers, a similarity transform is a straight line.
	var from, to []complex128
	confirmed := map[int]bool{}
	for _, m := range matches {
		i, ok := o.blockAt(m.from)
		if !ok || confirmed[i] || o.blocks[i].state != found {
			continue
		}
		p, q := o.place(i, middle, o.blocks[i].fullOffset())
		if expected := o.homography.apply(m.from).plus(q.minus(o.homography.apply(p))); expected.minus(m.to).squared() < agree*agree {
			confirmed[i], from, to = true, append(from, complex(p.x, p.y)), append(to, complex(q.x, q.y))
		}
	}
	count = len(from)
	for i := range min(len(from), 24) {
		for j := range i {
			slope, off := (to[i]-to[j])/(from[i]-from[j]), 0
			for k := range from {
				if d := to[k] - to[j] - slope*(from[k]-from[j]); real(d*cmplx.Conj(d)) > flat*flat {
					off++
				}
			}
			count = min(count, off)
		}
	}
	return count
}
