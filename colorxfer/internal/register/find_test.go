package register

import (
	"bytes"
	"context"
	"errors"
	"image"
	"image/draw"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/disintegration/imaging"

	"github.com/otcolor/otcolor/colorxfer/internal/pixel"
	"github.com/otcolor/otcolor/internal/testenv"
	"github.com/otcolor/otcolor/internal/testimage"
)

func photo(t *testing.T, name string, width, height int) *image.NRGBA {
	img, err := imaging.Open(testenv.Photo(t, name))
	if err != nil {
		t.Fatal(err)
	}
	return imaging.Resize(img, width, height, imaging.Lanczos)
}

// drawn returns a view with the colours, from 0 to 1, that paint gives.
func drawn(width, height int, paint func(point) [3]float64) *View {
	thumbnail := &pixel.Thumbnail{Width: width, Height: height, Pix: make([][4]uint16, width*height)}
	for i := range thumbnail.Pix {
		c := paint(centreOf(i, width))
		thumbnail.Pix[i] = [4]uint16{uint16(c[0] * 0xffff), uint16(c[1] * 0xffff), uint16(c[2] * 0xffff), 0xffff}
	}
	return NewView(thumbnail, bytes.Repeat([]byte{1}, width*height))
}

func centreOf(i, width int) point { return point{float64(i%width) + 0.5, float64(i/width) + 0.5} }

func colourOf(img *image.NRGBA, p point) [3]float64 {
	c := img.NRGBAAt(int(math.Floor(p.x)), int(math.Floor(p.y)))
	return [3]float64{float64(c.R) / 255, float64(c.G) / 255, float64(c.B) / 255}
}

func viewOf(img *image.NRGBA) *View {
	return drawn(img.Rect.Dx(), img.Rect.Dy(), func(p point) [3]float64 { return colourOf(img, p) })
}

func graded(c [3]float64) [3]float64 { return [3]float64{0.1 + 0.9*c[0], 0.8 * c[1], 0.05 + 0.5*c[2]} }

func find(t *testing.T, src, ref *View) *Overlap {
	t.Helper()
	o, err := Find(t.Context(), src, ref)
	if err != nil {
		t.Fatal(err)
	}
	return o
}

func TestFindPairsThePlacesOfAKnownWarp(t *testing.T) {
	large := photo(t, "astronaut.png", 2*side, 2*side)
	ref := viewOf(imaging.Resize(large, side, side, imaging.Box))
	for name, w := range map[string]warp{
		"aligned":     {zoom: 1},
		"shifted":     {zoom: 1, shift: point{45, -30}},
		"turned":      {degrees: 35, zoom: 0.8},
		"on its side": {degrees: 90, zoom: 1},
		"close-up":    {zoom: 0.55, shift: point{-20, -25}},
		"perspective": {degrees: -8, zoom: 0.85, slant: 0.2},
	} {
		t.Run(name, func(t *testing.T) {
			src := drawn(side, side, func(p point) [3]float64 { return graded(colourOf(large, w.apply(p).times(2))) })
			o := find(t, src, ref)
			if o == nil {
				t.Fatal("nothing was found")
			}
			var misses []float64
			pairs := o.Pairs(500, func(own, other int) float64 {
				misses = append(misses, apart(w.apply(centreOf(own, side)), centreOf(other, side)))
				return 1
			})
			if len(pairs) < 450 {
				t.Fatalf("got %d pairs of 500", len(pairs))
			}
			// Rounding both places to pixels accounts for about one.
			slices.Sort(misses)
			if miss := misses[len(misses)*95/100]; miss > 1.5 {
				t.Errorf("one place in twenty is %.1f pixels off, or more", miss)
			}
			var off, weight float64
			for _, p := range pairs {
				off, weight = off+p.Weight*math.Abs(p.Source[1]-graded(p.Reference)[1]), weight+p.Weight
			}
			if levels := 255 * off / weight; !(levels < 2) {
				t.Errorf("the pairs are %.1f levels from the grade", levels)
			}
		})
	}
}

func TestMasksLeaveOutANewObject(t *testing.T) {
	img, object := photo(t, "astronaut.png", side, side), image.Rect(130, 120, 230, 220)
	o := find(t, viewOf(imaging.Paste(img, photo(t, "coffee.png", object.Dx(), object.Dy()), object.Min)), viewOf(img))
	if o == nil {
		t.Fatal("nothing was found")
	}
	src, ref := o.Masks()
	for name, mask := range map[string]*image.Gray{"source": src, "reference": ref} {
		whiteIn := func(area image.Rectangle) float64 {
			return testimage.Mean(imaging.Crop(imaging.Resize(mask, side, side, imaging.NearestNeighbor), area))[0] / 100
		}
		if on, beside := whiteIn(object.Inset(16)), whiteIn(image.Rect(0, 0, 110, side)); on > 0.05 || beside < 0.9 {
			t.Errorf("the %s's mask has %.2f of the object, and %.2f of what is beside it", name, on, beside)
		}
	}
}

func TestAMirrorImageIsNoScene(t *testing.T) {
	cup := photo(t, "coffee.png", 512, 341)
	flipped := imaging.FlipH(cup)
	if find(t, drawn(512, 341, func(p point) [3]float64 { return graded(colourOf(flipped, p)) }), viewOf(cup)) != nil {
		t.Error("a cup was paired with its other side")
	}
}

