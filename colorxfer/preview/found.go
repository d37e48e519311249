package preview

import (
	"image"
	"slices"

	"github.com/otcolor/otcolor/colorxfer"
)

// Marks are lines, which leave the colours between them to be judged.
var (
	blankInk    = [3]float64{0.2, 0.6, 1}
	unsharedInk = [3]float64{1, 0.3, 0.6}
	editedInk   = [3]float64{0.3, 1, 0.4}
	skyInk      = [3]float64{0.7, 0.4, 1}
	faceInk     = [3]float64{1, 0.85, 0.2}
)

// mark shows what was found in a picture with those bounds, which fills frame.
func (s *sheet) mark(frame, bounds image.Rectangle, found colorxfer.Areas) {
	white := func(mask *image.Gray, x, y int) bool {
		return mask != nil && mask.GrayAt(x*mask.Rect.Dx()/frame.Dx(), y*mask.Rect.Dy()/frame.Dy()).Y >= 0x80
	}
	for y := range frame.Dy() {
		for x := range frame.Dx() {
			if white(found.Blank, x, y) {
				s.hatch(frame.Min.X+x, frame.Min.Y+y, blankInk)
			} else if white(found.Edited, x, y) {
				s.hatch(frame.Min.X+x, frame.Min.Y+y, editedInk)
			} else if white(found.Sky, x, y) {
				s.hatch(frame.Min.X+x, frame.Min.Y+y, skyInk)
			} else if found.Shared != nil && !white(found.Shared, x, y) {
				s.hatch(frame.Min.X+x, frame.Min.Y+y, unsharedInk)
			}
		}
	}
	place := func(p image.Point) image.Point {
		p = p.Sub(bounds.Min)
		return frame.Min.Add(image.Pt(p.X*frame.Dx()/bounds.Dx(), p.Y*frame.Dy()/bounds.Dy()))
	}
	for _, face := range found.Faces {
		s.box(image.Rectangle{place(face.Min), place(face.Max)}, faceInk)
	}
}

func (s *sheet) hatch(x, y int, ink [3]float64) {
	if (x+y)%10 < 2 {
		s.blend(x, y, ink, 0.75)
	}
}

func (s *sheet) box(r image.Rectangle, ink [3]float64) {
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for x := r.Min.X; x < r.Max.X; x++ {
			if !image.Pt(x, y).In(r.Inset(2)) {
				s.blend(x, y, ink, 1)
			}
		}
	}
}

// legend writes the findings on a baseline, and a key to the marks in use.
func (s *sheet) legend(x, y int, findings string, found ...colorxfer.Areas) {
	x += s.text(s.note, dimText, x, y, left, findings)
	for _, key := range []struct {
		name string
		ink  [3]float64
		used func(colorxfer.Areas) bool
	}{
		{"not shared", unsharedInk, func(a colorxfer.Areas) bool { return a.Shared != nil }},
		{"edited", editedInk, func(a colorxfer.Areas) bool { return a.Edited != nil }},
		{"sky", skyInk, func(a colorxfer.Areas) bool { return a.Sky != nil }},
		{"blank", blankInk, func(a colorxfer.Areas) bool { return a.Blank != nil }},
		{"face", faceInk, func(a colorxfer.Areas) bool { return len(a.Faces) > 0 }},
	} {
		if slices.ContainsFunc(found, key.used) {
			s.box(image.Rect(x+28, y-13, x+42, y+1), key.ink)
			x += 50 + s.text(s.note, dimText, x+50, y, left, key.name)
		}
	}
}
