// Package light gives a picture the light of another that shares no content
// with it, and leaves things their own colours.
//
// In logarithms of linear RGB, a change of exposure and white balance slides
// all colours alike. [Fit] weighs every slide by what each picture suggests of
// its own light (cast.go) and by how well it lays one's colours over the
// other's (slide.go). It takes the mean, so weak evidence gives a small change.
package light

import (
	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/transport"
)

// A Sample is the colours at evenly spread places in a picture, and in each face.
type Sample struct {
	Spots []Spot
	Faces [][]colorspace.Lab
}

// A Spot is the colour at one place, and right beside it.
type Spot struct{ Color, Beside colorspace.Lab }

// Fit returns the map that gives src the light of ref.
func Fit(src, ref Sample) *transport.Model {
	if len(src.Spots) == 0 || len(ref.Spots) == 0 {
		return transport.Identity()
	}
	return fit(src, ref).model()
}

func fit(src, ref Sample) *grade {
	g := &grade{saturation: 1}
	own, other := read(src), read(ref)
	g.from, g.to = blacks(own, other)
	from, to := own.survey(g.from), other.survey(g.to)
	g.slide = slideBetween(from, to)
	return g
}
