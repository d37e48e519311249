package light

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Changes of level reach five stops either way.
const (
	levelStep  = 0.15
	levelReach = 24
	levelSide  = 2*levelReach + 1
)

func levelAt(i int) float64 { return float64(i-levelReach) * levelStep }

// slideBetween returns the expected change of light from one picture to the other.
func slideBetween(from, to *survey) point {
	// Overlap counts only where it is well above what unlike pictures reach by chance.
	const byChance, sharpness = 0.15, 10
	own, other := onBoth(from, to, (*survey).cast)
	casts, overlaps := difference(own, other), overlaps(from, to)
	levels := levelOdds(from, to, from.white.minus(own.mean()).minus(to.white.minus(other.mean())).length())
	power, negligible := sharpness*min(from.variety, to.variety), 2e-4*floats.Max(casts[:])
	var sum point
	total := 0.0
	for i, cast := range casts {
		if cast < negligible {
			continue
		}
		for l, overlap := range overlaps[i*levelSide:][:levelSide] {
			w := cast * levels[l]
			if overlap > 0 {
				w *= math.Exp(power * math.Log(1+overlap/byChance))
			}
			sum, total = sum.moved(point{levelAt(l), hueAt(i)}, w), total+w
		}
	}
	return point{}.moved(sum, 1/total)
}

// levelOdds weighs each change of level by the pictures' lightest things. unlike
// is how far those differ in hue, once the casts are taken off.
func levelOdds(from, to *survey, unlike float64) (odds [levelSide]float64) {
	white, top := to.white.level-from.white.level, to.top-from.top
	variety := min(from.variety, to.variety)
	say := min(from.bare, to.bare) * (0.25 + 1.75*variety)
	doubt := 0.3 + 0.4*math.Abs(top-white) + unlike + 1.4*(1-variety)
	if len(from.skins)+len(to.skins) > 0 {
		doubt *= 2.2 // the lightest thing in a portrait is whatever its sitter wears
	}
	for l := range odds {
		level := levelAt(l)
		prior := gaussian(level, 0.45) + 0.06/(1+square(level))
		odds[l] = prior * math.Exp(-say*misfit(level-(0.2*white+0.8*top), doubt))
	}
	return odds
}

// overlaps says, from 0 to 1, how well each slide lays one picture's colours
// over the other's. It is indexed by hue as odds are, and then by level.
func overlaps(from, to *survey) []float64 {
	fine := func(s *survey) []bin {
		bins := histogram(s.things, levelStep, hueStep)
		// In the grid's order, the loop below runs faster.
		slices.SortFunc(bins, func(a, b bin) int { return cmp.Or(a.cell[1]-b.cell[1], a.cell[2]-b.cell[2], a.cell[0]-b.cell[0]) })
		return bins
	}
	own, others := onBoth(from, to, fine)
	grid := make([]float64, len(odds{})*levelSide)
	for _, p := range own {
		for i := range others {
			q := &others[i]
			l, r, b := uint(q.cell[0]-p.cell[0]+levelReach), uint(q.cell[1]-p.cell[1]+hueReach), uint(q.cell[2]-p.cell[2]+hueReach)
			if l < levelSide && r < hueSide && b < hueSide {
				grid[(r*hueSide+b)*levelSide+l] += p.weight * q.weight
			}
		}
	}
	blur(grid, levelSide, 1, 1)
	if !from.grey {
		blur(grid, hueSide, levelSide, 1)
		blur(grid, hueSide, levelSide*hueSide, 1)
	}
	return grid
}
