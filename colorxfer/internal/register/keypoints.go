package register

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"sync"
)

// A keypoint is a peak of the Hessian's determinant: a blob or saddle. It can be found
// again after a rotation or a zoom, and in soft pictures that have no corners.
type keypoint struct {
	// bits are its descriptor: rotated BRIEF, as in ORB.
	bits        [4]uint64
	at          point
	level       int
	orientation int // the direction in which it is lighter, in steps of a circle
	shape       shape
}

// A shape is what a keypoint is, which no grade changes.
type shape uint8

const (
	saddle shape = iota
	darkBlob
	lightBlob
	shapeCount
)

const (
	keypointRadius = 13 // in pixels of its level
	orientations   = 32
	// Each square of keypointCell pixels gives its strongest keypoint, which spreads
	// them over faint parts too.
	keypointCell = 20
	// minCurvature is above what rounding to levels gives.
	minCurvature = 6
)

// detectKeypoints returns the strongest keypoint of each square of about a side.
func (v *View) detectKeypoints(side int) (keypoints []keypoint) {
	for k, level := range v.levels {
		p := level()
		if min(p.width, p.height) <= 2*keypointRadius+4 {
			break
		}
		d := describer{plane: p}
		// Coarse levels are small, so they can afford to give more.
		cell := max(side-side*k/10, side/2)
		for top := keypointRadius; top < p.height-keypointRadius; top += cell {
			for left := keypointRadius; left < p.width-keypointRadius; left += cell {
				x, y, found := p.strongest(left, top, min(left+cell, p.width-keypointRadius), min(top+cell, p.height-keypointRadius))
				at := point{(float64(x) + 0.5) * float64(v.Width) / float64(p.width), (float64(y) + 0.5) * float64(v.Height) / float64(p.height)}
				if found {
					keypoints = append(keypoints, d.describe(keypoint{at: at, level: k, shape: p.shapeAt(y*p.width + x)}, y*p.width+x))
				}
			}
		}
	}
	return keypoints
}

// hessian returns its determinant, which is small along edges, and its first entry.
func (p *plane) hessian(i int) (determinant, across int) {
	pix, w := p.pix, 2*p.width
	middle := 2 * int(pix[i])
	across, down := int(pix[i-2])+int(pix[i+2])-middle, int(pix[i-w])+int(pix[i+w])-middle
	twist := int(pix[i-w-2]) + int(pix[i+w+2]) - int(pix[i-w+2]) - int(pix[i+w-2])
	return across*down - twist*twist>>4, across
}

func (p *plane) curvature(i int) int {
	d, _ := p.hessian(i)
	return max(d, -d)
}

func (p *plane) shapeAt(i int) shape {
	switch d, across := p.hessian(i); {
	case d < 0:
		return saddle
	case across > 0:
		return darkBlob
	}
	return lightBlob
}

// strongest returns the highest peak of curvature in an area. It looks at every
// other row and column, and then climbs.
func (p *plane) strongest(left, top, right, bottom int) (x, y int, found bool) {
	best, at := minCurvature, -1
	for y := top; y < bottom; y += 2 {
		// This is curvature, with each column of three read once.
		first := y*p.width + left
		row := p.pix[first-2 : first+right-left+2]
		above, below := p.pix[first-2-2*p.width:][:len(row)], p.pix[first-2+2*p.width:][:len(row)]
		before, here := int(row[0]), int(row[2])
		slopeBefore, slope, sum := int(below[0])-int(above[0]), int(below[2])-int(above[2]), int(below[2])+int(above[2])
		for x := 4; x < len(row); x += 2 {
			after, a, b := int(row[x]), int(above[x]), int(below[x])
			twist := b - a - slopeBefore
			d := (before+after-2*here)*(sum-2*here) - twist*twist>>4
			if d = max(d, -d); d > best {
				best, at = d, first+x-4
			}
			before, here, slopeBefore, slope, sum = here, after, slope, b-a, a+b
		}
	}
	for from := -1; at != from; {
		from = at
		for _, step := range [...]int{-p.width - 1, -p.width, -p.width + 1, -1, 1, p.width - 1, p.width, p.width + 1} {
			if c := p.curvature(from + step); c > best {
				best, at = c, from+step
			}
		}
		// A peak outside the area is another's.
		if x, y = at%p.width, at/p.width; x < left || x >= right || y < top || y >= bottom {
			return 0, 0, false
		}
	}
	return x, y, at >= 0
}

// A describer holds the BRIEF pairs of each orientation as steps within one plane.
type describer struct {
	*plane
	steps [orientations]*[512]uint32
}

