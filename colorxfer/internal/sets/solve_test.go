package sets

import (
	"fmt"
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
)

// A camera turns the true colour of a thing into a picture's values.
type camera struct {
	stops             rgb
	gamma, saturation float64 // both less 1
}

func (c camera) shoot(v rgb) rgb {
	v = colorspace.SRGB().ToLinear(v)
	for ch := range v {
		v[ch] *= math.Exp2(c.stops[ch])
	}
	v = colorspace.SRGB().FromLinear(v)
	grey := (v[0] + v[1] + v[2]) / 3
	for ch := range v {
		v[ch] = math.Pow(min(max(v[ch]+c.saturation*(v[ch]-grey), 0), 1), 1+c.gamma)
	}
	return v
}

func exposedBy(stops float64) camera { return camera{stops: rgb{stops, stops, stops}} }

func randomCamera(random *rand.Rand) (c camera) {
	stops := 0.3 * random.NormFloat64()
	for ch := range c.stops {
		c.stops[ch] = stops + 0.1*random.NormFloat64()
	}
	c.gamma, c.saturation = 0.07*random.NormFloat64(), 0.07*random.NormFloat64()
	return c
}

func randomColour(random *rand.Rand) rgb {
	grey := 0.1 + 0.55*random.Float64()
	tinted := func() float64 { return grey * (0.75 + 0.5*random.Float64()) }
	return rgb{tinted(), tinted(), tinted()}
}

var shape = image.Pt(3, 2)

// linkOf measures two noisy pictures, in a fifth of whose overlap something has changed.
func linkOf(random *rand.Rand, cameras ...camera) *Link {
	pairs := make([]Pair, 600)
	for i := range pairs {
		p, v := &pairs[i], randomColour(random)
		x, y := random.Float64()/2, random.Float64()
		p.Weight, p.Offsets = 1, [2]Offsets{OffsetsOf([2]float64{x + 0.5, y}, shape), OffsetsOf([2]float64{x, y}, shape)}
		for side, c := range cameras {
			p.Colours[side] = moved(c.shoot(v), 1.0/255, rgb{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()})
			if i%5 == 0 {
				v = rgb{0.7, 0.1, 0.1}
			}
		}
	}
	return Measure(pairs)
}

// linked returns the set in which each picture overlaps those some steps on.
func linked(cameras []camera, steps ...int) Set {
	random, set := rand.New(rand.NewPCG(1, 2)), Set{Count: len(cameras)}
	for _, step := range steps {
		for i := step; i < len(cameras); i++ {
			set.Edges = append(set.Edges, Edge{[2]int{i - step, i}, linkOf(random, cameras[i-step], cameras[i])})
		}
	}
	return set
}

func solved(t *testing.T, set Set) []Curves {
	t.Helper()
	curves, err := Solve(t.Context(), set)
	if err != nil {
		t.Fatal(err)
	}
	return curves
}

// apart returns the mean ΔE between what one camera shows after a change, and another.
func apart(from camera, change func(rgb) rgb, to camera) (mean float64) {
	const count = 100
	random, srgb := rand.New(rand.NewPCG(5, 6)), colorspace.SRGB()
	for range count {
		v := randomColour(random)
		got := change(from.shoot(v))
		mean += srgb.ToLab(rgb{min(got[0], 1), min(got[1], 1), min(got[2], 1)}).Distance(srgb.ToLab(to.shoot(v))) / count
	}
	return mean
}

func checkAll(t *testing.T, cameras []camera, curves []Curves, want camera, limit float64) {
	t.Helper()
	worst := 0.0
	for i, c := range cameras {
		worst = max(worst, apart(c, curves[i].Map, want))
	}
	if t.Logf("the worst picture is %.2f ΔE off", worst); !(worst <= limit) {
		t.Errorf("want at most %v", limit)
	}
}

func randomCameras(count int) []camera {
	random, cameras := rand.New(rand.NewPCG(7, 8)), make([]camera, count)
	for i := 1; i < count; i++ {
		cameras[i] = randomCamera(random)
	}
	return cameras
}

