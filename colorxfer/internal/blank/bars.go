// Package blank finds the parts of a picture or a clip that show nothing. bars.go
// finds letterboxes and frames, as runs of flat lines that end at a straight edge.
// ground.go finds a plain white or black backdrop from the picture's border. fade.go
// finds fades, as ramps of the mean level that lead to a blank frame.
package blank

import (
	"image"
	"image/color"
	"math"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/colorxfer/internal/pixel"
)

// Colours here are in 8-bit levels of the picture's own values.
const (
	// Levels up to black and from white on can be a blank. Video black is 16.
	black, white = 24, 225
	// maxNoise is the mean deviation of a line that is still flat.
	maxNoise = 2.5
	// ringing is how many lines before an edge JPEG's blocks can disturb.
	ringing = 16
	// lineSamples are read from each row or column.
	lineSamples = 256
)

// Inside returns what lies within an image's bars and frames. That is empty if
// the image is wholly black or white. gain multiplies differences, for data
// that uses little of its range.
//
// A bar is a run of flat lines that ends at a straight edge. A clipped or night
// sky is flat too, but ends along a skyline or fades away.
func Inside(img image.Image, gain float64) image.Rectangle {
	const layers = 3 // such as a letterbox, within a line, within a mount
	f := frame{at: pixel.Reader(img), gain: gain, area: img.Bounds()}
	for layer := range layers {
		sides := f.sides()
		if top := &sides[0]; top.run == top.depth && top.plain() && layer == 0 {
			return image.Rectangle{}
		}
		inner := f.peel(sides)
		if inner == f.area {
			break
		}
		f.area = inner
	}
	return f.area
}

type frame struct {
	at   func(x, y int) color.NRGBA64
	gain float64
	area image.Rectangle
}

// A side is the lines of an area, counted inwards from one edge.
type side struct {
	*frame
	corner, along, inwards image.Point
	from, to, depth        int // the part of each line in view, and the number of lines

	colour    [3]float64
	tolerance float64
	run       int // the number of flat lines
}

// sides returns the top, bottom, left and right, with their flat runs.
func (f *frame) sides() *[4]side {
	r, right, down := f.area, image.Pt(1, 0), image.Pt(0, 1)
	sides := &[4]side{
		{frame: f, corner: r.Min, along: right, inwards: down, to: r.Dx(), depth: r.Dy()},
		{frame: f, corner: image.Pt(r.Min.X, r.Max.Y-1), along: right, inwards: down.Mul(-1), to: r.Dx(), depth: r.Dy()},
		{frame: f, corner: r.Min, along: down, inwards: right, to: r.Dy(), depth: r.Dx()},
		{frame: f, corner: image.Pt(r.Max.X-1, r.Min.Y), along: down, inwards: right.Mul(-1), to: r.Dy(), depth: r.Dx()},
	}
	for i := range sides {
		sides[i].measureRun()
	}
	return sides
}

// each calls do with samples of a line, until one is not opaque.
func (s *side) each(line int, do func(rgb [3]float64)) (count int, opaque bool) {
	count = min(lineSamples, s.to-s.from)
	for i := range count {
		p := s.corner.Add(s.inwards.Mul(line)).Add(s.along.Mul(s.from + (2*i+1)*(s.to-s.from)/(2*count)))
		c := s.at(p.X, p.Y)
		if c.A != 0xffff {
			return count, false
		}
		do([3]float64{float64(c.R) / 257, float64(c.G) / 257, float64(c.B) / 257})
	}
	return count, true
}

// departure returns how far a line is from the side's colour on average, and
// the share of it that is past the tolerance.
func (s *side) departure(line int) (mean, share float64) {
	const most = 100 // so that a few bright pixels do not pass for an edge
	count, opaque := s.each(num.Clip(line, 0, s.depth-1), func(rgb [3]float64) {
		// Green places an edge best, since JPEG smears the other two.
		d := s.gain * apart(rgb, s.colour)
		if mean += min((d+3*s.gain*math.Abs(rgb[1]-s.colour[1]))/4, most); d > s.tolerance {
			share++
		}
	})
	if !opaque {
		return most, 1
	}
	return mean / float64(count), share / float64(count)
}

