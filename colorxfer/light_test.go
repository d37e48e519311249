package colorxfer_test

import (
	"encoding/csv"
	"errors"
	"image"
	"image/color"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/internal/testenv"
)

var byLight = colorxfer.Options{Match: colorxfer.MatchLight}

// underLamp multiplies a picture's linear channels.
func underLamp(img *image.RGBA, red, green, blue float64) *image.RGBA {
	srgb := colorspace.SRGB()
	return recoloured(img, func(rgb [3]float64) [3]float64 {
		c := srgb.ToLinear(rgb)
		return srgb.FromLinear([3]float64{c[0] * red, c[1] * green, c[2] * blue})
	})
}

// twoShots are of one place under one light, and share nothing.
func twoShots(t testing.TB) (left, right *image.RGBA) {
	whole := photo(t, "astronaut.png")
	return part(whole, 0, 0.5, 0.5, 1), part(whole, 0.5, 0.5, 1, 1)
}

// deepIn stores an sRGB picture in 16 bits of another space, up to a top value.
func deepIn(img *image.RGBA, space *colorspace.Space, top float64) colorxfer.Picture {
	out := image.NewRGBA64(image.Rectangle{Max: img.Rect.Size()})
	for y := range out.Rect.Dy() {
		for x := range out.Rect.Dx() {
			v := colorspace.Convert(rgbAt(img, x, y), nil, space)
			level := func(c int) uint16 { return uint16(math.Round(min(max(v[c], 0), 1) * top)) }
			out.SetRGBA64(x, y, color.RGBA64{level(0), level(1), level(2), 0xffff})
		}
	}
	return colorxfer.Picture{Image: out, Space: space}
}

func TestLightRemovesACastInEverySpace(t *testing.T) {
	t.Parallel()
	truth, other := twoShots(t)
	warm, ref := underLamp(truth, 0.6, 0.42, 0.23), colorxfer.Picture{Image: other}
	plain := fitted(t, colorxfer.Picture{Image: warm}, ref, byLight)
	want := labs(apply(t, plain, colorxfer.Picture{Image: warm}), nil)
	atMost(t, "the share left", meanDistance(want, labs(truth, nil))/meanError(warm, truth), 1.0/3)
	if r := plain.Report(); r.Match != colorxfer.MatchLight {
		t.Errorf("got %s, want a light match", r.Findings())
	}
	reportedAs(t, "the warm picture", plain.Report().Light, metered(warm, apply(t, plain, colorxfer.Picture{Image: warm})))
	for name, src := range map[string]colorxfer.Picture{
		"16 bits": deepIn(warm, nil, 0xffff), "12 bits in 16": deepIn(warm, nil, 0xfff),
		"Display P3": deepIn(warm, colorspace.DisplayP3(), 0xffff), "ProPhoto": deepIn(warm, colorspace.ProPhoto(), 0xffff),
	} {
		atMost(t, "the difference in "+name, meanDistance(labs(apply(t, fitted(t, src, ref, byLight), src), src.Space), want), 1)
	}
}

func TestLightKeepsAWideGamut(t *testing.T) {
	t.Parallel()
	left, right := twoShots(t)
	wide := colorspace.ProPhoto()
	transform := fitted(t, deepIn(left, wide, 0xffff), colorxfer.Picture{Image: underLamp(right, 0.7, 0.7, 0.7)}, byLight)
	if got := colorspace.Convert(transform.Map([3]float64{0.2, 0.6, 0.3}, wide), wide, nil); got[0] > -0.2 {
		t.Errorf("a green far outside sRGB became %v in it", got)
	}
}

func TestLightOfAPoolLiesBetween(t *testing.T) {
	t.Parallel()
	left, right := twoShots(t)
	src := analyze(t, colorxfer.Picture{Image: left})
	warm, warmer := analyze(t, colorxfer.Picture{Image: underLamp(right, 1, 0.8, 0.6)}), analyze(t, colorxfer.Picture{Image: underLamp(right, 1, 0.66, 0.36)})
	pool, err := colorxfer.Pool(warm, warmer, analyze(t, colorxfer.Picture{Image: flat(8, 8, grey(0))}))
	if err != nil {
		t.Fatal(err)
	}
	warmth := func(src, ref *colorxfer.Palette) float64 {
		transform, err := colorxfer.Fit(t.Context(), src, ref, byLight)
		if err != nil {
			t.Fatal(err)
		}
		return transform.Report().Light.Warmth
	}
	low, high := warmth(src, warm), warmth(src, warmer)
	if to, from := warmth(src, pool), warmth(pool, src); !(20 < low && low < to && to < high) || math.Abs(to+from) > 10 {
		t.Errorf("the pool is %v mireds warmer and %v back, and its pictures %v and %v", to, from, low, high)
	}
}

