package sets

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// pairOf balances two pictures that share stone, which change turns from the first's colours
// into the second's. Both also show a sky, which is in no overlap.
func pairOf(t *testing.T, sky rgb, keys []int, change func(*rand.Rand, rgb) rgb) []Correction {
	t.Helper()
	random, pairs := rand.New(rand.NewPCG(1, 2)), make([]Pair, 600)
	for i := range pairs {
		grey := 0.2 + 0.3*random.Float64()
		stone := moved(rgb{1.1 * grey, grey, 0.9 * grey}, 0.01, rgb{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()})
		pairs[i] = Pair{Colours: [2]rgb{stone, change(random, stone)}, Weight: 1}
	}
	samples := slices.Repeat(Samples{{uint16(0xffff * sky[0]), uint16(0xffff * sky[1]), uint16(0xffff * sky[2]), 0xffff}}, 64)
	set := Set{Count: 2, Keys: keys, Edges: []Edge{{[2]int{0, 1}, Measure(pairs)}}}
	corrections, _, err := Balance(t.Context(), WorkingSpace{}, set, []Picture{{Samples: samples}, {Samples: samples}}, 0)
	if err != nil {
		t.Fatal(err)
	}
	return corrections
}

func shotBy(c camera) func(*rand.Rand, rgb) rgb {
	return func(_ *rand.Rand, v rgb) rgb { return c.shoot(v) }
}

func TestABrightenedSkyKeepsItsHueAndItsSteps(t *testing.T) {
	sky := rgb{0.75, 0.88, 0.96}
	c := &pairOf(t, sky, []int{1}, shotBy(exposedBy(0.8)))[0]
	if got := c.Map(sky); math.Abs(got[0]/got[2]-sky[0]/sky[2]) > 0.02 || math.Abs(got[1]/got[2]-sky[1]/sky[2]) > 0.01 {
		t.Errorf("%v becomes %.3f", sky, got)
	}
	for share := 0.5; share < 0.99; share += 0.02 {
		if step := c.Map(moved(rgb{}, share+0.02, sky))[2] - c.Map(moved(rgb{}, share, sky))[2]; step < 0.02/4 {
			t.Errorf("at %.2f of the sky, a step of 0.02 becomes %.4f", share, step)
		}
	}
}

func TestASetWithoutAKeyMakesRoomForHighlights(t *testing.T) {
	level := func(sky rgb) float64 { return pairOf(t, sky, nil, shotBy(exposedBy(1)))[0].Map(midGrey)[1] }
	if stops := power * math.Log2((level(rgb{0.95, 0.95, 0.95})+toe)/(level(midGrey)+toe)); stops > -0.1 || stops < -0.35 {
		t.Errorf("a bright sky moves the set by %.2f stops", stops)
	}
}

func TestUnseenColoursChangeNoMoreThanSeenOnes(t *testing.T) {
	// Curves that fit the stone would go on to add ever more red.
	c := &pairOf(t, midGrey, []int{1}, func(_ *rand.Rand, v rgb) rgb { return rgb{v[0] + 0.6*(v[0]-0.35)*(v[0]-0.35), v[1], v[2]} })[0]
	const mostSeen = 1 + 0.6*0.2*0.2/0.55
	for _, v := range []rgb{{0.8, 0.8, 0.8}, {0.5, 0.7, 0.9}, {0.85, 0.3, 0.2}} {
		for ch, level := range c.Map(v) {
			if gain := level / v[ch]; gain > mostSeen+0.03 || gain < 0.97 {
				t.Errorf("channel %d of %v is multiplied by %.2f", ch, v, gain)
			}
		}
	}
}

func TestAClippedSkyIsNotTintedByCurvesThatFitBadly(t *testing.T) {
	// The second picture is warmer, and under other light, which no curve explains.
	warmer := func(_ *rand.Rand, v rgb) rgb {
		return moved(camera{stops: rgb{0.4, 0, -0.3}}.shoot(v), 0.03*math.Sin(60*v[1]), rgb{1, 1, 1})
	}
	sky := rgb{0.88, 1, 1}
	if got := pairOf(t, sky, []int{1}, warmer)[0].Map(sky); math.Abs(got[0]-sky[0]) > 0.01 || min(got[1], got[2]) < 0.99 {
		t.Errorf("%v becomes %.3f", sky, got)
	}
}

func TestTwoDifferentSkiesDoNotOutvoteABuilding(t *testing.T) {
	random, pairs := rand.New(rand.NewPCG(1, 2)), make([]Pair, 600)
	for i := range pairs {
		v := randomColour(random)
		if pairs[i] = (Pair{Colours: [2]rgb{v, v}, Weight: 1}); i%3 > 0 {
			pairs[i] = Pair{Colours: [2]rgb{{0.4, 0.6, 0.9}, {0.8, 0.8, 0.8}}, Weight: 0.5, Flat: true}
		}
	}
	curves := solved(t, Set{Count: 2, Keys: []int{1}, Edges: []Edge{{[2]int{0, 1}, Measure(pairs)}}})
	checkAll(t, []camera{{}}, curves, camera{}, 0.2)
}

func TestRollOffRisesSmoothlyToWhite(t *testing.T) {
	for _, peak := range []float64{0.5, 1, 1.001, 1.2, 3} {
		last := 0.0
		for level := 0.01; level < peak+0.5; level += 0.01 {
			got := rollOff(rgb{level, level / 2, 0}, peak)
			if got[0] < last-1e-12 || got[0] > min(last+0.01, 1)+1e-12 || math.Abs(got[1]-got[0]/2) > 1e-12 || level < peak-0.01 && got[0] >= 1 {
				t.Fatalf("under a peak of %v, %v becomes %v after %v", peak, level, got, last)
			}
			last = got[0]
		}
	}
}