func (s *side) measureRun() {
	count, opaque := s.each(0, func(rgb [3]float64) {
		for c, v := range rgb {
			s.colour[c] += v
		}
	})
	for c := range s.colour {
		s.colour[c] /= float64(count)
	}
	noise, _ := s.departure(0)
	if !opaque || noise > maxNoise {
		return
	}
	s.tolerance = 2.5 + 3*noise
	for ; s.run < s.depth; s.run++ {
		if _, share := s.departure(s.run); share > 0.003+noise/100 {
			break
		}
	}
}

func (s *side) plain() bool {
	return slices.Max(s.colour[:]) <= black || slices.Min(s.colour[:]) >= white
}

func (s *side) like(other *side) bool {
	return s.run > 0 && other.run > 0 && s.gain*apart(s.colour, other.colour) <= s.tolerance+other.tolerance
}

// edge returns the straight edge at or just past a line, and the share of its
// length along which the picture visibly begins. That is 0 if there is none.
func (s *side) edge(line int) (thickness int, sharp float64) {
	if line < 2 || line >= s.depth-2 {
		return 0, 0
	}
	before, _ := s.departure(line - 1)
	steepest := 0.0
	for i := line; i < min(line+ringing, s.depth-2) && before < 4*maxNoise; i++ {
		now, _ := s.departure(i)
		if now-before > steepest {
			thickness, steepest = i, now-before
		}
		before = now
	}
	// Scaling can smear the edge over a line on either side.
	outside, _ := s.departure(thickness - 2)
	inside, sharp := s.departure(thickness + 1)
	if thickness == 0 || inside < 4 || outside > inside/4 {
		return 0, 0
	}
	return thickness, sharp
}

// mirrors reports whether s can be a bar as thick as the one opposite, though
// subtitles lie in it or the picture beside it has its colour.
func (s *side) mirrors(thickness int) bool {
	if s.run >= thickness-1 {
		return true
	}
	found, sharp := s.edge(thickness - 2)
	return sharp > 0 && found <= thickness+2
}

// peel returns the area within one layer of bars.
func (f *frame) peel(sides *[4]side) image.Rectangle {
	var bars [4]int
	for axis := 0; axis < 4; axis += 2 {
		a, b := &sides[axis], &sides[axis+1]
		// An edge runs only between the other two sides' bars.
		if from, to := sides[2-axis].run, a.to-sides[3-axis].run; from < to {
			a.from, a.to, b.from, b.to = from, to, from, to
		}
		bars[axis], bars[axis+1] = opposite(a, b)
	}
	// Margins that do not all end straight are a ground, with a shadow on it perhaps.
	if top := &sides[0]; top.like(&sides[1]) && top.like(&sides[2]) && top.like(&sides[3]) && slices.Contains(bars[:], 0) {
		return f.area
	}
	inner := image.Rectangle{f.area.Min.Add(image.Pt(bars[2], bars[0])), f.area.Max.Sub(image.Pt(bars[3], bars[1]))}
	if inner.Dx() < 8 || inner.Dy() < 8 {
		return f.area
	}
	return inner
}

// opposite returns the thickness of the bars on two facing sides.
func opposite(a, b *side) (int, int) {
	aBar, aSharp := a.edge(a.run)
	bBar, bSharp := b.edge(b.run)
	if a.like(b) {
		even := max(aBar-bBar, bBar-aBar) <= 2+aBar/16
		switch {
		case even && min(aSharp, bSharp) > 0 && max(aSharp, bSharp) >= 0.4, min(aSharp, bSharp) >= 0.8:
			return aBar, bBar
		case aSharp >= 0.6 && b.mirrors(aBar):
			return aBar, aBar
		case bSharp >= 0.6 && a.mirrors(bBar):
			return bBar, bBar
		}
	}
	// One side alone could be a sky, unless it is narrow and its edge is perfect.
	alone := func(s *side, bar int, sharp float64) int {
		if _, ragged := s.departure(bar - 2); s.plain() && sharp >= 0.97 && bar < s.depth/4 && (ragged == 0 || bar < s.depth/8) {
			return bar
		}
		return 0
	}
	return alone(a, aBar, aSharp), alone(b, bBar, bSharp)
}

func apart(a, b [3]float64) float64 {
	most := 0.0
	for c := range a {
		if d := a[c] - b[c]; d > most {
			most = d
		} else if -d > most {
			most = -d
		}
	}
	return most
}
