package sets

import (
	"context"
	"math"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/internal/mat3"
)

// SolveWithLens is [Solve] for a set in which some pictures were taken through one
// lens. It also returns each picture's vignetting, or nothing at all unless the lens
// plainly darkens the corners.
func SolveWithLens(ctx context.Context, set Set, through []bool) ([]Curves, []Falloff, error) {
	s := newSolver(set)
	s.lens = &vignettingFit{through: through}
	if err := s.run(ctx); err != nil || !s.lens.significant() {
		return nil, nil, err
	}
	vignetting := make([]Falloff, set.Count)
	for i := range vignetting {
		vignetting[i] = s.lens.of(i, s.curves)
	}
	return s.curves[:set.Count], vignetting, nil
}

// A vignettingFit is the vignetting that pictures share, as it is after their curves.
type vignettingFit struct {
	through    []bool
	vignetting Falloff
	// For each channel, saved is the cost that the vignetting takes away, and left is the rest.
	saved, left rgb
}

func (l *vignettingFit) significant() bool {
	const leastStops, leastSaved = 0.04, 0.1
	return l.vignetting.Stops() > leastStops && l.saved[0]+l.saved[1]+l.saved[2] > leastSaved*(l.left[0]+l.left[1]+l.left[2])
}

// of returns one picture's vignetting. The lens came before the camera's contrast,
// so a picture with more of that has darker corners.
func (l *vignettingFit) of(picture int, curves []Curves) (f Falloff) {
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
		f[ch] = moved(rgb{}, contrast, l.vignetting[ch])
	}
	return f
}

// step improves a channel's vignetting together with its curves, whose best changes
// without it are given and are corrected. The vignetting's three unknowns border the
// matrix, and are found from their Schur complement.
func (l *vignettingFit) step(ctx context.Context, s *solver, matrix *system, changes []vector, ch int, share float64) (largest float64, err error) {
	prior, f := [3]float64{1 / (0.3 * 0.3), 1 / (0.1 * 0.1), 1 / (0.05 * 0.05)}, &l.vignetting[ch]
	var normal mat3.Matrix
	var right Offsets
	var border [len(right)][]vector
	for k := range border {
		border[k] = make([]vector, len(changes))
	}
	l.left[ch] = 0
	for i, e := range s.Edges {
		var gradients [len(right)]vector
		s.eachResidual(i, ch, func(m *cluster, t *vector, difference, w float64) {
			effect := moved(rgb{}, t[exposure], l.apart(e, m))
			for k, by := range effect {
				gradients[k].add(w*by, t)
				right[k], normal[k] = right[k]+w*by*difference, moved(normal[k], w*by, effect)
			}
			l.left[ch] += w * difference * difference
		})
		for k := range gradients {
			s.scatter(border[k], i, &gradients[k])
		}
	}
	var solved [len(right)][]vector
	for k := range solved {
		solved[k] = slices.Clone(border[k])
		if err := matrix.solve(ctx, solved[k]); err != nil {
			return 0, err
		}
		for node := range changes {
			right[k] -= border[k][node].dot(&changes[node])
			for row := range normal {
				normal[row][k] -= border[row][node].dot(&solved[k][node])
			}
		}
	}
	l.saved[ch] = 0
	for k, pull := range normal.Apply(*f) {
		l.saved[ch] += f[k] * pull
		right[k], normal[k][k] = right[k]-prior[k]*f[k], normal[k][k]+prior[k]
	}
	normal = normal.Inverse()
	for k, change := range normal.Apply(right) {
		for node := range changes {
			changes[node].add(-change, &solved[k][node])
		}
		f[k], largest = f[k]+share*change, max(largest, share*math.Abs(change)/2)
	}
	return largest, nil
}

// apart returns how much further out a cluster lies in an edge's first picture than in its second.
func (l *vignettingFit) apart(e Edge, m *cluster) (apart Offsets) {
	for side, picture := range e.Pictures {
		if l.through[picture] {
			apart = moved(apart, float64(1-2*side), moved(m.offsetsOf(side), -1, centre))
		}
	}
	return apart
}
