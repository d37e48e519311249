package sets

import (
	"context"
	"slices"
)

// A system is a sparse, positive definite matrix of blocks, with a node for each
// row of them. Nodes with few neighbours are eliminated exactly, which is all of
// a strip or a clip, however long. Conjugate gradients solve for the rest, where
// elimination would fill the matrix and paths are short.
type system struct {
	// Once the system is factored, diagonal holds the inverses of the pivots.
	diagonal []block
	// An eliminated node keeps the neighbours that it had at the time.
	neighbours [][]neighbour
	eliminated []int
	// core holds the other nodes, and pivots their diagonal blocks.
	core   []int
	pivots []block
}

// Two neighbours share one block, whose rows are those of the lower node.
type neighbour struct {
	node  int
	block *block
}

func newSystem(nodes int) *system {
	return &system{diagonal: make([]block, nodes), neighbours: make([][]neighbour, nodes)}
}

// held stands for a node whose value is 0.
const held = -1

// join adds the cost (a − b)ᵀ·weight·(a − b).
func (s *system) join(a, b int, weight *block) {
	if a == b {
		return
	}
	for _, node := range [...]int{a, b} {
		if node != held {
			s.diagonal[node].add(1, weight)
		}
	}
	if a != held && b != held {
		s.between(a, b).add(-1, weight)
	}
}

func (s *system) between(a, b int) *block {
	for _, n := range s.neighbours[a] {
		if n.node == b {
			return n.block
		}
	}
	shared := new(block)
	s.neighbours[a], s.neighbours[b] = append(s.neighbours[a], neighbour{b, shared}), append(s.neighbours[b], neighbour{a, shared})
	return shared
}

// towards returns the matrix's block in a node's row and n's column, times v.
func (n neighbour) towards(node int, v *vector) vector {
	if node < n.node {
		return n.block.apply(v)
	}
	return n.block.applyTransposed(v)
}

// factor eliminates the nodes with the fewest neighbours first.
func (s *system) factor() {
	const mostNeighbours = 8
	gone := make([]bool, len(s.diagonal))
	var queue []int
	for limit := 1; limit <= mostNeighbours; limit++ {
		for first := range gone {
			for queue = append(queue, first); len(queue) > 0; {
				node := queue[len(queue)-1]
				if queue = queue[:len(queue)-1]; gone[node] || len(s.neighbours[node]) > limit {
					continue
				}
				s.eliminate(node)
				gone[node] = true
				for _, n := range s.neighbours[node] {
					queue = append(queue, n.node)
				}
			}
		}
	}
	for node := range gone {
		if !gone[node] {
			s.core, s.pivots = append(s.core, node), append(s.pivots, s.diagonal[node])
			s.diagonal[node].invert()
		}
	}
}

func (s *system) eliminate(node int) {
	s.eliminated = append(s.eliminated, node)
	s.diagonal[node].invert()
	inRow := func(n neighbour) block {
		if node < n.node {
			return *n.block
		}
		return n.block.transposed()
	}
	for _, p := range s.neighbours[node] {
		s.neighbours[p.node] = slices.DeleteFunc(s.neighbours[p.node], func(n neighbour) bool { return n.node == node })
		left := inRow(p)
		left = left.transposed()
		left = left.times(&s.diagonal[node])
		for _, q := range s.neighbours[node] {
			if q.node < p.node {
				continue
			}
			fill, into := inRow(q), &s.diagonal[p.node]
			if fill = left.times(&fill); q.node != p.node {
				into = s.between(p.node, q.node)
			}
			into.add(-1, &fill)
		}
	}
}

// solve replaces a right-hand side by the solution. The system must be factored.
func (s *system) solve(ctx context.Context, x []vector) error {
	for _, node := range s.eliminated {
		own := s.diagonal[node].apply(&x[node])
		for _, n := range s.neighbours[node] {
			pull := neighbour{node, n.block}.towards(n.node, &own)
			x[n.node].add(-1, &pull)
		}
	}
	if err := s.solveCore(ctx, x); err != nil {
		return err
	}
	for _, node := range slices.Backward(s.eliminated) {
		pull := s.pullOn(node, x)
		x[node].add(-1, &pull)
		x[node] = s.diagonal[node].apply(&x[node])
	}
	return nil
}

// pullOn returns a node's row, without the diagonal, times x.
func (s *system) pullOn(node int, x []vector) (sum vector) {
	for _, n := range s.neighbours[node] {
		pull := n.towards(node, &x[n.node])
		sum.add(1, &pull)
	}
	return sum
}

// solveCore runs conjugate gradients, preconditioned by the diagonal blocks.
func (s *system) solveCore(ctx context.Context, x []vector) error {
	if len(s.core) == 0 {
		return ctx.Err()
	}
	const tolerance = 1e-5
	residual, scratch, direction := make([]vector, len(s.core)), make([]vector, len(s.core)), make([]vector, len(x))
	for i, node := range s.core {
		residual[i], x[node] = x[node], vector{}
	}
	var first, last float64
	for step := range 4 * terms * len(s.core) {
		size := 0.0
		for i, node := range s.core {
			scratch[i] = s.diagonal[node].apply(&residual[i])
			size += scratch[i].dot(&residual[i])
		}
		if step == 0 {
			first, last = size, size
		}
		if !(size > tolerance*tolerance*first) || ctx.Err() != nil {
			break
		}
		for i, node := range s.core {
			scratch[i].add(size/last, &direction[node])
			direction[node] = scratch[i]
		}
		curvature := 0.0
		for i, node := range s.core {
			pull := s.pullOn(node, direction)
			scratch[i] = s.pivots[i].apply(&direction[node])
			scratch[i].add(1, &pull)
			curvature += scratch[i].dot(&direction[node])
		}
		for i, node := range s.core {
			x[node].add(size/curvature, &direction[node])
			residual[i].add(-size/curvature, &scratch[i])
		}
		last = size
	}
	return ctx.Err()
}
