package register

import (
	"image"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat"

	"github.com/otcolor/otcolor/colorxfer/internal/mat3"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// A chart is a grid of flat patches of many colours. Nothing is known of any make.
type chart struct {
	// homography takes a patch's column and row, from 0, to its centre in the view.
	homography homography
	size       image.Point
	// colours has those of the patches that are flat.
	colours map[image.Point][3]float64
}

// minPatches is half of a classic chart, and more than a logo has.
const minPatches = 12

// These bound the work on a mosaic.
const maxPatches, maxCharts = 1200, 6

// findCharts grows a grid from each patch that is not in one yet. Small patches need a
// bold edge, and like ones a faint edge, which is tried if there is any sign of a grid.
func (v *View) findCharts() (charts []chart) {
	for _, edge := range []float64{0.08, 0.04} {
		patches, anyGrid := v.findPatches(edge), false
		taken := make([]bool, len(patches))
		for seed := range patches {
			if taken[seed] {
				continue
			}
			grid := growGrid(patches, seed)
			if len(grid) < minPatches*2/3 {
				continue
			}
			for _, i := range grid {
				taken[i] = true
			}
			c, regular := chartOf(patches, grid)
			if anyGrid = anyGrid || regular; regular && len(charts) < maxCharts && c.read(v) {
				charts = append(charts, c)
			}
		}
		if !anyGrid {
			break
		}
	}
	return charts
}

// nearest returns the patch of much the same size as like whose centre is nearest to a
// place and passes a test, or -1. Distance is in like's widths, up to radius.
func nearest(patches []patch, like *patch, at point, radius float64, test func(*patch) bool) (best int) {
	// The patches are in order of height.
	span := radius * math.Sqrt(like.yy)
	first := sort.Search(len(patches), func(i int) bool { return patches[i].centre.y >= at.y-span })
	best, least := -1, radius*radius
	for i := first; i < len(patches) && patches[i].centre.y < at.y+span; i++ {
		p := &patches[i]
		d := p.centre.minus(at)
		if d.x*d.x > radius*radius*like.xx {
			continue
		}
		if squared := like.dot(d, d); squared < least && p.area < 2*like.area && like.area < 2*p.area && test(p) {
			best, least = i, squared
		}
	}
	return best
}

// growGrid returns the patches that lie in a grid with a seed, by column and row.
func growGrid(patches []patch, seed int) map[image.Point]int {
	const farthest = 2.5   // widths, from a patch to the next
	const gridSlack = 0.22 // of a step
	s := &patches[seed]
	first := nearest(patches, s, s.centre, farthest, func(p *patch) bool { return p != s })
	if first < 0 {
		return nil
	}
	across := patches[first].centre.minus(s.centre)
	second := nearest(patches, s, s.centre, farthest, func(p *patch) bool {
		d := p.centre.minus(s.centre)
		return p != s && math.Abs(s.dot(d, across)) < 0.35*math.Sqrt(s.dot(d, d)*s.dot(across, across))
	})
	if second < 0 {
		return nil
	}
	down := patches[second].centre.minus(s.centre)
	if across.x*down.y < across.y*down.x {
		down = down.times(-1)
	}
	if corner := across.plus(down); nearest(patches, s, s.centre.plus(corner), gridSlack*math.Sqrt(s.dot(corner, corner)), func(*patch) bool { return true }) < 0 {
		return nil
	}
	// Each patch hands on its own steps, which follows perspective.
	type visit struct {
		at    image.Point
		steps [2]point
	}
	grid, used := map[image.Point]int{{}: seed}, map[*patch]bool{s: true}
	for queue := []visit{{steps: [2]point{across, down}}}; len(queue) > 0; queue = queue[1:] {
		from := queue[0]
		p := &patches[grid[from.at]]
		for k, step := range steps {
			next, axis, sign := visit{from.at.Add(step), from.steps}, k/2, float64(step.X+step.Y)
			if _, known := grid[next.at]; known {
				continue
			}
			move := from.steps[axis].times(sign)
			if i := nearest(patches, p, p.centre.plus(move), gridSlack*math.Sqrt(p.dot(move, move)), func(p *patch) bool { return !used[p] }); i >= 0 {
				next.steps[axis] = move.plus(patches[i].centre.minus(p.centre)).times(sign / 2)
				grid[next.at], used[&patches[i]], queue = i, true, append(queue, next)
			}
		}
	}
	return grid
}

// chartOf reports whether a grid is regular, as a flat thing's is from any side.
func chartOf(patches []patch, grid map[image.Point]int) (c chart, regular bool) {
	var bounds image.Rectangle
	for at := range grid {
		bounds = bounds.Union(image.Rectangle{at, at.Add(image.Pt(1, 1))})
	}
	if c.size = bounds.Size(); min(c.size.X, c.size.Y) < 3 || c.size.X*c.size.Y > min(3*len(grid), maxPatches) {
		return c, false
	}
	// The fit leans towards a similarity transform, so it is given lengths of its usual size.
	const pitch = 64
	var matches []match
	c.each(func(at image.Point) {
		if i, ok := grid[at.Add(bounds.Min)]; ok {
			matches = append(matches, match{from: pointOf(at).times(pitch), to: patches[i].centre})
		}
	})
	h, ok := fitHomography(matches)
	if !ok {
		return c, false
	}
	var residuals []float64
	for _, l := range matches {
		residuals = append(residuals, math.Sqrt(h.apply(l.from).minus(l.to).squared())/(pitch*h.zoom(l.from)))
	}
	c.homography = homography(mat3.Matrix(h).Mul(mat3.Diagonal([3]float64{pitch, pitch, 1})))
	// Any fine texture has a few specks that lie in a grid.
	const leastArea = 700 // pixels
	side := c.homography.zoom(pointOf(c.size).times(0.5))
	return c, side*side*float64(len(grid)) > leastArea && !slices.ContainsFunc(residuals, math.IsNaN) && num.Quantile(residuals, 0.75) < 0.15
}

// read takes the colours, with those of any patches that growing the grid missed, and
// reports whether they are a colour chart's.
func (c *chart) read(v *View) bool {
	c.colours = map[image.Point][3]float64{}
	c.each(func(at image.Point) {
		if colour, flat := v.patchAt(&c.homography, pointOf(at)); flat {
			c.colours[at] = colour
		}
	})
	return len(c.colours) >= max(minPatches, c.size.X*c.size.Y/2) && c.balance()
}

func pointOf(p image.Point) point { return point{float64(p.X), float64(p.Y)} }

func (c *chart) each(do func(at image.Point)) {
	for i := range c.size.X * c.size.Y {
		do(image.Pt(i%c.size.X, i/c.size.X))
	}
}

// patchCore is how far from a patch's centre its colour is read, in steps of the grid.
const patchCore = 0.16

// patchAt returns the colour of a patch, and whether it is all one colour.
func (v *View) patchAt(h *homography, at point) (colour [3]float64, flat bool) {
	colour, flat = v.colourAt(h.apply(at))
	for _, step := range steps {
		p := h.apply(at.plus(pointOf(step).times(patchCore)))
		beside, whole := v.colourAt(p)
		_, inside := v.index(p)
		for ch := range colour {
			flat = flat && whole && inside && math.Abs(beside[ch]-colour[ch]) < 0.1*v.span()
		}
	}
	return colour, flat
}

// balance turns the colours into lightness and two opponents, under a light of their own
// mean colour. It reports whether they spread every way from grey, unlike those of
// windows, keys or tiles.
func (c *chart) balance() (colourful bool) {
	var light [3]float64
	c.each(func(at image.Point) {
		for ch, v := range c.colours[at] {
			light[ch] += (v + 0.01) / float64(len(c.colours))
		}
	})
	var redGreen, yellowBlue []float64
	c.each(func(at image.Point) {
		if v, ok := c.colours[at]; ok {
			r, g, b := v[0]/light[0], v[1]/light[1], v[2]/light[2]
			c.colours[at] = [3]float64{r + g + b, r - g, (r+g)/2 - b}
			redGreen, yellowBlue = append(redGreen, r-g), append(yellowBlue, (r+g)/2-b)
		}
	})
	a, b, both := stat.Variance(redGreen, nil), stat.Variance(yellowBlue, nil), stat.Covariance(redGreen, yellowBlue, nil)
	least := (a+b)/2 - math.Hypot((a-b)/2, both)
	return math.Sqrt(least) > 0.08
}

// A placement puts one chart on another, by quarter turns and then a shift.
type placement struct {
	quarters int
	shift    image.Point
}

func (l placement) apply(p image.Point) image.Point {
	for range l.quarters {
		p = image.Pt(-p.Y, p.X)
	}
	return p.Add(l.shift)
}

// likeness returns the patches that two charts have in common when so laid, and the
// correlation of the axis of colour along which they are least alike.
func (l placement) likeness(a, b *chart) (common []image.Point, correlation float64) {
	var own, other [3][]float64
	a.each(func(at image.Point) {
		from, found := a.colours[at]
		if to, both := b.colours[l.apply(at)]; found && both {
			common = append(common, at)
			for ch := range 3 {
				own[ch], other[ch] = append(own[ch], from[ch]), append(other[ch], to[ch])
			}
		}
	})
	if len(common) < max(minPatches, min(len(a.colours), len(b.colours))/2) {
		return nil, 0
	}
	return common, min(stat.Correlation(own[0], other[0], nil), stat.Correlation(own[1], other[1], nil), stat.Correlation(own[2], other[2], nil))
}

// sharedChart returns the patches of a chart that both views hold, or nil.
func sharedChart(src, ref *View) (o *Overlap) {
	// A row or two at either side may have been missed.
	const slack, minLikeness = 2, 0.8
	best := 0.0
	// The reference is asked first, since one often serves many sources.
	for _, b := range ref.charts() {
		for _, a := range src.charts() {
			for k := range 4 * (2*slack + 1) * (2*slack + 1) {
				l := placement{quarters: k % 4}
				l.shift = b.size.Sub(image.Pt(1, 1)).Sub(l.apply(a.size.Sub(image.Pt(1, 1)))).Div(2).Add(image.Pt(k/4%(2*slack+1)-slack, k/4/(2*slack+1)-slack))
				common, likeness := l.likeness(&a, &b)
				if score := (likeness - minLikeness) * math.Sqrt(float64(len(common))); score > best {
					best, o = score, chartOverlap(src, ref, &a, &b, l, common)
				}
			}
		}
	}
	return o
}

// chartOverlap covers a chart with blocks so small that some lie within each patch's core.
func chartOverlap(src, ref *View, a, b *chart, l placement, common []image.Point) *Overlap {
	x, y := l.apply(image.Pt(1, 0)).Sub(l.shift), l.apply(image.Pt(0, 1)).Sub(l.shift)
	laid := mat3.Matrix{{float64(x.X), float64(y.X), float64(l.shift.X)}, {float64(x.Y), float64(y.Y), float64(l.shift.Y)}, {0, 0, 1}}
	toGrid := homography(mat3.Matrix(a.homography).Inverse())
	o := &Overlap{src: src, ref: ref, small: true, chart: true, homography: homography(mat3.Matrix(b.homography).Mul(laid).Mul(mat3.Matrix(toGrid)))}

	unit := patchCore * a.homography.zoom(pointOf(a.size).times(0.5)) / blockSide
	if !(unit > 0) {
		return nil
	}
	var bounds image.Rectangle
	wanted := map[image.Point]bool{}
	for _, at := range common {
		p := a.homography.apply(pointOf(at)).times(1 / unit)
		bounds, wanted[at] = bounds.Union(image.Rect(-1, -1, 1, 1).Inset(-2*blockSide).Add(image.Pt(int(p.x), int(p.y)))), true
	}
	o.unit, o.margin, o.cols, o.rows = point{unit, unit}, bounds.Min, bounds.Dx()/blockSide, bounds.Dy()/blockSide
	o.blocks = make([]block, o.cols*o.rows)
	for i := range o.blocks {
		from, _ := o.place(i, middle, point{})
		p := toGrid.apply(from)
		if at := image.Pt(int(math.Round(p.x)), int(math.Round(p.y))); wanted[at] && p.minus(pointOf(at)).squared() < patchCore*patchCore/2 {
			o.blocks[i].state = found
		}
	}
	return o
}
