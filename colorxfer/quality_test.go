package colorxfer_test

import (
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/internal/testenv"
)

// paletteDistance is the sliced 2-Wasserstein distance, found by sorting along
// other axes than the fit uses.
func paletteDistance(a, b []colorspace.Lab) float64 {
	const samples, axes = 4000, 20
	squares := 0.0
	for k := range axes {
		l := (float64(k) + 0.5) / axes
		sin, cos := math.Sincos(float64(k) * math.Pi * (3 - math.Sqrt(5)))
		along := func(colors []colorspace.Lab) []float64 {
			random, places := rand.New(rand.NewPCG(3, 4)), make([]float64, samples)
			for i := range places {
				c := colors[int((float64(i)+random.Float64())/samples*float64(len(colors)))]
				places[i] = c.L*l + (c.A*cos+c.B*sin)*math.Sqrt(1-l*l)
			}
			slices.Sort(places)
			return places
		}
		x, y := along(a), along(b)
		for i := range x {
			squares += (x[i] - y[i]) * (x[i] - y[i])
		}
	}
	return math.Sqrt(squares / (samples * axes))
}

// roughness looks at neighbours within 2 ΔE of each other in the source. grain
// is how much their differences grew, and tear the 99.9th percentile after.
func roughness(src, out []colorspace.Lab, width int) (grain, tear float64) {
	var before, after float64
	var steps []float64
	for i := 0; i < len(src)-width; i += 1 + len(src)/50000 {
		for _, j := range []int{i + 1, i + width} {
			if was := src[i].Distance(src[j]); was < 2 {
				is := out[i].Distance(out[j])
				before, after, steps = before+was*was, after+is*is, append(steps, is)
			}
		}
	}
	slices.Sort(steps)
	return math.Sqrt(after / before), steps[len(steps)*999/1000]
}

func meanScores(t *testing.T, read func(name string) *image.RGBA, pairs [][2]string) (palette, grain, tear float64) {
	n := float64(len(pairs))
	for _, pair := range pairs {
		src, ref := read(pair[0]), read(pair[1])
		out := labs(transfer(t, src, ref, byPalette), nil)
		g, r := roughness(labs(src, nil), out, src.Rect.Dx())
		palette, grain, tear = palette+paletteDistance(out, labs(ref, nil))/n, grain+g/n, tear+r/n
	}
	return palette, grain, tear
}

func sharedPhoto(t *testing.T, name string) *image.RGBA {
	return decode(t, testenv.Shared(t, "photos", name))
}

func TestQualityOfEightPairs(t *testing.T) {
	long(t)
	palette, grain, tear := meanScores(t, func(name string) *image.RGBA { return sharedPhoto(t, name) }, testenv.EightPairs)
	atMost(t, "palette", palette, 3.5)
	atMost(t, "grain", grain, 1.3)
	atMost(t, "tear", tear, 4.5)
}

// These limits are for each pair alone, so they are wider than those on the
// mean. The second pair, dull fur to a vivid picture, is as hard as any.
func TestQualityOfOtherPairs(t *testing.T) {
	long(t)
	read := func(name string) *image.RGBA { return photo(t, name) }
	for _, pair := range [][2]string{{"coffee.png", "chelsea.png"}, {"chelsea.png", "astronaut.png"}, {"coffee.png", "rocket.jpg"}} {
		palette, grain, tear := meanScores(t, read, [][2]string{pair})
		atMost(t, "share of the palette's distance left", palette/paletteDistance(labs(read(pair[0]), nil), labs(read(pair[1]), nil)), 0.5)
		atMost(t, "grain", grain, 1.7)
		atMost(t, "tear", tear, 6.5)
	}
}

func TestUndoingAGrade(t *testing.T) {
	long(t)
	srgb, original := colorspace.SRGB(), photo(t, "chelsea.png")
	for _, c := range []struct {
		name  string
		limit float64
		grade func(v [3]float64) [3]float64
	}{
		{"unchanged", 0, func(v [3]float64) [3]float64 { return v }},
		{"tungsten", 1, func(v [3]float64) [3]float64 {
			v = srgb.ToLinear(v)
			return srgb.FromLinear([3]float64{0.95 * v[0], 0.66 * v[1], 0.36 * v[2]})
		}},
		{"faded", 1.6, func(v [3]float64) [3]float64 {
			grey := 0.2126*v[0] + 0.7152*v[1] + 0.0722*v[2]
			for c, tint := range [3]float64{1, 0.97, 0.88} {
				v[c] = 0.12 + 0.75*(0.55*v[c]+0.45*grey)*tint
			}
			return v
		}},
		{"split-tone", 1, func(v [3]float64) [3]float64 {
			return [3]float64{math.Pow(v[0], 1.25), 0.94 * v[1], 0.82 * math.Pow(v[2], 0.8)}
		}},
	} {
		out := transfer(t, recoloured(original, c.grade), original, colorxfer.Options{})
		atMost(t, c.name, meanError(out, original), c.limit)
	}
}

// A mirrored copy has the same colours, but gives other samples of them.
func TestSameColoursChangeLittle(t *testing.T) {
	t.Parallel()
	src := photo(t, "coffee.png")
	size := src.Rect.Size()
	mirrored := painted(size.X, size.Y, func(x, y int) [3]float64 { return rgbAt(src, size.X-1-x, y) })
	atMost(t, "mean change", meanError(transfer(t, src, mirrored, colorxfer.Options{}), src), 0.5)
}

// sky is a gradient that rises by the given number of 8-bit levels.
func sky(width, height int, levels float64) *image.RGBA {
	return painted(width, height, func(_, y int) [3]float64 {
		rise := levels * (float64(y)/float64(height) - 0.5) / 255
		return [3]float64{0.4 + rise, 0.55 + rise, 0.75 + rise}
	})
}

