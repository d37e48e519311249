package light

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// Changes of level reach five stops either way.
const (
	levelStep   = 0.15
	levelRadius = 24
	levelSide   = 2*levelRadius + 1
)

func levelAt(i int) float64 { return float64(i-levelRadius) * levelStep }

// shiftBetween returns the expected change of light from one picture to the other.
func shiftBetween(from, to *survey) logColor {
	const (
		// Overlap counts only where it is well above what unlike pictures reach by chance.
		byChance, sharpness = 0.15, 10
		negligibleShare     = 2e-4 // of the likeliest cast: skipping the rest saves most of the time
		// A blue sea looks like a strong cast. So one is believed only if undoing it
		// makes the pictures overlap as shots of one place do.
		unrelated, onePlace = 0.12, 0.28
	)
	overlaps := overlaps(from, to)
	bold := min(from.variety, to.variety) * num.Ramp(floats.Max(overlaps), unrelated, onePlace)
	own, other := onBoth(from, to, func(s *survey) hueGrid { return illuminant(s, bold) })
	casts := difference(&own, &other)
	levels := levelPosterior(from, to, from.white.minus(own.mean()).minus(to.white.minus(other.mean())).length())
	power, negligible := sharpness*min(from.variety, to.variety), negligibleShare*floats.Max(casts[:])
	// A table saves tens of thousands of powers, and is right to one part in a thousand.
	const steps = 1024
	var likelihood [steps + 2]float64
	for k := range likelihood {
		likelihood[k] = math.Exp(power * math.Log(1+float64(k)/steps/byChance))
	}
	var sum logColor
	total := 0.0
	for i, cast := range casts {
		if cast < negligible {
			continue
		}
		var weight, moment float64
		for l, overlap := range overlaps[i*levelSide:][:levelSide] {
			at := num.Clamp(overlap, 0, 1) * steps
			w := levels[l] * num.Lerp(likelihood[int(at)], likelihood[int(at)+1], at-float64(int(at)))
			weight, moment = weight+w, moment+w*levelAt(l)
		}
		sum, total = sum.moved(logColor{moment, hueAt(i).times(weight)}, cast), total+cast*weight
	}
	return logColor{}.moved(sum, 1/total)
}

// levelPosterior weighs each change of level by the pictures' lightest things. unlike
// is how far those differ in hue, once the casts are taken off.
func levelPosterior(from, to *survey, unlike float64) (weights [levelSide]float64) {
	const (
		// Most pictures are exposed within a stop of each other, but a few are far off.
		priorSigma, priorTail = 0.45, 0.06
		// The very lightest things are more often white than the merely light ones.
		whiteShare, topShare = 0.2, 0.8
		// They count for more in varied pictures,
		leastPower, powerByVariety = 0.25, 1.75
		// and are less exact where the two measures disagree or a picture is plain.
		leastScale, scaleByDisagreement, scaleByPlainness = 0.3, 0.4, 1.4
		portraitScale                                     = 2.2 // the lightest thing in a portrait is whatever its sitter wears
	)
	white, top := to.white.level-from.white.level, to.top.level-from.top.level
	variety := min(from.variety, to.variety)
	power := min(from.bare, to.bare) * (leastPower + powerByVariety*variety)
	scale := leastScale + scaleByDisagreement*math.Abs(top-white) + unlike + scaleByPlainness*(1-variety)
	if len(from.skins)+len(to.skins) > 0 {
		scale *= portraitScale
	}
	for l := range weights {
		level := levelAt(l)
		prior := gaussian(level, priorSigma) + priorTail/(1+square(level))
		weights[l] = prior * math.Exp(-power*cauchyLoss(level-(whiteShare*white+topShare*top), scale))
	}
	return weights
}

// overlaps says, from 0 to 1, how well each shift lays one picture's colours
// over the other's: the cross-correlation of their histograms. It is indexed as a
// hueGrid is, and then by level.
func overlaps(from, to *survey) []float64 {
	own, others := rowsOf(from.fine), rowsOf(to.fine)
	grid, sums := make([]float64, len(hueGrid{})*levelSide), new([hueSide * levelSpan]float64)
	for red := range hueSide {
		clear(sums[:])
		for _, row := range own {
			if i, found := slices.BinarySearchFunc(others, row.red+red-hueRadius, func(r histogramRow, red int) int { return r.red - red }); found {
				correlate(sums, row.entries, others[i].entries)
			}
		}
		for blue := range hueSide {
			copy(grid[(red*hueSide+blue)*levelSide:][:levelSide], sums[blue*levelSpan+levelSpan/2-levelRadius:])
		}
	}
	blur(grid, levelSide, 1, 1)
	if !from.grey {
		blur(grid, hueSide, levelSide, 1)
		blur(grid, hueSide, levelSide*hueSide, 1)
	}
	return grid
}

// levelSpan is room for the change of level between any two bins, so that correlate need not check it.
const levelSpan = 160

// A histogramRow has the bins of one red, by blue and then by level.
type histogramRow struct {
	red     int
	entries []entry
}

type entry struct {
	blue, index int32 // the index is blue·levelSpan plus the level
	weight      float64
}

func rowsOf(bins []bin) (rows []histogramRow) {
	const darkest = -62 // in steps, the floor of a logColor; the span then reaches twelve times white
	entries, first := make([]entry, len(bins)), 0
	for i, b := range bins {
		level := num.Clip(int(b.cell.level), darkest, darkest+levelSpan/2-1)
		entries[i] = entry{int32(b.cell.blue), int32(int(b.cell.blue)*levelSpan + level), b.weight}
		if i+1 == len(bins) || bins[i+1].cell.red != b.cell.red {
			rows, first = append(rows, histogramRow{int(b.cell.red), entries[first : i+1]}), i+1
		}
	}
	return rows
}

// correlate adds the weight of each pair to the sum for its change of blue and of level.
func correlate(sums *[hueSide * levelSpan]float64, from, to []entry) {
	first, end := 0, 0
	for _, p := range from {
		for first < len(to) && to[first].blue < p.blue-hueRadius {
			first++
		}
		for end < len(to) && to[end].blue <= p.blue+hueRadius {
			end++
		}
		offset := hueRadius*levelSpan + levelSpan/2 - p.index
		for _, q := range to[first:end] {
			sums[q.index+offset] += p.weight * q.weight
		}
	}
}
