package pipeline

import "github.com/otcolor/otcolor/colorxfer/internal/colormap"

// A Fade has turned each of a picture's values v into floor + (1 − depth)·v.
type Fade struct{ depth, floor float64 }

// Then returns f followed by a fade of some depth, to black or to white.
func (f Fade) Then(depth float64, white bool) Fade {
	f = Fade{depth: 1 - (1-depth)*(1-f.depth), floor: (1 - depth) * f.floor}
	if white {
		f.floor += depth
	}
	return f
}

// undo returns what a colour was before the fade.
func (f Fade) undo(rgb [3]float64) [3]float64 {
	for ch, v := range rgb {
		rgb[ch] = (v - f.floor) / (1 - f.depth)
	}
	return colormap.Clip(rgb)
}

// around gives a faded colour the faded share of what grade makes of the whole one.
func (f Fade) around(rgb [3]float64, grade func([3]float64) [3]float64) [3]float64 {
	if f.depth == 0 {
		return grade(rgb)
	}
	whole := f.undo(rgb)
	for ch, v := range grade(whole) {
		rgb[ch] += (1 - f.depth) * (v - whole[ch])
	}
	return rgb
}
