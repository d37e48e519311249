package colorxfer_test

import (
	"errors"
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/otcolor/otcolor/colorxfer"
)

const frameCount = 32

// dusk returns frames that pan across a photo while the light fades and turns warm.
func dusk(t *testing.T, name string) (frames []*image.RGBA) {
	whole := resized(photo(t, name), 270, 150)
	for k := range frameCount {
		time := float64(k) / frameCount
		frames = append(frames, exposed(part(whole, 0.3*time, 0, 0.7+0.3*time, 1), [3]float64{-0.5 - 0.6*time, -0.5 - 0.8*time, -0.5 - 0.9*time}, 1))
	}
	return frames
}

func exposed(img *image.RGBA, stops [3]float64, gamma float64) *image.RGBA {
	return recoloured(img, func(v [3]float64) [3]float64 {
		for c := range v {
			v[c] = math.Pow(v[c], gamma) * math.Exp2(stops[c]/2.2)
		}
		return v
	})
}

// flickering gives each frame its own exposure, white balance and gamma. The
// signs alternate, so that no slow change comes of it by chance.
func flickering(frames []*image.RGBA, exposure, gamma float64) (out []*image.RGBA) {
	random := rand.New(rand.NewPCG(2, 3))
	for k, frame := range frames {
		shake := func(size float64) float64 { return size * float64(k%2*2-1) * (0.7 + 0.6*random.Float64()) }
		stops := shake(exposure)
		out = append(out, exposed(frame, [3]float64{stops + shake(exposure/3), stops, stops - shake(exposure/3)}, math.Exp(shake(gamma))))
	}
	return out
}

// seriesOf takes nil for a frame that cannot be read.
func seriesOf(t *testing.T, frames []*image.RGBA) *colorxfer.Series {
	var series colorxfer.Series
	for _, frame := range frames {
		var palette *colorxfer.Palette
		if frame != nil {
			palette = analyze(t, colorxfer.Picture{Image: frame})
		}
		if err := series.Add(t.Context(), palette); err != nil {
			t.Fatal(err)
		}
	}
	return &series
}

func steadiedFrame(t *testing.T, series *colorxfer.Series, frames []*image.RGBA, k, window int) *image.RGBA {
	transform, err := series.Steady(k, window, colorxfer.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if frames[k] == nil {
		return nil
	}
	return opaque(apply(t, transform, colorxfer.Picture{Image: frames[k]}))
}

func steadied(t *testing.T, frames []*image.RGBA) (out []*image.RGBA, cuts []int) {
	series := seriesOf(t, frames)
	for k := range frames {
		out = append(out, steadiedFrame(t, series, frames, k, 0))
	}
	return out, series.Cuts()
}

func worstError(got, want []*image.RGBA) (worst float64) {
	for k, frame := range got {
		if frame != nil {
			worst = max(worst, meanError(frame, want[k]))
		}
	}
	return worst
}

func TestFlickerGoesAndDuskStays(t *testing.T) {
	long(t)
	steady := dusk(t, "coffee.png")
	for k := 12; k < 17; k++ {
		steady[k] = pasted(steady[k], flat(1, 1, [3]float64{0.1, 0.15, 0.4}), image.Rect(0, 70, 50, 150).Add(image.Pt((k-12)*30, 0)))
	}
	for name, c := range map[string]struct{ exposure, gamma, limit float64 }{
		"steady": {0, 0, 0.4}, "exposure and white balance": {0.25, 0, 1}, "gamma": {0, 0.12, 1},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			out, cuts := steadied(t, flickering(steady, c.exposure, c.gamma))
			atMost(t, "error in the worst frame", worstError(out, steady), c.limit)
			atMost(t, "cuts", float64(len(cuts)), 0)
		})
	}
}

