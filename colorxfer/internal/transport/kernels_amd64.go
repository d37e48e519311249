//go:build !purego

package transport

import "github.com/otcolor/otcolor/internal/simd"

func kernelsFor(level simd.Level) *kernels {
	if level >= simd.AVX2 {
		return &avx2Kernels
	}
	return &goKernels
}

var avx2Kernels = kernels{
	tighten: func(m *membrane, axis int, ownA, ownB float32) {
		s, n := &m.edges[axis], m.first
		tightenAVX2(&s.now[n], &s.rest[n], &s.perLimit[n], &m.shifts.a[n], &m.shifts.b[n], m.strides[axis], ownA, ownB, m.end-n)
	},
	relax: func(m *membrane, parity int) {
		n, s := m.first+parity, &m.edges
		relaxAVX2(&m.shifts.a[n], &m.shifts.b[n], &m.pull.a[n], &m.pull.b[n], &m.mass[n],
			&s[0].now[n], &s[1].now[n], &s[2].now[n], m.strides[0], m.strides[1], m.end-n)
	},
	project: func(bins []int32, c *cloud, axis [3]float32) {
		_ = bins[:len(bins)+lanes]
		projectAVX2(&bins[0], &c.l[0], &c.a[0], &c.b[0], axis[0], axis[1], axis[2], len(bins))
	},
}

//go:noescape
func tightenAVX2(now, rest, perLimit, a, b *float32, stride int, ownA, ownB float32, n int)

//go:noescape
func relaxAVX2(a, b, pullA, pullB, mass, alongL, alongA, alongB *float32, layer, row, n int)

//go:noescape
func projectAVX2(bins *int32, l, a, b *float32, alongL, alongA, alongB float32, n int)
