package sky

import (
	"bytes"
	"fmt"
	"image"
	"image/jpeg"
	"math"
	"math/rand/v2"
	"os"
	"testing"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/colorxfer/internal/pixel"
	"github.com/otcolor/otcolor/internal/testenv"
)

type (
	lab = colorspace.Lab
	// A painter gives the colour at a place, and how much texture it has in L*.
	painter func(x, y float64) (c lab, texture float64)
)

const width, height = 256, 170

func find(paint painter, faces ...image.Rectangle) *Sky {
	random := rand.New(rand.NewPCG(1, 2))
	t, content := &pixel.Thumbnail{Width: width, Height: height, Pix: make([][4]uint16, width*height)}, make([]uint8, width*height)
	for i := range t.Pix {
		c, texture := paint((float64(i%width)+0.5)/width, (float64(i/width)+0.5)/height)
		c.L += (0.1 + texture) * random.NormFloat64()
		for ch, v := range colorspace.SRGB().FromLab(c) {
			t.Pix[i][ch] = uint16(0xffff * num.Clamp(v, 0, 1))
		}
		t.Pix[i][3], content[i] = 0xffff, 0xff
	}
	return Find(t, content, colorspace.SRGB().ToLab, faces)
}

func between(top, bottom lab, share float64) lab {
	return lab{L: num.Lerp(top.L, bottom.L, share), A: num.Lerp(top.A, bottom.A, share), B: num.Lerp(top.B, bottom.B, share)}
}

func clearSky(_, y float64) (lab, float64) {
	return between(lab{L: 55, B: -40}, lab{L: 95, A: -5, B: 5}, y), 0
}

func meadow(_, _ float64) (lab, float64) { return lab{L: 42, A: -20, B: 30}, 5 }

func hills(x float64) float64 { return 0.5 + 0.12*math.Sin(7*x) }

func landscape(sky, ground painter) painter {
	return func(x, y float64) (lab, float64) {
		if y < hills(x) {
			return sky(x, y)
		}
		return ground(x, y)
	}
}

func TestFindsTheSkyline(t *testing.T) {
	silhouette := func(_, _ float64) (lab, float64) { return lab{L: 6}, 1 }
	litTown := func(_, _ float64) (lab, float64) { return lab{L: 50, A: 12, B: 30}, 12 }
	for name, paint := range map[string]painter{
		"clear": landscape(clearSky, meadow),
		"clouded": landscape(func(x, y float64) (lab, float64) {
			return lab{L: 72 + 12*math.Sin(9*x+25*y)*math.Cos(5*x), B: -4}, 0.3
		}, meadow),
		"sunset": landscape(func(_, y float64) (lab, float64) {
			return between(lab{L: 40, A: 25, B: 5}, lab{L: 95, A: 35, B: 95}, y), 0
		}, silhouette),
		"night": landscape(func(_, y float64) (lab, float64) {
			return between(lab{L: 10, A: 4, B: -16}, lab{L: 40, B: -24}, y), 0.2
		}, func(_, _ float64) (lab, float64) { return lab{L: 9, B: 3}, 4 }),
		"black over a town": landscape(func(_, _ float64) (lab, float64) { return lab{L: 3}, 0.5 }, litTown),
		"street lamps' glow": landscape(func(_, y float64) (lab, float64) {
			return between(lab{L: 6, A: 2, B: 3}, lab{L: 30, A: 8, B: 12}, y), 0.5
		}, litTown),
		"storm": landscape(func(x, y float64) (lab, float64) {
			return lab{L: 20 + 6*math.Sin(9*x+25*y)*math.Cos(5*x), B: -2}, 0.3
		}, func(_, _ float64) (lab, float64) { return lab{L: 72, A: -8, B: 45}, 5 }),
	} {
		s := find(paint)
		if s == nil || s.Certainty < 1 {
			t.Errorf("%s: the sky is in doubt", name)
			continue
		}
		miss := 0.0
		for i := range s.probability {
			x, y := s.placeOf(i)
			c, _ := paint(x, y)
			miss += math.Abs(s.Weight(c, x, y)-num.Ramp(y, hills(x)+1e-9, hills(x))) / float64(len(s.probability))
		}
		if miss > 0.01 || math.Abs(s.Share-0.5) > 0.03 {
			t.Errorf("%s: found a share of %.2f, and weights that miss by %.3f", name, s.Share, miss)
		}
	}
}

