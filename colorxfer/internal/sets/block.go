package sets

// These two are most of the solver's time, and are twice as fast written out.

func (v *vector) add(times float64, u *vector) {
	v[0], v[1], v[2], v[3] = v[0]+times*u[0], v[1]+times*u[1], v[2]+times*u[2], v[3]+times*u[3]
	v[4], v[5], v[6], v[7] = v[4]+times*u[4], v[5]+times*u[5], v[6]+times*u[6], v[7]+times*u[7]
}

func (v *vector) dot(u *vector) float64 {
	return (v[0]*u[0] + v[1]*u[1] + v[2]*u[2] + v[3]*u[3]) + (v[4]*u[4] + v[5]*u[5] + v[6]*u[6] + v[7]*u[7])
}

// A block is a square matrix over the terms, in rows.
type block [terms]vector

func diagonal(v vector) (b block) {
	for k := range b {
		b[k][k] = v[k]
	}
	return b
}

func (b *block) add(times float64, other *block) {
	for row := range b {
		b[row].add(times, &other[row])
	}
}

// addSquare adds weight·v·vᵀ.
func (b *block) addSquare(weight float64, v *vector) {
	for row := range b {
		b[row].add(weight*v[row], v)
	}
}

func (b *block) apply(v *vector) (out vector) {
	for row := range b {
		out[row] = b[row].dot(v)
	}
	return out
}

func (b *block) applyTransposed(v *vector) (out vector) {
	for row := range b {
		out.add(v[row], &b[row])
	}
	return out
}

func (b *block) times(other *block) (out block) {
	for row := range b {
		out[row] = other.applyTransposed(&b[row])
	}
	return out
}

func (b *block) transposed() (out block) {
	for row := range b {
		for col, v := range &b[row] {
			out[col][row] = v
		}
	}
	return out
}

// invert replaces a positive definite block by its inverse, for which
// Gauss–Jordan elimination needs no pivoting.
func (b *block) invert() {
	for k := range b {
		scale := 1 / b[k][k]
		b[k][k] = 1
		for col := range b[k] {
			b[k][col] *= scale
		}
		for row := range b {
			if factor := b[row][k]; row != k {
				b[row][k] = 0
				b[row].add(-factor, &b[k])
			}
		}
	}
}
