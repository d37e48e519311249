package sets

import "github.com/otcolor/otcolor/colorxfer/internal/pixel"

// Samples are a square grid of a picture's pixels, in its own values.
type Samples [][4]uint16

const samplesAcross = 32

func samplePlace(i int) [2]float64 {
	return [2]float64{(float64(i%samplesAcross) + 0.5) / samplesAcross, (float64(i/samplesAcross) + 0.5) / samplesAcross}
}

// SamplesOf returns those of a thumbnail.
func SamplesOf(t *pixel.Thumbnail) Samples {
	s := make(Samples, samplesAcross*samplesAcross)
	for i := range s {
		place := samplePlace(i)
		s[i] = t.Pix[int(place[1]*float64(t.Height))*t.Width+int(place[0]*float64(t.Width))]
	}
	return s
}

// all yields the place and colour of those that are mostly opaque.
func (s Samples) all(yield func([2]float64, rgb) bool) {
	for i, p := range s {
		if p[3] >= 0x8000 && !yield(samplePlace(i), rgb{float64(p[0]) / 0xffff, float64(p[1]) / 0xffff, float64(p[2]) / 0xffff}) {
			return
		}
	}
}
