package colorxfer_test

import (
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/otcolor/otcolor/colorxfer"
)

// panAcross films a photo through a window that moves right by step pixels a frame.
func panAcross(t *testing.T, name string, start, step, count int) (frames []*image.RGBA) {
	whole := photo(t, name)
	for i := range count {
		window := image.Rect(0, 0, 176, 132).Add(image.Pt(start+i*step, 90))
		frames = append(frames, drawn(image.NewRGBA(image.Rect(0, 0, 176, 132)), whole.SubImage(window)))
	}
	return frames
}

// changed returns the frames, each with the colours that f gives for its index.
func changed(frames []*image.RGBA, f func(frame int, v [3]float64) [3]float64) (out []*image.RGBA) {
	for i, frame := range frames {
		out = append(out, recoloured(frame, func(v [3]float64) [3]float64 { return f(i, v) }))
	}
	return out
}

// drifted is darker, redder and more saturated by an amount from 0 to 1.
func drifted(v [3]float64, amount float64) [3]float64 {
	grey := (v[0] + v[1] + v[2]) / 3
	for c, loss := range [...]float64{0.1, 0.2, 0.16} {
		v[c] = math.Pow(max(grey+(v[c]-grey)*(1+0.1*amount), 0)*(1-loss*amount), 1+0.1*amount)
	}
	return v
}

func dimmed(v [3]float64, level float64) [3]float64 {
	return [3]float64{v[0] * level, v[1] * level, v[2] * level}
}

func gradedClip(t *testing.T, frames []*image.RGBA, ref *image.RGBA, opts colorxfer.Options) (out []*image.RGBA, shots []colorxfer.Shot) {
	t.Helper()
	clip, err := colorxfer.NewClip(analyze(t, colorxfer.Picture{Image: ref}), opts)
	if err != nil {
		t.Fatal(err)
	}
	return gradedBy(t, clip, frames)
}

func gradedBy(t *testing.T, clip *colorxfer.Clip, frames []*image.RGBA) (out []*image.RGBA, shots []colorxfer.Shot) {
	t.Helper()
	var finder colorxfer.FadeFinder
	var err error
	for i, frame := range frames {
		err = errors.Join(err, finder.Add(i, frame))
	}
	for i, fade := range finder.Fades() {
		err = errors.Join(err, clip.Add(t.Context(), analyze(t, colorxfer.Picture{Image: frames[i]}), fade))
	}
	if err = errors.Join(err, clip.Finish(t.Context())); err != nil {
		t.Fatal(err)
	}
	for i, frame := range frames {
		transform, err := clip.Transform(i)
		if err != nil {
			t.Fatal(err)
		}
		// Every other pixel each way is mapped, which is sooner done than a table is baked.
		out = append(out, recoloured(halved(frame), func(v [3]float64) [3]float64 { return transform.Map(v, nil) }))
	}
	return out, clip.Shots()
}

func halved(frame *image.RGBA) *image.RGBA {
	return painted(frame.Rect.Dx()/2, frame.Rect.Dy()/2, func(x, y int) [3]float64 { return rgbAt(frame, 2*x, 2*y) })
}

// worstFrame compares the results of gradedClip with whole frames.
func worstFrame(got, want []*image.RGBA) (worst float64) {
	for i := range got {
		worst = max(worst, meanError(got[i], halved(want[i])))
	}
	return worst
}

func spans(shots []colorxfer.Shot) (text string) {
	for _, s := range shots {
		text += fmt.Sprintf("%d-%d %v ", s.First, s.Last, s.Report.Match)
	}
	return text
}

func TestClipFollowsColour(t *testing.T) {
	long(t)
	still, leaving := panAcross(t, "coffee.png", 150, 1, 14), panAcross(t, "coffee.png", 0, 24, 14)
	for name, c := range map[string]struct {
		truth  []*image.RGBA
		amount func(frame int) float64
		limit  float64
	}{
		"a drift":                      {still, func(i int) float64 { return float64(i) / 13 }, 0.6},
		"a jump":                       {still, func(i int) float64 { return float64(i / 8) }, 0.6},
		"a drift out of the reference": {leaving, func(i int) float64 { return float64(i) / 13 }, 1.2},
	} {
		given := changed(c.truth, func(i int, v [3]float64) [3]float64 { return drifted(v, c.amount(i)) })
		got, shots := gradedClip(t, given, c.truth[0], colorxfer.Options{})
		if atMost(t, "the worst frame of "+name, worstFrame(got, c.truth), c.limit); spans(shots) != "0-13 scene " || shots[0].End.Stops < 0.4 {
			t.Errorf("%s has the shots %+v", name, shots)
		}
	}
}

