package sky

import (
	"math"

	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/colorxfer/internal/pixel"
)

// night is what the top of a picture, where any sky is, says of the hour.
type night struct {
	// dark is 1 at night and 0 by day, and starry is 1 under a field of stars.
	dark, starry float64
	// starShare is that of the cells there that hold a star.
	starShare float64
}

func (c *cells) judgeNight() (n night) {
	const (
		topFraction       = 6          // a sixth of the rows
		duskL, nightL     = 36, 22     // their mean lightness
		dayL, milkyWayL   = 50, 40     // a long exposure shows stars in a lighter sky
		glints, starField = 0.04, 0.12 // of starShare
	)
	top, lightness := max(c.height/topFraction, 1)*c.width, 0.0
	for i := range top {
		// A blank cell is no sign of night.
		lightness += num.Lerp(100, c.colors[i].L, c.shown[i]) / float64(top)
		n.starShare += c.star(i) / float64(top)
	}
	n.starry = num.Ramp(n.starShare, glints, starField) * num.Ramp(lightness, dayL, milkyWayL)
	n.dark = max(num.Ramp(lightness, duskL, nightL), n.starry)
	return n
}

// prominence returns how far a pixel is lighter than all on a square ring around it.
// A star has some, and a line or an edge has none.
func prominence(t *pixel.Thumbnail, at int) int32 {
	const radius = 2
	x, y, ring := at%t.Width, at/t.Width, int32(0)
	if x < radius || y < radius || x+radius >= t.Width || y+radius >= t.Height {
		return 0
	}
	for d := -radius; d < radius; d++ {
		along, down := d-radius*t.Width, d*t.Width+radius
		ring = max(ring, grey(&t.Pix[at+along]), grey(&t.Pix[at-along]), grey(&t.Pix[at+down]), grey(&t.Pix[at-down]))
	}
	return grey(&t.Pix[at]) - ring
}

// star is 1 if a cell holds a point of light on an even ground. Foliage has points too, but deeper pits.
func (c *cells) star(i int) float64 {
	const faint, plain = 0, 4
	return num.Ramp(c.points[i]-c.pits[i], faint, plain)
}

// starEvidence returns the log odds of sky that a cell's stars give. They end at
// the skyline, which may show in nothing else.
func (c *cells) starEvidence(i int) float64 {
	const usualStars, noStars = 2.5, -1.2
	return c.starry * (noStars + usualStars*c.star(i)/(c.starShare+1e-9))
}

// removeStars takes a dark picture's steps and texture from the darkest pixel of each cell.
// That morphological erosion takes out stars and grain, and leaves the shapes of a town.
func (c *cells) removeStars() {
	if c.starless = c.texture; c.dark == 0 {
		return
	}
	darkest := func(x, y int) float64 {
		i := num.Clip(y, 0, c.height-1)*c.width + num.Clip(x, 0, c.width-1)
		return c.colors[i].L - c.pits[i]
	}
	c.starless = make([]float64, len(c.texture))
	for i, texture := range c.texture {
		x, y := i%c.width, i/c.width
		laplacian := darkest(x, y) - (darkest(x-1, y)+darkest(x+1, y)+darkest(x, y-1)+darkest(x, y+1))/4
		// It is halved, as cells lie further apart than the pixels that texture is measured on.
		c.starless[i] = num.Lerp(texture, min(texture, math.Abs(laplacian)/2), c.dark)
		c.muted[i].L = num.Lerp(c.muted[i].L, darkest(x, y), c.dark)
	}
}
