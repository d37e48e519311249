// Package histogram turns weighted points in the plane into histograms on a
// grid that is fine where the points are dense.
//
// [KMeans] finds where the points cluster, [NewGrid] draws grid lines through
// the clusters' centres, and [Grid.Bin] spreads the points over the grid.
// Results depend on the input alone.
package histogram

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

// ErrInvalid is wrapped by every error that this package returns.
var ErrInvalid = errors.New("invalid histogram input")

// A Point is a place in the plane with a weight, which may be zero.
type Point struct{ X, Y, Weight float64 }

// maxMagnitude keeps weighted squared distances, and sums of them, finite.
const maxMagnitude = 1e80

func check(points []Point) error {
	some := false
	for i, p := range points {
		if !(math.Abs(p.X) <= maxMagnitude && math.Abs(p.Y) <= maxMagnitude) {
			return fmt.Errorf("%w: point %d is at (%v, %v), outside ±%g", ErrInvalid, i, p.X, p.Y, maxMagnitude)
		}
		if !(p.Weight >= 0 && p.Weight <= maxMagnitude) {
			return fmt.Errorf("%w: point %d has weight %v, outside 0 to %g", ErrInvalid, i, p.Weight, maxMagnitude)
		}
		some = some || p.Weight > 0
	}
	if !some {
		return fmt.Errorf("%w: no point has any weight", ErrInvalid)
	}
	return nil
}

const (
	maxRounds = 50
	// minGain ends Lloyd's iteration when a round lowers the error by a
	// smaller share than this.
	minGain = 0.02
)

// KMeans returns k centres that make the weighted sum of squared distances
// from each point to its nearest centre small. A centre's Weight is that of
// its cluster. There are fewer than k when fewer distinct points have weight.
//
// It runs Lloyd's iteration from a k-means++ start with a fixed seed, until a
// round gains under 2%. Each round takes time in proportion to k·len(points).
func KMeans(points []Point, k int) ([]Point, error) {
	if k < 1 {
		return nil, fmt.Errorf("%w: %d clusters", ErrInvalid, k)
	}
	if err := check(points); err != nil {
		return nil, err
	}
	centres := seed(points, k)
	previous, clusters := math.Inf(1), make([]int32, len(points))
	for range maxRounds {
		squares := recentre(centres, points, clusters)
		if squares >= previous*(1-minGain) {
			break
		}
		previous = squares
	}
	return slices.DeleteFunc(centres, func(c Point) bool { return c.Weight == 0 }), nil
}

// seed draws each centre with odds in proportion to weight times squared
// distance from the centres before it.
func seed(points []Point, k int) []Point {
	random := rand.New(rand.NewPCG(1, 2))
	odds := make([]float64, len(points))
	total := 0.0
	for i, p := range points {
		odds[i] = p.Weight
		total += p.Weight
	}
	var centres []Point
	for len(centres) < k && total > 0 {
		centre := points[draw(odds, random.Float64()*total)]
		total = 0
		for i, p := range points {
			if o := p.Weight * squaredDistance(p, centre); len(centres) == 0 || o < odds[i] {
				odds[i] = o
			}
			total += odds[i]
		}
		centres = append(centres, centre)
	}
	return centres
}

// draw returns the index at which the running sum of odds passes at.
func draw(odds []float64, at float64) int {
	chosen := 0
	for i, o := range odds {
		if o > 0 {
			chosen = i
			if at -= o; at < 0 {
				break
			}
		}
	}
	return chosen
}

// recentre moves each centre to the mean of the points nearest to it, and
// returns the weighted sum of squared distances before the move. clusters has a
// guess at each point's centre, and is given the answer.
func recentre(centres, points []Point, clusters []int32) (squares float64) {
	// Within half the way from a centre to the next, no other can be nearer (Elkan).
	pull, safe := make([]Point, len(centres)), slices.Repeat([]float64{math.Inf(1)}, len(centres))
	for j, c := range centres {
		for k, other := range centres[:j] {
			half := squaredDistance(c, other) / 4
			safe[j], safe[k] = min(safe[j], half), min(safe[k], half)
		}
	}
	for i, p := range points {
		nearest := int(clusters[i])
		least := squaredDistance(p, centres[nearest])
		if least >= safe[nearest] {
			for j, c := range centres {
				if d := squaredDistance(p, c); d <= least && (d < least || j < nearest) {
					nearest, least = j, d
				}
			}
		}
		clusters[i] = int32(nearest)
		pull[nearest].X += p.Weight * (p.X - centres[nearest].X)
		pull[nearest].Y += p.Weight * (p.Y - centres[nearest].Y)
		pull[nearest].Weight += p.Weight
		squares += p.Weight * least
	}
	for j, p := range pull {
		centres[j].Weight = p.Weight
		if p.Weight > 0 {
			centres[j].X += p.X / p.Weight
			centres[j].Y += p.Y / p.Weight
		}
	}
	return squares
}

func squaredDistance(p, q Point) float64 { return (p.X-q.X)*(p.X-q.X) + (p.Y-q.Y)*(p.Y-q.Y) }