func TestClipChangesAtCuts(t *testing.T) {
	long(t)
	truth := slices.Concat(panAcross(t, "coffee.png", 0, 2, 4), panAcross(t, "coffee.png", 400, 2, 4), panAcross(t, "chelsea.png", 100, 2, 9))
	given := changed(truth, func(i int, v [3]float64) [3]float64 {
		if i < 4 {
			return [3]float64{0.8 * v[0], 0.9 * v[1], v[2]}
		}
		return [3]float64{v[0], 0.9 * v[1], 0.75 * v[2]}
	})
	got, shots := gradedClip(t, given, photo(t, "coffee.png"), colorxfer.Options{})
	atMost(t, "the worst frame", worstFrame(got[:8], truth), 0.8)
	if spans(shots) != "0-3 scene 4-7 scene 8-16 light " || !shots[1].Follows || shots[2].Follows {
		t.Errorf("the shots are %+v", shots)
	}
	for match, want := range map[colorxfer.Match]string{colorxfer.MatchLight: "0-1 light 2-3 light ", colorxfer.MatchAuto: "0-1 look 2-3 look ", colorxfer.MatchLook: "0-3 look "} {
		_, shots := gradedClip(t, given[6:10], halved(photo(t, "rocket.jpg")), colorxfer.Options{Match: match})
		if spans(shots) != want || (shots[0].Report == shots[len(shots)-1].Report) == (match == colorxfer.MatchLight) {
			t.Errorf("%v gives the shots %+v", match, shots)
		}
	}
}

// Neither grade can be held by smooth curves, and the clip drifts besides.
func TestClipTakesASteepGrade(t *testing.T) {
	long(t)
	clean := panAcross(t, "coffee.png", 150, 2, 8)
	given := changed(clean, func(i int, v [3]float64) [3]float64 { return drifted(v, float64(i)/14) })
	for name, grade := range map[string]func([3]float64) [3]float64{
		"black and white": func(v [3]float64) [3]float64 { y := 0.3*v[0] + 0.6*v[1] + 0.1*v[2]; return [3]float64{y, y, y} },
		"cross-processed": func(v [3]float64) [3]float64 {
			return [3]float64{v[0] * v[0] * (3 - 2*v[0]), math.Sqrt(v[1]), 0.2 + 0.7*v[2]*v[0]}
		},
	} {
		truth := changed(clean, func(_ int, v [3]float64) [3]float64 { return grade(v) })
		got, _ := gradedClip(t, given, truth[0], colorxfer.Options{})
		atMost(t, "the worst frame in "+name, worstFrame(got, truth), 1)
	}
}

func TestClipAddsNoFlickerToNoise(t *testing.T) {
	long(t)
	random, clean := rand.New(rand.NewPCG(1, 2)), panAcross(t, "coffee.png", 150, 1, 16)
	noisy := changed(clean, func(_ int, v [3]float64) [3]float64 {
		return [3]float64{v[0] + 0.015*random.NormFloat64(), v[1] + 0.015*random.NormFloat64(), v[2] + 0.015*random.NormFloat64()}
	})
	got, _ := gradedClip(t, noisy, clean[0], colorxfer.Options{})
	var worst float64
	var last [3]float64
	for i := range got {
		after, before := meanColour(labs(got[i], nil)), meanColour(labs(halved(noisy[i]), nil))
		change := [3]float64{after.L - before.L, after.A - before.A, after.B - before.B}
		if i > 0 {
			worst = max(worst, math.Hypot(change[0]-last[0], math.Hypot(change[1]-last[1], change[2]-last[2])))
		}
		last = change
	}
	atMost(t, "the largest step in the grade", worst, 0.15)
}

func TestADissolveIsNotTakenForADrift(t *testing.T) {
	long(t)
	from := panAcross(t, "coffee.png", 150, 0, 1)[0]
	for name, to := range map[string]*image.RGBA{
		"a sky": panAcross(t, "rocket.jpg", 230, 0, 1)[0], "a cat": panAcross(t, "chelsea.png", 100, 0, 1)[0], "plain red": flat(176, 132, [3]float64{0.7, 0.1, 0.1}),
	} {
		var frames []*image.RGBA
		for i := range 16 {
			share := min(max(float64(i-1)/12, 0), 1)
			frames = append(frames, painted(176, 132, func(x, y int) [3]float64 {
				a, b := rgbAt(from, x, y), rgbAt(to, x, y)
				return [3]float64{a[0] + share*(b[0]-a[0]), a[1] + share*(b[1]-a[1]), a[2] + share*(b[2]-a[2])}
			}))
		}
		got, _ := gradedClip(t, frames, from, colorxfer.Options{})
		atMost(t, "the worst frame on the way to "+name, worstFrame(got, frames), 1.5)
	}
}

