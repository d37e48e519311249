package raster

import (
	"context"
	"image"

	"github.com/otcolor/otcolor/internal/parallel"
)

// Video returns an 8-bit colour raster as 4:2:0 samples in BT.601's limited
// range. The four planes lie one after another in a single allocation.
func (r Raster) Video(ctx context.Context) (*image.NYCbCrA, error) {
	m := image.NewNYCbCrA(image.Rect(0, 0, r.Width, r.Height), image.YCbCrSubsampleRatio420)
	return m, parallel.For(ctx, (r.Height+1)/2, func(_, cy int) error {
		for cx := range m.CStride {
			var red, green, blue int
			for corner := range 4 {
				x, y := min(2*cx+corner&1, r.Width-1), min(2*cy+corner>>1, r.Height-1)
				p := (*[4]byte)(r.Pix[y*r.Stride+4*x:])
				m.Y[y*r.Width+x] = byte((16829*int(p[0]) + 33039*int(p[1]) + 6416*int(p[2]) + 16<<16 + 1<<15) >> 16)
				m.A[y*r.Width+x] = p[3]
				red, green, blue = red+int(p[0]), green+int(p[1]), blue+int(p[2])
			}
			m.Cb[cy*m.CStride+cx] = byte((28784*blue - 9714*red - 19070*green + 128<<18 + 1<<17) >> 18)
			m.Cr[cy*m.CStride+cx] = byte((28784*red - 24103*green - 4681*blue + 128<<18 + 1<<17) >> 18)
		}
		return nil
	})
}
