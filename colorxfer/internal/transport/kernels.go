package transport

// The inner loops have a Go and an AVX2 form that give the same bits, which is
// why every product here is converted before it is added. The assembly takes
// lanes values at a time, and may run on past the last by less than that.
const lanes = 8

type kernels struct {
	tighten func(m *membrane, axis int, ownA, ownB float32)
	relax   func(m *membrane, parity int)
	project func(bins []int32, c *cloud, axis [3]float32)
}

var goKernels = kernels{tighten, relax, project}

// stiffest keeps an edge, times a shift, within float32.
const stiffest = 1e20

// tighten stiffens the edges along an axis that are stretched past their limit,
// and lets the others ease back towards rest. own is the difference between two
// neighbours' chroma before any shift. An edge that is not there is 0, and stays so.
func tighten(m *membrane, axis int, ownA, ownB float32) {
	s, stride := &m.edges[axis], m.strides[axis]
	for n := m.first; n < m.end; n++ {
		a, b := m.shifts.a[n+stride]-m.shifts.a[n]+ownA, m.shifts.b[n+stride]-m.shifts.b[n]+ownB
		strain := float32((float32(a*a) + float32(b*b)) * s.perLimit[n])
		s.now[n] = max(min(s.now[n]*min(max(strain, 0.5), 8), stiffest), s.rest[n])
	}
}

// relax moves every other node to where its forces balance. Those nodes depend
// only on the others, so the processor can work on several at once.
func relax(m *membrane, parity int) {
	for n := m.first + parity; n < m.end; n += 2 {
		a, b, hold := m.pull.a[n], m.pull.b[n], m.mass[n]
		for axis, stride := range m.strides {
			next, before := m.edges[axis].now[n], m.edges[axis].now[n-stride]
			a += float32(next*m.shifts.a[n+stride]) + float32(before*m.shifts.a[n-stride])
			b += float32(next*m.shifts.b[n+stride]) + float32(before*m.shifts.b[n-stride])
			hold += next + before
		}
		m.shifts.a[n], m.shifts.b[n] = a/hold, b/hold
	}
}

// project finds the bin of each colour along an axis, which is scaled to bins.
// It rounds, so that greys lie in the middle of a bin and not on an edge.
func project(bins []int32, c *cloud, axis [3]float32) {
	for i := range bins {
		along := float32(c.l[i]*axis[0]) + float32(c.a[i]*axis[1]) + float32(c.b[i]*axis[2]) + (sliceBins/2 + 0.5)
		bins[i] = int32(min(max(along, 0), sliceBins-1))
	}
}
