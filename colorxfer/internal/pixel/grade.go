package pixel

import (
	"context"
	"image"
	"image/color"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/otcolor/otcolor/internal/parallel"
	"github.com/otcolor/otcolor/internal/simd"
)

// A Grade is everything that is done to a picture's pixels.
//
// With regrain, each pixel is split into a smooth base and grain. Only the
// base goes through the table, and the grain is put back afterwards, so a
// steep table does not multiply noise, JPEG blocks or rounding steps.
type Grade struct {
	Table *Table
	// Exact, if set, gives each colour in place of the table, for maps that a
	// table cannot hold. It works on values from 0 to 1.
	Exact func(rgb [3]float64) [3]float64
	// Rooted says that the table maps square roots to square roots, which
	// linear-light pixels need to be precise in the shadows.
	Rooted bool
	// Lighting, if set, changes each colour before it is looked up.
	Lighting *Lighting
	// Second, if set, takes over from Table in part of the picture.
	Second *Second
	// Regrain is the share of the grain, from 0 to 1, that is kept out of the table.
	Regrain float64
	// MaxGain limits how much the table's stretch may multiply grain in
	// brightness, and ChromaGain multiplies grain in colour.
	MaxGain, ChromaGain float64
	// Masks scale the change to each pixel.
	Masks []image.Image
	// Area, unless it is empty, is the only part to change. It counts from the
	// canvas's top left.
	Area image.Rectangle
	// NoData, if set, is the colour of pixels that keep it, and that no other
	// pixel may take.
	NoData color.Color
	// InGain and OutGain, if set, have multiplied the table's inputs and
	// outputs, so that it covers dark data finely. Exact is then only for the
	// colours past its end.
	InGain, OutGain float64
}

// Apply grades c in place. After an error part of c may be graded.
func (g Grade) Apply(ctx context.Context, c *Canvas) error {
	return g.apply(ctx, c, kernelsFor(simd.Best()))
}

// A job is a grade at work on one canvas.
type job struct {
	Grade
	canvas    *Canvas
	kernels   *kernels
	guide     *guide // nil without regrain
	finishing finishing
	absent    *absence
	byCells   bool // the workers fill the table
	// whole is the size of the canvas, of which only Area may be in hand.
	whole image.Point
	// borders keeps the rows either side of each boundary between strips as
	// they were, since a strip's neighbour may be graded before it.
	borders map[int][]byte
}

const (
	stripRows = 64
	// minGain keeps fine detail where the table flattens contrast.
	minGain = 0.5
)

func (g Grade) apply(ctx context.Context, c *Canvas, k *kernels) (err error) {
	j := &job{Grade: g, kernels: k, absent: newAbsence(g.NoData), whole: image.Pt(c.width, c.height)}
	if j.canvas = c; !g.Area.Empty() {
		j.canvas = c.part(g.Area)
	}
	j.finishing = finishing{minGain: minGain, maxGain: float32(g.MaxGain), chromaGain: float32(g.ChromaGain)}
	if j.byCells, err = g.Table.prepare(ctx, c.width*c.height); err != nil {
		return err
	}
	if g.Regrain > 0 {
		if j.guide, err = j.findGrain(ctx); err != nil {
			return err
		}
	}
	if !c.deep {
		j.finishing.deband, j.finishing.fillGaps = 1, float32(1-g.Regrain)
	}
	if c.stream != nil {
		c.Image = j.graded()
		return nil
	}
	c, j.borders = j.canvas, make(map[int][]byte)
	for y := stripRows; y < c.height && j.guide != nil; y += stripRows {
		j.borders[y-1], j.borders[y] = slices.Clone(c.row(y-1)), slices.Clone(c.row(y))
	}
	workers := make([]*worker, parallel.Workers(c.height))
	return eachStrip(ctx, c.height, stripRows, func(id, top, bottom int) {
		if workers[id] == nil {
			workers[id] = j.newWorker()
		}
		for y := top; y < bottom; y++ {
			workers[id].gradeRow(y)
		}
	})
}

func (j *job) load(dst *block, span []byte) (straight bool) {
	straight = j.canvas.load(j.kernels, dst, span)
	n := len(span) / j.canvas.pixelBytes()
	j.absent.hide(dst, n)
	if j.Rooted {
		dst.each(n, func(v float32) float32 { return float32(math.Sqrt(float64(v) * 255)) })
	}
	if j.InGain != 0 {
		dst.scale(n, j.InGain)
	}
	return straight
}

// each replaces the first n colours' values by f of them.
func (b *block) each(n int, f func(float32) float32) {
	for ch := range 3 {
		for i, v := range b[ch][:n] {
			b[ch][i] = f(v)
		}
	}
}

func (b *block) scale(n int, factor float64) {
	b.each(n, func(v float32) float32 { return v * float32(factor) })
}

const ditherRows = 64

// ditherTile holds noise within ±½ that depends on position alone, so that it
// does not flicker from frame to frame.
var ditherTile = sync.OnceValue(func() *[ditherRows]plane {
	tile := new([ditherRows]plane)
	random := rand.New(rand.NewPCG(1, 2))
	for y := range tile {
		for x := range tile[y] {
			tile[y][x] = (random.Float32() - 0.5) * 0.98
		}
	}
	return tile
})
