package transport

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/mat3"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// An alignment is an affine map on sRGB values that undoes most of a colour
// cast or a change of exposure between two like pictures. A cast reorders
// colours by lightness, which a tone curve cannot undo.
type alignment struct {
	matrix mat3.Matrix
	offset [3]float64
	// weight is how much of the Gaussian transport map the above hold. At 0
	// they are not used.
	weight float64
}

const (
	// Two pictures are alike if the Gaussian map alone brings their
	// palettes within alike ΔE, and not at all past unrelated.
	alike, unrelated = 2.0, 4.0
	// maxAlignGain limits the stretch along any direction.
	maxAlignGain = 3.0
	alignSamples = 8192
	// roundingVariance, about that of a level in 8 bits, gives grey and flat
	// pictures a covariance that can be inverted.
	roundingVariance = 1e-5
)

// Align moves Source by the transport map between Gaussians, as far as that
// alone explains Reference. The solved model includes the move. Call it at most once.
func (p *Problem) Align() {
	p.align = fitAlignment(p.Source, p.Reference)
	p.Source = p.align.applyAll(p.Source)
}

func fitAlignment(src, ref []colorspace.Lab) alignment {
	if slices.Equal(src, ref) {
		return alignment{} // exactly the identity, where the map below is only nearly
	}
	src, ref = src[:min(len(src), alignSamples)], ref[:min(len(ref), alignSamples)]
	srcMean, srcCov := gaussian(src)
	refMean, refCov := gaussian(ref)

	// The optimal map between Gaussians is S^-½ (S^½ R S^½)^½ S^-½.
	root := mapEigenvalues(srcCov, math.Sqrt)
	inverse := root.Inverse()
	full := inverse.Mul(mapEigenvalues(root.Mul(refCov).Mul(root), math.Sqrt)).Mul(inverse)
	blend := func(weight float64) alignment {
		a := alignment{weight: weight}
		a.matrix = mapEigenvalues(full, func(gain float64) float64 {
			return num.Lerp(1, num.Clamp(gain, 1/maxAlignGain, maxAlignGain), weight)
		})
		for c, moved := range a.matrix.Apply(srcMean) {
			a.offset[c] = num.Lerp(srcMean[c], refMean[c], weight) - moved
		}
		return a
	}
	trial := blend(1)
	left := slicedDistance(trial.applyAll(src), ref)
	return blend(num.Clamp((unrelated-left)/(unrelated-alike), 0, 1))
}

func (a *alignment) apply(c colorspace.Lab) colorspace.Lab {
	if a.weight == 0 {
		return c
	}
	srgb := colorspace.SRGB()
	rgb := a.matrix.Apply(srgb.FromLab(c))
	return srgb.ToLab([3]float64{rgb[0] + a.offset[0], rgb[1] + a.offset[1], rgb[2] + a.offset[2]})
}

func (a *alignment) applyAll(colors []colorspace.Lab) []colorspace.Lab {
	if a.weight == 0 {
		return colors
	}
	out := make([]colorspace.Lab, len(colors))
	for i, c := range colors {
		out[i] = a.apply(c)
	}
	return out
}

// gaussian returns the mean and covariance of the colours' sRGB values.
func gaussian(colors []colorspace.Lab) (mean [3]float64, cov mat3.Matrix) {
	var channels [3][]float64
	for c := range channels {
		channels[c] = make([]float64, len(colors))
	}
	for i, lab := range colors {
		for c, v := range colorspace.SRGB().FromLab(lab) {
			channels[c][i] = v
		}
	}
	for i := range 3 {
		mean[i] = stat.Mean(channels[i], nil)
		for j := range i + 1 {
			cov[i][j] = stat.Covariance(channels[i], channels[j], nil)
			cov[j][i] = cov[i][j]
		}
		cov[i][i] += roundingVariance
	}
	return mean, cov
}

// mapEigenvalues applies f to the eigenvalues of a positive definite matrix.
func mapEigenvalues(m mat3.Matrix, f func(float64) float64) mat3.Matrix {
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(3, slices.Concat(m[0][:], m[1][:], m[2][:])), true) {
		return mat3.Identity()
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	var out mat3.Matrix
	for k, value := range eigen.Values(nil) {
		value = f(max(value, 0))
		for i := range 3 {
			for j := range 3 {
				out[i][j] += value * vectors.At(i, k) * vectors.At(j, k)
			}
		}
	}
	return out
}
