package register

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"slices"
)

// MaxSketches is how many a [Ranking] can rank.
const MaxSketches = 1 << sketchBits

// A keypoint's key holds some of its bits, then its sketch, and then its place in that.
const sketchBits, keypointBits, keyBits = 14, 12, 64 - sketchBits - keypointBits

// A Ranking ranks the sketches of a set by the keypoints that they have in common.
type Ranking struct {
	// votes has a row for each sketch, with a column for each before it.
	votes [][]uint32
	// worth is less for a sketch whose keypoints are like those of many.
	worth []float64
}

// NewRanking compares sketches, of which any may be nil, in little more than the
// time to sort their keypoints. It sorts them by several parts of their bits, and
// compares each only with the few that then lie beside it.
func NewRanking(ctx context.Context, sketches []*Sketch) (*Ranking, error) {
	l := &Ranking{votes: make([][]uint32, len(sketches)), worth: make([]float64, len(sketches))}
	count := 0
	for i, s := range sketches {
		if l.votes[i] = make([]uint32, i); s != nil {
			count += len(s.keypoints)
		}
	}
	keys := make([]uint64, 0, count)
	for part := range 8 {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		keys = keys[:0]
		for i, s := range sketches {
			for k := 0; s != nil && k < min(len(s.keypoints), 1<<keypointBits); k++ {
				leading := bits.RotateLeft64(s.keypoints[k].bits[part/2], 32*part)
				keys = append(keys, (leading>>(64-keyBits)<<sketchBits|uint64(i))<<keypointBits|uint64(k))
			}
		}
		slices.Sort(keys)
		l.vote(sketches, keys)
	}
	for i, row := range l.votes {
		for j, votes := range row {
			l.worth[i] += float64(votes)
			l.worth[j] += float64(votes)
		}
	}
	for i, total := range l.worth {
		l.worth[i] = 1 / math.Sqrt(1+total)
	}
	return l, nil
}

func (l *Ranking) vote(sketches []*Sketch, keys []uint64) {
	const beside, alike = 8, 56
	var recent [beside]struct {
		sketch int
		bits   [4]uint64
	}
	for n, key := range keys {
		i := int(key >> keypointBits % MaxSketches)
		own := sketches[i].keypoints[key%(1<<keypointBits)].bits
		for k := range min(n, beside) {
			other := &recent[k]
			closeness := alike
			for w := range own {
				closeness -= bits.OnesCount64(own[w] ^ other.bits[w])
			}
			if closeness > 0 && other.sketch != i {
				l.votes[max(i, other.sketch)][min(i, other.sketch)] += uint32(closeness * closeness)
			}
		}
		recent[n%beside].sketch, recent[n%beside].bits = i, own
	}
}

// MostSimilar returns up to n of the wanted sketches, those likest sketch i first.
func (l *Ranking) MostSimilar(i, n int, wanted func(j int) bool) (likest []int) {
	score := func(j int) float64 { return float64(l.votes[max(i, j)][min(i, j)]) * l.worth[j] }
	for j := range l.votes {
		if j == i || len(likest) == n && score(j) <= score(likest[n-1]) || !wanted(j) {
			continue
		}
		likest = append(likest, j)
		slices.SortStableFunc(likest, func(a, b int) int { return cmp.Compare(score(b), score(a)) })
		likest = likest[:min(len(likest), n)]
	}
	return likest
}
