package paired

import (
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// A lattice moves a colour by interpolating between the nodes of a cube.
type lattice [latticeSide * latticeSide * latticeSide]rgb

const latticeSide = 9

// The cost of a second difference, and of a move itself, against the mean squared miss.
const latticeBend, latticeSlack = 1.5e-5, 1.5e-7

var latticeStrides = [3]int{latticeSide * latticeSide, latticeSide, 1}

// cellAt returns the first node of a colour's cell, and the share of each corner.
func cellAt(v rgb) (first int, shares [8]float64) {
	i, r := num.Cell(v[0], latticeSide)
	j, g := num.Cell(v[1], latticeSide)
	k, b := num.Cell(v[2], latticeSide)
	for c, edge := range [4]float64{(1 - r) * (1 - g), (1 - r) * g, r * (1 - g), r * g} {
		shares[2*c], shares[2*c+1] = edge*(1-b), edge*b
	}
	return (i*latticeSide+j)*latticeSide + k, shares
}

// corners are the steps from a cell's first node.
var corners = func() (steps [8]int) {
	for c := range steps {
		steps[c] = c>>2*latticeStrides[0] + c>>1&1*latticeStrides[1] + c&1
	}
	return steps
}()

func (l *lattice) move(v rgb) rgb {
	first, shares := cellAt(v)
	var r, g, b float64
	for c, share := range &shares {
		node := &l[first+corners[c]]
		r, g, b = r+share*node[0], g+share*node[1], b+share*node[2]
	}
	return rgb{r, g, b}
}

// A sparse is a symmetric matrix over the nodes, as the entries of each row.
type sparse [len(lattice{})][]entry

type entry struct {
	column int
	value  float64
}

func (m *sparse) add(row, column int, value float64) {
	for i := range m[row] {
		if m[row][i].column == column {
			m[row][i].value += value
			return
		}
	}
	m[row] = append(m[row], entry{column, value})
}

// fit solves the normal equations for what a mixer leaves, starting from the lattice as it is.
func (l *lattice) fit(seen []observation, after *curveMixer, noise float64) {
	var pull lattice
	cells := make([]*[8][8]float64, len(l))
	for i := range seen {
		o := &seen[i]
		move := minus(minus(o.to, o.at), after.move(o.at))
		first, shares := cellAt(o.at)
		if cells[first] == nil {
			cells[first] = new([8][8]float64)
		}
		for c, share := range &shares {
			share *= o.weight
			pull[first+corners[c]] = plus(pull[first+corners[c]], times(move, share))
			for d, row := c, &cells[first][c]; d < len(shares); d++ {
				row[d] += share * shares[d]
			}
		}
	}
	normal := new(sparse)
	for n := range l {
		normal[n] = append(make([]entry, 0, 13), entry{n, noise * latticeSlack}) // the diagonal comes first
	}
	for n, cell := range cells {
		for _, stride := range latticeStrides {
			if along := n / stride % latticeSide; along > 0 && along < latticeSide-1 {
				for i, f := range [...]float64{1, -2, 1} {
					for j, g := range [...]float64{1, -2, 1} {
						normal.add(n+(i-1)*stride, n+(j-1)*stride, noise*latticeBend*f*g)
					}
				}
			}
		}
		for c := 0; cell != nil && c < 8; c++ {
			for d := range 8 {
				normal.add(n+corners[c], n+corners[d], cell[min(c, d)][max(c, d)])
			}
		}
	}
	l.solve(normal, &pull)
}

// solve takes steps of the conjugate gradient method, scaled by the diagonal,
// in all three channels at once.
func (l *lattice) solve(m *sparse, right *lattice) {
	const steps = 30
	var residual, direction, product lattice
	multiply := func(x *lattice) {
		for n, row := range m {
			var r, g, b float64
			for _, e := range row {
				v := &x[e.column]
				r, g, b = r+e.value*v[0], g+e.value*v[1], b+e.value*v[2]
			}
			product[n] = rgb{r, g, b}
		}
	}
	multiply(l)
	for n := range l {
		residual[n] = minus(right[n], product[n])
	}
	const tiny = 1e-300
	last := rgb{1, 1, 1}
	for range steps {
		for c := range 3 {
			now := 0.0
			for n := range l {
				now += residual[n][c] * residual[n][c] / m[n][0].value
			}
			kept := now / (last[c] + tiny)
			for n := range l {
				direction[n][c] = residual[n][c]/m[n][0].value + kept*direction[n][c]
			}
			last[c] = now
		}
		multiply(&direction)
		for c := range 3 {
			curvature := tiny
			for n := range l {
				curvature += direction[n][c] * product[n][c]
			}
			step := last[c] / curvature
			for n := range l {
				l[n][c] += step * direction[n][c]
				residual[n][c] -= step * product[n][c]
			}
		}
	}
}