// The hills have the colour of the sky, so only the stars show where they begin.
func TestStarsEndAtTheSkyline(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	s := find(func(x, y float64) (lab, float64) {
		if y < hills(x) && random.Float64() < 0.05 {
			return lab{L: 30 + 40*random.Float64()}, 0
		}
		return lab{L: 10}, 1.5
	})
	if s == nil || s.Certainty < 1 || math.Abs(s.Share-0.5) > 0.08 {
		t.Fatalf("found %v", describe(s))
	}
}

func describe(s *Sky) string {
	if s == nil {
		return "no sky"
	}
	return fmt.Sprintf("a sky of %.2f, with a certainty of %.2f", s.Share, s.Certainty)
}

func TestSkyBetweenBranchesFollowsAndAWallDoesNot(t *testing.T) {
	wall, _ := clearSky(0, 0.3)
	bark := lab{L: 20, A: 5, B: 8}
	s := find(func(x, y float64) (lab, float64) {
		switch {
		case x < 0.3 && y < 0.6 && (math.Mod(x, 0.06) < 0.02 || math.Mod(y, 0.1) < 0.03):
			return bark, 4
		case x > 0.7 && x < 0.8 && y > 0.85:
			return wall, 0
		}
		return landscape(clearSky, meadow)(x, y)
	})
	if gap, branch, door := s.Weight(wall, 0.16, 0.27), s.Weight(bark, 0.13, 0.27), s.Weight(wall, 0.75, 0.93); gap < 0.9 || branch > 0.05 || door > 0.05 {
		t.Errorf("the weights are %.2f between branches, %.2f on one, and %.2f on a blue wall", gap, branch, door)
	}
}

func TestWaterGoesWithTheSky(t *testing.T) {
	lake := func(x, y float64) (lab, float64) {
		if y < 0.46 {
			return clearSky(x, y)
		} else if y < 0.54 {
			return meadow(x, y)
		}
		c, _ := clearSky(x, 1-y)
		return lab{L: 0.8 * c.L, A: 0.85 * c.A, B: 0.85 * c.B}, 0.5
	}
	c, _ := lake(0.5, 0.8)
	if s := find(lake); s.Weight(c, 0.5, 0.8) < 0.9 || s.Share > 0.5 {
		t.Errorf("the lake's weight is %.2f, and the sky's share %.2f", s.Weight(c, 0.5, 0.8), s.Share)
	}
}

func TestAFaceDoesNotHideTheSkyBehindIt(t *testing.T) {
	s := find(func(x, y float64) (lab, float64) {
		if math.Hypot(1.5*(x-0.5), y-0.35) < 0.2 {
			return lab{L: 35, A: 14, B: 16}, 1
		} else if y < 0.5 {
			return lab{L: 58 + 10*x, A: -4, B: -12}, 0
		}
		return meadow(x, y)
	}, image.Rect(98, 30, 158, 90))
	if s == nil || s.Certainty < 1 || s.Weight(lab{L: 35, A: 14, B: 16}, 0.5, 0.2) > 0 {
		t.Error("the sky is in doubt, or the face is part of it")
	}
}