func TestLightSavesAsALook(t *testing.T) {
	t.Parallel()
	left, right := twoShots(t)
	src := colorxfer.Picture{Image: underLamp(left, 0.4, 0.5, 0.65)}
	transform := fitted(t, src, colorxfer.Picture{Image: right}, colorxfer.Options{Match: colorxfer.MatchLight, Local: new(1.0)})
	look, err := transform.LUT(33, nil)
	if err != nil {
		t.Fatal(err)
	}
	saved, err := colorxfer.FromLUT(look, colorxfer.Options{})
	if err != nil {
		t.Fatal(err)
	}
	atMost(t, "the look's difference", meanError(apply(t, saved, src), apply(t, transform, src)), 0.1)
}

func TestLightReportsSharedContent(t *testing.T) {
	t.Parallel()
	truth := part(photo(t, "coffee.png"), 0.2, 0.2, 0.7, 0.8)
	src, ref := colorxfer.Picture{Image: truth}, colorxfer.Picture{Image: underLamp(truth, 0.5, 0.4, 0.5)}
	r, stops := fitted(t, src, ref, byLight).Report(), metered(truth, ref.Image).Stops
	if l := r.Light; r.Match != colorxfer.MatchScene || math.Abs(l.Stops-stops) > 0.05 || math.Abs(l.Warmth) > 3 || math.Abs(l.Tint-9.7) > 1 {
		t.Errorf("got %s, want a scene %.2f stops darker and 9.7 CC more magenta", r.Findings(), -stops)
	}
	if l := fitted(t, src, ref, colorxfer.Options{Match: colorxfer.MatchLight, Strength: new(0.0)}).Report().Light; l != (colorxfer.Light{}) {
		t.Errorf("at no strength the change is %+v", l)
	}
}

// metered is the change of a picture's mean linear light, from all its pixels.
func metered(before, after image.Image) colorxfer.Light {
	var logs [4]float64 // of the gains in red, green, blue and luminance
	for sign, img := range map[float64]image.Image{-1: before, 1: after} {
		var sum [3]float64
		for _, c := range labs(img, nil) {
			v := colorspace.SRGB().LinearFromLab(c)
			sum = [3]float64{sum[0] + v[0], sum[1] + v[1], sum[2] + v[2]}
		}
		for i, v := range append(sum[:], 0.2126*sum[0]+0.7152*sum[1]+0.0722*sum[2]) {
			logs[i] += sign * math.Log(v)
		}
	}
	return colorxfer.Light{Stops: logs[3] / math.Ln2, Warmth: 100 * (logs[0] - logs[2]), Tint: 100 * (0.61*logs[0] + 0.39*logs[2] - logs[1]) / math.Ln10}
}

func reportedAs(t *testing.T, name string, got, want colorxfer.Light) {
	t.Helper()
	if math.Abs(got.Stops-want.Stops) > 0.05 || math.Abs(got.Warmth-want.Warmth) > 5 || math.Abs(got.Tint-want.Tint) > 2 {
		t.Errorf("%s is reported as %v, but became %v", name, got, want)
	}
}

func TestLightReportsWhatHappenedToThePicture(t *testing.T) {
	t.Parallel()
	left, right := twoShots(t)
	coffee := part(photo(t, "coffee.png"), 0.2, 0.2, 0.7, 0.8)
	// This grade leaves every grey as it is.
	richer := recoloured(coffee, func(c [3]float64) [3]float64 { return [3]float64{c[0] + 0.3*(c[0]-c[1]), c[1], c[2]} })
	for name, pair := range map[string][2]*image.RGBA{
		"the office":          {decode(t, "../docs/shots/office.jpg"), decode(t, "../docs/shots/daylight.jpg")},
		"a blown-out picture": {underLamp(left, 2.5, 2, 1.2), right},
		"a richer grade":      {coffee, richer},
	} {
		src := colorxfer.Picture{Image: pair[0]}
		transform := fitted(t, src, colorxfer.Picture{Image: pair[1]}, byLight)
		reportedAs(t, name, transform.Report().Light, metered(pair[0], apply(t, transform, src)))
	}

	clip, err := colorxfer.NewClip(analyze(t, colorxfer.Picture{Image: richer}), colorxfer.Options{})
	if err != nil {
		t.Fatal(err)
	}
	frame := analyze(t, colorxfer.Picture{Image: coffee})
	if err := errors.Join(clip.Add(t.Context(), frame, colorxfer.Fade{}), clip.Add(t.Context(), frame, colorxfer.Fade{}), clip.Finish(t.Context())); err != nil {
		t.Fatal(err)
	}
	reportedAs(t, "a shot's start", clip.Shots()[0].Start, metered(coffee, richer))
	reportedAs(t, "a shot's end", clip.Shots()[0].End, metered(coffee, richer))
}

