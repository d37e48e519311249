package sky

import (
	"math"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/pixel"
)

// maxSide is the most cells along a picture.
const maxSide = 128

// cells are a picture reduced to what tells a sky.
type cells struct {
	width, height int
	// fineness is below 1 for a picture so small that the edge of a cloud is as sharp as a line.
	fineness float64
	// muted are the colors with less chroma if they are vivid, for measuring
	// steps: the eye forgives larger ones in a sunset.
	colors, muted []colorspace.Lab
	// texture is the mean size, in L*, of the finest detail: the Laplacian.
	// starless is the same without a night's stars and grain.
	texture, starless []float64
	// shown is the share of each cell that is not blank.
	shown []float64
	// left and up are the steps of colour from those neighbours.
	left, up []float64
	// points are the prominence of the lightest pixel, and pits how far the darkest lies below the mean, in L*.
	points, pits []float64
	night
}

// reduce averages a thumbnail into cells. content is 0 for its blank pixels.
func reduce(t *pixel.Thumbnail, content []uint8, toLab func([3]float64) colorspace.Lab) *cells {
	scale := min(1, maxSide/float64(max(t.Width, t.Height)))
	c := &cells{width: max(1, int(math.Round(float64(t.Width)*scale))), height: max(1, int(math.Round(float64(t.Height)*scale)))}
	const usualPixels = 4 // along a cell
	c.fineness = min(1/(usualPixels*scale), 1)
	sums := c.sumsOf(t, content)
	c.colors, c.texture, c.shown = make([]colorspace.Lab, len(sums)), make([]float64, len(sums)), make([]float64, len(sums))
	// The slope of lightness along the greys gives the scale of texture in any space.
	const levels = 64
	var slopes [levels]float64
	greyOf, peak := func(s *sum) float64 { return float64(s.r+s.g) / (2 * 0xffff * float64(max(s.shown, 1))) }, 1e-6
	for i := range sums {
		peak = max(peak, greyOf(&sums[i]))
	}
	for i := range slopes {
		grey := func(v float64) float64 { return toLab([3]float64{v, v, v}).L }
		low, high := peak*square(float64(i)/levels), peak*square(float64(i+1)/levels)
		slopes[i] = (grey(high) - grey(low)) / (high - low)
	}
	c.points, c.pits = make([]float64, len(sums)), make([]float64, len(sums))
	for i := range sums {
		if s := &sums[i]; s.shown > 0 {
			unit := 1 / (0xffff * float64(s.shown))
			c.colors[i] = toLab([3]float64{float64(s.r) * unit, float64(s.g) * unit, float64(s.b) * unit})
			slope := slopes[int(math.Sqrt(greyOf(s)/peak)*(levels-0.01))]
			c.texture[i] = float64(s.laplacian) / 4 * unit * slope
			c.points[i], c.pits[i] = float64(prominence(t, int(uint32(-s.lightest))))/0xffff*slope, (greyOf(s)-float64(0xffff-s.darkness)/0xffff)*slope
			c.shown[i] = float64(s.shown) / float64(s.all)
		}
	}
	c.muted = make([]colorspace.Lab, len(sums))
	const vivid = 30 // the chroma that muted colours approach
	for i, colour := range c.colors {
		k := 1 / math.Sqrt(1+(colour.A*colour.A+colour.B*colour.B)/(vivid*vivid))
		c.muted[i] = colorspace.Lab{L: colour.L, A: k * colour.A, B: k * colour.B}
	}
	c.night = c.judgeNight()
	c.removeStars()
	c.measureSteps()
	return c
}

// A sum gathers the pixels of one cell.
type sum struct {
	r, g, b, laplacian, shown, all int32
	darkness                       int32 // of the darkest, below white
	// lightest is the highest grey times 2³², less its index. So one maximum finds both, without a branch.
	lightest int64
}

func (c *cells) sumsOf(t *pixel.Thumbnail, content []uint8) []sum {
	sums, columns := make([]sum, c.width*c.height), make([]int, t.Width)
	for x := range columns {
		columns[x] = (2*x + 1) * c.width / (2 * t.Width)
	}
	// greys fills a row, with its first and its last pixel repeated.
	greys := func(row []int32, y int) []int32 {
		pix := t.Pix[min(y, t.Height-1)*t.Width:][:t.Width]
		for x := range pix {
			row[x+1] = grey(&pix[x])
		}
		row[0], row[t.Width+1] = row[1], row[t.Width]
		return row
	}
	up, here, down := make([]int32, t.Width+2), greys(make([]int32, t.Width+2), 0), greys(make([]int32, t.Width+2), 0)
	for y := range t.Height {
		up, here, down = here, down, greys(up, y+1)
		out, first := sums[(2*y+1)*c.height/(2*t.Height)*c.width:], y*t.Width
		for x, column := range columns {
			s, p, v := &out[column], &t.Pix[first+x], here[x+1]
			if s.all++; content[first+x] == 0 {
				continue
			}
			laplacian := 4*v - up[x+1] - down[x+1] - here[x] - here[x+2]
			s.lightest, s.darkness = max(s.lightest, int64(v)<<32-int64(first+x)), max(s.darkness, 0xffff-v)
			s.r, s.g, s.b, s.laplacian, s.shown = s.r+int32(p[0]), s.g+int32(p[1]), s.b+int32(p[2]), s.laplacian+max(laplacian, -laplacian), s.shown+1
		}
	}
	return sums
}

func grey(p *[4]uint16) int32 { return (int32(p[0]) + int32(p[1])) >> 1 }

func square(v float64) float64 { return v * v }

// placeOf returns the centre of a cell.
func (c *cells) placeOf(i int) (x, y float64) {
	return (float64(i%c.width) + 0.5) / float64(c.width), (float64(i/c.width) + 0.5) / float64(c.height)
}

// topRow is the first row that is clear of a scan's edge.
func (c *cells) topRow() int { return c.height / 32 }

// sideways is how fast colour changes across a cell, and downwards down it.
func (c *cells) sideways(i int) float64 {
	x := i % c.width
	return c.muted[i-min(x, 1)].Distance(c.muted[i+min(c.width-1-x, 1)]) / 2
}

func (c *cells) downwards(i int) float64 {
	y := i / c.width
	return c.muted[i-min(y, 1)*c.width].Distance(c.muted[i+min(c.height-1-y, 1)*c.width]) / 2
}

func (c *cells) measureSteps() {
	c.left, c.up = make([]float64, len(c.colors)), make([]float64, len(c.colors))
	for y := range c.height {
		for x := range c.width {
			i := y*c.width + x
			c.left[i], c.up[i] = c.muted[i].Distance(c.muted[i-min(x, 1)]), c.muted[i].Distance(c.muted[i-min(y, 1)*c.width])
		}
	}
}