// A logo, caption or frame matches perfectly, and is no scene.
func TestUnrelatedPicturesShareNothing(t *testing.T) {
	const width, height = 512, 341 // the size of a real thumbnail
	names, logo := []string{"chelsea.png", "coffee.png", "rocket.jpg"}, photo(t, "astronaut.png", width, height)
	var photos []*image.NRGBA
	for _, name := range names {
		photos = append(photos, photo(t, name, width, height))
	}
	pasted := func(ground, patch *image.NRGBA, area image.Rectangle) *image.NRGBA {
		out := imaging.Clone(ground)
		draw.Draw(out, area, imaging.Resize(patch, area.Dx(), area.Dy(), imaging.Lanczos), image.Point{}, draw.Src)
		return out
	}
	logoAt := func(area image.Rectangle) func(*image.NRGBA) *image.NRGBA {
		return func(img *image.NRGBA) *image.NRGBA { return pasted(img, logo, area) }
	}
	for stamp, put := range map[string]func(*image.NRGBA) *image.NRGBA{
		"nothing":     func(img *image.NRGBA) *image.NRGBA { return img },
		"corner logo": logoAt(image.Rect(367, 230, 503, 332)),
		"middle logo": logoAt(image.Rect(188, 119, 324, 222)),
		"caption":     logoAt(image.Rect(0, height*5/6, width, height)),
		"frame":       func(img *image.NRGBA) *image.NRGBA { return pasted(logo, img, logo.Rect.Inset(40)) },
	} {
		var views []*View
		for i, img := range photos {
			views = append(views, viewOf(put(img)))
			for j := range i {
				if find(t, views[i], views[j]) != nil {
					t.Errorf("with %s, %s and %s are a scene", stamp, names[i], names[j])
				}
			}
		}
	}
}

// The portraits have one studio, pose and backdrop, and the landscapes have wide skies.
func TestLikePhotosWithOneLogoAreNotAScene(t *testing.T) {
	if testing.Short() {
		t.Skip("compares many photos")
	}
	logo := photo(t, "coffee.png", 100, 76)
	for folder, size := range map[string]image.Point{"portraits": {420, 512}, "outdoors": {512, 288}} {
		names := testenv.SharedFiles(t, "*.jpg", "photos", folder)
		if len(names) < 2 {
			t.Fatalf("%s has no pair of photos to compare", folder)
		}
		var views []*View
		for i, name := range names {
			img := imaging.Fill(testimage.Read(t, name), size.X, size.Y, imaging.Center, imaging.Box)
			views = append(views, viewOf(imaging.Paste(img, logo, size.Sub(image.Pt(110, 86)))))
			for j := range i {
				if find(t, views[i], views[j]) != nil {
					t.Errorf("%s and %s are a scene", name, names[j])
				}
			}
		}
	}
}

func TestSkiesWithLevelHorizonsAreNotAScene(t *testing.T) {
	seascape := func(sky, sea [3]float64, horizon float64) *View {
		random := rand.New(rand.NewPCG(uint64(1000*sea[0]), 1))
		return drawn(360, 240, func(p point) [3]float64 {
			if light := 0.2 * p.y / 240; p.y < 240*horizon {
				return [3]float64{sky[0] + light, sky[1] + light, sky[2] + light}
			}
			ripple := 0.03 * random.Float64()
			return [3]float64{sea[0] + ripple, sea[1] + ripple, sea[2] + ripple}
		})
	}
	grey := seascape([3]float64{0.6, 0.6, 0.62}, [3]float64{0.4, 0.42, 0.4}, 0.6)
	for _, horizon := range []float64{0.4, 0.6, 1} {
		if find(t, grey, seascape([3]float64{0.3, 0.5, 0.75}, [3]float64{0.1, 0.3, 0.4}, horizon)) != nil {
			t.Errorf("with the other horizon at %g, they are a scene", horizon)
		}
	}
	if find(t, seascape([3]float64{0.7, 0.4, 0.3}, [3]float64{}, 1), seascape([3]float64{0.3, 0.5, 0.75}, [3]float64{}, 1)) != nil {
		t.Error("two clear skies are a scene")
	}
}

func TestFollowCrossesAClearSkyButNotACut(t *testing.T) {
	sky := func(gain float64) *View {
		return drawn(side, side, func(p point) [3]float64 { return [3]float64{0.2, gain * (0.3 + 0.5*p.y/side), gain} })
	}
	if o, err := Follow(t.Context(), sky(1), sky(0.8)); o == nil || err != nil {
		t.Errorf("the sky was lost, with the error %v", err)
	}
	if o, err := Follow(t.Context(), sky(1), viewOf(photo(t, "coffee.png", side, side))); o != nil || err != nil {
		t.Errorf("the cut was missed, with the error %v", err)
	}
}

func TestFindStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	v := viewOf(photo(t, "coffee.png", 64, 64))
	if _, err := Find(ctx, v, v); !errors.Is(err, context.Canceled) {
		t.Errorf("got the error %v", err)
	}
}
