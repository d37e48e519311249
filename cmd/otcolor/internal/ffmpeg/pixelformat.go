package ffmpeg

import "slices"

// A PixelFormat is one of ffmpeg's pixel formats.
type PixelFormat struct {
	Name string
	// Chroma is halved this many times across and down.
	HalvedX    int `json:"log2_chroma_w"`
	HalvedY    int `json:"log2_chroma_h"`
	Flags      struct{ RGB, Alpha, Palette int }
	Components []Component
}

type Component struct {
	Depth int `json:"bit_depth"`
}

// PixelFormat returns one without components for a name that ffmpeg does not know.
func (d *Description) PixelFormat(name string) PixelFormat {
	if at := slices.IndexFunc(d.PixelFormats, func(l PixelFormat) bool { return l.Name == name }); at >= 0 {
		return d.PixelFormats[at]
	}
	return PixelFormat{Name: name}
}

func (l PixelFormat) IsRGB() bool    { return l.Flags.RGB+l.Flags.Palette > 0 }
func (l PixelFormat) IsGrey() bool   { return len(l.Components) < 3 && !l.IsRGB() }
func (l PixelFormat) HasAlpha() bool { return l.Flags.Alpha > 0 }

// Distance is 0 if to is l, and otherwise ranks it as a stand-in: whatever it
// would lose counts for more than all that it would waste.
func (l PixelFormat) Distance(to PixelFormat) int {
	const never = 1 << 20
	if len(to.Components) < 3 { // a look needs colour
		return never
	}
	if l.Name == to.Name {
		return 0
	}
	differ := func(have, get, weight int) int { return weight * max(100*(have-get), get-have) }
	distance := 1 + differ(l.Flags.Alpha, to.Flags.Alpha, 20) + differ(l.Components[0].Depth, to.Components[0].Depth, 2)
	if l.IsGrey() {
		l.HalvedX, l.HalvedY = 1, 1
	}
	distance += differ(-l.HalvedX-l.HalvedY, -to.HalvedX-to.HalvedY, 2)
	if l.IsRGB() != to.IsRGB() {
		distance += 50
	}
	return distance
}
