package dotmark

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
)

// WhiteNoise returns size×size independent, uniform masses, as in DOTmark's
// class of that name. They are whole numbers from 0 to 100,000.
func WhiteNoise(size int, seed uint64) []float64 {
	random := rand.New(rand.NewPCG(seed, 1))
	values := make([]float64, size*size)
	for bin := range values {
		values[bin] = random.Float64()
	}
	return stretched(values)
}

// RoughField is like [WhiteNoise], but in the manner of the class GRFrough: a
// Gaussian field with a Matérn covariance of smoothness 0.25 and range 0.05.
func RoughField(size int, seed uint64) []float64 {
	const smoothness, reach = 0.25, 0.05
	// The field is cut from one twice as wide, so that it does not wrap around.
	n, random := 2*size, rand.New(rand.NewPCG(seed, 2))
	fft := fourier.NewCmplxFFT(n)
	columns, line := make([]complex128, size*n), make([]complex128, n)
	for i := range n {
		for j := range line {
			frequency := 2 * math.Pi * float64(size) * math.Hypot(fft.Freq(i), fft.Freq(j))
			amplitude := math.Pow(1/(reach*reach)+frequency*frequency, -(smoothness+1)/2)
			line[j] = complex(amplitude*random.NormFloat64(), amplitude*random.NormFloat64())
		}
		for j, v := range fft.Sequence(line, line)[:size] {
			columns[j*n+i] = v
		}
	}
	values := make([]float64, size*size)
	for j := range size {
		for i, v := range fft.Sequence(line, columns[j*n:][:n])[:size] {
			values[i*size+j] = real(v)
		}
	}
	return stretched(values)
}

func stretched(values []float64) []float64 {
	least, most := slices.Min(values), slices.Max(values)
	for i, v := range values {
		values[i] = math.Round((v - least) / (most - least) * 1e5)
	}
	return values
}
