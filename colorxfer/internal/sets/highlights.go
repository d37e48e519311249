package sets

import (
	"cmp"
	"math"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// A level is taken to be clipped from nearlyFull up, since JPEG roughens a clipped area.
const nearlyFull = 0.97

func brightest(v rgb) float64 { return max(v[0], v[1], v[2]) }

// keepHighlight gives a share of its own hue and saturation back to a colour that is near
// clipping, and keeps it from turning grey. A clipped channel does not say what the colour was,
// so curves would only guess, and a camera's shoulder bends those just below.
func keepHighlight(from, to rgb, share float64) rgb {
	const shoulderStart = 0.75
	was, is := brightest(from), brightest(to)
	if share *= num.Smoothstep(was, shoulderStart, nearlyFull); share == 0 || is <= 0 {
		return to
	}
	level := max(is, num.Lerp(is, min(was, 1), share*num.Ramp(was, shoulderStart, 1)))
	for ch := range to {
		to[ch] = level * num.Lerp(to[ch]/is, from[ch]/was, share)
	}
	return to
}

// rollOff compresses highlights so that the level peak becomes white. All channels are scaled
// alike, which keeps the hue. The shoulder is an extended Reinhard curve, and starts only as far
// down as the excess needs.
func rollOff(v rgb, peak float64) rgb {
	const depth, lowestKnee = 1.5, 0.5
	level, knee := brightest(v), max(1-depth*(max(peak, 1)-1), lowestKnee)
	switch {
	case level <= knee:
		return v
	case level >= peak || peak <= 1:
		return moved(rgb{}, 1/level, v)
	}
	x, slope := (level-knee)/(peak-knee), (peak-knee)/(1-knee)
	return moved(rgb{}, num.Lerp(knee, 1, slope*x/(1+(slope-1)*x))/level, v)
}

// A highlight is the brightest channel of one of a picture's samples, once corrected.
type highlight struct {
	level    float64
	wasWhite bool
}

// peakOf returns the level that should become white. That is the highest but for glints, unless
// it would turn more white to grey than it saves, as in a white sky whose corners are lightened.
func peakOf(highlights []highlight) (peak float64) {
	const glints = 0.003
	slices.SortFunc(highlights, func(a, b highlight) int { return cmp.Compare(b.level, a.level) })
	harm, least := 0, 1
	for _, h := range highlights[int(glints*float64(len(highlights))):] {
		if h.wasWhite {
			harm--
		} else if peak > 0 {
			harm++
		}
		if harm < least {
			peak, least = h.level, harm
		}
	}
	return peak
}

// headroom returns how far a set may be darkened, as the logarithm of a level's gain: the mean
// of what its pictures' peaks need, up to a third of a stop.
func headroom(corrections []Correction) (log float64) {
	const mostStops = 1.0 / 3
	for i := range corrections {
		log += math.Log((max(corrections[i].peak, 1)+toe)/(1+toe)) / float64(len(corrections))
	}
	return min(log, mostStops*math.Ln2/power)
}
