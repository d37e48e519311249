package colorxfer

import (
	"context"
	"fmt"
	"image"
	"math/bits"
	"slices"
	"sync/atomic"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/pixel"
	"github.com/otcolor/otcolor/internal/parallel"
)

const (
	paletteBits = 14
	paletteSize = 1 << paletteBits
)

// A Palette is a sample of a picture's colours. It takes under a megabyte
// whatever the picture's size, and keeps no reference to the picture.
type Palette struct {
	// colors are of equal weight, in an order that makes every prefix a fair
	// sample too.
	colors []colorspace.Lab
}

// Colors returns a copy of the sampled colours, which all have the same
// weight. Any prefix is itself a fair sample.
func (p *Palette) Colors() []colorspace.Lab { return slices.Clone(p.colors) }

func (p *Palette) validate() error {
	if p == nil || len(p.colors) == 0 {
		return fmt.Errorf("%w: the palette does not come from Analyze or Pool", ErrInvalid)
	}
	return nil
}

// Analyze samples a picture's colours, in proportion to alpha and to the mask.
// If that leaves nothing, the error wraps [ErrEmpty].
func Analyze(ctx context.Context, pic Picture) (*Palette, error) {
	if err := pic.validate(); err != nil {
		return nil, err
	}
	if len(pic.sampleMasks()) == 0 {
		// Most pictures are opaque, and then need no pass over every pixel.
		palette, opaque, err := sample(ctx, pic, evenPlaces(pic.Image.Bounds().Size()))
		if opaque || err != nil {
			return palette, err
		}
	}
	places, err := weightedPlaces(ctx, pic)
	if err != nil {
		return nil, err
	}
	palette, _, err := sample(ctx, pic, places)
	return palette, err
}

// sample reads the pixels at places, which count from the picture's top left.
func sample(ctx context.Context, pic Picture, places []image.Point) (p *Palette, opaque bool, err error) {
	colors := make([]colorspace.Lab, paletteSize)
	at, origin := pixel.Reader(pic.Image), pic.Image.Bounds().Min
	var seeThrough atomic.Bool
	err = parallel.Runs(ctx, paletteSize, func(first, end int) {
		for i := first; i < end; i++ {
			c := at(origin.X+places[i].X, origin.Y+places[i].Y)
			if c.A != 0xffff {
				seeThrough.Store(true)
			}
			// Reversing the bits spreads every prefix over the whole picture.
			colors[bits.Reverse32(uint32(i))>>(32-paletteBits)] =
				pic.Space.ToLab([3]float64{float64(c.R) / 0xffff, float64(c.G) / 0xffff, float64(c.B) / 0xffff})
		}
	})
	if err != nil {
		return nil, false, err
	}
	return &Palette{colors}, !seeThrough.Load(), nil
}

// stratum returns where, from 0 to 1 along the rows laid end to end, sample i
// is taken. The jitter keeps regular patterns from aliasing.
func stratum(i int) float64 {
	jitter := (float64(scramble(uint64(i))>>44) + 0.5) / (1 << 20)
	return (float64(i) + jitter) / paletteSize
}

// scramble is the SplitMix64 hash, which maps no two numbers to one.
func scramble(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func evenPlaces(size image.Point) []image.Point {
	places := make([]image.Point, paletteSize)
	for i := range places {
		at := int(stratum(i) * float64(size.X*size.Y))
		places[i] = image.Pt(at%size.X, at/size.X)
	}
	return places
}

// weightedPlaces takes samples at equal steps of running weight, so even a
// mask of a few pixels is found.
func weightedPlaces(ctx context.Context, pic Picture) ([]image.Point, error) {
	height := pic.Image.Bounds().Dy()
	// above[y] is the weight of the rows before y.
	above := make([]float64, height+1)
	err := eachWeightRow(ctx, pic, func(y int, weights []float32) {
		sum := 0.0
		for _, w := range weights {
			sum += float64(w)
		}
		above[y+1] = sum
	})
	if err != nil {
		return nil, err
	}
	for y := range height {
		above[y+1] += above[y]
	}
	if above[height] == 0 {
		if len(pic.sampleMasks()) > 0 {
			return nil, fmt.Errorf("%w: the mask is black wherever the image is not transparent", ErrEmpty)
		}
		return nil, fmt.Errorf("%w: the image is fully transparent", ErrEmpty)
	}

	goals := make([]float64, paletteSize)
	for i := range goals {
		goals[i] = stratum(i) * above[height]
	}
	places := make([]image.Point, paletteSize)
	return places, eachWeightRow(ctx, pic, func(y int, weights []float32) {
		i, _ := slices.BinarySearch(goals, above[y])
		x, sum := -1, 0.0
		for ; i < len(goals) && goals[i] < above[y+1]; i++ {
			// This repeats the first pass's sums exactly, so it stops in the row.
			for goals[i] >= above[y]+sum && x+1 < len(weights) {
				x++
				sum += float64(weights[x])
			}
			places[i] = image.Pt(x, y)
		}
	})
}

// eachWeightRow calls do, in parallel, with alpha times mask for every row.
func eachWeightRow(ctx context.Context, pic Picture, do func(y int, weights []float32)) error {
	const stripRows = 128
	size := pic.Image.Bounds().Size()
	return parallel.For(ctx, (size.Y+stripRows-1)/stripRows, func(_, strip int) error {
		weights := make([]float32, size.X)
		masks := pixel.NewMasks(pic.sampleMasks(), size.X, size.Y)
		for y := strip * stripRows; y < min((strip+1)*stripRows, size.Y); y++ {
			pixel.AlphaRow(weights, pic.Image, y)
			masks.Scale(weights, y)
			do(y, weights)
		}
		return nil
	})
}