func TestCurvesHoldAnExposureExactlyAndCanBeUndone(t *testing.T) {
	for _, stops := range []float64{-3, -0.3, 0.5} {
		amounts := vector{exposure: stops * math.Ln2 / power}
		c := Curves{amounts, amounts, amounts}
		if miss := apart(camera{}, c.Map, exposedBy(stops)); miss > 0.05 {
			t.Errorf("%v stops are %.2f ΔE off", stops, miss)
		}
		c[0][gamma], c[1][fromNext], c[2][sCurve] = 0.2, -0.1, 0.05
		back := c.Inverse()
		if miss := apart(camera{}, func(v rgb) rgb { return back.Map(c.Map(v)) }, camera{}); miss > 0.2 {
			t.Errorf("%v stops are undone to %.2f ΔE", stops, miss)
		}
	}
}

func TestErrorsDoNotPileUpAlongAChain(t *testing.T) {
	cameras := randomCameras(100)
	set := linked(cameras, 1)
	set.Keys = []int{0}
	curves := solved(t, set)
	checkAll(t, cameras, curves, camera{}, 1.5)
	if curves[0] != (Curves{}) {
		t.Errorf("the held picture got %v", curves[0])
	}
}

func TestPicturesStopsApartAreBroughtTogether(t *testing.T) {
	for _, key := range []int{0, 4} {
		cameras := []camera{exposedBy(1), exposedBy(0), exposedBy(-1), exposedBy(-2), exposedBy(-3)}
		set := linked(cameras, 1, 2)
		set.Keys = []int{key}
		checkAll(t, cameras, solved(t, set), cameras[key], 0.6)
	}
}

func TestEachGroupKeepsItsOwnMean(t *testing.T) {
	cameras := []camera{exposedBy(0.5), exposedBy(-1), exposedBy(-0.5), exposedBy(-2), exposedBy(1)}
	set := linked(cameras[:4], 2)
	set.Count++
	if groups, count := set.Groups(); count != 3 || !slices.Equal(groups, []int{0, 1, 0, 1, 2}) {
		t.Errorf("the %d groups are %v", count, groups)
	}
	for i, curves := range solved(t, set) {
		if miss := apart(cameras[i], curves.Map, exposedBy([]float64{0, -1.5, 0, -1.5, 1}[i])); miss > 0.3 {
			t.Errorf("picture %d is %.2f ΔE from its group's mean", i, miss)
		}
	}
}

func TestFalseLinksAreDiscounted(t *testing.T) {
	cameras, random := randomCameras(24), rand.New(rand.NewPCG(9, 9))
	set := linked(cameras, 1, 4)
	set.Keys = []int{0}
	for _, ends := range [][2]int{{2, 17}, {9, 22}, {0, 13}} {
		set.Edges = append(set.Edges, Edge{ends, linkOf(random, camera{}, camera{stops: rgb{1, 0.5, -1}})})
	}
	checkAll(t, cameras, solved(t, set), camera{}, 0.6)
}

func TestNothingIsMeasuredFromClippedPairs(t *testing.T) {
	white := Pair{Colours: [2]rgb{{1, 1, 1}, {0.8, 0.8, 0.8}}, Weight: 1}
	if link := Measure(slices.Repeat([]Pair{white}, 100)); link != nil {
		t.Errorf("got %v", link)
	}
}

// BenchmarkSolve has a clip, and a survey in which each picture overlaps twelve.
func BenchmarkSolve(b *testing.B) {
	const kinds = 7
	cameras, random := randomCameras(kinds), rand.New(rand.NewPCG(1, 2))
	var links [kinds][kinds]*Link
	for a := range kinds {
		for b := range a + 1 {
			// Each way has the same noise, which would otherwise pile up as the links repeat.
			there := linkOf(random, cameras[a], cameras[b])
			links[a][b], links[b][a] = there, there.Reversed()
		}
	}
	for _, c := range []struct {
		count int
		steps []int
	}{{1000, []int{1}}, {100000, []int{1}}, {10000, []int{1, 2, 99, 100, 101, 200}}} {
		set, kind := Set{Count: c.count, Alike: len(c.steps) > 1}, make([]int, c.count)
		for i := range kind {
			kind[i] = random.IntN(kinds)
		}
		for _, step := range c.steps {
			for i := step; i < c.count; i++ {
				set.Edges = append(set.Edges, Edge{[2]int{i - step, i}, links[kind[i-step]][kind[i]]})
			}
		}
		b.Run(fmt.Sprintf("%d pictures, %d links", c.count, len(set.Edges)), func(b *testing.B) {
			for b.Loop() {
				if _, err := Solve(b.Context(), set); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
