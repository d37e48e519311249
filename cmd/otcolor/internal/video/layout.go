package video

import "slices"

// A layout is one of ffmpeg's pixel formats.
type layout struct {
	Name string
	// Chroma is halved this many times across and down.
	HalvedX    int `json:"log2_chroma_w"`
	HalvedY    int `json:"log2_chroma_h"`
	Flags      struct{ RGB, Alpha, Palette int }
	Components []component
}

type component struct {
	Depth int `json:"bit_depth"`
}

// layout returns one without components for a name that ffmpeg does not know.
func (d *description) layout(name string) layout {
	if at := slices.IndexFunc(d.Layouts, func(l layout) bool { return l.Name == name }); at >= 0 {
		return d.Layouts[at]
	}
	return layout{Name: name}
}

func (l layout) isRGB() bool    { return l.Flags.RGB+l.Flags.Palette > 0 }
func (l layout) isGrey() bool   { return len(l.Components) < 3 && !l.isRGB() }
func (l layout) hasAlpha() bool { return l.Flags.Alpha > 0 }

// distance is 0 if to is l, and otherwise ranks it as a stand-in: whatever it
// would lose counts for more than all that it would waste.
func (l layout) distance(to layout) int {
	const never = 1 << 20
	if len(to.Components) < 3 { // a look needs colour
		return never
	}
	if l.Name == to.Name {
		return 0
	}
	differ := func(have, get, weight int) int { return weight * max(100*(have-get), get-have) }
	distance := 1 + differ(l.Flags.Alpha, to.Flags.Alpha, 20) + differ(l.Components[0].Depth, to.Components[0].Depth, 2)
	if l.isGrey() {
		l.HalvedX, l.HalvedY = 1, 1
	}
	distance += differ(-l.HalvedX-l.HalvedY, -to.HalvedX-to.HalvedY, 2)
	if l.isRGB() != to.isRGB() {
		distance += 50
	}
	return distance
}