func TestStretchedSkyHasNoBands(t *testing.T) {
	long(t)
	for _, size := range []struct{ width, height, band int }{{256, 400, 10}, {256, 800, 40}, {512, 1000, 50}, {256, 2000, 100}, {250, 333, 9}} {
		levels := float64(size.height / size.band)
		out := transfer(t, sky(size.width, size.height, levels), sky(64, 1000, 3*levels), byPalette)
		greens := make([]float64, size.height)
		for y := range greens {
			for x := range size.width {
				greens[y] += 255 * rgbAt(out, x, y)[1] / float64(size.width)
			}
		}
		if rise := greens[size.height-1] - greens[0]; rise < 2.7*levels {
			t.Errorf("%+v: the sky rises by %.1f levels, want about %v", size, rise, 3*levels)
		}
		// Bands would be steps of 3 levels, and the source's own are 1.
		steepest := 0.0
		for y := 1; y < size.height; y++ {
			steepest = max(steepest, math.Abs(greens[y]-greens[y-1]))
		}
		atMost(t, "largest step beyond the gradient's own", steepest-3/float64(size.band), 0.5)
	}
}

// Zones that crowd into a bright sky ask for very different colours at nearly
// the same lightness, which would draw contours.
func TestCrowdedZonesDrawNoContours(t *testing.T) {
	t.Parallel()
	src := painted(64, 256, func(_, y int) [3]float64 {
		v := 0.85 + 0.1*float64(y)/256
		if y < 32 {
			v = float64(y) / 40
		}
		return [3]float64{v, v, v}
	})
	ref := painted(64, 256, func(_, y int) [3]float64 {
		return colorspace.SRGB().FromLab(colorspace.Lab{L: 30 + float64(y)/5, B: 30 - 60*float64(y/64%2)})
	})
	// A look lifts what is lighter than the source into the tip of the gamut.
	for opts, top := range map[colorxfer.Options]float64{byPalette: 100, {}: 96} {
		transform, srgb := fitted(t, colorxfer.Picture{Image: src}, colorxfer.Picture{Image: ref}, opts), colorspace.SRGB()
		grey := func(l float64) colorspace.Lab {
			return srgb.ToLab(transform.Map(srgb.FromLab(colorspace.Lab{L: l}), nil))
		}
		steepest := 0.0
		for l := 1.0; l < top; l++ {
			p, q := grey(l), grey(l+1)
			steepest = max(steepest, math.Hypot(p.A-q.A, p.B-q.B))
		}
		atMost(t, "change of colour for a unit of lightness", steepest, 2)
	}
}

func TestToneCurveKeepsItsSlope(t *testing.T) {
	t.Parallel()
	twoTones := painted(2, 1, func(x, _ int) [3]float64 { v := 0.1 + 0.8*float64(x); return [3]float64{v, v, v} })
	ramp := painted(256, 1, func(x, _ int) [3]float64 { v := float64(x) / 255; return [3]float64{v, v, v} })
	transform := fitted(t, colorxfer.Picture{Image: ramp}, colorxfer.Picture{Image: twoTones}, colorxfer.Options{})
	for l := range 100 {
		if slope := transform.Tone(float64(l+1)) - transform.Tone(float64(l)); slope < 0.3 || slope > 3.1 {
			t.Errorf("the slope at %d is %.2f", l, slope)
		}
	}
}

// When most of the source is one colour it cannot take on the reference's
// range, and the few other colours must not be flung about to make up for it.
func TestRareColoursStayNearTheReference(t *testing.T) {
	t.Parallel()
	// A penguin of black and grey with yellow feet, and a wood of red and gold.
	src, ref := decode(t, testenv.Shared(t, "formats", "go-x-image", "tux.png")), decode(t, testenv.Shared(t, "photos", "autumn.jpg"))
	onBlack := recoloured(src, func(v [3]float64) [3]float64 { return v })
	greenest := 0.0
	for _, c := range labs(transfer(t, onBlack, ref, colorxfer.Options{}), nil) {
		greenest = max(greenest, -c.A)
	}
	atMost(t, "strongest green", greenest, 10)
}

func TestRegrainKeepsNoiseAndEdges(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(5, 6))
	halves := func(dark, light, noise float64) *image.RGBA {
		return painted(200, 100, func(x, _ int) [3]float64 {
			v := dark + noise*random.NormFloat64()
			if x >= 99 {
				v += light - dark
			}
			return [3]float64{v, v, v + 0.1}
		})
	}
	src, ref := halves(0.3, 0.6, 0.004), photo(t, "astronaut.png")
	grain := func(regrain float64) float64 {
		g, _ := roughness(labs(src, nil), labs(transfer(t, src, ref, colorxfer.Options{Regrain: &regrain, Repaint: new(1.0)}), nil), 200)
		return g
	}
	atMost(t, "grain with regrain", grain(1), 1.2)
	if with, half, without := grain(1), grain(0.5), grain(0); !(with < half && half < without) {
		t.Errorf("grain at regrain 1, 0.5 and 0 is %.2f, %.2f and %.2f", with, half, without)
	}

	// A graphic comes out with no halo and no dither: still two colours.
	out := transfer(t, halves(0.3, 0.6, 0), ref, colorxfer.Options{})
	if n := countColours(out); n != 2 {
		t.Errorf("two flat colours became %d", n)
	}
}

func countColours(img image.Image) int {
	seen := map[colorspace.Lab]bool{}
	for _, c := range labs(img, nil) {
		seen[c] = true
	}
	return len(seen)
}
