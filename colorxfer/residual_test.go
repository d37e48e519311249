package colorxfer_test

import (
	"image"
	"math"
	"strings"
	"testing"

	"github.com/otcolor/otcolor/colorxfer"
)

func monochrome(v [3]float64) [3]float64 {
	y := 0.3*v[0] + 0.6*v[1] + 0.1*v[2]
	return [3]float64{y, y, y}
}

func sepia(v [3]float64) [3]float64 {
	y := monochrome(v)[0]
	return [3]float64{math.Pow(y, 0.85), y, math.Pow(y, 1.25)}
}

func TestAGoodSceneMatchLeavesLittleAndDoesNotWarn(t *testing.T) {
	t.Parallel()
	ref := smallPhoto(t, "astronaut.png")
	for name, r := range map[string]func() colorxfer.Report{
		"noisy": func() colorxfer.Report {
			_, r := matched(t, withNoise(recoloured(ref, tungsten), 0.02, 1), ref)
			return r
		},
		"toned": func() colorxfer.Report {
			_, r := matched(t, recoloured(ref, monochrome), recoloured(ref, sepia))
			return r
		},
		"edited": func() colorxfer.Report {
			_, r := matched(t, recoloured(repainted(ref, suit, swapRedAndBlue), magenta), ref)
			return r
		},
		"under two lamps": func() colorxfer.Report { _, fit := matchedLocally(t, lamp(twoLamps).on(ref), ref); return fit.Report() },
	} {
		report := r()
		if atMost(t, name, report.Residual, 1.5); report.Residual == 0 || report.Warning() != "" {
			t.Errorf("%s: found %q, and warned %q", name, report.Findings(), report.Warning())
		}
	}
}

func TestAPoorSceneMatchSaysWhatItLeaves(t *testing.T) {
	t.Parallel()
	src := smallPhoto(t, "astronaut.png")
	// No one map puts a red gel over one half and a blue gel over the other.
	gels := lamp(func(x, _ float64) [3]float64 { return [2][3]float64{{1, 0.5, 0.4}, {0.4, 0.5, 1}}[min(int(2*x), 1)] })
	ref := gels.on(src)
	out, report := matched(t, src, ref)
	atMost(t, "the residual's difference from the true error, as a share", math.Abs(report.Residual/meanError(out, ref)-1), 0.25)
	if !strings.Contains(report.Warning(), "try a look match") {
		t.Errorf("found %q, and warned %q", report.Findings(), report.Warning())
	}
}

func TestAMonochromeOriginalIsNotTintedByItsColourisedCopy(t *testing.T) {
	t.Parallel()
	vivid := smallPhoto(t, "astronaut.png")
	muted := recoloured(vivid, func(v [3]float64) [3]float64 {
		for ch, grey := range monochrome(v) {
			v[ch] = grey + (v[ch]-grey)/6
		}
		return v
	})
	for name, c := range map[string]struct{ src, ref *image.RGBA }{
		"grey":  {recoloured(vivid, monochrome), vivid},
		"sepia": {recoloured(vivid, sepia), vivid},
		"muted": {recoloured(vivid, monochrome), muted},
	} {
		src := c.src
		out, fit := matchedLocally(t, src, c.ref)
		before, after, tinted := labs(src, nil), labs(out, nil), 0.0
		for i, c := range after {
			tinted += math.Hypot(c.A-before[i].A, c.B-before[i].B) / float64(len(after))
		}
		if atMost(t, name+": change of chroma", tinted, 0.5); !fit.Report().TonesOnly || !strings.Contains(fit.Report().Warning(), "monochrome") {
			t.Errorf("%s: found %q, and warned %q", name, fit.Report().Findings(), fit.Report().Warning())
		}
	}
}
