// Package lut holds colour look-up tables, and reads and writes them as .cube
// files, Hald images and Lightroom's .xmp profiles, the forms in which editors and
// ffmpeg exchange looks. It also reads .3dl files, and the tiled pictures and strips of game engines.
//
// A table maps encoded RGB values, nominally from 0 to 1, to others in the
// same colour space, which is sRGB unless [LUT.WithSpace] says otherwise.
//
// The package links no image codec. A Hald image is an [image.Image], to be
// saved in any lossless format.
package lut

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
)

// The limits on the number of points along each axis of a 3D table. They are
// those of the .cube specification.
const (
	MinSize = 2
	MaxSize = 256
)

// ErrInvalid is wrapped by every error that blames a table, a size or a file's
// content rather than the reader or writer.
var ErrInvalid = errors.New("invalid LUT")

// A LUT is a 3D table, one curve for each channel (a 1D table), or curves that
// shape the input of a 3D table. It is immutable and safe to share. The zero
// value changes no colour.
type LUT struct {
	curves   table
	cube     table // red varies fastest, then green, then blue
	space    *colorspace.Space
	warnings []string
}

// A table has size evenly spaced points along each axis of its domain. With
// size 0 it is absent.
type table struct {
	size   int
	domain domain
	rows   [][3]float32
}

// A domain holds the inputs that fall on a table's first and last points.
type domain struct{ min, max [3]float64 }

var unitDomain = domain{max: [3]float64{1, 1, 1}}

// New samples f at size³ evenly spaced colours from black to white, in order
// and on the caller's goroutine. The values of f must be finite; they may lie
// outside 0 to 1.
func New(size int, f func(rgb [3]float64) [3]float64) (*LUT, error) {
	if size < MinSize || size > MaxSize {
		return nil, fmt.Errorf("%w: size %d is not between %d and %d", ErrInvalid, size, MinSize, MaxSize)
	}
	rows := make([][3]float32, size*size*size)
	for i := range rows {
		in := gridColor(i, size)
		out := f(in)
		for c, v := range out {
			if !fitsFloat32(v) {
				return nil, fmt.Errorf("%w: %v maps to %v, which is not finite", ErrInvalid, in, out)
			}
			rows[i][c] = float32(v)
		}
	}
	return &LUT{cube: table{size, unitDomain, rows}}, nil
}

// A lattice gives the value at each point of a 3D table.
type lattice func(r, g, b int) [3]float32

func cubeOf(size int, at lattice) *LUT {
	rows := make([][3]float32, size*size*size)
	for i := range rows {
		rows[i] = at(i%size, i/size%size, i/size/size)
	}
	return &LUT{cube: table{size, unitDomain, rows}}
}

// gridColor returns the input of row i of a 3D table on the unit domain.
func gridColor(i, size int) [3]float64 {
	last := float64(size - 1)
	return [3]float64{float64(i%size) / last, float64(i/size%size) / last, float64(i/size/size) / last}
}

func fitsFloat32(v float64) bool { return math.Abs(v) <= math.MaxFloat32 }

// Size returns the number of points along each axis of the 3D table, or 0 if
// there are only curves.
func (l *LUT) Size() int { return l.cube.size }

// Warnings name what [Read] found in the file and left out, one line each, such as
// the sliders of a Lightroom profile.
func (l *LUT) Warnings() []string { return slices.Clone(l.warnings) }

// Uniform reports whether l is just a 3D table whose points are evenly spaced
// from 0 to 1, so that sampling it at [LUT.Size] points loses nothing.
func (l *LUT) Uniform() bool {
	return l.curves.size == 0 && l.cube.size > 0 && l.cube.domain == unitDomain
}

// Map looks a colour up, with linear interpolation on the curves and
// tetrahedral interpolation in the 3D table. An input outside a table's domain
// counts as the nearest inside it. The result is not clipped.
func (l *LUT) Map(rgb [3]float64) [3]float64 {
	if l.curves.size > 0 {
		rgb = l.curves.linear(rgb)
	}
	if l.cube.size > 0 {
		rgb = l.cube.tetrahedral(rgb)
	}
	return rgb
}

// locate returns the cell of axis c that holds v, and how far into it v lies.
func (t *table) locate(c int, v float64) (cell int, frac float64) {
	at := (v - t.domain.min[c]) / (t.domain.max[c] - t.domain.min[c])
	if !(at > 0) { // NaN too
		return 0, 0
	}
	// Here and below, the conversions stop products from being fused with
	// sums, which would make results differ between processors.
	at = float64(min(at, 1) * float64(t.size-1))
	cell = min(int(at), t.size-2)
	return cell, at - float64(cell)
}

func (t *table) linear(rgb [3]float64) (out [3]float64) {
	for c, v := range rgb {
		i, f := t.locate(c, v)
		out[c] = float64((1-f)*float64(t.rows[i][c])) + float64(f*float64(t.rows[i+1][c]))
	}
	return out
}

// tetrahedral walks from the cell's darkest corner to its lightest, along the
// axes in order of falling fraction, and blends the four corners on the way.
func (t *table) tetrahedral(rgb [3]float64) (out [3]float64) {
	r, f0 := t.locate(0, rgb[0])
	g, f1 := t.locate(1, rgb[1])
	b, f2 := t.locate(2, rgb[2])
	s0, s1, s2 := 1, t.size, t.size*t.size
	at := r*s0 + g*s1 + b*s2
	if f0 < f1 {
		f0, f1, s0, s1 = f1, f0, s1, s0
	}
	if f1 < f2 {
		f1, f2, s1, s2 = f2, f1, s2, s1
	}
	if f0 < f1 {
		f0, f1, s0, s1 = f1, f0, s1, s0
	}
	p0, p1, p2, p3 := &t.rows[at], &t.rows[at+s0], &t.rows[at+s0+s1], &t.rows[at+s0+s1+s2]
	for c := range out {
		out[c] = float64((1-f0)*float64(p0[c])) + float64((f0-f1)*float64(p1[c])) +
			float64((f1-f2)*float64(p2[c])) + float64(f2*float64(p3[c]))
	}
	return out
}
