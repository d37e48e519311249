package sets

import (
	"context"
	"image"
	"math"

	"github.com/otcolor/otcolor/colorxfer/internal/local"
)

// A Falloff lightens a picture's corners, before its curves. For each channel it
// holds the factors of [Pair.Outward] and of its square in the logarithm of the
// gain of a level. The zero value changes nothing.
type Falloff [3][2]float64

func (f *Falloff) at(ch int, outward, squared float64) float64 {
	return f[ch][0]*outward + f[ch][1]*squared
}

// Stops returns how much it lightens the corners.
func (f *Falloff) Stops() float64 {
	return power / math.Ln2 * (f.at(0, 1, 1) + 2*f.at(1, 1, 1) + f.at(2, 1, 1)) / 4
}

// relit returns one side of a match as a share of the falloff leaves it.
func (f *Falloff) relit(m *match, side int, share float64) rgb {
	v := m.colour(side)
	if *f == (Falloff{}) {
		return v
	}
	for ch, level := range v {
		v[ch] += math.Expm1(share*f.at(ch, float64(m.outward[side][0])/255, float64(m.outward[side][1])/255)) * brightening(level)
	}
	return v
}

// Gains returns the falloff over a picture of a size. light gives that of a level of grey.
func (f *Falloff) Gains(size image.Point, light func(level float64) float64) *local.Gains {
	const nodes, dark, bright = 25, 0.25, 0.4
	exponent := math.Log(light(bright)/light(dark)) / math.Log((bright+toe)/(dark+toe))
	g := local.NewGains(nodes, nodes)
	for i := range g.Log {
		out := Outward([2]float64{float64(i%nodes) / (nodes - 1), float64(i/nodes) / (nodes - 1)}, size)
		for ch := range 3 {
			g.Log[i][ch] = exponent * f.at(ch, out, out*out)
		}
	}
	return g
}

// Outward returns [Pair.Outward] for a place, from 0 to 1 each way, in a picture of a size.
func Outward(place [2]float64, size image.Point) float64 {
	width, height := float64(size.X), float64(size.Y)
	x, y := (2*place[0]-1)*width, (2*place[1]-1)*height
	return (x*x + y*y) / (width*width + height*height)
}

// SolveWithLens is [Solve] for a set in which some pictures were taken through one
// lens. It also returns each picture's falloff, or nothing at all unless the lens
// plainly darkens the corners.
func SolveWithLens(ctx context.Context, set Set, through []bool) ([]Curves, []Falloff, error) {
	s := newSolver(set)
	s.lens = &lensFit{through: through}
	if err := s.run(ctx); err != nil || !s.lens.plain() {
		return nil, nil, err
	}
	falloffs := make([]Falloff, set.Count)
	for i := range falloffs {
		falloffs[i] = s.lens.of(i, s.curves)
	}
	return s.curves[:set.Count], falloffs, nil
}

// A lensFit is the falloff that pictures share, as it is after their curves.
type lensFit struct {
	through []bool
	falloff Falloff
	// For each channel, saved is the cost that the falloff takes away, and left is the rest.
	saved, left rgb
}

func (l *lensFit) plain() bool {
	const leastStops, leastSaved = 0.04, 0.1
	return l.falloff.Stops() > leastStops && l.saved[0]+l.saved[1]+l.saved[2] > leastSaved*(l.left[0]+l.left[1]+l.left[2])
}

// of returns one picture's falloff. The lens came before the camera's contrast,
// so a picture with more of that has darker corners.
func (l *lensFit) of(picture int, curves []Curves) (f Falloff) {
	if l == nil || !l.through[picture] {
		return f
	}
	const dark, light = 0.3, 0.6
	low, high := curves[picture].Map(rgb{dark, dark, dark}), curves[picture].Map(rgb{light, light, light})
	for ch := range f {
		contrast := math.Log((light+toe)/(dark+toe)) / math.Log((high[ch]+toe)/(low[ch]+toe))
		if !(contrast > 0.5 && contrast < 2) {
			contrast = 1
		}
		f[ch] = [2]float64{contrast * l.falloff[ch][0], contrast * l.falloff[ch][1]}
	}
	return f
}

// step improves a channel's falloff together with its curves, whose best changes
// without it are given and are corrected. The falloff's two unknowns border the
// matrix, and are found from their Schur complement.
func (l *lensFit) step(ctx context.Context, s *solver, matrix *system, changes []vector, ch int, share float64) (largest float64, err error) {
	const firstPrior, secondPrior = 1 / (0.3 * 0.3), 1 / (0.1 * 0.1)
	f := &l.falloff[ch]
	normal, right := [2][2]float64{{firstPrior, 0}, {0, secondPrior}}, [2]float64{-firstPrior * f[0], -secondPrior * f[1]}
	border := [2][]vector{make([]vector, len(changes)), make([]vector, len(changes))}
	l.left[ch] = 0
	for i, e := range s.Edges {
		var forces [2]vector
		s.eachGap(i, ch, func(m *match, t *vector, across, w float64) {
			var effect [2]float64
			for side, picture := range e.Pictures {
				for k := 0; k < 2 && l.through[picture]; k++ {
					effect[k] += float64(1-2*side) * t[exposure] * float64(m.outward[side][k]) / 255
				}
			}
			for k, by := range effect {
				forces[k].add(w*by, t)
				right[k] += w * by * across
				normal[k][0], normal[k][1] = normal[k][0]+w*by*effect[0], normal[k][1]+w*by*effect[1]
			}
			l.left[ch] += w * across * across
		})
		s.push(border[0], i, &forces[0])
		s.push(border[1], i, &forces[1])
	}
	var answers [2][]vector
	for k := range answers {
		answers[k] = append(answers[k], border[k]...)
		if err := matrix.solve(ctx, answers[k]); err != nil {
			return 0, err
		}
		for node := range changes {
			right[k] -= border[k][node].dot(&changes[node])
			normal[0][k] -= border[0][node].dot(&answers[k][node])
			normal[1][k] -= border[1][node].dot(&answers[k][node])
		}
	}
	det := normal[0][0]*normal[1][1] - normal[0][1]*normal[1][0]
	for k, change := range [...]float64{(right[0]*normal[1][1] - right[1]*normal[0][1]) / det, (right[1]*normal[0][0] - right[0]*normal[1][0]) / det} {
		for node := range changes {
			changes[node].add(-change, &answers[k][node])
		}
		f[k], largest = f[k]+share*change, max(largest, share*math.Abs(change)/2)
	}
	l.saved[ch] = f[0]*f[0]*(normal[0][0]-firstPrior) + 2*f[0]*f[1]*normal[0][1] + f[1]*f[1]*(normal[1][1]-secondPrior)
	return largest, nil
}
