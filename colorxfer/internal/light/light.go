// Package light gives a picture the exposure and white balance of another that
// shares no content with it, and leaves things their own colours.
//
// The method is Bayesian colour constancy with a von Kries model: a change of light
// is a gain on each linear channel, so in their logarithms it shifts all colours
// alike (colour.go). [Fit] goes through these stages:
//
//  1. Monochrome pictures are recognised (toning.go), lifted blacks are levelled
//     (black.go), and each picture's surfaces and white point are measured without
//     its skin (survey.go).
//  2. Grey pixels, the white point and the locus of skin give a posterior over each
//     picture's illuminant (illuminant.go).
//  3. Every shift is weighed by those posteriors, by the two white points, and by the
//     cross-correlation of the pictures' histograms. The posterior mean is taken, so
//     weak evidence gives a small change (shift.go).
//  4. A regression on what still parts like colours gives contrast, saturation and
//     split toning (trim.go).
//  5. All of it becomes one map, with a roll-off for the highlights (grade.go).
//
// Where one thing is known in both pictures, it steers the shift (anchor.go).
//
// The constants were fitted to casts and exposures laid on about forty photos,
// and checked on twenty others. Levels and hues are in natural logarithms.
package light

import (
	"sync"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/memo"
)

// A Sample is evenly spread spots of a picture, and the colours in each face.
type Sample struct {
	Spots []Spot
	Faces [][]colorspace.Lab
	cache *memo.Cache
}

// A Spot is the colour at one place, and right beside it, in sRGB's values.
type Spot struct {
	Color, Beside rgb
	InFace        bool
}

// Fit returns the map that gives src the light of ref. An anchor steers it, as far as that is trusted.
func Fit(src, ref Sample, anchor Anchor) *colormap.Model {
	if len(src.Spots) == 0 || len(ref.Spots) == 0 {
		return colormap.Identity()
	}
	// A monochrome picture has no white balance to give or take.
	toning := ref.toning()
	from, to := surveys(src, ref, toning != nil || src.toning() != nil)
	build := func(shift logColor) *grade { return newGrade(from, to, shift, trimBetween(from, to, shift), toning) }
	if anchor.Trust == 0 {
		return build(shiftBetween(from, to)).model()
	}
	if from.grey {
		anchor.From, anchor.To = saturated(anchor.From, 0), saturated(anchor.To, 0)
	}
	return anchor.steer(shiftBetween(from, to), build).model()
}

func (s Sample) toning() *toning {
	type key struct{}
	return memo.Get(s.cache, key{}, func() *toning { return toningOf(s.Spots) })
}

// surveys measures both pictures with their blacks levelled, and without their colour if grey is set.
func surveys(src, ref Sample, grey bool) (from, to *survey) {
	type key bool
	own, other := onBoth(src, ref, func(s Sample) *picture {
		return memo.Get(s.cache, key(grey), func() *picture { return read(s, grey) })
	})
	return onBoth([2]*picture{own, other}, [2]*picture{other, own}, func(pair [2]*picture) *survey {
		p := *pair[0]
		if p.veil = p.black.veilOver(pair[1].black); p.veil == 0 {
			return p.usual()
		}
		return newSurvey(&p)
	})
}

// onBoth applies f to two values at once. R must not be a pointer to an array:
// slicing such a result crashes Go's compiler for WebAssembly.
func onBoth[T, R any](a, b T, f func(T) R) (first, second R) {
	var other sync.WaitGroup
	other.Go(func() { second = f(b) })
	first = f(a)
	other.Wait()
	return first, second
}
