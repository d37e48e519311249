package sets

import (
	"image"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
)

// A shoot is a grid of 4 by 3 pictures, each of which shares half of itself with the next.
type shoot struct {
	cameras []camera
	// stops gives how much lighter a place in a picture is, in each channel.
	stops func(picture int, x, y float64) rgb
	// within limits the radial offset of what is matched.
	within float64
	lens   func(picture int) string
}

func (s shoot) balanced(t *testing.T) []Correction {
	t.Helper()
	random, set, pictures := rand.New(rand.NewPCG(3, 4)), Set{Count: 12}, make([]Picture, 12)
	for a := range pictures {
		if pictures[a].Size = shape; s.lens != nil {
			pictures[a].Lens = s.lens(a)
		}
		for _, step := range []image.Point{{1, 0}, {0, 1}} {
			if a%4+step.X > 3 || a/4+step.Y > 2 {
				continue
			}
			ends, dx, dy := [2]int{a, a + step.X + 4*step.Y}, float64(step.X)/2, float64(step.Y)/2
			var pairs []Pair
			for len(pairs) < 400 {
				p, v, x, y := Pair{Weight: 1}, randomColour(random), (1-dx)*random.Float64(), (1-dy)*random.Float64()
				for side, place := range [2][2]float64{{x + dx, y + dy}, {x, y}} {
					c := s.cameras[ends[side]]
					c.stops = moved(c.stops, 1, s.stops(ends[side], place[0], place[1]))
					p.Offsets[side] = OffsetsOf(place, shape)
					p.Colours[side] = moved(c.shoot(v), 1.0/255, rgb{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()})
				}
				if s.within == 0 || max(p.Offsets[0][radial], p.Offsets[1][radial]) < s.within {
					pairs = append(pairs, p)
				}
			}
			set.Edges = append(set.Edges, Edge{ends, Measure(pairs)})
		}
	}
	corrections, _, err := Balance(t.Context(), WorkingSpace{}, set, pictures, 1)
	if err != nil {
		t.Fatal(err)
	}
	return corrections
}

// raised returns the stops by which a place is lightened.
func raised(c *Correction, x, y float64) rgb {
	light := func(level float64) float64 { return colorspace.SRGB().ToLinear(rgb{level})[0] }
	return moved(rgb{}, 1/math.Ln2, c.Vignetting.Gains(shape, light).At(x, y))
}

func darkCorners(stops rgb, centreX float64) func(int, float64, float64) rgb {
	return func(_ int, x, y float64) rgb {
		return moved(rgb{}, -OffsetsOf([2]float64{x + 0.5 - centreX, y}, shape)[radial], stops)
	}
}

func TestVignettingIsFoundAsItIs(t *testing.T) {
	grey := rgb{0.8, 0.8, 0.8}
	for name, s := range map[string]shoot{
		"none":       {cameras: randomCameras(12), stops: darkCorners(rgb{}, 0.5)},
		"grey":       {cameras: randomCameras(12), stops: darkCorners(grey, 0.5)},
		"coloured":   {cameras: randomCameras(12), stops: darkCorners(rgb{0.9, 0.6, 0.6}, 0.5)},
		"off centre": {cameras: make([]camera, 12), stops: darkCorners(grey, 0.42)},
	} {
		corrections := s.balanced(t)
		c := &corrections[0]
		if v := raised(&corrections[5], 0, 0); name == "grey" && (v[0] != v[1] || v[1] != v[2]) {
			t.Errorf("grey corners are raised by %v", v)
		}
		for _, place := range [][2]float64{{0.05, 0.05}, {0.95, 0.9}, {0.2, 0.5}} {
			got, want := raised(c, place[0], place[1]), moved(s.stops(0, 0.5, 0.5), -1, s.stops(0, place[0], place[1]))
			if off := moved(got, -1, want); !(max(brightest(off), -min(off[0], off[1], off[2])) < 0.06) {
				t.Errorf("%s: %v is raised by %.2f stops, not %.2f", name, place, got, want)
			}
		}
		if c.Vignetting.IsZero() != (name == "none") || name == "grey" && c.Vignetting.factors[0][rightward] != 0 {
			t.Errorf("%s: got %v", name, c.Vignetting)
		}
	}
}

func TestTheFlareOfAFewPicturesIsNoVignetting(t *testing.T) {
	flare := func(picture int, x, y float64) rgb {
		if picture != 5 && picture != 7 {
			return rgb{}
		}
		return darkCorners(rgb{1, 1, 1}, 0.5)(picture, x, y)
	}
	if c := (shoot{cameras: randomCameras(12), stops: flare}).balanced(t)[0]; !c.Vignetting.IsZero() {
		t.Errorf("the corners are raised by %.2f stops", raised(&c, 0, 0))
	}
}

func TestEachLensHasItsOwnVignetting(t *testing.T) {
	corrections := shoot{
		cameras: make([]camera, 12),
		lens:    func(picture int) string { return []string{"wide", "wide", "long", "long"}[picture%4] },
		stops: func(picture int, x, y float64) rgb {
			return darkCorners(moved(rgb{}, float64(1-picture%4/2), rgb{1, 1, 1}), 0.5)(picture, x, y)
		},
	}.balanced(t)
	if wide := raised(&corrections[0], 0.05, 0.05)[1]; math.Abs(wide-0.81) > 0.1 || !corrections[3].Vignetting.IsZero() {
		t.Errorf("the wide lens's corners are raised by %.2f stops, and the long one has %v", wide, corrections[3].Vignetting)
	}
}

func TestVignettingStopsWhereItWasLastMeasured(t *testing.T) {
	c := &shoot{cameras: make([]camera, 12), stops: darkCorners(rgb{1, 1, 1}, 0.5), within: 0.45}.balanced(t)[0]
	if corner := raised(c, 0, 0)[1]; corner < 0.4 || corner > 0.6 {
		t.Errorf("0.45 stops were measured, and the corners are raised by %.2f", corner)
	}
}
