package baseline

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
)

// width is the number of units in each hidden layer.
const width = 64

// A network is the function
//
//	f(y) = q‖y‖²/2 + ⟨c, y⟩ + ⟨w, σ(Z σ(A₁y + b₁) + A₂y + b₂)⟩.
//
// It is convex because σ is convex and rising, and q, w and Z are never negative.
type network struct {
	// all holds every weight. The other fields are parts of it, with the
	// matrices row by row.
	all, positive []float64
	q, w, z, c    []float64
	a, b          [2][]float64
}

func zeroNetwork(dimension int) *network {
	n := &network{all: make([]float64, 1+width+width*width+dimension+2*width*(dimension+1))}
	rest := n.all
	take := func(count int) (part []float64) {
		part, rest = rest[:count], rest[count:]
		return part
	}
	n.q, n.w, n.z = take(1), take(width), take(width*width)
	n.positive = n.all[:len(n.all)-len(rest)]
	n.c = take(dimension)
	for layer := range n.a {
		n.a[layer], n.b[layer] = take(width*dimension), take(width)
	}
	return n
}

// newNetwork starts near ‖y‖²/2, whose gradient moves nothing.
func newNetwork(dimension int) *network {
	n, random := zeroNetwork(dimension), rand.New(rand.NewPCG(1, 1))
	for k := range n.all {
		n.all[k] = random.NormFloat64()
	}
	for k := range n.positive {
		n.positive[k] = random.Float64() / width
	}
	clear(n.c)
	n.q[0] = 1
	return n
}

func (n *network) keepConvex() {
	for k, weight := range n.positive {
		n.positive[k] = max(weight, 0)
	}
}

// activations hold σ and its slope at each hidden unit, for one input.
type activations struct{ value, slope [2][width]float64 }

// forward returns f(y), and fills at.
func (n *network) forward(y []float64, at *activations) float64 {
	for layer := range n.a {
		for u := range width {
			x := n.b[layer][u] + floats.Dot(n.a[layer][u*len(y):][:len(y)], y)
			if layer == 1 {
				x += floats.Dot(n.z[u*width:][:width], at.value[0][:])
			}
			// σ is max(x, 0) with its corner rounded.
			root := math.Sqrt(x*x + 3e-4)
			at.value[layer][u], at.slope[layer][u] = (x+root)/2, (1+x/root)/2
		}
	}
	return n.q[0]*floats.Dot(y, y)/2 + floats.Dot(n.c, y) + floats.Dot(n.w, at.value[1][:])
}

// addGradient adds to sum a factor times the gradient of f(y) in the weights.
func (n *network) addGradient(sum *network, y []float64, factor float64) {
	var at activations
	n.forward(y, &at)
	sum.q[0] += factor * floats.Dot(y, y) / 2
	floats.AddScaled(sum.c, factor, y)
	floats.AddScaled(sum.w, factor, at.value[1][:])
	var pull [2][width]float64 // on each unit's input
	for u := range width {
		pull[1][u] = factor * n.w[u] * at.slope[1][u]
		floats.AddScaled(sum.z[u*width:][:width], pull[1][u], at.value[0][:])
		floats.AddScaled(pull[0][:], pull[1][u], n.z[u*width:][:width])
	}
	floats.Mul(pull[0][:], at.slope[0][:])
	for layer := range n.a {
		floats.Add(sum.b[layer], pull[layer][:])
		for u, p := range pull[layer] {
			floats.AddScaled(sum.a[layer][u*len(y):][:len(y)], p, y)
		}
	}
}
