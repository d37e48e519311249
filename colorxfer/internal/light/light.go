// Package light gives a picture the light of another that shares no content
// with it, and leaves things their own colours.
//
// In logarithms of linear RGB, a change of exposure and white balance slides
// all colours alike. [Fit] goes through these stages:
//
//  1. Lifted blacks are levelled (black.go), and each picture is surveyed without its skin (survey.go).
//  2. Each picture gives odds on the colour of its own light (cast.go).
//  3. Every slide is weighed by those odds, by the two white points, and by how
//     well it lays one picture's colours over the other's. The mean is taken, so
//     weak evidence gives a small change (slide.go).
//  4. What still parts like colours gives contrast, saturation and tints (trim.go).
//  5. All of it becomes one map, with care for the highlights (grade.go).
//
// The constants were fitted to casts and exposures laid on about forty photos,
// and checked on twenty others.
package light

import (
	"sync"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/transport"
)

// A Sample is evenly spread spots of a picture, and the colours in each face.
type Sample struct {
	Spots []Spot
	Faces [][]colorspace.Lab
}

// A Spot is the colour at one place, and right beside it.
type Spot struct {
	Color, Beside colorspace.Lab
	InFace        bool
}

// Fit returns the map that gives src the light of ref.
func Fit(src, ref Sample) *transport.Model {
	if len(src.Spots) == 0 || len(ref.Spots) == 0 {
		return transport.Identity()
	}
	// A monochrome picture has no white balance to give or take.
	toning := toningOf(ref.Spots)
	grey := toning != nil || toningOf(src.Spots) != nil
	own, other := onBoth(src, ref, func(s Sample) *picture { return read(s, grey) })
	ownBlack, otherBlack := own.black(), other.black()
	own.veil, other.veil = ownBlack.veilOver(otherBlack), otherBlack.veilOver(ownBlack)
	from, to := onBoth(own, other, (*picture).survey)
	slide := slideBetween(from, to)
	return newGrade(from, to, slide, trimBetween(from, to, slide), toning).model()
}

// onBoth applies f to two values at once.
func onBoth[T, R any](a, b T, f func(T) R) (first, second R) {
	var other sync.WaitGroup
	other.Go(func() { second = f(b) })
	first = f(a)
	other.Wait()
	return first, second
}
