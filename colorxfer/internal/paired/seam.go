package paired

import (
	"math"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// A seam is an edge of the reference that lies within the source. Its lengths are in pixels
// of the overlay, and its offsets count outwards from that edge.
type seam struct {
	*Overlay
	// axis is 0 for the left or right edge, and 1 for the top or bottom. outward is 1 or -1.
	axis          int
	edge, outward float64
	// room is the width of the strip beyond it.
	room float64
	ramp
	// stepped says that the colours change along the whole seam, far more than beside it.
	stepped bool
}

// A ramp is how a strip's shift fades in: linearly, over a width about a centre.
type ramp struct{ centre, width float64 }

func (r ramp) share(offset float64) float64 { return num.Clamp((offset-r.centre)/r.width+0.5, 0, 1) }

// mean is that of share over the pixel whose middle lies at an offset.
func (r ramp) mean(offset float64) float64 {
	integral := func(offset float64) float64 {
		share := r.share(offset)
		return share*share*r.width/2 + max(offset-r.centre-r.width/2, 0)
	}
	return integral(offset+0.5) - integral(offset-0.5)
}

// seamsOf returns the edges of the reference that have room for a strip beyond them.
// grade takes the source to the reference within them.
func seamsOf(o *Overlay, grade func(colorspace.Lab) colorspace.Lab) (seams []*seam) {
	const leastRoom, leastLength = 8, 32
	for axis, size := range [...]int{o.Width, o.Height} {
		for _, s := range []*seam{
			{Overlay: o, axis: axis, edge: o.Frame[axis][0], outward: -1, room: o.Frame[axis][0]},
			{Overlay: o, axis: axis, edge: o.Frame[axis][1], outward: 1, room: float64(size) - o.Frame[axis][1]},
		} {
			if first, end := s.extent(); s.room >= leastRoom && float64(size)-s.room >= leastLength && end-first >= leastLength {
				s.locate(grade)
				seams = append(seams, s)
			}
		}
	}
	return seams
}

// extent returns the lines of pixels that cross the seam.
func (s *seam) extent() (first, end int) {
	along := s.Frame[1-s.axis]
	return max(int(along[0])+2, 0), min(int(along[1])-2, [...]int{s.Height, s.Width}[s.axis])
}

// at returns the colours of the source and the reference in a line that crosses the seam.
func (s *seam) at(line int, offset float64) (from, to colorspace.Lab, ok bool) {
	across := num.Clip(int(s.edge+s.outward*offset), 0, [...]int{s.Width, s.Height}[s.axis]-1)
	if s.axis == 0 {
		return s.At(across, line)
	}
	return s.At(line, across)
}

// A profile is the typical change of colour from each pixel across a seam to the next. Detail
// averages out along the seam.
type profile struct {
	offsets []float64 // of the pixels
	// changes are for each channel of Lab, in standard deviations from their median.
	changes [3][]float64
}

// profile is that of some colour at the offsets up to a limit.
func (s *seam) profile(limit float64, colour func(from, to colorspace.Lab) vec) (p profile) {
	const depth, most = 32, 96 // pixels, and lines
	const leastNoise = 0.02    // ΔE
	for offset := (math.Floor(s.edge)+0.5-s.edge)*s.outward - depth; offset < limit; offset++ {
		p.offsets = append(p.offsets, offset)
	}
	var lines [3][][]float64
	first, end := s.extent()
	for line := first; line < end; line += 1 + (end-first)/most {
		var steps [3][]float64
		var last vec
		for i, offset := range p.offsets {
			from, to, _ := s.at(line, offset)
			c := colour(from, to)
			if d := minus(c, last); i > 0 {
				steps = [3][]float64{append(steps[0], d.x), append(steps[1], d.y), append(steps[2], d.z)}
			}
			last = c
		}
		for ch := range lines {
			lines[ch] = append(lines[ch], steps[ch])
		}
	}
	for ch := range lines {
		p.changes[ch] = typicalLine(lines[ch])
		slope, noise := medianAndSpread(p.changes[ch])
		for i, v := range p.changes[ch] {
			p.changes[ch][i] = (v - slope) / (noise + leastNoise)
		}
	}
	return p
}

// score is the response of a ramp's matched filter, in standard deviations.
func (p *profile) score(r ramp) float64 {
	sum, squares := vec{}, 1e-9
	for i := range p.offsets[1:] {
		rise := r.mean(p.offsets[i+1]) - r.mean(p.offsets[i])
		sum, squares = plus(sum, times(vec{p.changes[0][i], p.changes[1][i], p.changes[2][i]}, rise)), squares+rise*rise
	}
	return length(sum) / math.Sqrt(squares)
}

// typicalLine is a winsorised mean of lines, in which the smooth ones count most. Unlike the
// median, it sees changes finer than a level of 8 bits.
func typicalLine(lines [][]float64) []float64 {
	const quantum = 0.3 // ΔE, about a level
	spreads, total := make([]float64, len(lines)), 0.0
	for k, line := range lines {
		_, spread := medianAndSpread(line)
		spreads[k] = spread + quantum
		total += 1 / (spreads[k] * spreads[k])
	}
	mean, column := make([]float64, len(lines[0])), make([]float64, len(lines))
	for i := range mean {
		for k, line := range lines {
			column[k] = line[i]
		}
		median := num.Quantile(column, 0.5)
		for k, line := range lines {
			mean[i] += num.Clamp(line[i], median-spreads[k], median+spreads[k]) / (spreads[k] * spreads[k] * total)
		}
	}
	return mean
}

// medianAndSpread returns the median, and the standard deviation as the median deviation estimates it.
func medianAndSpread(values []float64) (median, spread float64) {
	deviations := slices.Clone(values)
	median = num.Quantile(deviations, 0.5)
	for i, v := range deviations {
		deviations[i] = math.Abs(v - median)
	}
	return median, 1.48 * num.Quantile(deviations, 0.5)
}

// rampWidths run from a hard edge to a wide feather.
var rampWidths = []float64{0.1, 1.5, 2, 3, 4, 5, 6, 8, 10, 13, 16, 20}

// locate finds the ramp that best explains the seam. A picture's own edges make ramps too, so only
// two kinds count: a hard step exactly at the reference's edge, and a feather that begins
// within it, where the difference from the reference proves it.
func (s *seam) locate(grade func(colorspace.Lab) colorspace.Lab) {
	const (
		reach, hardest   = 20, 2.0 // pixels
		slack, precision = 0.5, 1.0 / 16
		// In standard deviations. The edges of a JPEG's blocks stay under the first.
		abrupt, significant, confirmed = 10, 6, 3
		// The foot of a feather is clear, but says little of where that ends.
		footWeight = 0.25
	)
	across := s.profile(min(reach, s.room), func(from, _ colorspace.Lab) vec { return vec{from.L, from.A, from.B} })
	within := s.profile(-slack, func(from, to colorspace.Lab) vec { return difference(&Pair{From: to, To: grade(from)}) })
	best := 0.0
	for _, width := range rampWidths {
		for centre := -width/2 - slack; centre <= slack; centre += precision * max(width, 1) {
			r := ramp{centre, width}
			step, foot := across.score(r), within.score(r)
			hard := width <= hardest && centre >= -slack && step > abrupt
			if score := math.Hypot(step, footWeight*foot); score > best && (hard || foot > significant && step > confirmed) {
				best, s.ramp, s.stepped = score, r, true
			}
		}
	}
}