func TestLightFromNothingChangesLittle(t *testing.T) {
	t.Parallel()
	src, _ := twoShots(t)
	for name, ref := range map[string]*image.RGBA{
		"black": flat(9, 9, grey(0)), "white": flat(9, 9, grey(255)), "one blue pixel": flat(1, 1, [3]float64{0.4, 0.6, 0.9}), "a grey card": flat(40, 40, grey(118)),
	} {
		atMost(t, "the change from "+name, meanError(transfer(t, src, ref, byLight), src), 4)
	}
}

func TestLightOfMonochromePhotos(t *testing.T) {
	t.Parallel()
	left, right := twoShots(t)
	toned := func(img *image.RGBA, by float64) *image.RGBA {
		return recoloured(img, func(c [3]float64) [3]float64 {
			v := 0.21*c[0] + 0.72*c[1] + 0.07*c[2]
			return [3]float64{math.Pow(v, 1-by), v, math.Pow(v, 1+1.5*by)}
		})
	}
	for name, by := range map[string]float64{"grey": 0, "sepia": 0.15} {
		got := meanColour(labs(transfer(t, left, toned(right, by), byLight), nil))
		want := meanColour(labs(toned(left, by), nil))
		atMost(t, "the distance in chroma from "+name, math.Hypot(got.A-want.A, got.B-want.B), 1)
	}
	out := transfer(t, toned(left, 0), underLamp(right, 0.95, 0.66, 0.36), byLight)
	mean := meanColour(labs(out, nil))
	atMost(t, "a grey source's chroma", math.Hypot(mean.A, mean.B), 0.05)
}

func TestLightLeavesComplexions(t *testing.T) {
	long(t)
	dir := testenv.Shared(t, "photos", "portraits")
	table, err := os.Open(filepath.Join(dir, "faces.csv"))
	if err != nil {
		t.Fatal(err)
	}
	defer table.Close()
	rows, err := csv.NewReader(table).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	var palettes []*colorxfer.Palette
	var faces []colorspace.Lab
	for _, row := range rows[1:] {
		img := decode(t, filepath.Join(dir, row[0]))
		number := func(i int) int { n, _ := strconv.Atoi(row[i]); return n }
		middle := image.Rectangle{}.Inset(-number(3) / 4).Add(image.Pt(number(1), number(2)))
		palettes, faces = append(palettes, analyze(t, colorxfer.Picture{Image: img})), append(faces, meanColour(labs(img.SubImage(middle), nil)))
	}
	var change, count [2]float64
	srgb := colorspace.SRGB()
	for i, face := range faces {
		for _, step := range []int{1, 6} {
			transform, err := colorxfer.Fit(t.Context(), palettes[i], palettes[(i+step)%len(palettes)], byLight)
			if err != nil {
				t.Fatal(err)
			}
			group := int(face.L / 50)
			change[group] += math.Abs(srgb.ToLab(transform.Map(srgb.FromLab(face), nil)).L - face.L)
			count[group]++
		}
	}
	atMost(t, "the mean change of L*", (change[0]+change[1])/(count[0]+count[1]), 4)
	atMost(t, "its difference between darker and lighter faces", math.Abs(change[0]/count[0]-change[1]/count[1]), 1.5)
}

func TestLightString(t *testing.T) {
	for want, l := range map[string]colorxfer.Light{
		"0.7 stops brighter, 25 mireds cooler, 10 CC greener": {Stops: 0.68, Warmth: -25.2, Tint: -10},
		"1.0 stops darker, 1 mired warmer, 3 CC more magenta": {Stops: -1, Warmth: 1.2, Tint: 3},
		"100 mireds warmer":               {Stops: -0.04, Warmth: 100},
		"same exposure and white balance": {Stops: 0.01, Warmth: -0.4},
	} {
		if got := l.String(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

// BenchmarkLight compares the match of light with a look, from analysis to table.
func BenchmarkLight(b *testing.B) {
	ref, dot := colorxfer.Picture{Image: photo(b, "coffee.png")}, colorxfer.Picture{Image: flat(1, 1, grey(128))}
	for _, name := range []string{"rocket.jpg", "astronaut.png"} {
		src := colorxfer.Picture{Image: photo(b, name)}
		for _, match := range []colorxfer.Match{colorxfer.MatchLight, colorxfer.MatchLook, colorxfer.MatchAuto} {
			b.Run(name+"/"+match.String(), func(b *testing.B) {
				for b.Loop() {
					apply(b, fitted(b, src, ref, colorxfer.Options{Match: match}), dot)
				}
			})
		}
	}
}
