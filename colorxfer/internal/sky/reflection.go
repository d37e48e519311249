package sky

import (
	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// findReflection marks water and the like: wide, smooth areas below the horizon that
// have the colours of the sky as far above it, or darker shades of them.
func (s *Sky) findReflection(appearance []float64) {
	const (
		most                         = 0.65          // water has some colour of its own
		still, rippled, grey, tinted = 2, 4.5, 4, 12 // much is grey that reflects nothing, so under a grey sky only still water counts
		unlike, passable             = -3, -1.8      // the log odds of sky that water needs
		slit, open                   = 0.1, 0.3      // the share of a row that is sky, if ripples are to mix its whole width
		puddle, lake                 = 0.15, 0.4     // the share of a row that is water
	)
	s.reflected = make([]float64, len(s.probability))
	horizon := int(s.horizon()*float64(s.height) + 0.5)
	for y := horizon; y < s.height; y++ {
		above := num.Clip(2*horizon-1-y, s.topRow(), s.height-1)
		mean, share := s.meanOfRow(above)
		roughest := num.Lerp(still, rippled, num.Ramp(mean.Distance(colorspace.Lab{L: mean.L}), grey, tinted))
		row, sum := s.reflected[y*s.width:][:s.width], 0.0
		for x := range row {
			if smooth := num.Ramp(appearance[y*s.width+x], unlike, passable) * num.Ramp(s.texture[y*s.width+x], roughest, roughest/2); smooth > 0 {
				c, opposite := s.colors[y*s.width+x], above*s.width+x
				row[x] = smooth * max(s.probability[opposite]*reflects(c, s.colors[opposite]), num.Ramp(share, slit, open)*reflects(c, mean))
				sum += row[x]
			}
		}
		for x := range row {
			row[x] *= most * num.Ramp(sum/float64(s.width), puddle, lake) * (s.shown[y*s.width+x] - s.probability[y*s.width+x])
		}
	}
}

// meanOfRow returns the colour of the sky in a row, and its share of the row.
func (s *Sky) meanOfRow(y int) (mean colorspace.Lab, share float64) {
	total := 1e-9
	for x, probability := range s.probability[y*s.width:][:s.width] {
		c := s.colors[y*s.width+x]
		mean, total = colorspace.Lab{L: mean.L + probability*c.L, A: mean.A + probability*c.A, B: mean.B + probability*c.B}, total+probability
	}
	return colorspace.Lab{L: mean.L / total, A: mean.A / total, B: mean.B / total}, total / float64(s.width)
}

// reflects is 1 if c is sky, dimmed a little or not at all.
func reflects(c, sky colorspace.Lab) float64 {
	const greyTolerance, perChroma, far, near = 6, 0.35, 1.6, 0.8 // water strays further from a vivid sky
	const darkest, dim = 0.3, 0.5                                 // shares of the sky's lightness: anything darker is shade
	dimmed := num.Clamp((c.L+16)/(sky.L+16), 0, 1)
	residual := colorspace.Lab{L: max(c.L-sky.L, 0), A: c.A, B: c.B}.Distance(colorspace.Lab{A: sky.A * dimmed, B: sky.B * dimmed})
	tolerance := greyTolerance + perChroma*sky.Distance(colorspace.Lab{L: sky.L})
	return num.Ramp(residual, far*tolerance, near*tolerance) * num.Ramp(dimmed, darkest, dim)
}
