package sky

import (
	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// findMirror marks water and the like: wide, smooth areas below the horizon that
// have the colours of the sky as far above it, or darker shades of them.
func (s *Sky) findMirror(looks []float64) {
	// Water has some colour of its own.
	const most = 0.65
	s.mirrored = make([]float64, len(s.chance))
	horizon := int(s.horizon()*float64(s.height) + 0.5)
	for y := horizon; y < s.height; y++ {
		above := num.Clip(2*horizon-1-y, s.height/32, s.height-1)
		// Ripples mix the whole width of the sky.
		mean, share := s.meanOfRow(above)
		// Much is grey that mirrors nothing, so under a grey sky only still water counts.
		roughest := num.Lerp(2, 4.5, num.Ramp(mean.Distance(colorspace.Lab{L: mean.L}), 4, 12))
		row, sum := s.mirrored[y*s.width:][:s.width], 0.0
		for x := range row {
			if smooth := num.Ramp(looks[y*s.width+x], -3, -1.8) * num.Ramp(s.texture[y*s.width+x], roughest, roughest/2); smooth > 0 {
				c, opposite := s.colors[y*s.width+x], above*s.width+x
				row[x] = smooth * max(s.chance[opposite]*reflects(c, s.colors[opposite]), num.Ramp(share, 0.1, 0.3)*reflects(c, mean))
				sum += row[x]
			}
		}
		for x := range row {
			row[x] *= most * num.Ramp(sum/float64(s.width), 0.15, 0.4) * (s.shown[y*s.width+x] - s.chance[y*s.width+x])
		}
	}
}

// meanOfRow returns the colour of the sky in a row, and its share of the row.
func (s *Sky) meanOfRow(y int) (mean colorspace.Lab, share float64) {
	total := 1e-9
	for x, chance := range s.chance[y*s.width:][:s.width] {
		c := s.colors[y*s.width+x]
		mean, total = colorspace.Lab{L: mean.L + chance*c.L, A: mean.A + chance*c.A, B: mean.B + chance*c.B}, total+chance
	}
	return colorspace.Lab{L: mean.L / total, A: mean.A / total, B: mean.B / total}, total / float64(s.width)
}

// reflects is 1 if c is sky, dimmed a little or not at all.
func reflects(c, sky colorspace.Lab) float64 {
	dimmed := num.Clamp((c.L+16)/(sky.L+16), 0, 1)
	miss := colorspace.Lab{L: max(c.L-sky.L, 0), A: c.A, B: c.B}.Distance(colorspace.Lab{A: sky.A * dimmed, B: sky.B * dimmed})
	reach := 6 + 0.35*sky.Distance(colorspace.Lab{L: sky.L})
	return num.Ramp(miss, 1.6*reach, 0.8*reach) * num.Ramp(dimmed, 0.3, 0.5)
}
