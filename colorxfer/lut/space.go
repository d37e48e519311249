package lut

import (
	"strings"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
)

// Space returns the colour space of the table's inputs and outputs. Nil, the
// default, means sRGB.
func (l *LUT) Space() *colorspace.Space { return l.space }

// WithSpace returns the same numbers, declared to be for the given space.
func (l *LUT) WithSpace(space *colorspace.Space) *LUT {
	return &LUT{curves: l.curves, cube: l.cube, space: space, warnings: l.warnings}
}

// MapIn is [LUT.Map] for a colour in any space, in which the result is too.
//
// A colour outside the table's gamut is not clipped. The table is asked about
// the grey of the same luminance and about the colour where the line from that
// grey leaves the gamut, and the line through the answers is extended as far.
// So a table that changes nothing still changes nothing, and a black-and-white
// one still gives grey.
func (l *LUT) MapIn(rgb [3]float64, space *colorspace.Space) [3]float64 {
	if l.space == space {
		return l.Map(rgb)
	}
	own := colorspace.Convert(rgb, space, l.space)
	linear, luminance := l.space.ToLinear(own), l.space.Matrix()[1]
	grey := 0.0
	for c, v := range linear {
		grey += float64(luminance[c] * v)
	}
	const margin = 1e-4 // keeps the line's start inside the gamut
	grey = min(max(grey, margin), 1-margin)
	reach := 1.0 // how many times as far from grey the colour is as the gamut's edge
	for _, v := range linear {
		reach = max(reach, (v-grey)/(1-grey), (grey-v)/grey)
	}
	if reach == 1 {
		return colorspace.Convert(l.Map(own), l.space, space)
	}
	mapLinear := func(v [3]float64) [3]float64 { return l.space.ToLinear(l.Map(l.space.FromLinear(v))) }
	along := func(from, to [3]float64, t float64) (v [3]float64) {
		for c := range v {
			v[c] = from[c] + float64(t*(to[c]-from[c]))
		}
		return v
	}
	start := [3]float64{grey, grey, grey}
	out := along(mapLinear(start), mapLinear(along(start, linear, 1/reach)), reach)
	return colorspace.Convert(l.space.FromLinear(out), l.space, space)
}

// The .cube format has no keyword for a colour space, and other programs refuse
// keywords that they do not know, so the space goes in a comment.
const spaceComment = "# otcolor colour space: "

var namedSpaces = []struct {
	name  string
	space func() *colorspace.Space
}{
	{"sRGB", colorspace.SRGB},
	{"Display P3", colorspace.DisplayP3},
	{"Adobe RGB", colorspace.AdobeRGB},
	{"ProPhoto RGB", colorspace.ProPhoto},
	{"Rec. 2020", colorspace.Rec2020},
}

// SpaceName returns the name under which a .cube file records a colour space:
// "sRGB", "Display P3", "Adobe RGB", "ProPhoto RGB" or "Rec. 2020". For any
// other space it returns "", and the file cannot say what it is for.
func SpaceName(space *colorspace.Space) string {
	for _, named := range namedSpaces {
		if space.Equal(named.space()) {
			return named.name
		}
	}
	return ""
}

// spaceNamed lets any remark follow the name, as it may in a comment.
func spaceNamed(text string) (*colorspace.Space, bool) {
	for _, named := range namedSpaces {
		if strings.HasPrefix(strings.ToLower(text)+" ", strings.ToLower(named.name)+" ") {
			return named.space(), true
		}
	}
	return nil, false
}