func (d *describer) describe(s keypoint, i int) keypoint {
	var right, down int
	for _, p := range halfDisc() {
		step := p[1]*d.width + p[0]
		v := int(d.pix[i+step]) - int(d.pix[i-step])
		right, down = right+v*p[0], down+v*p[1]
	}
	s.orientation = int(math.Round(math.Atan2(float64(down), float64(right))*orientations/(2*math.Pi))+orientations) % orientations
	if d.steps[s.orientation] == nil {
		d.steps[s.orientation] = new([512]uint32)
		for k, p := range &briefPairs()[s.orientation] {
			d.steps[s.orientation][k] = uint32((int(p[1])+keypointRadius)*d.width + int(p[0]) + keypointRadius)
		}
	}
	steps, around := d.steps[s.orientation], d.pix[i-keypointRadius*d.width-keypointRadius:]
	for w := range s.bits {
		var word uint64
		for some := steps[128*w:][:128]; len(some) >= 8; some = some[8:] {
			darker := func(k int) uint64 { return (uint64(around[some[k]]) - uint64(around[some[k+1]])) >> 63 }
			word = word<<4 | darker(0)<<3 | darker(2)<<2 | darker(4)<<1 | darker(6)
		}
		s.bits[w] = word
	}
	return s
}

// halfDisc is every other pixel within a keypoint's radius, but for their opposites.
var halfDisc = sync.OnceValue(func() (places [][2]int) {
	for y := 0; y <= 12; y += 2 {
		for x := -12; x <= 12; x += 2 {
			if x*x+y*y <= 150 && (y > 0 || x > 0) {
				places = append(places, [2]int{x, y})
			}
		}
	}
	return places
})

// briefPairs are 256 fixed pairs of places at each orientation. The two of a pair
// lie close, so that a slope across the whole keypoint does not decide them all.
var briefPairs = sync.OnceValue(func() *[orientations][512][2]int8 {
	random := rand.New(rand.NewPCG(1, 2))
	near := func(centre point, spread float64) point {
		for {
			p := centre.plus(point{random.NormFloat64(), random.NormFloat64()}.times(spread))
			if p.squared() < (keypointRadius-1)*(keypointRadius-1) && p.minus(centre).squared() > 4 {
				return p
			}
		}
	}
	var places [512]point
	for k := 0; k < len(places); k += 2 {
		places[k] = near(point{}, 6)
		places[k+1] = near(places[k], 4)
	}
	all := new([orientations][512][2]int8)
	for orientation := range all {
		sin, cos := math.Sincos(2 * math.Pi * float64(orientation) / orientations)
		for k, p := range places {
			all[orientation][k] = [2]int8{int8(math.Round(p.x*cos - p.y*sin)), int8(math.Round(p.x*sin + p.y*cos))}
		}
	}
	return all
})

// A match is a keypoint in the source and the one most like it in the reference.
type match struct {
	from, to    point
	levelShift  int // in the pyramid
	orientation int
	distance    int
}

// firstWithin returns the first descriptor that differs from one in fewer than so many
// bits, and in how many. If there is none it returns their number.
//
//go:noinline
func firstWithin(one *[4]uint64, others [][4]uint64, limit int) (index, distance int) {
	a, b, c, d := one[0], one[1], one[2], one[3]
	for i := range others {
		other := &others[i]
		if distance = bits.OnesCount64(a^other[0]) + bits.OnesCount64(b^other[1]) + bits.OnesCount64(c^other[2]) + bits.OnesCount64(d^other[3]); distance < limit {
			return i, distance
		}
	}
	return len(others), 0
}

// matchKeypoints returns the nearest neighbours by Hamming distance that pass Lowe's ratio test, best first.
func matchKeypoints(src, ref []keypoint) (matches []match) {
	const maxDistance, elsewhere = 72, 8.0
	var descriptors [shapeCount][][4]uint64
	var indexes [shapeCount][]int
	for j, r := range ref {
		descriptors[r.shape], indexes[r.shape] = append(descriptors[r.shape], r.bits), append(indexes[r.shape], j)
	}
	claimed := make([]match, len(ref))
	for i := range src {
		s, nearest := &src[i], -1
		best, second := 256, maxDistance*5/4
		for k, alike := 0, descriptors[s.shape]; ; k++ {
			skipped, distance := firstWithin(&s.bits, alike[k:], second)
			if k += skipped; k == len(alike) {
				break
			}
			j := indexes[s.shape][k]
			// The same keypoint at the next level is no rival.
			if nearest < 0 || ref[j].at.minus(ref[nearest].at).squared() > elsewhere*elsewhere {
				second = min(second, max(best, distance))
			}
			if distance < best {
				best, nearest = distance, j
			}
		}
		if nearest >= 0 && 20*best < 17*second && (claimed[nearest].distance == 0 || best < claimed[nearest].distance) {
			r := &ref[nearest]
			claimed[nearest] = match{s.at, r.at, r.level - s.level, r.orientation - s.orientation, best + 1}
		}
	}
	matches = slices.DeleteFunc(claimed, func(m match) bool { return m.distance == 0 })
	slices.SortStableFunc(matches, func(a, b match) int { return a.distance - b.distance })
	return matches
}
