package colorxfer_test

import (
	"context"
	"errors"
	"image"
	"image/color"
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/disintegration/imaging"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/internal/testenv"
	"github.com/otcolor/otcolor/internal/testimage"
)

// landViews are in rows, and share three eighths of their width with the next.
func landViews(cols, rows int) (views []*image.RGBA) {
	for i := range cols * rows {
		views = append(views, testimage.Land(image.Rect(0, 0, 128, 96).Add(image.Pt(i%cols*80, i/cols*60))))
	}
	return views
}

func quarters(img *image.RGBA) []*image.RGBA {
	return []*image.RGBA{part(img, 0, 0, 0.65, 0.65), part(img, 0.35, 0, 1, 0.65), part(img, 0, 0.35, 0.65, 1), part(img, 0.35, 0.35, 1, 1)}
}

// spoiltButFirst leaves the first view to be the key.
func spoiltButFirst(views []*image.RGBA) []*image.RGBA {
	views = slices.Clone(views)
	for i := 1; i < len(views); i++ {
		views[i] = testimage.Spoilt(views[i], i)
	}
	return views
}

var firstAsKey = colorxfer.SetOptions{Keys: []int{0}, Options: colorxfer.Options{Local: new(1.0)}}

func balanceOf(t *testing.T, pictures []colorxfer.Picture, opts colorxfer.SetOptions) *colorxfer.Balance {
	t.Helper()
	var set colorxfer.Set
	for i, pic := range slices.Backward(pictures) {
		if err := set.Add(t.Context(), i, analyze(t, pic)); err != nil {
			t.Fatal(err)
		}
	}
	balance, err := set.Balance(t.Context(), opts)
	if err != nil {
		t.Fatal(err)
	}
	return balance
}

func picturesOf(views []*image.RGBA) (pictures []colorxfer.Picture) {
	for _, view := range views {
		pictures = append(pictures, colorxfer.Picture{Image: view})
	}
	return pictures
}

func balanced(t *testing.T, views []*image.RGBA, opts colorxfer.SetOptions) (out []*image.RGBA, balance *colorxfer.Balance) {
	t.Helper()
	balance = balanceOf(t, picturesOf(views), opts)
	for i, view := range views {
		out = append(out, opaque(apply(t, balance.Transform(i), colorxfer.Picture{Image: view})))
	}
	return out, balance
}

func TestTheFarEndOfAStripFollowsItsKey(t *testing.T) {
	long(t)
	truth := landViews(40, 1)
	// Out of order, so that the search has to find the neighbours.
	for i := 1; i < len(truth)/2; i += 2 {
		truth[i], truth[len(truth)-1-i] = truth[len(truth)-1-i], truth[i]
	}
	out, balance := balanced(t, spoiltButFirst(truth), firstAsKey)
	atMost(t, "error in the worst view", worstError(out, truth), 1.2)
	if groups := balance.Groups(); len(groups) != 1 || !groups[0].Keyed || groups[0].Corners != 0 || !samePixels(out[0], truth[0]) {
		t.Errorf("the key changed, or the groups are %+v", groups)
	}
}

func TestGroupsAndStraysAreToldApart(t *testing.T) {
	long(t)
	cup, cat := quarters(resized(photo(t, "coffee.png"), 240, 160)), quarters(resized(photo(t, "chelsea.png"), 240, 160))
	views := spoiltButFirst([]*image.RGBA{cup[0], cat[3], resized(photo(t, "rocket.jpg"), 156, 104), cup[3], cat[0], cat[1], cup[1], flat(60, 40, white), cup[2], cat[2]})
	views[7] = flat(60, 40, white)
	out, balance := balanced(t, views, colorxfer.SetOptions{})
	groups := balance.Groups()
	if len(groups) != 2 || !slices.Equal(groups[0].Pictures, []int{0, 3, 6, 8}) || !slices.Equal(groups[1].Pictures, []int{1, 4, 5, 9}) {
		t.Fatalf("the groups are %+v", groups)
	}
	for _, stray := range []int{2, 7} {
		if p := balance.Placement(stray); p.Group != -1 || !p.Unchanged || !samePixels(out[stray], views[stray]) {
			t.Errorf("picture %d has changed, or has the place %+v", stray, p)
		}
	}
	for _, group := range groups {
		var before, after []image.Image
		for _, i := range group.Pictures {
			before, after = append(before, views[i]), append(after, out[i])
		}
		average := func(all []image.Image) (mean [3]float64) {
			for _, img := range all {
				for c, v := range testimage.Mean(img) {
					mean[c] += v / float64(len(all))
				}
			}
			return mean
		}
		was, is := average(before), average(after)
		atMost(t, "change in a group's average", math.Hypot(was[0]-is[0], math.Hypot(was[1]-is[1], was[2]-is[2])), 1)
		atMost(t, "share of the difference left", group.After/group.Before, 0.1)
	}
}

