package sets

import (
	"math"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// A Pair is the colour of one thing in two pictures.
type Pair struct {
	Colours [2]rgb
	// Offsets say where it lies in each. Only a [Vignetting] needs them.
	Offsets [2]Offsets
	Weight  float64
	// Flat says that no texture proves it to be one thing. It then counts only if it
	// follows the change that the other pairs show, which a sky of another day does not.
	Flat bool
}

// Channels is a set of the three channels.
type Channels uint8

const allChannels Channels = 7

func (c Channels) has(ch int) bool { return c>>ch&1 != 0 }

// A Link is what two pictures share, in under a kilobyte: the means of clusters of
// like pairs. Noise has averaged out of those, and cannot drain contrast along a chain.
type Link struct {
	clusters []cluster
	// noise is the error to expect in a level of the best clusters.
	noise float64
	// outermost is the largest radial offset of the things that lie at different radii in the two.
	outermost float64
	// Clipped are the channels that are at full in the same places in both pictures.
	Clipped Channels
	// Uneven is about how many ΔE the pictures differ by from place to place, whatever their curves.
	Uneven float64
}

const clusterCount, minPairs = 32, 16

// A cluster is the mean of a set of like pairs.
type cluster struct {
	levels [2][3]uint16
	// These are in 255ths. trust says nothing of the channels that are unknown.
	offsets [2][offsetTerms]uint8
	trust   uint8
	unknown Channels
}

// Levels are kept from half below black to half above white.
func packed(level float64) uint16 { return uint16(num.Clamp((level+0.5)/2, 0, 1)*0xffff + 0.5) }

func (m *cluster) offsetsOf(side int) (o Offsets) {
	for k, v := range m.offsets[side] {
		o[k] = float64(v) / 255
	}
	return o
}

// apart returns its offsets in the first picture, less those in the second.
func (m *cluster) apart() Offsets {
	o := m.offsetsOf(0)
	o.add(-1, new(m.offsetsOf(1)))
	return o
}

func (m *cluster) devignetted(side int, v *Vignetting, share float64) rgb {
	if v.IsZero() {
		return m.colour(side)
	}
	return v.removed(m.colour(side), m.offsetsOf(side), share)
}

// area goes with the weight of its pairs.
func (m *cluster) area() float64 { return float64(m.trust) / (256 - float64(m.trust)) }

func (m *cluster) colour(side int) (v rgb) {
	for ch, level := range m.levels[side] {
		v[ch] = float64(level)*(2.0/0xffff) - 0.5
	}
	return v
}

// Reversed returns the link with its pictures swapped. A nil link stays nil.
func (l *Link) Reversed() *Link {
	if l == nil {
		return nil
	}
	back := *l
	back.clusters = slices.Clone(l.clusters)
	for i := range back.clusters {
		slices.Reverse(back.clusters[i].levels[:])
		slices.Reverse(back.clusters[i].offsets[:])
	}
	return &back
}

// Difference returns the mean ΔE between the link's two sides, once a share of their
// vignetting is removed and shown has made colours of them.
func (l *Link) Difference(vignetting [2]Vignetting, share float64, shown func(side int, v rgb) colorspace.Lab) float64 {
	var sum, total float64
	for i := range l.clusters {
		m := &l.clusters[i]
		sum += m.area() * shown(0, m.devignetted(0, &vignetting[0], share)).Distance(shown(1, m.devignetted(1, &vignetting[1], share)))
		total += m.area()
	}
	return sum / total
}

// A sample is a pair on its way into a link.
type sample struct {
	*Pair
	unknown Channels // clipped in either picture
	weight  float64
	// place is where it lies for grouping: its mean colour, and how much further
	// out it is in one picture.
	place [4]float64
	// residual is what one smooth change between the pictures leaves unexplained.
	residual rgb
}

// Measure returns the link that pairs make, without those that one smooth change
// cannot explain, such as glints and things that moved. It returns nil if too
// few are left.
func Measure(pairs []Pair) *Link {
	samples, clipped := unclipped(pairs)
	if len(samples) < minPairs {
		return nil
	}
	weighRobustly(samples)
	uneven := unevenness(samples)
	if samples = slices.DeleteFunc(samples, func(s sample) bool { return s.weight == 0 }); len(samples) < minPairs {
		return nil
	}
	l := &Link{Clipped: clipped, Uneven: uneven, clusters: make([]cluster, 0, clusterCount), outermost: outermost(samples)}
	var residuals, total float64
	for _, group := range clustered(samples) {
		m, residual := meanOf(group)
		l.clusters = append(l.clusters, m)
		residuals, total = residuals+float64(m.trust)*residual, total+float64(m.trust)
	}
	// The fit took up some of the error, and rounding leaves some that never shows.
	const leastNoise = 0.3 / 255
	l.noise = leastNoise + 2*math.Sqrt(residuals/total)
	return l
}

func outermost(samples []sample) (offset float64) {
	const different = 0.05
	for i := range samples {
		if a, b := samples[i].Offsets[0][radial], samples[i].Offsets[1][radial]; math.Abs(a-b) > different {
			offset = max(offset, a, b)
		}
	}
	return offset
}

func unclipped(pairs []Pair) (samples []sample, clipped Channels) {
	const black, white = 0.004, 0.985
	var inOne, inBoth [3]int
	samples = make([]sample, 0, len(pairs))
	for i := range pairs {
		s := sample{Pair: &pairs[i], weight: pairs[i].Weight}
		for ch := range 3 {
			low, high := min(s.Colours[0][ch], s.Colours[1][ch]), max(s.Colours[0][ch], s.Colours[1][ch])
			if low > white {
				inBoth[ch]++
			} else if high > white {
				inOne[ch]++
			}
			if !(low > black && high <= white) {
				s.unknown |= 1 << ch
			}
		}
		if s.unknown != allChannels && s.weight > 0 {
			samples = append(samples, s)
		}
	}
	for ch := range 3 {
		if inBoth[ch] > len(pairs)/500 && inBoth[ch] > inOne[ch]/4 {
			clipped |= 1 << ch
		}
	}
	return samples, clipped
}

// weighRobustly sets the samples' places, residuals and weights by IRLS with Tukey's
// biweight. Outliers get a weight of 0.
func weighRobustly(samples []sample) {
	startFromGains(samples)
	sizes := make([]float64, len(samples))
	const rounds, mostFlatResidual = 4, 0.05
	for round := 0; ; round++ {
		for i, s := range samples {
			sizes[i] = s.residual[0]*s.residual[0] + s.residual[1]*s.residual[1] + s.residual[2]*s.residual[2]
		}
		median := math.Sqrt(num.Quantile(slices.Clone(sizes), 0.5))
		// At first only gains are known, which leave more of the rarer colours.
		slack := 0.1 / float64(int(1)<<(2*round))
		for i := range samples {
			spread := 4 * median
			if samples[i].Flat { // misalignment cannot excuse it
				spread = min(spread, mostFlatResidual)
			}
			scale := spread + 2.0/255 + slack
			inside := max(1-sizes[i]/(scale*scale), 0)
			samples[i].weight = samples[i].Weight * inside * inside
		}
		if round == rounds {
			return
		}
		for ch := range 3 {
			refit(samples, ch, median+1.0/255)
		}
	}
}

// startFromGains explains each channel by its median ratio, which outliers cannot sway.
// Flat pairs count only if there are few others.
func startFromGains(samples []sample) {
	ratios := make([]float64, 0, len(samples))
	for ch := range 3 {
		ratios = ratios[:0]
		for _, flat := range [...]bool{false, true} {
			if len(ratios) >= minPairs {
				break
			}
			for _, s := range samples {
				if s.Flat == flat && !s.unknown.has(ch) {
					ratios = append(ratios, (s.Colours[1][ch]+toe)/(s.Colours[0][ch]+toe))
				}
			}
		}
		half := 1.0
		if len(ratios) > 0 {
			half = math.Sqrt(num.Quantile(ratios, 0.5))
		}
		for i := range samples {
			// Both pictures have an equal say in the place, or grouping would favour one's noise.
			s := &samples[i]
			a, b := (s.Colours[0][ch]+toe)*half, (s.Colours[1][ch]+toe)/half
			if s.place[ch] = (a+b)/2 - toe; !s.unknown.has(ch) {
				s.residual[ch] = b - a
			}
		}
	}
	for i, s := range samples {
		const worth = 0.15 // beside a level
		samples[i].place[3] = worth * (s.Offsets[0][radial] - s.Offsets[1][radial])
	}
}

// refit explains one channel's differences by the terms and by vignetting, and sets the residuals.
func refit(samples []sample, ch int, noise float64) {
	const enough = 600
	describe := func(s *sample) (t vector, outward, difference float64) {
		t = termsAt((*rgb)(s.place[:3]), ch)
		return t, t[exposure] * (s.Offsets[0][radial] - s.Offsets[1][radial]), s.Colours[1][ch] - s.Colours[0][ch]
	}
	// Vignetting is a border to the block, as in the whole set's system.
	normal, radialSquares, radialRight := prior, 1.0, 0.0
	var right, border vector
	for i := 0; i < len(samples); i += 1 + len(samples)/enough {
		if s := &samples[i]; !s.unknown.has(ch) {
			t, outward, difference := describe(s)
			w := s.weight / (noise * noise)
			normal.addSquare(w, &t)
			right.add(w*difference, &t)
			border.add(w*outward, &t)
			radialSquares, radialRight = radialSquares+w*outward*outward, radialRight+w*outward*difference
		}
	}
	normal.invert()
	amounts, perRadial := normal.apply(&right), normal.apply(&border)
	vignetting := (radialRight - border.dot(&amounts)) / (radialSquares - border.dot(&perRadial))
	amounts.add(-vignetting, &perRadial)
	for i := range samples {
		if s := &samples[i]; !s.unknown.has(ch) {
			t, outward, difference := describe(s)
			s.residual[ch] = difference - amounts.dot(&t) - vignetting*outward
		}
	}
}

// clustered splits the samples by what is clipped, and then splits the widest group
// at its mean until there are enough. So rare colours get groups of their own.
func clustered(samples []sample) (groups [][]sample) {
	var cuts []cut
	for unknown := range allChannels {
		if n := partition(samples, func(s *sample) bool { return s.unknown == unknown }); n > 0 {
			groups, cuts, samples = append(groups, samples[:n]), append(cuts, widestCut(samples[:n])), samples[n:]
		}
	}
	for len(groups) < clusterCount {
		widest := 0
		for i, c := range cuts {
			if c.worth > cuts[widest].worth {
				widest = i
			}
		}
		group, c := groups[widest], cuts[widest]
		if c.worth == 0 {
			break
		}
		n := partition(group, func(s *sample) bool { return s.place[c.axis] < c.at })
		groups[widest], cuts[widest] = group[:n], widestCut(group[:n])
		groups, cuts = append(groups, group[n:]), append(cuts, widestCut(group[n:]))
	}
	return groups
}

// A cut is where a group would be split. Its worth is 0 if it cannot be.
type cut struct {
	axis      int
	at, worth float64
}

func widestCut(group []sample) (best cut) {
	const fewest, leastVariance = 8, 1e-8
	n := float64(len(group))
	for axis := range group[0].place {
		var sum, squares float64
		for i := range group {
			v := group[i].place[axis]
			sum, squares = sum+v, squares+v*v
		}
		variance := squares/n - sum*sum/(n*n)
		if worth := variance * math.Sqrt(n); n >= fewest && variance > leastVariance && worth > best.worth {
			best = cut{axis, sum / n, worth}
		}
	}
	return best
}

// partition moves the samples that pass to the front, and counts them.
func partition(samples []sample, passes func(*sample) bool) (n int) {
	for i := range samples {
		if passes(&samples[i]) {
			samples[i], samples[n] = samples[n], samples[i]
			n++
		}
	}
	return n
}

// meanOf also returns the mean square of the group's residual in a channel.
func meanOf(group []sample) (m cluster, residual float64) {
	var colours [2]rgb
	var offsets [2]Offsets
	var residualSum rgb
	total := 0.0
	for _, s := range group {
		total, residualSum = total+s.weight, moved(residualSum, s.weight, s.residual)
		for side := range colours {
			colours[side] = moved(colours[side], s.weight, s.Colours[side])
			offsets[side].add(s.weight, &s.Offsets[side])
		}
	}
	for side := range colours {
		for ch, sum := range colours[side] {
			m.levels[side][ch] = packed(sum / total)
		}
		for k, sum := range offsets[side] {
			m.offsets[side][k] = uint8(255*num.Clamp(sum/total, 0, 1) + 0.5)
		}
	}
	// Past a few dozen pairs, what is left of the error is no longer noise.
	const halfTrusted = 20
	m.trust, m.unknown = uint8(math.Ceil(255*total/(total+halfTrusted))), group[0].unknown
	return m, (residualSum[0]*residualSum[0] + residualSum[1]*residualSum[1] + residualSum[2]*residualSum[2]) / (3 * total * total)
}
