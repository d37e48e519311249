package paired

import (
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// A lattice moves a colour by interpolating between the nodes of a cube.
type lattice [latticeSide * latticeSide * latticeSide]vec

const latticeSide = 9

// The cost of a second difference, and of a move itself, against the mean squared residual.
const latticeBend, latticeRidge = 1.5e-5, 1.5e-7

// These are the steps to the next node along red and along green. Blue's is 1.
const redStep, greenStep = latticeSide * latticeSide, latticeSide

// corners are the steps from a cell's first node.
var corners = [8]int{0, 1, greenStep, greenStep + 1, redStep, redStep + 1, redStep + greenStep, redStep + greenStep + 1}

// cellAt returns the first node of a colour's cell, and how far across that it lies.
func cellAt(v vec) (first int, across vec) {
	i, r := num.Cell(v.x, latticeSide)
	j, g := num.Cell(v.y, latticeSide)
	k, b := num.Cell(v.z, latticeSide)
	return i*redStep + j*greenStep + k, vec{r, g, b}
}

func (l *lattice) move(v vec) vec {
	first, across := cellAt(v)
	n := (*[redStep + greenStep + 2]vec)(l[first:])
	low := lerp(lerp(n[0], n[1], across.z), lerp(n[greenStep], n[greenStep+1], across.z), across.y)
	high := lerp(lerp(n[redStep], n[redStep+1], across.z), lerp(n[redStep+greenStep], n[redStep+greenStep+1], across.z), across.y)
	return lerp(low, high, across.x)
}

// latticeEquations are the normal equations. Few cells hold any colours.
type latticeEquations struct {
	cells       []latticeCell
	rhs         lattice
	bend, ridge float64
}

type latticeCell struct {
	first    int
	products [8][8]float64 // of the corners' shares
}

// gather adds what a mixer leaves of some observations.
func (e *latticeEquations) gather(after *curveMixer, lists ...[]observation) {
	var places [len(lattice{})]int // in cells, from 1
	for _, observed := range lists {
		for i := range observed {
			o := &observed[i]
			first, a := cellAt(o.at)
			if places[first] == 0 {
				e.cells = append(e.cells, latticeCell{first: first})
				places[first] = len(e.cells)
			}
			p, q, r, s := (1-a.x)*(1-a.y), (1-a.x)*a.y, a.x*(1-a.y), a.x*a.y
			shares := [8]float64{p * (1 - a.z), p * a.z, q * (1 - a.z), q * a.z, r * (1 - a.z), r * a.z, s * (1 - a.z), s * a.z}
			move, cell := minus(minus(o.to, o.at), after.move(o.at)), &e.cells[places[first]-1]
			for c, share := range &shares {
				share *= o.weight
				rhs, row := &e.rhs[first+corners[c]], &cell.products[c]
				*rhs = plus(*rhs, times(move, share))
				row[0], row[1], row[2], row[3] = row[0]+share*shares[0], row[1]+share*shares[1], row[2]+share*shares[2], row[3]+share*shares[3]
				row[4], row[5], row[6], row[7] = row[4]+share*shares[4], row[5]+share*shares[5], row[6]+share*shares[6], row[7]+share*shares[7]
			}
		}
	}
}

// eachLine calls do with the first node and the step of every line of nodes along an axis.
func eachLine(do func(first, step int)) {
	for i := range latticeSide {
		for j := range latticeSide {
			do(i*redStep+j*greenStep, 1)
			do(i*redStep+j, greenStep)
			do(i*greenStep+j, redStep)
		}
	}
}

// multiply sets out to the equations' matrix times x.
func (e *latticeEquations) multiply(out, x *lattice) {
	for n := range out {
		out[n] = times(x[n], e.ridge)
	}
	eachLine(func(n, step int) {
		// These are the second differences about the node before n, and about n.
		var before, here vec
		for range latticeSide - 2 {
			next := times(minus(plus(x[n], x[n+2*step]), times(x[n+step], 2)), e.bend)
			out[n] = plus(out[n], minus(plus(before, next), times(here, 2)))
			before, here, n = here, next, n+step
		}
		out[n], out[n+step] = plus(out[n], minus(before, times(here, 2))), plus(out[n+step], here)
	})
	for i := range e.cells {
		cell := &e.cells[i]
		var at [8]vec
		for c, corner := range &corners {
			at[c] = x[cell.first+corner]
		}
		for c, corner := range &corners {
			sum := out[cell.first+corner]
			for d, k := range &cell.products[c] {
				sum = plus(sum, times(at[d], k))
			}
			out[cell.first+corner] = sum
		}
	}
}

// preconditioner is Jacobi's: the reciprocals of the matrix's diagonal.
func (e *latticeEquations) preconditioner() (preconditioner [len(lattice{})]float64) {
	eachLine(func(n, step int) {
		for range latticeSide - 2 {
			preconditioner[n], preconditioner[n+step], preconditioner[n+2*step] = preconditioner[n]+e.bend, preconditioner[n+step]+4*e.bend, preconditioner[n+2*step]+e.bend
			n += step
		}
	})
	for i := range e.cells {
		for c, corner := range &corners {
			preconditioner[e.cells[i].first+corner] += e.cells[i].products[c][c]
		}
	}
	for n, sum := range &preconditioner {
		preconditioner[n] = 1 / (sum + e.ridge)
	}
	return preconditioner
}

// fit takes steps of the conjugate gradient method towards what a mixer leaves, from the
// lattice as it is, in all three channels at once.
func (l *lattice) fit(after *curveMixer, stiffness float64, steps int, observed ...[]observation) {
	e := &latticeEquations{bend: stiffness * latticeBend, ridge: stiffness * latticeRidge}
	e.gather(after, observed...)
	var direction, pushed lattice
	preconditioner, residual := e.preconditioner(), &e.rhs
	e.multiply(&pushed, l)
	const tiny = 1e-300
	last, now := grey(1), vec{}
	for n := range l {
		residual[n] = minus(residual[n], pushed[n])
		now = plus(now, times(product(residual[n], residual[n]), preconditioner[n]))
	}
	for range steps {
		kept := quotient(now, plus(last, grey(tiny)))
		for n := range l {
			direction[n] = plus(times(residual[n], preconditioner[n]), product(kept, direction[n]))
		}
		e.multiply(&pushed, &direction)
		curvature := grey(tiny)
		for n := range l {
			curvature = plus(curvature, product(direction[n], pushed[n]))
		}
		step := quotient(now, curvature)
		last, now = now, vec{}
		for n := range l {
			left := minus(residual[n], product(step, pushed[n]))
			l[n], residual[n], now = plus(l[n], product(step, direction[n])), left, plus(now, times(product(left, left), preconditioner[n]))
		}
	}
}
