package colorxfer_test

import (
	"errors"
	"image"
	"math"
	"slices"
	"testing"

	"github.com/otcolor/otcolor/colorxfer"
)

func clipTo(t *testing.T, stills ...*image.RGBA) *colorxfer.Clip {
	var pooler colorxfer.Pooler
	var err error
	for i, still := range stills {
		err = errors.Join(err, pooler.Add(i, analyze(t, colorxfer.Picture{Image: still})))
	}
	ref, poolErr := pooler.Palette()
	clip, clipErr := colorxfer.NewClip(ref, colorxfer.Options{})
	if err := errors.Join(err, poolErr, clipErr); err != nil {
		t.Fatal(err)
	}
	return clip
}

// atDusk dims green and blue in linear light, by an amount from 0 to 1.
func atDusk(v [3]float64, amount float64) [3]float64 {
	return [3]float64{v[0], v[1] * math.Pow(1-0.3*amount, 1/2.2), v[2] * math.Pow(1-0.6*amount, 1/2.2)}
}

func TestStillsAreKeyframes(t *testing.T) {
	long(t)
	for name, c := range map[string]struct {
		step   int
		stills []int
		dusk   func(frame float64) float64
	}{
		"a pan, given out of order": {5, []int{12, 0, 5}, func(i float64) float64 { return min(i/5, (12-i)/7) }},
		"a tripod":                  {0, []int{0, 12}, func(i float64) float64 { return i / 12 }},
	} {
		clean := panAcross(t, "coffee.png", 150, c.step, 13)
		truth := changed(clean, func(i int, v [3]float64) [3]float64 { return atDusk(v, c.dusk(float64(i))) })
		var stills []*image.RGBA
		for _, frame := range c.stills {
			stills = append(stills, truth[frame])
		}
		got, _ := gradedBy(t, clipTo(t, stills...), changed(clean, func(i int, v [3]float64) [3]float64 { return drifted(v, float64(i)/24) }))
		atMost(t, "the worst frame of "+name, worstFrame(got, truth), 1)
	}
}

func indexOf(t *testing.T, frames []*image.RGBA) *colorxfer.FrameIndex {
	index := new(colorxfer.FrameIndex)
	for _, frame := range frames {
		if err := index.Add(t.Context(), frame); err != nil {
			t.Fatal(err)
		}
	}
	return index
}

// Both copies have a cloud pass in the second shot, which must stay. The reference lacks the first shot.
func TestClipFollowsAnotherCopy(t *testing.T) {
	long(t)
	clean := slices.Concat(panAcross(t, "rocket.jpg", 230, 2, 2), panAcross(t, "coffee.png", 150, 3, 7), panAcross(t, "chelsea.png", 100, 3, 3))
	truth := changed(clean, func(i int, v [3]float64) [3]float64 {
		if i == 5 || i == 6 {
			return [3]float64{0.8 * v[0], 0.85 * v[1], 0.95 * v[2]}
		}
		return v
	})
	given := changed(truth, func(i int, v [3]float64) [3]float64 { return drifted(v, float64(1+i/9)/2) })
	other := truth[2:]
	clip, align := clipTo(t, other[0]), indexOf(t, given).Align(indexOf(t, other), 1)
	clip.SetCopy(func(frame int) (*colorxfer.Palette, error) {
		if match, likeness := align(frame); likeness > 0 {
			return colorxfer.Analyze(t.Context(), colorxfer.Picture{Image: other[match]})
		}
		return nil, nil
	})
	got, shots := gradedBy(t, clip, given)
	if atMost(t, "the worst frame", worstFrame(got[2:], other), 0.8); spans(shots) != "0-1 light 2-8 scene 9-11 scene " {
		t.Errorf("the shots are %s", spans(shots))
	}
}

// Nothing moves, so only the cut tells one frame from another.
func TestAlignCountsFromACut(t *testing.T) {
	a, b := panAcross(t, "coffee.png", 150, 0, 1), panAcross(t, "chelsea.png", 100, 0, 1)
	own := indexOf(t, slices.Concat(slices.Repeat(a, 10), slices.Repeat(b, 10), []*image.RGBA{flat(176, 132, [3]float64{})}))
	align := own.Align(indexOf(t, slices.Concat(slices.Repeat(a, 33), slices.Repeat(b, 30))), 2)
	for _, frame := range []int{0, 9, 10, 17} {
		if match, likeness := align(frame); likeness < 0.99 || match != 13+2*frame && match != 14+2*frame {
			t.Errorf("frame %d is at %d, with a likeness of %.2f", frame, match, likeness)
		}
	}
	for _, frame := range []int{-1, 20, 21} {
		if _, likeness := align(frame); likeness != 0 {
			t.Errorf("frame %d has a likeness of %.2f", frame, likeness)
		}
	}
}

func TestAShortRunIsAShotOnlyIfTheGradeThenChanges(t *testing.T) {
	long(t)
	view, other := panAcross(t, "coffee.png", 150, 2, 2), panAcross(t, "chelsea.png", 100, 2, 3)
	darker := changed(view, func(_ int, v [3]float64) [3]float64 { return dimmed(v, 0.8) })
	for want, after := range map[string][]*image.RGBA{"0-4 scene 5-6 scene ": view, "0-1 scene 2-4 light 5-6 scene ": darker} {
		if _, shots := gradedBy(t, clipTo(t, view[0]), slices.Concat(view, other, after)); spans(shots) != want {
			t.Errorf("the shots are %s, want %s", spans(shots), want)
		}
	}
}
