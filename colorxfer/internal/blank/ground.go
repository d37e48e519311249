package blank

import (
	"math"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/colorxfer/internal/pixel"
)

// A Ground is a flat white, near-white or black surround.
type Ground struct {
	Colour    colorspace.Lab
	low, high [3]uint16
}

// Covers reports whether a pixel's values are the ground's. A nil ground covers none.
func (g *Ground) Covers(r, gr, b uint16) bool {
	return g != nil && r >= g.low[0] && r <= g.high[0] && gr >= g.low[1] && gr <= g.high[1] && b >= g.low[2] && b <= g.high[2]
}

const (
	// A ground is lighter than lightGround L* or darker than darkGround.
	lightGround, darkGround = 88, 7
	maxGroundChroma         = 8
	// groundTolerance, in L*, allows for noise and uneven light.
	groundTolerance = 3
)

// FindGround returns the ground around a picture's subject, or nil. It must
// reach all four edges, or most of three; a sky does neither.
func FindGround(t *pixel.Thumbnail, space *colorspace.Space) *Ground {
	const perSide, minSide = 96, 16
	if min(t.Width, t.Height) < minSide {
		return nil
	}
	var sides [4][]int
	var light, dark []colorspace.Lab
	for i := range perSide {
		x, y := (2*i+1)*t.Width/(2*perSide), (2*i+1)*t.Height/(2*perSide)
		for side, at := range [4]int{t.Width + x, (t.Height-2)*t.Width + x, y*t.Width + 1, y*t.Width + t.Width - 2} {
			if t.Pix[at][3] < 0xff00 {
				continue
			}
			sides[side] = append(sides[side], at)
			switch c := space.ToLab(t.Colour(at)); {
			case math.Hypot(c.A, c.B) > maxGroundChroma:
			case c.L > lightGround:
				light = append(light, c)
			case c.L < darkGround:
				dark = append(dark, c)
			}
		}
	}
	// In an underexposed picture, much that is not blank is near black.
	candidates, tolerance := light, float64(groundTolerance)
	if len(dark) > len(light) && hasHighlights(t, space) {
		candidates, tolerance = dark, groundTolerance/2.0
	}
	if len(candidates) == 0 {
		return nil
	}
	g := newGround(median(candidates), tolerance, space)
	var shares [4]float64
	for side, places := range sides {
		for _, at := range places {
			if p := t.Pix[at]; g.Covers(p[0], p[1], p[2]) {
				shares[side] += 1.0 / perSide
			}
		}
	}
	slices.Sort(shares[:])
	if shares[1] >= 0.75 || shares[0] >= 0.2 && shares[0]+shares[1]+shares[2]+shares[3] >= 1.6 {
		return g
	}
	return nil
}

func hasHighlights(t *pixel.Thumbnail, space *colorspace.Space) bool {
	bright, count := uint16(space.FromLab(colorspace.Lab{L: 45})[1]*0xffff), 0
	for _, p := range t.Pix {
		if max(p[0], p[1], p[2]) > bright {
			count++
		}
	}
	return count > len(t.Pix)/1000
}

func newGround(c colorspace.Lab, tolerance float64, space *colorspace.Space) *Ground {
	g := &Ground{Colour: c}
	low := space.FromLab(colorspace.Lab{L: c.L - tolerance, A: c.A, B: c.B})
	high := space.FromLab(colorspace.Lab{L: c.L + tolerance, A: c.A, B: c.B})
	for ch := range 3 {
		g.low[ch], g.high[ch] = uint16(num.Clamp(low[ch], 0, 1)*0xffff), uint16(num.Clamp(high[ch], 0, 1)*0xffff)
	}
	return g
}

func median(colors []colorspace.Lab) colorspace.Lab {
	var l, a, b []float64
	for _, c := range colors {
		l, a, b = append(l, c.L), append(a, c.A), append(b, c.B)
	}
	return colorspace.Lab{L: num.Quantile(l, 0.5), A: num.Quantile(a, 0.5), B: num.Quantile(b, 0.5)}
}
