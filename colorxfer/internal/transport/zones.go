package transport

import (
	"context"
	"math"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/histogram"
	"github.com/otcolor/otcolor/internal/parallel"
	"github.com/otcolor/otcolor/ot"
	otrecover "github.com/otcolor/otcolor/recover"
)

// A chromaMatch says where optimal transport takes each source colour.
type chromaMatch struct {
	goals []colormap.Chroma
	// gain is the spread of the reference's chroma over that of the source's.
	gain   float64
	report colormap.Effort
}

// add appends the match of a part that has a share of the colours.
func (m *chromaMatch) add(part *chromaMatch, share float64) {
	m.goals, m.gain = append(m.goals, part.goals...), m.gain+share*part.gain
	m.report.Add(part.report, share)
}

// matchZones solves a transport problem in each zone and blends the answers.
func matchZones(ctx context.Context, src, ref ranking, s Settings, gap float64) (*chromaMatch, error) {
	zones := make([]zoneMatch, s.Zones)
	err := parallel.For(ctx, s.Zones, func(_, z int) error {
		zones[z].src, zones[z].ref = src.zone(z, s.Zones), ref.zone(z, s.Zones)
		return zones[z].solve(ctx, s, gap)
	})
	if err != nil {
		return nil, err
	}
	match := &chromaMatch{goals: make([]colormap.Chroma, len(src.colors))}
	srcSpread, refSpread := 1e-12, 1e-12 // so that grey to grey has a gain of 1
	for _, zone := range zones {
		for i, member := range zone.src.members {
			match.goals[member] = match.goals[member].Plus(zone.goals[i].Times(zone.src.points[i].Weight))
		}
		srcSpread += zone.src.spread - minSpread
		refSpread += zone.ref.spread - minSpread
		match.report.Cost += zone.bounds.Cost / float64(s.Zones)
		match.report.LowerBound += zone.bounds.LowerBound / float64(s.Zones)
		match.report.Iterations += zone.result.Iterations
		match.report.Kernel = max(match.report.Kernel, zone.result.Kernel)
	}
	match.gain = refSpread / srcSpread
	return match, nil
}

// A zone is the chroma of the colours in one band of lightness ranks, moved
// to a mean of 0 and scaled to a spread of 1. That leaves the optimal plan as
// it is, and lets source and reference share all of a small grid.
type zone struct {
	points  []histogram.Point
	members []int32 // each point's index in the ranking
	mean    colormap.Chroma
	spread  float64
}

// minSpread, in ΔE, keeps rounding errors in a grey picture from being scaled up.
const minSpread = 1e-4

func (r ranking) zone(z, zones int) zone {
	// Colours of one level hold a range of ranks, and take the zone's mean
	// weight over all of it. Otherwise a flat or clipped area would fill one
	// zone and leave its neighbours empty.
	var weights [lightnessLevels]float64
	below, size := 0.0, 0.0
	for level, mass := range r.levels.Mass {
		if weight := zoneWeightBelow(below+mass, z, zones) - zoneWeightBelow(below, z, zones); weight > 1e-12 {
			weights[level] = weight / mass
			size += mass * float64(len(r.colors))
		}
		below += mass
	}
	out := zone{points: make([]histogram.Point, 0, int(size)+1), members: make([]int32, 0, int(size)+1)}
	for i, c := range r.colors {
		if weight := weights[levelOf(c)]; weight > 0 {
			out.points = append(out.points, histogram.Point{X: c.A, Y: c.B, Weight: weight})
			out.members = append(out.members, int32(i))
		}
	}
	out.standardize()
	return out
}

// zoneWeightBelow integrates a zone's weight over the ranks from 0 to rank.
// The weight is a hat that peaks at the zone's middle and reaches 0 at its
// neighbours', so at any rank the zones' weights sum to 1.
func zoneWeightBelow(rank float64, z, zones int) float64 {
	// rising integrates the summed weights of zone k and all lighter ones.
	rising := func(k int) float64 {
		switch k {
		case 0:
			return rank
		case zones:
			return 0
		}
		past := rank*float64(zones) - (float64(k) - 0.5)
		slope := num.Clamp(past, 0, 1)
		return (slope*slope/2 + max(past-1, 0)) / float64(zones)
	}
	return rising(z) - rising(z+1)
}

