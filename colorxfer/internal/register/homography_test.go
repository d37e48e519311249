package register

import (
	"math"
	"math/rand/v2"
	"testing"
)

// A warp is a known move of a picture: a slant, turn and zoom about its centre,
// and then a shift. It shares no arithmetic with a homography.
type warp struct {
	degrees, zoom, slant float64
	shift                point
}

const side = 256 // of the pictures in these tests

func (w warp) apply(p point) point {
	sin, cos := math.Sincos(w.degrees * math.Pi / 180)
	x, y := p.x-side/2, p.y-side/2
	scale := w.zoom / (1 + w.slant*x/side)
	return point{side/2 + w.shift.x + scale*(cos*x-sin*y), side/2 + w.shift.y + scale*(sin*x+cos*y)}
}

func apart(p, q point) float64 { return math.Hypot(p.x-q.x, p.y-q.y) }

func anywhere(random *rand.Rand) point {
	return point{side * random.Float64(), side * random.Float64()}
}

// match returns a match between two places, whose keypoints have the warp's turn and zoom.
func (w warp) match(from, to point) match {
	return match{from: from, to: to, orientation: int(math.Round(w.degrees / 360 * orientations)), levelShift: int(math.Round(math.Log2(w.zoom) * levelsPerOctave))}
}

func TestRANSACRecoversAHomographyAmongOutliers(t *testing.T) {
	const right, wrong, noise = 60, 120, 0.3
	for name, w := range map[string]warp{
		"shifted":     {zoom: 1, shift: point{40, -25}},
		"turned":      {degrees: 130, zoom: 1},
		"zoomed out":  {degrees: -20, zoom: 0.5},
		"zoomed in":   {zoom: 2, shift: point{-10, 30}},
		"perspective": {degrees: 10, zoom: 1.1, slant: 0.25},
	} {
		random := rand.New(rand.NewPCG(1, 1))
		var matches []match
		for len(matches) < right+wrong {
			from, to := anywhere(random), anywhere(random)
			if len(matches)%3 == 2 {
				matches = append(matches, w.match(from, w.apply(from).plus(point{random.NormFloat64(), random.NormFloat64()}.times(noise))))
			} else if apart(to, w.apply(from)) > 8 {
				matches = append(matches, w.match(from, to))
			}
		}
		h, inliers, outliers := ransac(matches)
		if len(inliers) != right || len(outliers) != wrong {
			t.Errorf("%s: %d matches agree and %d do not, want %d and %d", name, len(inliers), len(outliers), right, wrong)
		}
		for _, corner := range []point{{0, 0}, {side, 0}, {0, side}, {side, side}} {
			if off := apart(h.apply(corner), w.apply(corner)); !(off < 1) {
				t.Errorf("%s: the corner %v is %.2f pixels off", name, corner, off)
			}
		}
		if zoom := h.zoom(point{side / 2, side / 2}); !(math.Abs(zoom/w.zoom-1) < 0.01) {
			t.Errorf("%s: the zoom is %.3f, want %v", name, zoom, w.zoom)
		}
	}
}

func TestRandomMatchesHaveNoConsensus(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	matches := make([]match, 60)
	for i := range matches {
		matches[i] = match{from: anywhere(random), to: anywhere(random), orientation: random.IntN(orientations)}
	}
	if _, inliers, _ := ransac(matches); len(inliers) >= minInliers {
		t.Errorf("%d matches agree", len(inliers))
	}
}

// Such matches alone leave a homography undetermined.
func TestMatchesAlongALineGiveATurnAndZoom(t *testing.T) {
	w := warp{degrees: 25, zoom: 1.3}
	var matches []match
	for x := 10.0; x < side; x += 20 {
		matches = append(matches, w.match(point{x, 100}, w.apply(point{x, 100})))
	}
	h, ok := fitHomography(matches)
	if p := (point{30, 220}); !ok || !(apart(h.apply(p), w.apply(p)) < 0.5) {
		t.Errorf("%v goes to %v, want %v", p, h.apply(p), w.apply(p))
	}
}