func TestAWatermarkJoinsNoPictures(t *testing.T) {
	var views []*image.RGBA
	for _, name := range []string{"coffee.png", "chelsea.png", "rocket.jpg"} {
		views = append(views, pasted(resized(photo(t, name), 200, 140), landViews(1, 1)[0], image.Rect(110, 95, 200, 140)))
	}
	if groups := balanceOf(t, picturesOf(views), colorxfer.SetOptions{}).Groups(); len(groups) != 0 {
		t.Errorf("the groups are %+v", groups)
	}
}

func TestTheDifferenceIsTheOneInTheOverlap(t *testing.T) {
	views := spoiltButFirst(landViews(2, 1))
	want := meanError(part(views[0], 0.625, 0, 1, 1), part(views[1], 0, 0, 0.375, 1))
	half := colorxfer.SetOptions{Options: colorxfer.Options{Strength: new(0.5)}}
	if p := balanceOf(t, picturesOf(views), half).Placement(1); math.Abs(p.Before/want-1) > 0.1 || math.Abs(p.After/want-0.5) > 0.1 || !slices.Equal(p.Neighbours, []int{0}) {
		t.Errorf("at half strength, views that are %.2f ΔE apart get %+v", want, p)
	}
}

func TestSetsAreBalancedWhateverTheirFaults(t *testing.T) {
	long(t)
	each := func(views []*image.RGBA, f func(i int, view *image.RGBA) *image.RGBA) (out []*image.RGBA) {
		for i, view := range views {
			out = append(out, f(i, view))
		}
		return out
	}
	cat, land := quarters(resized(photo(t, "chelsea.png"), 240, 160)), landViews(2, 2)
	turned := each(land, func(i int, _ *image.RGBA) *image.RGBA {
		view := testimage.Land(image.Rect(0, 0, 280, 280).Add(image.Pt(i%2*70, i/2*70)))
		return opaque(imaging.CropCenter(imaging.Rotate(view, 77*float64(i), color.Black), 190, 190))
	})
	narrow := each(land, func(i int, _ *image.RGBA) *image.RGBA {
		return opaque(imaging.Rotate(testimage.Land(image.Rect(0, 0, 200, 150).Add(image.Pt(i*178, 0))), 90*float64(i), nil))
	})
	busy := each(cat, func(i int, view *image.RGBA) *image.RGBA {
		view = pasted(view, photo(t, "rocket.jpg"), image.Rect(0, 0, 40, 30).Add(image.Pt(30+20*i, 60-15*i)))
		for k := range 60 { // glints
			view.Set((k*37+i*11)%156, (k*23+i*7)%104, color.Gray{200})
		}
		return view
	})
	cornered := each(land, func(_ int, view *image.RGBA) *image.RGBA {
		return painted(128, 96, func(x, y int) [3]float64 {
			v, outward := rgbAt(view, x, y), (math.Pow(float64(x)-63.5, 2)+math.Pow(float64(y)-47.5, 2))/(80*80)
			for c := range v {
				v[c] = (v[c]+0.055)*math.Exp2(-outward/2.4) - 0.055
			}
			return v
		})
	})
	for name, c := range map[string]struct {
		given, truth []*image.RGBA
		limit        float64
	}{
		"none":            {cat, cat, 0.1},
		"any rotation":    {spoiltButFirst(turned), turned, 0.8},
		"narrow overlaps": {spoiltButFirst(narrow), narrow, 0.8},
		"moving things":   {spoiltButFirst(busy), busy, 0.8},
		"dark corners":    {spoiltButFirst(cornered), land, 0.8},
	} {
		out, balance := balanced(t, c.given, firstAsKey)
		if local := balance.Transform(1).Report().Local; local != (name == "dark corners") {
			t.Errorf("%s: Local is %v", name, local)
		}
		atMost(t, name+": error in the worst view", worstError(out, c.truth), c.limit)
	}
	if out, _ := balanced(t, cornered, colorxfer.SetOptions{Keys: []int{0}}); !samePixels(out[0], cornered[0]) {
		t.Error("the key's corners changed, though Local is 0")
	}
}

func TestWhiteSkiesAndBlackPaddingStayInASet(t *testing.T) {
	views := spoiltButFirst(landViews(3, 1))
	for i, view := range views {
		lift := float64(i) * 0.02
		view = recoloured(view, func(v [3]float64) [3]float64 { return [3]float64{v[0] - lift, v[1] - lift, v[2] - lift} })
		views[i] = pasted(pasted(view, flat(1, 1, white), image.Rect(4, 4, 124, 30)), flat(1, 1, black), image.Rect(0, 80, 20, 96))
	}
	out, _ := balanced(t, views, colorxfer.SetOptions{})
	for i, view := range out {
		if sky, padding := rgbAt(view, 60, 15), rgbAt(view, 5, 90); min(sky[0], sky[1], sky[2]) < 0.99 || padding != black || samePixels(view, views[i]) {
			t.Errorf("view %d is unchanged, or has a sky of %v and padding of %v", i, sky, padding)
		}
	}
}

