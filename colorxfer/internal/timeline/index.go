package timeline

import (
	"context"
	"image"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/otcolor/otcolor/colorxfer/internal/blank"
	"github.com/otcolor/otcolor/colorxfer/internal/pixel"
)

const signatureWidth, signatureHeight = 12, 8

// A signature is a frame's layout of light and dark, less its mean and scaled to
// signatureNorm, so that a grade hardly changes it. It is zero for a flat frame.
type signature [signatureWidth * signatureHeight]int8

// signatureNorm lets a cell lie three standard deviations from the mean.
const signatureNorm = 400

func signatureOf(t *pixel.Thumbnail) (s signature) {
	const across, flat = 8, 64 // samples in a cell, and a level of 65535
	var cells [len(s)]float64
	for y := range across * signatureHeight {
		row := t.Pix[(2*y+1)*t.Height/(2*across*signatureHeight)*t.Width:]
		for x := range across * signatureWidth {
			p := row[(2*x+1)*t.Width/(2*across*signatureWidth)]
			cells[y/across*signatureWidth+x/across] += (float64(p[0]) + 2*float64(p[1]) + float64(p[2])) / (4 * across * across)
		}
	}
	floats.AddConst(-stat.Mean(cells[:], nil), cells[:])
	if floats.Max(cells[:]) < flat {
		return s
	}
	// A small bright thing does not fit in the range, and then counts for less.
	for range 3 {
		floats.Scale(signatureNorm/floats.Norm(cells[:], 2), cells[:])
		for i, v := range cells {
			cells[i] = min(max(v, -math.MaxInt8), math.MaxInt8)
		}
		floats.AddConst(-stat.Mean(cells[:], nil), cells[:])
	}
	for i, v := range cells {
		s[i] = int8(math.Round(min(max(v, -math.MaxInt8), math.MaxInt8)))
	}
	return s
}

// correlation is 1 for the same layout, and 0 if either is flat.
func (s *signature) correlation(other *signature) float64 {
	var product, own, others int32
	for i, v := range s {
		a, b := int32(v), int32(other[i])
		product, own, others = product+a*b, own+a*a, others+b*b
	}
	return float64(product) / math.Sqrt(max(float64(own)*float64(others), 1))
}

// An Index has a signature for each frame of a clip. The zero value is empty and ready.
type Index struct{ frames []signature }

// Add appends a frame, without its bars.
func (x *Index) Add(ctx context.Context, frame image.Image) error {
	var s signature
	if area := blank.Inside(frame, 1); !area.Empty() {
		small, err := pixel.Shrink(ctx, frame, area, nil, 64)
		if err != nil {
			return err
		}
		s = signatureOf(small)
	}
	x.frames = append(x.frames, s)
	return nil
}

// An Aligner finds the frames of one copy of a clip in another.
type Aligner struct {
	From, To *Index
	// Ratio is how many frames of To pass in one of From.
	Ratio float64
	// offset is that of the latest match.
	offset float64
}

// Find returns the frame that is most like the given one, and their correlation, or 0 if none is alike.
// A still shot has many, so the frames around, with their cuts, choose among those.
func (a *Aligner) Find(frame int) (match int, correlation float64) {
	const (
		alike, nearlyBest = 0.7, 0.05 // correlations
		mostCandidates    = 200
		// Where nothing else tells, the copies are taken to have stayed in step.
		inStep = 1.002
	)
	if frame < 0 || frame >= len(a.From.frames) || len(a.To.frames) == 0 {
		return 0, 0
	}
	correlations := make([]float64, len(a.To.frames))
	for i := range correlations {
		correlations[i] = a.From.frames[frame].correlation(&a.To.frames[i])
	}
	match = floats.MaxIdx(correlations)
	if correlations[match] < alike {
		return 0, 0
	}
	least, best := correlations[match]-nearlyBest, a.support(frame, match, alike)
	try := func(candidate int, favour float64) {
		if support := favour * a.support(frame, candidate, alike); support > best {
			match, best = candidate, support
		}
	}
	candidates, _ := floats.Find(nil, func(c float64) bool { return c >= least }, correlations, -1) // which fails only for a count
	for i := 0; i < len(candidates); i += 1 + len(candidates)/mostCandidates {
		try(candidates[i], 1)
	}
	if next := int(math.Round(a.offset + a.Ratio*float64(frame))); next >= 0 && next < len(correlations) && correlations[next] >= least {
		try(next, inStep)
	}
	a.offset = float64(match) - a.Ratio*float64(frame)
	return match, correlations[match]
}

// support sums how far the correlations exceed a floor if the copies play on, both
// ways, from a pair of frames. The nearer ones count for more.
func (a *Aligner) support(from, to int, floor float64) (sum float64) {
	const reach, halved = 120, 8.0 // frames
	for d := max(-reach, -from); d <= reach && from+d < len(a.From.frames); d++ {
		if other := to + int(math.Round(a.Ratio*float64(d))); other >= 0 && other < len(a.To.frames) {
			sum += max(a.From.frames[from+d].correlation(&a.To.frames[other])-floor, 0) / (halved + math.Abs(float64(d)))
		}
	}
	return sum
}
