package cumulative

// A node is one of a line's own nodes that has mass.
type node struct {
	at    float64
	below float64 // the mass of the nodes before it
}

// A cut lies between a middle node and the next one along a line.
type cut struct {
	below, anchor float64 // the mass that passes through the middle nodes before the cut
	inertia       float64 // 1 over the cut's weight
	node          int     // the own node whose mass it last fell in, where the next search starts
}

// A line is a column of the source or a row of the target.
type line struct {
	nodes []node // and one more, whose below is the line's mass
	cuts  []cut
}

// newLine places the cuts so that through passes the middle nodes.
func newLine(ownAt, mass, through []float64) line {
	l := line{nodes: make([]node, 0, len(mass)+1), cuts: make([]cut, len(through)-1)}
	var total float64
	for i, m := range mass {
		if m > 0 {
			l.nodes = append(l.nodes, node{ownAt[i], total})
			total += m
		}
	}
	l.nodes = append(l.nodes, node{below: total})
	i, below := 0, 0.0
	for k := range l.cuts {
		below += through[k]
		for i+2 < len(l.nodes) && l.nodes[i+1].below <= below {
			i++
		}
		l.cuts[k] = cut{below: below, node: i}
	}
	return l
}

func (l *line) mass() float64 { return l.nodes[len(l.nodes)-1].below }

// A pool is a run of cuts with the same mass below them, because the middle
// nodes between them are empty. It behaves as one long cut.
type pool struct {
	first                int
	inertia, pull, below float64
}

// prox returns the increasing F that minimises the line's cost, less the
// sign × potential that it earns, plus Σ inertia·(F − below)²/(2σ). It reuses pools.
//
// Moving a cut between x and x′ through the mass of an own node at a changes the
// cost at the rate (a−x)² − (a−x′)², which rises with a. Each cut therefore has
// one root to find, and cuts that would cross are pooled.
func (l *line) prox(pools []pool, midAt, potential []float64, sign, sigma float64) []pool {
	pools = pools[:0]
	nodes, last, stiffness := l.nodes, len(l.nodes)-2, 1/sigma
	for k := range l.cuts {
		c := &l.cuts[k]
		first, inertia, i := k, c.inertia*stiffness, c.node
		pull := inertia*c.below + sign*(potential[k]-potential[k+1])
		for {
			width, centre := 2*(midAt[k+1]-midAt[first]), (midAt[k+1]+midAt[first])/2
			for i < last && pull-width*(nodes[i+1].at-centre) >= inertia*nodes[i+1].below {
				i++
			}
			force := pull - width*(nodes[i].at-centre)
			for i > 0 && force < inertia*nodes[i].below {
				i--
				force = pull - width*(nodes[i].at-centre)
			}
			below := 0.0
			if force > 0 {
				below = min(force/inertia, nodes[i+1].below)
			}
			top := len(pools) - 1
			if top < 0 || pools[top].below <= below {
				pools = append(pools, pool{first, inertia, pull, below})
				break
			}
			first, inertia, pull = pools[top].first, inertia+pools[top].inertia, pull+pools[top].pull
			pools = pools[:top]
		}
		c.node = i
	}
	return pools
}

// blend moves the cuts to a mix of their anchors and their reflections in the
// pools, and sets through to sign times the mass that then passes each middle node.
func (l *line) blend(pools []pool, b blend, sign float64, through []float64) {
	above, top := l.mass(), len(pools)-1
	for k := len(l.cuts) - 1; k >= 0; k-- {
		if k < pools[top].first {
			top--
		}
		c := &l.cuts[k]
		c.below = b.next(c.anchor, c.below, pools[top].below)
		through[k+1], above = sign*(above-c.below), c.below
	}
	through[0] = sign * above
}
