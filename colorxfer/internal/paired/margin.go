package paired

import (
	"cmp"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/local"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// A Margin is what outpainting added beyond the reference's edges, with a shift of colour of its
// own. No pair lies in it, so the step at those edges is all that tells the shift.
type Margin struct {
	seams []*seam
	space *colorspace.Space
	drift drift
}

// steppedSeams returns all the seams if any has a step, and the source is a copy of the reference
// within them. A second photo has noise of its own, and any step in it is the scene's.
func steppedSeams(o *Overlay, r *regression) []*seam {
	const copied = 6 * level // what a round trip through an image model leaves
	if o == nil || r.median > copied {
		return nil
	}
	grade := r.mapped
	if r.gains != nil { // they may have followed a feather, and the map is wrong without them
		grade = func(c colorspace.Lab) colorspace.Lab { return c }
	}
	if seams := seamsOf(o, grade); slices.ContainsFunc(seams, func(s *seam) bool { return s.stepped }) {
		return seams
	}
	return nil
}

// mostlyUntouched reports whether the pairs are equal but for a few, such as those in a seam's feather.
func mostlyUntouched(pairs []Pair) bool {
	return regionalMean(pairs, func(i int) (vec, bool) { return difference(&pairs[i]), true }) < touchedBy &&
		regionalMean(pairs, func(i int) (vec, bool) {
			d := difference(&pairs[i])
			return d, length(d) < 2*touchedBy
		}) < untouchedBy/2
}

// findMargin returns nil unless a drift explains the steps. inner is the map within the seams.
// If the strips need different drifts, it takes the widest strip's.
func findMargin(seams []*seam, inner *regression) *Margin {
	// No drift closes the edge of a picture frame or of a collage, since other things lie beyond it.
	const openLoss = 2.3
	// A seam whose detail hid its step joins the others if their drift gains this much there.
	const hiddenGain = 0.2
	slices.SortStableFunc(seams, func(a, b *seam) int { return cmp.Compare(b.room, a.room) })
	usual := seams[slices.IndexFunc(seams, func(s *seam) bool { return s.stepped })].ramp
	crossings := make([][]crossing, len(seams))
	var stepped [][]crossing
	for i, s := range seams {
		if !s.stepped {
			s.ramp = usual
		}
		if crossings[i] = s.crossings(inner); s.stepped {
			if new(fitDrift(crossings[i])).loss(crossings[i]) > openLoss {
				return nil
			}
			stepped = append(stepped, crossings[i])
		}
	}
	if len(stepped) > 1 {
		stepped = slices.Insert(stepped, 0, slices.Concat(stepped...))
	}
	for _, evidence := range stepped {
		d, proven := provenDrift(evidence)
		if !proven {
			continue
		}
		m := &Margin{space: inner.space, drift: d}
		for i, s := range seams {
			if gain := d.gain(crossings[i]); gain > hiddenGain || s.stepped && gain > 0 {
				m.seams = append(m.seams, s)
			}
		}
		return m
	}
	return nil
}

// crossings pair the reference just inside its edge with the source just past the ramp, as the
// inner map leaves it.
func (s *seam) crossings(inner *regression) (crossings []crossing) {
	const clearance, window, most = 1.5, 2, 170 // the first two in pixels
	in, out := -clearance, max(s.centre+s.width/2, 0)+clearance
	first, end := s.extent()
	for line := first; line+window <= end; line += max(window, (end-first)/most) {
		var colours [4]vec
		whole := true
		for k, offset := range [...]float64{in - (out - in), in, out, out + (out - in)} {
			for i := range window {
				from, to, ok := s.at(line+i, offset)
				c := inner.values(to)
				if offset > 0 {
					c, ok = inner.apply(inner.values(from)), true
				}
				colours[k], whole = plus(colours[k], times(c, 1.0/window)), whole && ok
			}
		}
		if whole {
			crossings = append(crossings, crossing{inner: colours[1], outer: colours[2], beside: [2]vec{minus(colours[0], colours[1]), minus(colours[2], colours[3])}})
		}
	}
	return crossings
}

// Correct undoes the margin's own shift in a colour that has been through the grade's map.
func (m *Margin) Correct(c colorspace.Lab) colorspace.Lab {
	v := vecOf(m.space.FromLab(c))
	to := m.drift.apply(v)
	return m.space.ToLab([3]float64{num.ClipLike(to.x, v.x), num.ClipLike(to.y, v.y), num.ClipLike(to.z, v.z)})
}

// Along returns how much of the shift there is, from 0 to 1, by the seams across one axis: 0 for x,
// and 1 for y. place runs from 0 to 1.
func (m *Margin) Along(axis int, place float64) (share float64) {
	for _, s := range m.seams {
		if s.axis == axis {
			share = max(share, s.share((place*float64([...]int{s.Width, s.Height}[axis])-s.edge)*s.outward))
		}
	}
	return share
}

func (m *Margin) at(p local.Place) float64 { return max(m.Along(0, p.X), m.Along(1, p.Y)) }

// Share is that of the source which the margin covers.
func (m *Margin) Share() float64 {
	within := [2]float64{1, 1}
	for _, s := range m.seams {
		within[s.axis] -= s.room / float64([...]int{s.Width, s.Height}[s.axis])
	}
	return 1 - within[0]*within[1]
}
