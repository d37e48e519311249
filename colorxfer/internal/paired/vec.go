package paired

import "math"

// A vec is a colour, or a difference of colours. Unlike an array, it stays in registers.
type vec struct{ x, y, z float64 }

func vecOf(v [3]float64) vec       { return vec{v[0], v[1], v[2]} }
func (a vec) array() [3]float64    { return [3]float64{a.x, a.y, a.z} }
func plus(a, b vec) vec            { return vec{a.x + b.x, a.y + b.y, a.z + b.z} }
func minus(a, b vec) vec           { return vec{a.x - b.x, a.y - b.y, a.z - b.z} }
func times(a vec, k float64) vec   { return vec{a.x * k, a.y * k, a.z * k} }
func product(a, b vec) vec         { return vec{a.x * b.x, a.y * b.y, a.z * b.z} }
func quotient(a, b vec) vec        { return vec{a.x / b.x, a.y / b.y, a.z / b.z} }
func dot(a, b vec) float64         { return a.x*b.x + a.y*b.y + a.z*b.z }
func length(a vec) float64         { return math.Sqrt(dot(a, a)) }
func lerp(a, b vec, k float64) vec { return plus(a, times(minus(b, a), k)) }
func grey(v float64) vec           { return vec{v, v, v} }

// A matrix is its columns.
type matrix struct{ x, y, z vec }

func (m *matrix) apply(v vec) vec {
	return vec{m.x.x*v.x + m.y.x*v.y + m.z.x*v.z, m.x.y*v.x + m.y.y*v.y + m.z.y*v.z, m.x.z*v.x + m.y.z*v.y + m.z.z*v.z}
}

func matrixOf(rows [3][3]float64) matrix {
	column := func(j int) vec { return vec{rows[0][j], rows[1][j], rows[2][j]} }
	return matrix{column(0), column(1), column(2)}
}

func cross(a, b vec) vec { return vec{a.y*b.z - a.z*b.y, a.z*b.x - a.x*b.z, a.x*b.y - a.y*b.x} }

// solve returns what m takes to v, by Cramer's rule.
func (m *matrix) solve(v vec) vec {
	yz := cross(m.y, m.z)
	return times(vec{dot(v, yz), dot(v, cross(m.z, m.x)), dot(v, cross(m.x, m.y))}, 1/dot(m.x, yz))
}
