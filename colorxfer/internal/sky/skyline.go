package sky

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// A skyline is the Markov chain of how far down each column the sky reaches. Depth d
// leaves d cells above it. Both slices hold height+1 factors of likelihood for
// each column.
type skyline struct {
	width, height int
	// across is for the line to cross a column at each depth, and down for it to
	// run down the left of each cell.
	across, down []float64
}

// newSkyline makes the line cheap along edges, and by day most of all where it has the lighter side above.
func newSkyline(c *cells) *skyline {
	depths := c.height + 1
	s := &skyline{c.width, c.height, make([]float64, c.width*depths), make([]float64, c.width*depths)}
	// The costs are in nats, for each cell's length. A step of colour of clear ΔE halves them.
	const acrossCost, downCost, leastCost, borderCost, clear = 10, 4, 0.3, 3, 5
	const spreadEdge = 0.7 // an edge may be spread over two cells, and then counts for this share
	for x := range c.width {
		at := func(y int) int { return num.Clip(y, 0, c.height-1)*c.width + x }
		for y := range depths {
			above, below := c.muted[at(y-2)], c.muted[at(y)]
			step := max(c.up[at(y)], spreadEdge*above.Distance(below))
			if above.L < below.L {
				step /= 2 - c.dark
			}
			cost := acrossCost / (1 + step/clear)
			if y == 0 || y == c.height {
				cost = borderCost
			}
			s.across[x*depths+y] = math.Exp(-cost)
			s.down[x*depths+y] = math.Exp(-leastCost - downCost/(1+c.left[at(y)]/clear))
		}
	}
	return s
}

// posterior returns the probability that each cell lies above the line, given the log
// odds of each being sky. Forward-backward sums over all lines, not just the best, so
// that a small change in the picture makes a small change in the answer.
func (s *skyline) posterior(evidence []float64) []float64 {
	const minLogOdds = -200 // keeps every depth clear of underflow
	depths := s.height + 1
	column := func(values []float64, x int) []float64 { return values[x*depths:][:depths] }
	own, fromLeft := make([]float64, len(s.across)), make([]float64, len(s.across))
	for x := range s.width {
		odds := column(own, x)
		for y := range s.height {
			odds[y+1] = odds[y] + evidence[y*s.width+x]
		}
		best := floats.Max(odds)
		for y, across := range column(s.across, x) {
			odds[y] = across * math.Exp(max(odds[y]-best, minLogOdds))
		}
	}
	message, belief := make([]float64, depths), make([]float64, depths)
	fill(message, 1)
	for x := range s.width {
		copy(column(fromLeft, x), message)
		if x+1 < s.width {
			pass(message, floats.MulTo(belief, message, column(own, x)), column(s.down, x+1))
		}
	}
	posterior := make([]float64, len(evidence))
	fill(message, 1)
	for x := s.width - 1; x >= 0; x-- {
		floats.MulTo(belief, message, column(own, x))
		left := column(fromLeft, x)
		total, deeper := floats.Dot(belief, left), 0.0
		for y := s.height - 1; y >= 0; y-- {
			deeper += belief[y+1] * left[y+1]
			posterior[y*s.width+x] = deeper / total
		}
		pass(message, belief, column(s.down, x))
	}
	return posterior
}

// pass sets message to what one column's belief says of the next column's depth.
func pass(message, belief, down []float64) {
	floats.Scale(1/floats.Sum(belief), belief)
	// The floor lets a column overrule its neighbours before anything underflows.
	const floor = 1e-60
	sum := 0.0
	for y, b := range belief {
		message[y] = sum + b + floor
		sum = (sum + b) * down[y]
	}
	sum = 0
	for y := len(belief) - 2; y >= 0; y-- {
		sum = (sum + belief[y+1]) * down[y]
		message[y] += sum
	}
}

func fill(values []float64, v float64) {
	for i := range values {
		values[i] = v
	}
}