func TestDarkDeepDataIsBalancedAroundItsGaps(t *testing.T) {
	const top = 3000 // of 65535
	counts := func(view *image.RGBA, gain float64, gap image.Rectangle) *image.RGBA64 {
		img := image.NewRGBA64(view.Rect)
		for i := range 128 * 96 {
			v := rgbAt(view, i%128, i/128)
			if image.Pt(i%128, i/128).In(gap) {
				v = black
			}
			img.SetRGBA64(i%128, i/128, color.RGBA64{uint16(top * gain * v[0]), uint16(top * v[1]), uint16(top / gain * v[2]), 0xffff})
		}
		return img
	}
	land, gap := landViews(2, 1), image.Rect(0, 0, 30, 30)
	pictures := []colorxfer.Picture{{Image: counts(land[0], 1, image.Rectangle{})}, {Image: counts(land[1], 1.2, gap), NoData: color.Black}}
	got, want := apply(t, balanceOf(t, pictures, firstAsKey).Transform(1), pictures[1]).(*image.RGBA64), counts(land[1], 1, gap)
	miss := 0.0
	for i := range 128 * 96 {
		a, b := got.RGBA64At(i%128, i/128), want.RGBA64At(i%128, i/128)
		miss += (math.Abs(float64(a.R)-float64(b.R)) + math.Abs(float64(a.B)-float64(b.B))) / (2 * 128 * 96)
	}
	atMost(t, "error in counts", miss, 5) // from 200
	if c := got.RGBA64At(10, 10); c != (color.RGBA64{A: 0xffff}) {
		t.Errorf("the gap became %v", c)
	}
}

func TestASampleMaskKeepsAChangeOutOfALink(t *testing.T) {
	truth := landViews(2, 1)
	// Most of the overlap is in shadow in one view.
	truth[1] = pasted(truth[1], exposed(part(truth[1], 0, 0, 1, 0.625), [3]float64{-1, -1, -1}, 1), image.Rect(0, 0, 128, 60))
	pictures := picturesOf(spoiltButFirst(truth))
	pictures[1].SampleMask = pasted(flat(128, 96, white), flat(1, 1, black), image.Rect(0, 0, 128, 60))
	atMost(t, "error", meanError(apply(t, balanceOf(t, pictures, firstAsKey).Transform(1), pictures[1]), truth[1]), 1)
}

func TestABalanceIsTheSameOnAnyNumberOfCores(t *testing.T) {
	views := spoiltButFirst(landViews(2, 2))
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one, _ := balanced(t, views, colorxfer.SetOptions{})
	runtime.GOMAXPROCS(5)
	if five, _ := balanced(t, views, colorxfer.SetOptions{}); !slices.EqualFunc(one, five, func(a, b *image.RGBA) bool { return samePixels(a, b) }) {
		t.Error("one core and five give different pixels")
	}
}

func TestSetsRefuseBadArguments(t *testing.T) {
	var set colorxfer.Set
	if balance, err := set.Balance(t.Context(), colorxfer.SetOptions{}); err != nil || len(balance.Groups()) != 0 || !balance.Placement(3).Unchanged {
		t.Errorf("an empty set gives %v and %v", balance, err)
	}
	palette := analyze(t, colorxfer.Picture{Image: landViews(1, 1)[0]})
	if err := set.Add(t.Context(), 1, palette); err != nil {
		t.Fatal(err)
	}
	balance := func(ctx context.Context, opts colorxfer.SetOptions) error {
		_, err := set.Balance(ctx, opts)
		return err
	}
	for name, err := range map[string]error{
		"no palette":       set.Add(t.Context(), 0, nil),
		"a negative index": set.Add(t.Context(), -1, palette),
		"too many":         set.Add(t.Context(), colorxfer.MaxSet, palette),
		"an index twice":   set.Add(t.Context(), 1, palette),
		"a key left out":   balance(t.Context(), colorxfer.SetOptions{Keys: []int{0}}),
		"a key past all":   balance(t.Context(), colorxfer.SetOptions{Keys: []int{2}}),
		"a bad option":     balance(t.Context(), colorxfer.SetOptions{Options: colorxfer.Options{Local: new(2.0)}}),
	} {
		if !errors.Is(err, colorxfer.ErrInvalid) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if err := balance(ended, colorxfer.SetOptions{}); !errors.Is(err, context.Canceled) {
		t.Errorf("once cancelled, got %v", err)
	}
}

func TestPicturesThatMatchAsASceneAreLinked(t *testing.T) {
	long(t)
	var pictures []colorxfer.Picture
	for _, name := range []string{"51091044_3486849416.jpg", "71295362_4051449754.jpg"} { // too unlike for their sketches
		pictures = append(pictures, colorxfer.Picture{Image: testimage.Read(t, testenv.Shared(t, "photos/sets/basilica/"+name))})
	}
	if groups := balanceOf(t, pictures, colorxfer.SetOptions{}).Groups(); len(groups) != 1 {
		t.Errorf("the groups are %+v", groups)
	}
}
