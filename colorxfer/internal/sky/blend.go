package sky

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// A Blend is a soft matte: how far each pixel goes with the sky. It is the sum of a
// vote for its colour and one for its place, never by an outline. Both are
// smooth, so there is no edge to make a halo, and a patch that was missed still
// follows the sky around it.
type Blend struct {
	// Place is the vote at each node of a grid whose outer nodes lie on the picture's edges.
	Cols, Rows int
	Place      []float64
	// Graded is the sky's share in the lightness of each row of nodes. It goes by
	// height alone, as a graduated filter does, since one that followed the skyline
	// would draw a glow along it.
	Graded []float64
	odds   *colourOdds
}

// Colour returns a colour's vote. It can keep a bird out of the deepest sky, but
// cannot bring in a blue door far below it.
func (b *Blend) Colour(c colorspace.Lab) float64 {
	const logOddsToVote, mostAgainst, mostFor = 5, -2.5, 0.9
	return num.Clamp(b.odds.at(c)/logOddsToVote, mostAgainst, mostFor)
}

// Weight returns the sky's share, from 0 to 1, in a colour at a place from 0 to 1.
func (b *Blend) Weight(c colorspace.Lab, x, y float64) float64 {
	return num.Smoothstep(b.Colour(c)+b.placeAt(x, y), 0, 1)
}

func (b *Blend) placeAt(x, y float64) float64 {
	x, y = x*float64(b.Cols-1), y*float64(b.Rows-1)
	col, row := min(int(x), b.Cols-2), min(int(y), b.Rows-2)
	above, below := b.Place[row*b.Cols+col:], b.Place[(row+1)*b.Cols+col:]
	return num.Lerp(num.Lerp(above[0], above[1], x-float64(col)), num.Lerp(below[0], below[1], x-float64(col)), y-float64(row))
}

// newBlend fits the votes to the sky and what reflects it.
func (s *Sky) newBlend() *Blend {
	const (
		cellsToNode           = 4         // the spacing of the grid
		gradedBlur, placeBlur = 0.07, 0.1 // shares of the long side, wide enough to leave no halo
		fullRow               = 0.9       // a row with this share of the fullest's sky is all the sky's
		farWeight             = 0.05      // colour has to decide mostly where both sides are near
		nearSlope, farVote    = 0.8, 0.7  // place's vote changes slowly across the skyline, and is firm far from it
	)
	b := &Blend{Cols: s.width/cellsToNode + 2, Rows: s.height/cellsToNode + 2}
	long, mask := float64(max(b.Cols, b.Rows)-1), floats.AddTo(make([]float64, len(s.probability)), s.probability, s.reflected)
	for row := range slices.Chunk(b.smooth(s.cells, s.probability, gradedBlur*long), b.Cols) {
		b.Graded = append(b.Graded, floats.Sum(row))
	}
	fullest := floats.Max(b.Graded)
	for row, share := range b.Graded {
		b.Graded[row] = num.Smoothstep(share, 0, fullRow*fullest)
	}

	b.Place = b.smooth(s.cells, mask, placeBlur*long)
	sky, rest := make([]float64, len(mask)), make([]float64, len(mask))
	for i, m := range mask {
		near := b.placeAt(s.placeOf(i))
		weight := s.shown[i] * (farWeight + 4*near*(1-near))
		sky[i], rest[i] = m*weight, (1-m)*weight
	}
	b.odds = newColourOdds(s.colors, sky, rest)
	for n, near := range b.Place {
		lean := 2*near - 1
		b.Place[n] = 0.5 + lean*(nearSlope+farVote*square(lean*lean*lean))
	}
	return b
}

// smooth returns the cells' values at the nodes, blurred over sigma nodes.
func (b *Blend) smooth(c *cells, values []float64, sigma float64) []float64 {
	sums, weights := make([]float64, b.Cols*b.Rows), make([]float64, b.Cols*b.Rows)
	for i, v := range values {
		x, y := c.placeOf(i)
		n := int(y*float64(b.Rows-1)+0.5)*b.Cols + int(x*float64(b.Cols-1)+0.5)
		sums[n], weights[n] = sums[n]+v, weights[n]+c.shown[i]+1e-6
	}
	// A Hann window ends, and so leaves the ground far from the sky exactly alone.
	const radius, halfWidth = 2.6, 2.77 // in standard deviations
	window := make([]float64, int(radius*sigma)+1)
	for d := range window {
		window[d] = square(math.Cos(math.Pi / 2 * min(float64(d)/(halfWidth*sigma), 1)))
	}
	for _, plane := range [...]*[]float64{&sums, &weights} {
		*plane = transposedBlur(transposedBlur(*plane, b.Cols, window), b.Rows, window)
	}
	for n := range sums {
		sums[n] /= weights[n] + 1e-12
	}
	return sums
}

// transposedBlur blurs along the rows, and returns them as columns.
func transposedBlur(values []float64, width int, window []float64) []float64 {
	out, height := make([]float64, len(values)), len(values)/width
	for i := range values {
		x, y := i%width, i/width
		for k := max(x-len(window)+1, 0); k < min(x+len(window), width); k++ {
			out[x*height+y] += window[max(k-x, x-k)] * values[y*width+k]
		}
	}
	return out
}
