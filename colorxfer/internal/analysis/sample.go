package analysis

import (
	"context"
	"fmt"
	"image"
	"image/color"
	"math/bits"
	"slices"
	"sync/atomic"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/pixel"
	"github.com/otcolor/otcolor/internal/parallel"
)

const (
	sampleBits = 14
	sampleSize = 1 << sampleBits
)

// A sample is colours in an order that makes every prefix a fair sample too, and
// their places from the picture's top left.
type sample struct {
	colors []colorspace.Lab
	places []image.Point
}

// A sampler draws colours from a picture, in proportion to alpha and the masks.
type sampler struct {
	Picture
	// weighted is set once the picture is known to need more than even places.
	weighted bool
}

// all returns a sample of the whole picture.
func (s *sampler) all(ctx context.Context) (sample, error) {
	// Most pictures are opaque, and then need no pass over every pixel.
	for s.weighted = len(s.sampleMasks()) > 0; ; s.weighted = true {
		places, err := s.places(ctx, sampleSize)
		if err != nil {
			return sample{}, err
		}
		all, opaque, err := s.read(ctx, places)
		if opaque || s.weighted || err != nil {
			return all, err
		}
	}
}

// some returns a sample of the pixels to keep, which are about a share of all,
// or an empty one if it finds none.
func (s *sampler) some(ctx context.Context, share float64, keep func(image.Point, color.NRGBA64) bool) (sample, error) {
	places, err := s.places(ctx, int(sampleSize/max(share, 1.0/16)))
	if err != nil {
		return sample{}, err
	}
	at, origin := pixel.Reader(s.Image), s.Image.Bounds().Min
	places = slices.DeleteFunc(places, func(p image.Point) bool {
		p = p.Add(origin)
		return !keep(p, at(p.X, p.Y))
	})
	if len(places) == 0 {
		return sample{}, nil
	}
	kept := make([]image.Point, sampleSize)
	for i := range kept {
		kept[i] = places[int64(i)*int64(len(places))/sampleSize]
	}
	some, _, err := s.read(ctx, kept)
	return some, err
}

// places count from the picture's top left.
func (s *sampler) places(ctx context.Context, n int) ([]image.Point, error) {
	if s.weighted {
		return weightedPlaces(ctx, s.Picture, n)
	}
	return evenPlaces(s.Image.Bounds().Size(), n), nil
}

func (s *sampler) read(ctx context.Context, places []image.Point) (out sample, opaque bool, err error) {
	out = sample{make([]colorspace.Lab, sampleSize), make([]image.Point, sampleSize)}
	at, origin := pixel.Reader(s.Image), s.Image.Bounds().Min
	var seeThrough atomic.Bool
	err = parallel.Runs(ctx, sampleSize, func(first, end int) {
		for i := first; i < end; i++ {
			c := at(origin.X+places[i].X, origin.Y+places[i].Y)
			if c.A != 0xffff {
				seeThrough.Store(true)
			}
			slot := slotOf(uint32(i))
			out.places[slot] = places[i]
			out.colors[slot] = s.Space.ToLab([3]float64{float64(c.R) / 0xffff, float64(c.G) / 0xffff, float64(c.B) / 0xffff})
		}
	})
	return out, !seeThrough.Load(), err
}

// slotOf orders the samples so that every prefix is spread over the whole picture.
// Reversing the bits alone would draw the same columns from every row, where a row
// has a round number of samples, so each bit is first flipped by those above it.
func slotOf(i uint32) uint32 {
	for shift := 1; shift < sampleBits; shift *= 2 {
		i ^= i >> shift
	}
	return bits.Reverse32(i) >> (32 - sampleBits)
}

// Stratum returns where, from 0 to 1 along the rows laid end to end, sample i
// of n is taken. The jitter keeps regular patterns from aliasing.
func Stratum(i, n int) float64 {
	jitter := (float64(scramble(uint64(i))>>44) + 0.5) / (1 << 20)
	return (float64(i) + jitter) / float64(n)
}

// scramble is the SplitMix64 hash, which maps no two numbers to one.
func scramble(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func evenPlaces(size image.Point, n int) []image.Point {
	places := make([]image.Point, n)
	for i := range places {
		at := int(Stratum(i, n) * float64(size.X*size.Y))
		places[i] = image.Pt(at%size.X, at/size.X)
	}
	return places
}

// weightedPlaces takes samples at equal steps of running weight, so even a
// mask of a few pixels is found.
func weightedPlaces(ctx context.Context, pic Picture, n int) ([]image.Point, error) {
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

	goals := make([]float64, n)
	for i := range goals {
		goals[i] = Stratum(i, n) * above[height]
	}
	places := make([]image.Point, n)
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
