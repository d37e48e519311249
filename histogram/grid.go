package histogram

import (
	"fmt"
	"math"
	"slices"
)

// MaxClusters limits k in [NewGrid].
const MaxClusters = 2046

const (
	// clusterSample is about how many points NewGrid clusters for each centre.
	clusterSample = 32
	// minSpacing is the share of the mean spacing under which two lines count
	// as one. Lines that nearly coincide add bins, and slow solvers, for nothing.
	minSpacing = 0.05
)

// A Grid is a set of lines along each axis. Bin i*len(Cols())+j lies at
// X = Rows()[i], Y = Cols()[j], as in package ot. A Grid is immutable and
// must come from [NewGrid].
type Grid struct{ rows, cols axis }

// NewGrid returns a grid of at most k+2 lines a side that covers every point
// with weight. Its lines are the coordinates of k [KMeans] centres and of the
// extreme points, less near duplicates. Every set counts equally in placing
// them, whatever its size and total weight.
func NewGrid(k int, sets ...[]Point) (*Grid, error) {
	if k < 1 || k > MaxClusters {
		return nil, fmt.Errorf("%w: %d clusters is not between 1 and %d", ErrInvalid, k, MaxClusters)
	}
	sample := make([]Point, 0, clusterSample*k+len(sets))
	low, high := Point{X: math.Inf(1), Y: math.Inf(1)}, Point{X: math.Inf(-1), Y: math.Inf(-1)}
	for _, points := range sets {
		if err := check(points); err != nil {
			return nil, err
		}
		sample = appendResampled(sample, points, 1+clusterSample*k/len(sets))
		for _, p := range points {
			if p.Weight > 0 && (p.X < low.X || p.X > high.X || p.Y < low.Y || p.Y > high.Y) {
				low.X, low.Y = min(low.X, p.X), min(low.Y, p.Y)
				high.X, high.Y = max(high.X, p.X), max(high.Y, p.Y)
			}
		}
	}
	centres, err := KMeans(sample, k)
	if err != nil {
		return nil, err
	}
	xs, ys := make([]float64, len(centres)), make([]float64, len(centres))
	for i, c := range centres {
		xs[i], ys[i] = c.X, c.Y
	}
	return &Grid{rows: newAxis(xs, low.X, high.X), cols: newAxis(ys, low.Y, high.Y)}, nil
}

// appendResampled appends n points of weight 1, taken at equal steps of
// running weight.
func appendResampled(sample, points []Point, n int) []Point {
	total := 0.0
	for _, p := range points {
		total += p.Weight
	}
	taken, running := 0, 0.0
	for _, p := range points {
		running += p.Weight / total * float64(n)
		for ; float64(taken)+0.5 < running; taken++ {
			sample = append(sample, Point{p.X, p.Y, 1})
		}
	}
	return sample
}

// Rows returns the lines along X, in increasing order.
func (g *Grid) Rows() []float64 { return slices.Clone(g.rows.lines) }

// Cols returns the lines along Y, in increasing order.
func (g *Grid) Cols() []float64 { return slices.Clone(g.cols.lines) }

// Corners returns the four bins around a place and their bilinear shares,
// which sum to 1. A place outside the grid counts as the nearest inside it.
func (g *Grid) Corners(x, y float64) (bins [4]int, shares [4]float64) {
	i0, i1, s := g.rows.locate(x)
	j0, j1, t := g.cols.locate(y)
	n := len(g.cols.lines)
	return [4]int{i0*n + j0, i0*n + j1, i1*n + j0, i1*n + j1},
		[4]float64{(1 - s) * (1 - t), (1 - s) * t, s * (1 - t), s * t}
}

// Bin shares each point's weight among its [Grid.Corners] and returns the
// mass in every bin. That keeps the total weight and, for points inside the
// grid, the mean.
func (g *Grid) Bin(points []Point) ([]float64, error) {
	if err := check(points); err != nil {
		return nil, err
	}
	mass := make([]float64, len(g.rows.lines)*len(g.cols.lines))
	for _, p := range points {
		bins, shares := g.Corners(p.X, p.Y)
		for c := range bins {
			mass[bins[c]] += p.Weight * shares[c]
		}
	}
	return mass, nil
}

// An axis is a list of lines with an index that finds a value's interval
// without a search.
type axis struct {
	lines []float64
	// first[s] is the interval that holds the start of the s-th of many equal
	// slots.
	first []uint16
}

func newAxis(centres []float64, low, high float64) axis {
	if high == low {
		return axis{lines: []float64{low}}
	}
	slices.Sort(centres)
	gap := minSpacing * (high - low) / float64(len(centres)+1)
	lines := []float64{low}
	for _, c := range centres {
		if c-lines[len(lines)-1] > gap && high-c > gap {
			lines = append(lines, c)
		}
	}
	lines = append(lines, high)

	first := make([]uint16, 32*len(lines))
	i := 0
	for s := range first {
		for i < len(lines)-2 && lines[i+1] < low+(high-low)*float64(s)/float64(len(first)) {
			i++
		}
		first[s] = uint16(i)
	}
	return axis{lines: lines, first: first}
}

// locate returns the lines either side of v, and how far v is from the first
// to the second.
func (a *axis) locate(v float64) (below, above int, share float64) {
	last := len(a.lines) - 1
	low, high := a.lines[0], a.lines[last]
	if !(v > low) {
		return 0, 0, 0
	}
	if v >= high {
		return last, last, 0
	}
	slot := int((v - low) / (high - low) * float64(len(a.first)))
	i := int(a.first[min(slot, len(a.first)-1)])
	for a.lines[i+1] < v {
		i++
	}
	return i, i + 1, max(0, v-a.lines[i]) / (a.lines[i+1] - a.lines[i])
}
