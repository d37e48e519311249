package sets

import (
	"math"
	"math/bits"

	"github.com/otcolor/otcolor/colorxfer/internal/mat3"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// A support is the colours of a picture that its overlaps measured, as an ellipsoid. Within
// it the picture's curves interpolate, and outside it they would extrapolate.
type support struct {
	mean rgb
	// precision gives the square of the Mahalanobis distance, which is 1 at the surface.
	precision mat3.Matrix
}

// supportOf encloses the clusters on which a picture has come to agree with its neighbours.
// sides are its ends of the edges.
func (s *solver) supportOf(picture int, sides []side) (p support) {
	const (
		agreeing = 0.04 // in levels: past that, two different things were seen
		thinnest = 0.02 // in levels, for how far a cluster's own colours spread
		// The radius, in standard deviations, is what holds every cluster, within these limits.
		leastRadius, mostRadius = 2.5, 4.0
	)
	var colours []rgb
	var weights []float64
	total := 1e-12
	for _, at := range sides {
		clusters := s.Edges[at.edge].clusters
		for k := range clusters {
			m, worst := &clusters[k], 0.0
			if bits.OnesCount8(uint8(m.unknown)) > 1 {
				continue
			}
			for ch, d := range s.residuals[at.edge][k].difference {
				if !m.unknown.has(ch) {
					worst = max(worst, math.Abs(float64(d))/agreeing)
				}
			}
			colour, w := m.devignetted(at.side, &s.vignetting[picture], 1), float64(m.trust)/255/(1+worst*worst*worst*worst)
			colours, weights = append(colours, colour), append(weights, w)
			total += w
			p.mean = moved(p.mean, w/total, moved(colour, -1, p.mean))
		}
	}
	if len(colours) == 0 {
		return support{} // which holds every colour
	}
	covariance := mat3.Diagonal(rgb{thinnest * thinnest, thinnest * thinnest, thinnest * thinnest})
	for i, colour := range colours {
		d := moved(colour, -1, p.mean)
		for row := range covariance {
			covariance[row] = moved(covariance[row], weights[i]/total*d[row], d)
		}
	}
	p.precision = covariance.Inverse()
	radius := leastRadius
	for i, colour := range colours {
		if weights[i] > 0.5 {
			radius = num.Clamp(p.distance(colour), radius, mostRadius)
		}
	}
	for row := range p.precision {
		p.precision[row] = moved(rgb{}, 1/(radius*radius), p.precision[row])
	}
	return p
}

func (p *support) distance(v rgb) float64 {
	d := moved(v, -1, p.mean)
	pull := p.precision.Apply(d)
	return math.Sqrt(max(d[0]*pull[0]+d[1]*pull[1]+d[2]*pull[2], 0))
}

// extend is [Curves.Map] for measured colours. Any other gets only the gains of the measured
// colour towards which it lies, and a share of their tint is withheld from it as well.
func (p *support) extend(curves *Curves, from rgb, withheld float64) (to rgb) {
	const black = 0.02 // keeps a gain finite
	distance := p.distance(from)
	if distance <= 1 {
		return curves.Map(from)
	}
	edge := moved(p.mean, 1/distance, moved(from, -1, p.mean))
	var gains rgb
	for ch, level := range curves.Map(edge) {
		gains[ch] = (level - edge[ch]) / (brightening(max(edge[ch], 0)) + black)
	}
	grey, untinted := greyOf(gains), withheld*(1-1/(distance*distance))
	for ch, level := range from {
		to[ch] = level + num.Lerp(gains[ch], grey, untinted)*(brightening(max(level, 0))+black)
	}
	return to
}
