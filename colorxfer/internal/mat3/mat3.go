// Package mat3 does the 3×3 linear algebra of colour conversion on plain
// arrays, which inner loops can use without allocating.
package mat3

// A Matrix is indexed by row, then column.
type Matrix [3][3]float64

// Diagonal returns the matrix that scales each coordinate by its entry in d.
func Diagonal(d [3]float64) Matrix { return Matrix{{d[0], 0, 0}, {0, d[1], 0}, {0, 0, d[2]}} }

// Identity returns the matrix that changes nothing.
func Identity() Matrix { return Diagonal([3]float64{1, 1, 1}) }

// Apply returns m·v.
func (m *Matrix) Apply(v [3]float64) [3]float64 {
	x, y, z := m.Times(v[0], v[1], v[2])
	return [3]float64{x, y, z}
}

// Times is Apply for inner loops. Go keeps numbers in registers, but passes arrays through memory.
func (m *Matrix) Times(x, y, z float64) (_, _, _ float64) {
	return m[0][0]*x + m[0][1]*y + m[0][2]*z, m[1][0]*x + m[1][1]*y + m[1][2]*z, m[2][0]*x + m[2][1]*y + m[2][2]*z
}

// Mul returns m·n.
func (m Matrix) Mul(n Matrix) Matrix {
	var out Matrix
	for i := range 3 {
		for j := range 3 {
			out[i][j] = m[i][0]*n[0][j] + m[i][1]*n[1][j] + m[i][2]*n[2][j]
		}
	}
	return out
}

// Det returns the determinant.
func (m Matrix) Det() float64 {
	return m[0][0]*m.cofactor(0, 0) + m[0][1]*m.cofactor(0, 1) + m[0][2]*m.cofactor(0, 2)
}

// Inverse returns m⁻¹, which is not finite if m is singular.
func (m Matrix) Inverse() Matrix {
	var out Matrix
	det := m.Det()
	for i := range 3 {
		for j := range 3 {
			out[j][i] = m.cofactor(i, j) / det
		}
	}
	return out
}

func (m Matrix) cofactor(i, j int) float64 {
	a, b, c, d := (i+1)%3, (i+2)%3, (j+1)%3, (j+2)%3
	return m[a][c]*m[b][d] - m[a][d]*m[b][c]
}