func TestNoSky(t *testing.T) {
	backdrop := lab{L: 52, A: -4, B: -11}
	sitter := func(x, y float64) (lab, float64) {
		if math.Hypot(1.5*(x-0.5), y-0.4) < 0.22 || y > 0.62+0.3*math.Abs(x-0.5) {
			return lab{L: 35, A: 14, B: 16}, 3
		}
		return lab{L: backdrop.L - 30*math.Hypot(1.5*(x-0.5), y-0.5) + 12, A: backdrop.A, B: backdrop.B}, 0
	}
	// Cupboards are plain, with hard edges, and one of them is white.
	room := func(wall painter) *Sky {
		return find(func(x, y float64) (lab, float64) {
			if y < 0.45 {
				return wall(x, y)
			}
			return [...]lab{{L: 25, A: 6, B: 10}, {L: 50, A: 12, B: 22}, {L: 12}, {L: 96}}[int(11*x)%4], 0
		})
	}
	for name, s := range map[string]*Sky{
		"a cream wall": room(func(_, y float64) (lab, float64) { return lab{L: 85 - 15*y, A: 2, B: 9}, 0 }),
		"a grey wall":  room(func(x, _ float64) (lab, float64) { return lab{L: 84 - 12*x}, 0 }),
		"a jug against black": find(func(x, y float64) (lab, float64) {
			if math.Abs(x-0.5) < 0.12 && y > 0.25 {
				return lab{L: 75, B: 12}, 0
			} else if y > 0.8 {
				return lab{L: 25, A: 8, B: 14}, 0
			}
			return lab{L: 5}, 0.3
		}),
		"a tiled ceiling": find(landscape(func(_, y float64) (lab, float64) {
			if int(y*height)%8 == 0 {
				return lab{L: 70}, 0
			}
			return lab{L: 85}, 0
		}, func(_, _ float64) (lab, float64) { return lab{L: 35, A: 12, B: 20}, 5 })),
		"dark leaves": find(func(_, _ float64) (lab, float64) { return lab{L: 25, A: 15, B: 20}, 9 }),
		"a meadow":    find(meadow),
		"a backdrop":  find(func(_, _ float64) (lab, float64) { return backdrop, 0 }),
		"a portrait":  find(sitter, image.Rect(95, 35, 161, 101)),
		"a blur":      find(func(x, y float64) (lab, float64) { return lab{L: 50 + 20*math.Sin(20*x+9*y), A: 20, B: 35}, 0 }),
	} {
		if s != nil {
			t.Errorf("%s has %s", name, describe(s))
		}
	}
}

func TestPhotos(t *testing.T) {
	for _, photo := range []struct {
		name, shows string
		share       float64 // of sky, model-labelled
	}{
		{"2666598", "the Milky Way", 0.85}, {"2389166", "a city at dusk", 0.45}, {"1475938", "an overcast street", 0.5}, {"459728", "steam and clouds", 0.55},
		{"2290070", "a restaurant", 0}, {"3315291", "a bathroom", 0}, {"207691", "a lecture hall", 0}, {"3779187", "a library", 0},
		{"261045", "an indoor pool", 0}, {"1545529", "wine against black", 0}, {"1147124", "ripples", 0},
	} {
		file, err := os.ReadFile(testenv.Shared(t, "photos", "stock", photo.name+".jpg"))
		if err != nil {
			t.Fatal(err)
		}
		img, err := jpeg.Decode(bytes.NewReader(file))
		if err != nil {
			t.Fatal(err)
		}
		thumbnail, err := pixel.Shrink(t.Context(), img, img.Bounds(), nil, 512)
		if err != nil {
			t.Fatal(err)
		}
		s, share := Find(thumbnail, bytes.Repeat([]byte{0xff}, len(thumbnail.Pix)), colorspace.SRGB().ToLab, nil), 0.0
		if s != nil {
			share = s.Share * s.Certainty
		}
		if math.Abs(share-photo.share) > 0.1*photo.share {
			t.Errorf("%s has %s, want a share of %v", photo.shows, describe(s), photo.share)
		}
	}
}

// The truth is the sum over every line, which a small grid allows.
func TestPosteriorSumsOverEveryLine(t *testing.T) {
	const cols, rows, depths = 4, 3, 4
	random := rand.New(rand.NewPCG(3, 4))
	s, evidence := &skyline{width: cols, height: rows}, make([]float64, cols*rows)
	for range cols * depths {
		s.across, s.down = append(s.across, random.Float64()), append(s.down, random.Float64())
	}
	for i := range evidence {
		evidence[i] = random.NormFloat64()
	}
	want, total := make([]float64, len(evidence)), 0.0
	for line := range 1 << (2 * cols) {
		depth, likelihood := func(x int) int { return line >> (2 * x) % depths }, 1.0
		for i, e := range evidence {
			if x, y := i%cols, i/cols; y < depth(x) {
				likelihood *= math.Exp(e)
			}
			if x, y := i%cols, i/cols; x > 0 && y < depth(x) != (y < depth(x-1)) {
				likelihood *= s.down[x*depths+y]
			}
		}
		for x := range cols {
			likelihood *= s.across[x*depths+depth(x)]
		}
		total += likelihood
		for i := range want {
			if i/cols < depth(i%cols) {
				want[i] += likelihood
			}
		}
	}
	for i, got := range s.posterior(evidence) {
		if math.Abs(got-want[i]/total) > 1e-12 {
			t.Errorf("cell %d has the probability %v, want %v", i, got, want[i]/total)
		}
	}
}