// The reference lifts black, which a fade must still reach.
func TestFadesAreKept(t *testing.T) {
	long(t)
	clean := panAcross(t, "coffee.png", 150, 1, 16)
	level := func(i int) float64 { return min(float64(i)/4, 1, float64(15-i)/6) }
	lift := func(v [3]float64) [3]float64 { return [3]float64{0.2 + 0.8*v[0], 0.1 + 0.85*v[1], 0.9 * v[2]} }
	given := changed(clean, func(i int, v [3]float64) [3]float64 { return dimmed(v, level(i)) })
	truth := changed(clean, func(i int, v [3]float64) [3]float64 { return dimmed(lift(v), level(i)) })
	got, _ := gradedClip(t, given, recoloured(clean[6], lift), colorxfer.Options{})
	if atMost(t, "the worst frame", worstFrame(got, truth), 0.8); !samePixels(got[15], halved(given[15])) || !samePixels(got[0], halved(given[0])) {
		t.Error("black did not stay black")
	}
}

func TestClipRefusesBadUse(t *testing.T) {
	ref := analyze(t, colorxfer.Picture{Image: panAcross(t, "coffee.png", 0, 0, 1)[0]})
	clip, _ := colorxfer.NewClip(ref, colorxfer.Options{Match: colorxfer.MatchScene})
	_, noReference := colorxfer.NewClip(nil, colorxfer.Options{})
	_, unfinished := clip.Transform(0)
	if err := clip.Add(t.Context(), analyze(t, colorxfer.Picture{Image: panAcross(t, "rocket.jpg", 230, 0, 1)[0]}), colorxfer.Fade{}); err != nil {
		t.Fatal(err)
	}
	if err := clip.Finish(t.Context()); !errors.Is(err, colorxfer.ErrNothingShared) {
		t.Errorf("an unrelated clip gave %v", err)
	}

	blank, _ := colorxfer.NewClip(ref, colorxfer.Options{})
	if err := errors.Join(blank.Add(t.Context(), nil, colorxfer.Fade{}), blank.Finish(t.Context())); err != nil {
		t.Fatal(err)
	}
	if transform, err := blank.Transform(0); err != nil || math.Abs(transform.Tone(40)-40) > 1e-6 {
		t.Errorf("a clip without frames to measure is changed: %v", err)
	}
	_, beyond := blank.Transform(1)
	var finder colorxfer.FadeFinder
	for i, err := range []error{noReference, unfinished, beyond, blank.Add(t.Context(), ref, colorxfer.Fade{}), finder.Add(0, nil), finder.Add(-1, flat(1, 1, [3]float64{}))} {
		if !errors.Is(err, colorxfer.ErrInvalid) {
			t.Errorf("misuse %d gave %v", i, err)
		}
	}
}

// endsAfter is a context that is cancelled once it has been asked so many times.
type endsAfter struct {
	context.Context
	asks atomic.Int64
}

func (c *endsAfter) Err() error {
	if c.asks.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

func TestACancelledFrameIsNotCounted(t *testing.T) {
	t.Parallel()
	frames := changed(panAcross(t, "coffee.png", 100, 12, 8), func(i int, v [3]float64) [3]float64 { return drifted(v, float64(i)/7) })
	var results [2][][3]float64
	for run := range results {
		clip, err := colorxfer.NewClip(analyze(t, colorxfer.Picture{Image: frames[0]}), colorxfer.Options{})
		if err != nil {
			t.Fatal(err)
		}
		for _, frame := range frames {
			palette := analyze(t, colorxfer.Picture{Image: frame})
			// The second run is cancelled later and later, until the frame is taken.
			for asks := int64(1-run) << 40; ; asks += 1 + asks/4 {
				ctx := &endsAfter{Context: t.Context()}
				if ctx.asks.Store(asks); clip.Add(ctx, palette, colorxfer.Fade{}) == nil {
					break
				}
			}
		}
		if err := clip.Finish(t.Context()); err != nil {
			t.Fatal(err)
		}
		if shots := clip.Shots(); len(shots) != 1 || shots[0].Last != len(frames)-1 {
			t.Fatalf("the shots are %+v", shots)
		}
		for i := range frames {
			transform, _ := clip.Transform(i)
			results[run] = append(results[run], transform.Map(grey(128), nil))
		}
	}
	if !slices.Equal(results[0], results[1]) {
		t.Errorf("after retries a grey becomes %.3f, want %.3f", results[1], results[0])
	}
}