func TestNothingIsSmoothedAcrossACut(t *testing.T) {
	long(t)
	steady := slices.Concat(dusk(t, "chelsea.png")[16:], dusk(t, "rocket.jpg")[:16])
	out, cuts := steadied(t, flickering(steady, 0.2, 0))
	atMost(t, "error in the worst frame", worstError(out, steady), 1.2)
	if !slices.Equal(cuts, []int{16}) {
		t.Errorf("the cuts are at %v", cuts)
	}
}

func TestBadFramesDoNotHarmTheirNeighbours(t *testing.T) {
	long(t)
	steady := dusk(t, "coffee.png")
	given := flickering(steady, 0.2, 0)
	size := steady[0].Rect.Size()
	given[5], given[11], given[17] = nil, flat(size.X, size.Y, black), resized(photo(t, "rocket.jpg"), size.X, size.Y)
	steady[11], steady[17] = given[11], given[17]
	given[24] = exposed(steady[24], [3]float64{-2, -2, -2}, 1)
	out, _ := steadied(t, given)
	atMost(t, "error in the frame that dropped out", meanError(out[24], steady[24]), 1.5)
	out[24] = nil
	atMost(t, "error in the worst other frame", worstError(out, steady), 1)
}

func TestFramesWithoutTextureAreSteadied(t *testing.T) {
	long(t)
	steady := slices.Repeat([]*image.RGBA{sky(120, 80, 60)}, 16)
	out, _ := steadied(t, flickering(steady, 0.2, 0))
	atMost(t, "error in the worst frame", worstError(out, steady), 1)
}

func TestAClippedSkyDoesNotBlink(t *testing.T) {
	long(t)
	frames := flickering(slices.Repeat([]*image.RGBA{resized(photo(t, "coffee.png"), 150, 100)}, 12), 0.25, 0)
	for k := range frames {
		frames[k] = pasted(frames[k], flat(1, 1, white), image.Rect(20, 5, 120, 30))
	}
	out, _ := steadied(t, frames)
	for k, frame := range out {
		if v := rgbAt(frame, 60, 15); min(v[0], v[1], v[2]) < 0.99 {
			t.Errorf("the sky of frame %d is %v", k, v)
		}
	}
}

func TestWindowSetsWhatIsSlow(t *testing.T) {
	long(t)
	still := resized(photo(t, "chelsea.png"), 120, 80)
	var wave []*image.RGBA
	for k := range 48 {
		stops := 0.3 * math.Sin(2*math.Pi*float64(k)/16)
		wave = append(wave, exposed(still, [3]float64{stops, stops, stops}, 1))
	}
	series := seriesOf(t, wave)
	kept, removed := steadiedFrame(t, series, wave, 20, 3), steadiedFrame(t, series, wave, 20, 48)
	atMost(t, "change at a crest, with a short window", meanError(kept, wave[20]), 0.6) // of 5
	atMost(t, "wave left at a crest, with a long one", meanError(removed, still), 0.6)
}

func TestAShortYearKeepsItsSeasons(t *testing.T) {
	long(t)
	still := resized(photo(t, "chelsea.png"), 90, 60)
	var year []*image.RGBA
	for k := range 24 {
		summer := -0.4 * math.Cos(2*math.Pi*float64(k)/24)
		year = append(year, exposed(still, [3]float64{summer - 0.5, summer - 0.5, summer/2 - 0.5}, 1))
	}
	given := flickering(year, 0.08, 0)
	atMost(t, "error at midsummer", meanError(steadiedFrame(t, seriesOf(t, given), given, 12, 0), year[12]), 1) // of about 5
}

func TestSteadyRefusesBadArguments(t *testing.T) {
	var series colorxfer.Series
	if err := series.Add(t.Context(), nil); err != nil {
		t.Fatal(err)
	}
	for _, c := range [][2]int{{-1, 0}, {1, 0}, {0, 1}, {0, colorxfer.MaxWindow + 1}} {
		if _, err := series.Steady(c[0], c[1], colorxfer.Options{}); !errors.Is(err, colorxfer.ErrInvalid) {
			t.Errorf("frame %d, window %d: got %v", c[0], c[1], err)
		}
	}
}
