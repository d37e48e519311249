package colorxfer

import (
	"context"
	"math"
	"sync"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/colorxfer/internal/pixel"
	"github.com/otcolor/otcolor/colorxfer/lut"
	"github.com/otcolor/otcolor/internal/parallel"
)

// baked is a transform made ready for the pixels of one space.
type baked struct {
	space *colorspace.Space
	grade pixel.Grade
}

// A fitted transform's table has a node about every 3 ΔE, which takes more in
// a wide gamut. A look may be rougher, and is resampled more finely still.
const srgbTableSize, wideTableSize, lookTableSize = 33, 49, 65

// grade returns t baked for a space, from the cache if it can.
func (t *Transform) grade(ctx context.Context, space *colorspace.Space) (pixel.Grade, error) {
	cache := &t.other
	if space.Equal(nil) {
		cache, space = &t.srgb, nil
	}
	if b := cache.Load(); b != nil && b.space == space {
		return b.grade, nil
	}
	bake := t.bakeModel
	if t.look != nil {
		bake = t.bakeLook
	}
	grade, err := bake(ctx, space)
	if err == nil {
		cache.Store(&baked{space, grade})
	}
	return grade, err
}

func (t *Transform) bakeModel(ctx context.Context, space *colorspace.Space) (pixel.Grade, error) {
	// Between shots of one scene, lost contrast should come back in the finest
	// detail too. Otherwise grain is never amplified.
	maxGain := 1 + t.model.Alignment
	grade := pixel.Grade{
		Regrain:    t.regrain * (1 - t.model.Fidelity),
		MaxGain:    maxGain,
		Lighting:   t.lighting(space),
		ChromaGain: num.Lerp(1, min(t.model.ChromaGain, maxGain), t.strength*t.chroma),
	}
	grade, size := t.withRange(grade, space), tableSize(space)
	colors := nodeColours(grade, t.fade, size, space)
	table := func(t *Transform) (*pixel.Table, error) {
		if t.fade.depth > 0 {
			return pixel.NewTable(ctx, size, t.inTable(grade, space))
		}
		return pixel.TableOf(ctx, size, func(node int) [3]float64 { return toTable(&grade, intoGamut(t.mapModel(colors[node]), space)) })
	}
	var err error
	if grade.Table, err = table(t); err != nil || t.across == nil || t.across.second == nil {
		return grade, err
	}
	second, err := table(&Transform{settings: t.settings, model: t.across.second, gains: t.gains, fade: t.fade})
	if err == nil {
		grade.Second = t.second(grade.Table, second, colors)
	}
	return grade, err
}

// nodeColours returns the colour for which each node of a grade's table stands.
func nodeColours(grade pixel.Grade, fade fading, size int, space *colorspace.Space) []colorspace.Lab {
	if space == nil && grade.InGain == 0 && fade.depth == 0 {
		return srgbNodeColours()
	}
	return coloursAt(grade, fade, size, space)
}

var srgbNodeColours = sync.OnceValue(func() []colorspace.Lab { return coloursAt(pixel.Grade{}, fading{}, srgbTableSize, nil) })

func coloursAt(grade pixel.Grade, fade fading, size int, space *colorspace.Space) []colorspace.Lab {
	colors := make([]colorspace.Lab, size*size*size)
	parallel.Blocks(len(colors), size*size, func(from, to int) {
		for node := from; node < to; node++ {
			colors[node] = space.ToLab(fade.undo(fromTable(&grade, pixel.NodeColour(node, size))))
		}
	})
	return colors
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

func (t *Transform) bakeLook(ctx context.Context, space *colorspace.Space) (grade pixel.Grade, err error) {
	grade = pixel.Grade{Regrain: t.regrain, MaxGain: 1, ChromaGain: min(t.lookChromaGain(), 1)}
	own := t.look.Space()
	if !space.Equal(own) {
		grade = t.withRange(grade, space)
		grade.Table, err = pixel.NewTable(ctx, lookTableSize, t.inTable(grade, space))
		return grade, err
	}
	// In its own space a look is applied as it is, never resampled.
	look := func(rgb [3]float64) [3]float64 {
		return t.fade.around(rgb, func(rgb [3]float64) [3]float64 { return t.mapLook(rgb, own) })
	}
	size := t.look.Size()
	if t.fade.depth > 0 {
		size = max(size, srgbTableSize) // a fade bends even a coarse look
	}
	if !t.look.Uniform() || size < lut.MinSize || size > pixel.MaxTableSize {
		grade.Exact, size = look, srgbTableSize
	}
	grade.Table, err = pixel.NewTable(ctx, size, look)
	return grade, err
}

// withRange returns grade with the way in which its table's values stand for the picture's.
func (t *Transform) withRange(grade pixel.Grade, space *colorspace.Space) pixel.Grade {
	if grade.Rooted = space.NearlyLinear(); t.gains.any() {
		grade.InGain, grade.OutGain = t.gains.inValues(space, grade.Rooted, t.strength*t.luminance)
		grade.Exact = t.inTable(grade, space)
	}
	return grade
}

// inTable returns t as a map between the values of a grade's table.
func (t *Transform) inTable(grade pixel.Grade, space *colorspace.Space) func([3]float64) [3]float64 {
	return func(rgb [3]float64) [3]float64 { return toTable(&grade, t.Map(fromTable(&grade, rgb), space)) }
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

// asApplied returns the map that pixels go through. Where a fit bends sharply,
// as at the edge of the gamut, its table cuts the corner, and a finer look
// sampled from the fit itself would not repeat the picture.
func (t *Transform) asApplied(space *colorspace.Space) (func([3]float64) [3]float64, error) {
	if t.look != nil || space.NearlyLinear() || t.gains.any() {
		return func(rgb [3]float64) [3]float64 { return t.Map(rgb, space) }, nil
	}
	grade, err := t.grade(context.Background(), space)
	if err != nil {
		return nil, err
	}
	table, err := lut.New(tableSize(space), grade.Table.Node)
	if err != nil {
		return nil, err
	}
	return table.Map, nil
}

// lookChromaGain measures what the look does to differences of colour around
// mid grey, so that regrain adds no colour to a black-and-white look.
func (t *Transform) lookChromaGain() float64 {
	srgb := colorspace.SRGB()
	mapped := func(a, b float64) colorspace.Lab {
		c := srgb.ToLab(t.Map(srgb.FromLab(colorspace.Lab{L: 50, A: a, B: b}), srgb))
		return colorspace.Lab{A: c.A, B: c.B}
	}
	const reach = 15
	alongA, alongB := mapped(reach, 0).Distance(mapped(-reach, 0)), mapped(0, reach).Distance(mapped(0, -reach))
	return math.Hypot(alongA, alongB) / math.Sqrt2 / (2 * reach)
}
