package band

import (
	"context"

	"github.com/otcolor/otcolor/internal/simd"
)

// CPU runs epochs on the processor's cores. It keeps its scratch space from
// one epoch to the next, and is not safe for concurrent use.
type CPU struct {
	level simd.Level
	kernels

	state  *State
	solves [2]lineSolve
	// Each leg reads the other's Through while writing its own, so there are
	// two copies that take turns.
	last, next [2][]Vec
	chunks     []chunk

	weight   float64 // the blend of the iteration under way
	anchored bool
}

// kernels is one implementation of the three passes over a panel.
type kernels struct {
	midPass  func(*midArgs)
	bandPass func(*bandArgs)
	sumPass  func(*sumArgs)
}

var goKernels = kernels{midPassGo, bandPassGo, sumPassGo}

// A chunk is a run of panels that one goroutine handles. Chunks depend on the
// problem alone, so sums are taken in the same order on any number of cores.
type chunk struct {
	leg, from, to    int
	cross, reflected []Vec
	mid              midArgs
	band             bandArgs
	sum              sumArgs
}

// ChunkPanels is the number of panels in a chunk. It fixes the order of the
// linear solve's sums, which another device must follow to give the same bits.
const ChunkPanels = 4

// NewCPU returns a CPU that uses the given instructions.
func NewCPU(level simd.Level) *CPU { return &CPU{level: level, kernels: kernelsFor(level)} }

// Name returns the instruction set in use.
func (c *CPU) Name() string { return c.level.String() }

// Close does nothing: a CPU holds only memory.
func (c *CPU) Close() error { return nil }

// Run advances s by one epoch. Each panel's Unmet and Through must match its
// Flow, as they do again afterwards.
func (c *CPU) Run(ctx context.Context, s *State, e Epoch) error {
	c.attach(s)
	task := c.begin
	team := startTeam(len(c.chunks), s.Bins() >= parallelBins, func(i int) { task(&c.chunks[i]) })
	defer team.stop()
	team.round()

	task = c.iterate
	for k := range e.Iterations {
		if err := ctx.Err(); err != nil {
			return err
		}
		if s.UniformSigma != 0 {
			c.solve()
		}
		c.weight, c.anchored = e.Blend(k)
		team.round()
		c.last, c.next = c.next, c.last
	}
	if e.Iterations%2 == 1 {
		c.last, c.next = c.next, c.last
		for leg := range s.Legs {
			copy(c.last[leg], c.next[leg])
		}
	}
	return nil
}

func (c *CPU) attach(s *State) {
	for i := range s.Legs {
		c.solves[i] = newLineSolve(len(s.Legs[i].LineMass)) // scaled steps need its terms to be zero
	}
	if c.state == s {
		return
	}
	c.state, c.chunks = s, nil
	for i := range s.Legs {
		leg := &s.Legs[i]
		c.last[i], c.next[i] = leg.through, make([]Vec, len(leg.through))
		mids := Padded(len(leg.MidAt))
		for from := 0; from < len(leg.Panels); from += ChunkPanels {
			c.chunks = append(c.chunks, chunk{
				leg: i, from: from, to: min(from+ChunkPanels, len(leg.Panels)),
				cross: make([]Vec, mids), reflected: make([]Vec, mids),
			})
		}
	}
}

// begin anchors a chunk's panels and takes their first sums.
func (c *CPU) begin(ch *chunk) {
	for q := ch.from; q < ch.to; q++ {
		p := &c.state.Legs[ch.leg].Panels[q]
		p.setAnchor()
		c.sum(ch, q, p.Through)
	}
}

func (p *Panel) setAnchor() {
	p.Anchor.Flow = append(p.Anchor.Flow[:0], p.Flow...)
	copy(p.Anchor.Own, p.Own)
	copy(p.Anchor.Mid, p.Mid)
}

func (c *CPU) solve() {
	clear(c.solves[0].arriving)
	clear(c.solves[1].arriving)
	for i := range c.chunks {
		ch := &c.chunks[i]
		arriving := c.solves[1-ch.leg].arriving
		for k := range arriving {
			arriving[k] += total(&ch.cross[k])
		}
	}
	for leg := range c.solves {
		c.solves[leg].solve(c.state, leg)
	}
}

// iterate takes one step on a chunk's panels.
func (c *CPU) iterate(ch *chunk) {
	leg, solve := &c.state.Legs[ch.leg], &c.solves[ch.leg]
	mids := len(ch.cross)
	m, b := &ch.mid, &ch.band
	m.reflected, m.stride, m.cross = ch.reflected, len(leg.Panels)*Lanes, c.solves[1-ch.leg].mid
	m.weight, m.keep, b.weight, b.keep = c.weight, 1-c.weight, c.weight, 1-c.weight
	b.ownAt, b.midAt, b.reflected, b.share = leg.OwnAt, leg.MidAt, ch.reflected, MinShare

	for q := ch.from; q < ch.to; q++ {
		p := &leg.Panels[q]
		base := &p.Values
		if c.anchored {
			base = &p.Anchor
		}
		m.mid, m.base, m.gain, m.line = p.Mid, base.Mid, p.Steps.MidGain, (*Vec)(solve.mid[q*Lanes:])
		m.through, m.next = c.last[ch.leg][q*mids:][:mids], c.next[ch.leg][q*mids:][:mids]
		m.other = c.last[1-ch.leg][q*Lanes:]
		c.midPass(m)

		b.spans, b.mass, b.unmet, b.line = p.Spans, p.Mass, p.Unmet, (*Vec)(solve.own[q*Lanes:])
		b.own, b.ownBase, b.flow, b.flowBase, b.through = p.Own, base.Own, p.Flow, base.Flow, m.next
		b.gain, b.ownStep, b.midStep = p.Steps.OwnGain, p.Steps.Own, p.Steps.Mid
		c.bandPass(b)

		c.sum(ch, q, m.next)
	}
}

// sum takes the sums of panel q's flow that the linear solve needs.
func (c *CPU) sum(ch *chunk, q int, through []Vec) {
	if c.state.UniformSigma == 0 {
		return
	}
	if q == ch.from {
		clear(ch.cross)
	}
	ch.sum = sumArgs{through, ch.cross, (*Vec)(c.solves[ch.leg].total[q*Lanes:])}
	c.sumPass(&ch.sum)
}
