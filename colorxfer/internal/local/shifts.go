package local

import (
	"image"
	"math"

	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// A Shift is how a pixel of the source differs from the reference, in Lab.
type Shift struct {
	// Seen is that difference, and Whole is what it would be in a part of the picture
	// whose colours have shifted.
	Seen, Whole [3]float64
	// Measured is false where the picture is known not to have shifted.
	Measured bool
}

// Shifts are those of a small copy of the picture, row by row.
type Shifts struct {
	Width, Height int
	Pix           []Shift
	// Noise is the usual length of Seen where nothing has shifted.
	Noise float64
}

// Mask returns how much of the whole shift each pixel has had. What is new is taken to
// have had all of it, as is what the shifted part encloses, so the mask holds no trace of
// what the reference shows there.
func (s *Shifts) Mask() *image.Gray {
	shares := image.NewGray(image.Rect(0, 0, s.Width, s.Height))
	for i := range s.Pix {
		if s.Pix[i].Measured {
			shares.Pix[i] = uint8(0xff*s.share(i%s.Width, i/s.Width) + 0.5)
		}
	}
	s.fillHoles(shares.Pix)
	return shares
}

// share averages over as many neighbours as the noise calls for.
func (s *Shifts) share(x, y int) float64 {
	const faintest = 0.5 // ΔE
	length := func(v [3]float64) float64 { return math.Sqrt(v[0]*v[0] + v[1]*v[1] + v[2]*v[2]) }
	radius := min(int(12*s.Noise/(length(s.Pix[y*s.Width+x].Whole)+faintest)), 3)
	var seen, whole [3]float64
	count := 0.0
	for row := max(y-radius, 0); row <= min(y+radius, s.Height-1); row++ {
		for col := max(x-radius, 0); col <= min(x+radius, s.Width-1); col++ {
			if p := &s.Pix[row*s.Width+col]; p.Measured {
				for ch := range seen {
					seen[ch], whole[ch] = seen[ch]+p.Seen[ch], whole[ch]+p.Whole[ch]
				}
				count++
			}
		}
	}
	size := length(whole) + 1e-9
	share := num.Clamp((seen[0]*whole[0]+seen[1]*whole[1]+seen[2]*whole[2])/(size*size), 0, 1)
	for ch := range seen {
		seen[ch] -= share * whole[ch]
	}
	if length(seen) > size/2+count*(faintest+4*s.Noise) {
		return 1
	}
	margin := min(0.03+2*s.Noise*count/size, 0.25)
	return num.Ramp(share, margin, 1-margin)
}

// fillHoles raises each share to the highest that must be crossed to reach it from a part that
// has not shifted. This is a priority flood.
func (s *Shifts) fillHoles(shares []uint8) {
	var waiting [256][]int
	wet := make([]bool, len(shares))
	for i := range s.Pix {
		if !s.Pix[i].Measured {
			wet[i], waiting[0] = true, append(waiting[0], i)
		}
	}
	for level := range waiting {
		for k := 0; k < len(waiting[level]); k++ {
			x, y := waiting[level][k]%s.Width, waiting[level][k]/s.Width
			for _, next := range [...][2]int{{max(x-1, 0), y}, {min(x+1, s.Width-1), y}, {x, max(y-1, 0)}, {x, min(y+1, s.Height-1)}} {
				if i := next[1]*s.Width + next[0]; !wet[i] {
					wet[i], shares[i] = true, max(shares[i], uint8(level))
					waiting[shares[i]] = append(waiting[shares[i]], i)
				}
			}
		}
	}
}
