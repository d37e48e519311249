//go:build cuda

package cuda

import (
	"slices"

	"github.com/otcolor/otcolor/internal/parallel"
	"github.com/otcolor/otcolor/ot/internal/band"
)

// An array is one of a leg's arrays on the device. The kernels' struct Leg
// lists them in this order, and says what they hold.
type array int

const (
	flow array = iota
	flowAnchor

	own
	ownAnchor
	ownStep
	ownGain
	mass
	unmet

	mid
	midAnchor
	midStep
	midGain
	through
	reflected

	ownAt
	midAt

	lineMass
	total
	arriving
	ownLine
	midLine

	bandStart
	bandLo
	arcsStart
	arcs

	arrayCount
)

// What crosses the bus, and when.
var (
	levelInputs  = []array{mass, ownAt, midAt, lineMass}
	epochInputs  = []array{flow, own, mid, unmet, through, ownStep, ownGain, midStep, midGain, bandStart, bandLo, arcsStart, arcs}
	epochOutputs = []array{flow, own, mid, unmet, through}
)

// byArc lists the arrays whose size follows the bands.
var byArc = []array{flow, flowAnchor, arcs}

// sizedLike gives each array that the host lacks one of the same size.
var sizedLike = map[array]array{flowAnchor: flow, ownAnchor: own, midAnchor: mid, reflected: mid}

// hostArrays returns where the host keeps each array of a leg. Those that
// exist only on the device are nil.
func hostArrays(leg *band.Leg, index *arcIndex) (host [arrayCount]scattered) {
	for q := range leg.Panels {
		p := &leg.Panels[q]
		for a, vecs := range [...][]band.Vec{
			flow: p.Flow, own: p.Own, mid: p.Mid, mass: p.Mass, unmet: p.Unmet, through: p.Through,
			ownStep: p.Steps.Own, ownGain: p.Steps.OwnGain, midStep: p.Steps.Mid, midGain: p.Steps.MidGain,
		} {
			if len(vecs) > 0 {
				host[a] = append(host[a], bytesOf(vecs))
			}
		}
	}
	for a, part := range map[array][]byte{
		ownAt: bytesOf(leg.OwnAt), midAt: bytesOf(leg.MidAt), lineMass: bytesOf(leg.LineMass),
		bandStart: bytesOf(index.bandStart), bandLo: bytesOf(index.bandLo),
		arcsStart: bytesOf(index.arcsStart), arcs: bytesOf(index.arcs),
	} {
		host[a] = scattered{part}
	}
	return host
}

// arraySizes returns the bytes that each array needs.
func arraySizes(leg *band.Leg, host *[arrayCount]scattered) (sizes [arrayCount]int) {
	for a, parts := range host {
		sizes[a] = parts.size()
	}
	for a, like := range sizedLike {
		sizes[a] = sizes[like]
	}
	for _, a := range []array{total, arriving, ownLine, midLine} {
		sizes[a] = 8 * band.Padded(len(leg.LineMass))
	}
	return sizes
}

// An arcIndex lets a thread find a leg's arcs from either end. With it a middle
// node gathers its flow, where a scatter would need atomic additions, whose
// order changes from run to run.
type arcIndex struct {
	bandStart, bandLo []int32 // by own node
	arcsStart, arcs   []int32 // by middle node
}

// firstArcs returns the number of each panel's first arc, and then the total.
func firstArcs(leg *band.Leg) []int {
	first := make([]int, len(leg.Panels)+1)
	for q := range leg.Panels {
		first[q+1] = first[q] + len(leg.Panels[q].Flow)
	}
	return first
}

// build indexes the leg's present bands, given its firstArcs.
func (x *arcIndex) build(leg *band.Leg, first []int) {
	panels, nodes, mids := len(leg.Panels), len(leg.OwnAt), band.Padded(len(leg.MidAt))
	count := first[panels]
	x.bandStart, x.bandLo = resize(x.bandStart, panels*nodes+1), resize(x.bandLo, panels*nodes)
	x.arcsStart, x.arcs = resize(x.arcsStart, panels*mids+1), resize(x.arcs, count)
	x.bandStart[panels*nodes], x.arcsStart[panels*mids] = int32(count), int32(count)
	parallel.Blocks(panels, count/panels, func(from, to int) {
		for q := from; q < to; q++ {
			x.addPanel(leg.Panels[q].Spans, q*nodes, x.arcsStart[q*mids:][:mids], int32(first[q]))
		}
	})
}

// addPanel sorts one panel's arcs by middle node, by counting. Each node's list
// fills from its end, which leaves starts at the beginnings.
func (x *arcIndex) addPanel(spans []band.Span, firstNode int, starts []int32, firstArc int32) {
	clear(starts)
	for _, span := range spans {
		for k := span.Lo; k < span.Hi; k++ {
			starts[k]++
		}
	}
	arc := firstArc
	for k, count := range starts {
		arc += count
		starts[k] = arc
	}
	for i, span := range slices.Backward(spans) {
		for k := span.Hi - 1; k >= span.Lo; k-- {
			arc--
			starts[k]--
			x.arcs[starts[k]] = arc
		}
		x.bandStart[firstNode+i], x.bandLo[firstNode+i] = arc, span.Lo
	}
}

func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }
