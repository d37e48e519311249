package pipeline

import (
	"context"
	"math"
	"sync/atomic"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/colorxfer/internal/pixel"
	"github.com/otcolor/otcolor/colorxfer/lut"
)

// A Cache holds the tables of one [Stages], for sRGB and for the latest other space.
// The zero value is empty and ready, and is safe for concurrent use.
type Cache struct{ srgb, other atomic.Pointer[baked] }

type baked struct {
	space *colorspace.Space
	grade pixel.Grade
}

// A fitted map's table has a node about every 3 ΔE, which takes more in
// a wide gamut. A saved look may be rougher, and is resampled more finely still.
const srgbTableSize, wideTableSize, lookTableSize = 33, 49, 65

// grade returns the stages baked for a space, from the cache if it can.
func (s *Stages) grade(ctx context.Context, cache *Cache, space *colorspace.Space) (pixel.Grade, error) {
	slot := &cache.other
	if space.Equal(nil) {
		slot, space = &cache.srgb, nil
	}
	if b := slot.Load(); b != nil && b.space == space {
		return b.grade, nil
	}
	grade, err := s.Map.bake(ctx, s, space)
	if err == nil {
		slot.Store(&baked{space, grade})
	}
	return grade, err
}

// AsApplied returns the map that pixels go through. Where a fit bends sharply,
// as at the edge of the gamut, its table cuts the corner, and a finer look
// sampled from the fit itself would not repeat the picture.
func (s *Stages) AsApplied(cache *Cache, space *colorspace.Space) (func([3]float64) [3]float64, error) {
	if _, saved := s.Map.(Saved); saved || space.NearlyLinear() || s.Shifts.Any() {
		return func(rgb [3]float64) [3]float64 { return s.Convert(rgb, space) }, nil
	}
	grade, err := s.grade(context.Background(), cache, space)
	if err != nil {
		return nil, err
	}
	table, err := lut.New(tableSize(space), grade.Table.Node)
	if err != nil {
		return nil, err
	}
	return table.Map, nil
}

// tableSize gives Display P3 and Adobe RGB, which reach little further than
// sRGB, the same table as it and as a default .cube file.
func tableSize(space *colorspace.Space) int {
	const usualReach = 180 // in chroma; Rec. 2020 and ProPhoto go past it
	for channel := range 3 {
		var primary [3]float64
		primary[channel] = 1
		if c := space.ToLab(primary); math.Hypot(c.A, c.B) > usualReach {
			return wideTableSize
		}
	}
	return srgbTableSize
}

// withRange returns grade with the way in which its table's values stand for the picture's.
// Under a range shift, the source and the result are each brought up to the table's whole range.
func (s *Stages) withRange(grade pixel.Grade, space *colorspace.Space) pixel.Grade {
	if grade.Rooted = space.NearlyLinear(); !s.Shifts.Any() {
		return grade
	}
	top := func(shift colormap.RangeShift) float64 {
		v := space.FromLab(shift.Down(colorspace.Lab{L: 100}))[1]
		if grade.Rooted {
			return math.Sqrt(v)
		}
		return v
	}
	from, to := top(s.Shifts.Source), top(s.Shifts.Reference)
	grade.InGain, grade.OutGain = 1/from, 1/num.Lerp(from, to, s.Strength*s.Luminance)
	grade.Exact = s.inTable(grade, space)
	return grade
}

// inTable returns the stages as a map between the values of a grade's table.
func (s *Stages) inTable(grade pixel.Grade, space *colorspace.Space) func([3]float64) [3]float64 {
	return func(rgb [3]float64) [3]float64 { return toTable(&grade, s.Convert(fromTable(&grade, rgb), space)) }
}

func fromTable(grade *pixel.Grade, rgb [3]float64) [3]float64 {
	for ch := range rgb {
		if grade.InGain != 0 {
			rgb[ch] /= grade.InGain
		}
		if grade.Rooted {
			rgb[ch] *= rgb[ch]
		}
	}
	return rgb
}

func toTable(grade *pixel.Grade, rgb [3]float64) [3]float64 {
	for ch := range rgb {
		if grade.Rooted {
			rgb[ch] = math.Sqrt(rgb[ch])
		}
		if grade.OutGain != 0 {
			rgb[ch] *= grade.OutGain
		}
	}
	return rgb
}
