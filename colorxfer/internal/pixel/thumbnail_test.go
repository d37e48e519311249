package pixel

import (
	"image"
	"image/color"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// The reference cuts every pixel into one piece for each of the thumbnail's.
func TestShrinkAveragesByArea(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	img := image.NewNRGBA(image.Rect(5, 7, 45, 37))
	for i := range img.Pix {
		img.Pix[i] = uint8(random.Uint32())
	}
	noData, area := color.NRGBA{1, 2, 3, 255}, image.Rect(8, 9, 43, 34)
	img.SetNRGBA(20, 20, noData)
	for _, source := range []image.Image{img, struct{ image.Image }{img}} {
		got, err := Shrink(t.Context(), source, area, noData, 14)
		if err != nil || got.Width != 14 || got.Height != 10 {
			t.Fatal(got, err)
		}
		sums := make([][4]float64, 14*10)
		for y := range area.Dy() * 10 {
			for x := range area.Dx() * 14 {
				if c := img.NRGBAAt(area.Min.X+x/14, area.Min.Y+y/10); c != noData {
					for ch, v := range [4]uint8{c.R, c.G, c.B, 1} {
						sums[y/area.Dy()*14+x/area.Dx()][ch] += float64(v) * float64(c.A)
					}
				}
			}
		}
		for i, sum := range sums {
			for ch, want := range [4]float64{sum[0] / sum[3], sum[1] / sum[3], sum[2] / sum[3], sum[3] / float64(area.Dx()*area.Dy())} {
				if math.Abs(float64(got.Pix[i][ch])-257*want) > 1 {
					t.Fatalf("%T: pixel %d is %v, want %v in channel %d", source, i, got.Pix[i], 257*want, ch)
				}
			}
		}
	}
}

func TestGatherRowMatchesItsTwin(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 50 {
		length := 1 + random.IntN(900)
		sums, across := make([]columnSums, ceilDiv(length, blockSize)), boxes(length, 1+random.IntN(length))
		for x := range length {
			alpha := float32(random.IntN(3)) * 127.5
			for ch, v := range [4]float32{255 * random.Float32(), 255, 0, 1} {
				sums[x/blockSize][ch][x%blockSize] = alpha * v
			}
		}
		got, want := make([][4]uint16, len(across)), make([][4]uint16, len(across))
		gatherRow(got, sums, across)
		if gatherRowGo(want, sums, across); !slices.Equal(got, want) {
			t.Fatalf("%d columns to %d give %v, want %v", length, len(across), got, want)
		}
	}
}
