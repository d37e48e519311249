package baseline

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/otcolor/otcolor/ot"
	"github.com/otcolor/otcolor/ot/cloud"
)

// Neural solves a problem between points by the neural dual. Under squared
// distance the dual is to find the convex f that minimises
//
//	Σ νⱼ f(yⱼ) + Σ μᵢ f*(xᵢ),  with  f*(x) = maxⱼ ⟨x, yⱼ⟩ − f(yⱼ).
//
// Here f is a small input-convex network, trained by Adam from a fixed seed.
// Training softens the maximum, less so as the gap falls, and the shares that it
// then gives the targets are rounded to a plan. The bound takes the exact
// maximum, so it is proven however well the training goes.
//
// A network cannot hold every potential, so the gap stalls, often at a few per cent. Neural
// takes up to 65,536 coordinates, ignores Options.Method, and is otherwise like [Solve].
func Neural(ctx context.Context, p cloud.Problem, opts Options) (*ot.Result, error) {
	matrix, err := p.Matrix(ctx, MaxCosts)
	if err != nil {
		return nil, err
	}
	if dimension := len(p.Source.Points[0]); dimension > maxDimension {
		return nil, fmt.Errorf("%w: points with %d coordinates are past the neural solver's limit of %d; use package cloud", ot.ErrTooLarge, dimension, maxDimension)
	}
	start := func(lp *program) method { return newNeuralDual(lp, p) }
	return iterate(ctx, matrix, opts, recipe{start: start, epoch: growingEpoch, limit: 10_000})
}

// maxDimension bounds the network, which takes 4 kB for each coordinate.
const maxDimension = 1 << 16

// A neuralDual has a network on the targets, which it moves and scales to a
// mean of 0 and a spread of 1.
type neuralDual struct {
	*program
	point
	net    *network
	inputs [][]float64
	// A target's potential is offset − scale × f.
	offset []float64
	scale  float64
	adam   adam
	// softness is the temperature of the maximum in f*.
	softness float64
}

func newNeuralDual(lp *program, p cloud.Problem) *neuralDual {
	var sources, targets [][]float64
	for source, i := range lp.row {
		if i >= 0 {
			sources = append(sources, p.Source.Points[source])
		}
	}
	for _, target := range lp.targets {
		targets = append(targets, p.Target.Points[target])
	}
	from, fromSpread := moments(sources, lp.mass[:lp.m])
	to, toSpread := moments(targets, lp.mass[lp.m:])

	d := &neuralDual{program: lp, point: lp.origin(), net: newNetwork(len(to)), softness: 1, scale: 2 * fromSpread * toSpread / lp.unit}
	for j, y := range targets {
		input := floats.SubTo(make([]float64, len(y)), y, to)
		if toSpread > 0 {
			floats.Scale(1/toSpread, input)
		}
		distance := floats.Distance(y, from, 2)
		d.inputs, d.offset = append(d.inputs, input), append(d.offset, (distance*distance-lp.shift[lp.m+j])/lp.unit)
	}
	d.adam = adam{mean: make([]float64, len(d.net.all)), square: make([]float64, len(d.net.all))}
	return d
}

// moments returns the mean of points whose masses sum to 1, and their root
// mean squared distance from it.
func moments(points [][]float64, masses []float64) (mean []float64, spread float64) {
	mean = make([]float64, len(points[0]))
	for i, x := range points {
		floats.AddScaled(mean, masses[i], x)
	}
	for i, x := range points {
		distance := floats.Distance(x, mean, 2)
		spread += masses[i] * distance * distance
	}
	return mean, math.Sqrt(spread)
}

func (d *neuralDual) adapt(_ point, b ot.Bounds) {
	const share, least = 0.6, 1e-9
	d.softness = max(min(d.softness, share*(b.Cost-b.LowerBound)), least)
}

func (d *neuralDual) step() point {
	potential := d.potential[d.m:]
	for j, y := range d.inputs {
		potential[j] = d.offset[j] - d.scale*d.net.forward(y, new(activations))
	}
	for i := range d.m {
		row := floats.SubTo(d.line(d.plan, i), potential, d.line(d.cost, i))
		best := floats.Max(row)
		for j, gain := range row {
			if row[j] = 0; gain > best-20*d.softness {
				row[j] = d.mass[d.m+j] * math.Exp((gain-best)/d.softness)
			}
		}
		floats.Scale(d.mass[i]/floats.Sum(row), row)
	}
	// The loss changes with f(yⱼ) by the mass that target j still lacks.
	lacking := d.unmet(d.plan)[d.m:]
	gradient := zeroNetwork(len(d.inputs[0]))
	for j, y := range d.inputs {
		d.net.addGradient(gradient, y, lacking[j])
	}
	d.adam.descend(d.net.all, gradient.all)
	d.net.keepConvex()
	return d.point
}

// adam is Kingma and Ba's method, with a rate that falls as the steps go by.
type adam struct {
	mean, square []float64
	steps        float64
}

func (a *adam) descend(weights, gradient []float64) {
	const firstRate, halfLife, beta1, beta2, epsilon = 0.02, 1000, 0.9, 0.999, 1e-8
	a.steps++
	rate := firstRate / (1 + a.steps/halfLife) * math.Sqrt(1-math.Pow(beta2, a.steps)) / (1 - math.Pow(beta1, a.steps))
	for k, g := range gradient {
		a.mean[k] += (1 - beta1) * (g - a.mean[k])
		a.square[k] += (1 - beta2) * (g*g - a.square[k])
		weights[k] -= rate * a.mean[k] / (math.Sqrt(a.square[k]) + epsilon)
	}
}