func (z *zone) standardize() {
	var total, squares float64
	for _, p := range z.points {
		total += p.Weight
		z.mean = z.mean.Plus(colormap.Chroma{A: p.X, B: p.Y}.Times(p.Weight))
	}
	z.mean = z.mean.Times(1 / total)
	for _, p := range z.points {
		squares += p.Weight * colormap.Chroma{A: p.X, B: p.Y}.Minus(z.mean).Squared()
	}
	z.spread = max(math.Sqrt(squares/total), minSpread)
	scale := 1 / z.spread
	for i, p := range z.points {
		z.points[i].X, z.points[i].Y = (p.X-z.mean.A)*scale, (p.Y-z.mean.B)*scale
	}
}

// restore undoes standardize for one point.
func (z *zone) restore(p colormap.Chroma) colormap.Chroma { return z.mean.Plus(p.Times(z.spread)) }

// A zoneMatch is one zone's transport problem and its answer.
type zoneMatch struct {
	src, ref zone
	result   *ot.Result
	bounds   ot.Bounds         // in ΔE²
	goals    []colormap.Chroma // for each of src.points
}

// zoneIterations bounds the time spent on a problem that stalls. The plan is
// feasible wherever the solver stops.
const zoneIterations = 3000

// bin returns the zone's two histograms, on a grid through that many clusters.
func (m *zoneMatch) bin(clusters int) (grid *histogram.Grid, problem ot.GridProblem, err error) {
	if grid, err = histogram.NewGrid(clusters, m.src.points, m.ref.points); err != nil {
		return nil, problem, err
	}
	problem.Grid = ot.Grid{Rows: grid.Rows(), Cols: grid.Cols()}
	if problem.Source, err = grid.Bin(m.src.points); err == nil {
		problem.Target, err = grid.Bin(m.ref.points)
	}
	return grid, problem, err
}

func (m *zoneMatch) solve(ctx context.Context, s Settings, gap float64) error {
	grid, problem, err := m.bin(s.Grid)
	if err != nil {
		return err
	}
	m.result, err = ot.Solve(ctx, problem, ot.Options{AbsTolerance: gap, MaxIterations: zoneIterations, Device: s.Device, SkipResidual: true})
	if err != nil {
		return err
	}
	m.bounds = m.restoreBounds(problem)

	plan, err := otrecover.Plan(m.result.Flow)
	if err != nil {
		return err
	}
	to, _, err := otrecover.Barycentric(problem.Grid, plan)
	if err != nil {
		return err
	}
	if slices.Equal(problem.Source, problem.Target) {
		// The solver only gets near the best plan, which here moves nothing.
		for bin := range to {
			to[bin] = problem.Grid.Point(bin)
		}
	}
	m.goals = make([]colormap.Chroma, len(m.src.points))
	for i, p := range m.src.points {
		var goal colormap.Chroma
		bins, shares := grid.Corners(p.X, p.Y)
		for c, bin := range bins {
			goal = goal.Plus(colormap.Chroma{A: to[bin][0], B: to[bin][1]}.Times(shares[c]))
		}
		m.goals[i] = m.ref.restore(goal)
	}
	return nil
}

// restoreBounds converts the solver's bounds to ΔE². With both means at 0,
// only the cross term of |s·x − r·y|² depends on the plan.
func (m *zoneMatch) restoreBounds(p ot.GridProblem) ot.Bounds {
	moment := func(mass []float64) float64 {
		var total, squares float64
		for bin, w := range mass {
			at := p.Grid.Point(bin)
			total += w
			squares += w * colormap.Chroma{A: at[0], B: at[1]}.Squared()
		}
		return squares / total
	}
	s, r := m.src.spread, m.ref.spread
	fixed := m.src.mean.Minus(m.ref.mean).Squared() + (s-r)*(s*moment(p.Source)-r*moment(p.Target))
	return ot.Bounds{Cost: max(fixed+s*r*m.result.Cost, 0), LowerBound: max(fixed+s*r*m.result.LowerBound, 0)}
}
