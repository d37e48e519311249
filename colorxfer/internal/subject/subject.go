// Package subject tells whether two pictures show the same person, so that a difference
// between the faces can be taken for light and not for complexion. It compares colours
// only, and recognises nobody.
//
// A change of light scales skin, hair and clothes alike, so their ratios to the skin stay the
// same for one person and differ between people. person.go samples those ratios around each
// face, cloud.go compares two sets of them by kernel correlation, and subject.go weighs
// that evidence and pairs the people of two pictures. shoot.go carries a change of light
// from frame to frame.
//
// The weights were fitted by logistic regression to thirty people in varied poses, lights
// and places, and then eased, since real frames agree less than staged ones.
package subject

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/internal/analysis"
	"github.com/otcolor/otcolor/colorxfer/internal/light"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/internal/parallel"
)

// A Match is the people whom two pictures share. It is zero if there are none.
type Match struct {
	// Anchor is their skin in each.
	light.Anchor
	// People is how many there are.
	People int
}

// Find compares the people of every source with those of every reference.
func Find(ctx context.Context, src, ref *analysis.Palette) (Match, error) {
	for _, p := range [...]*analysis.Palette{src, ref} {
		if faces, err := p.Skin(ctx); err != nil || faces == nil {
			return Match{}, err
		}
	}
	from, err := groupsOf(ctx, src)
	if err != nil {
		return Match{}, err
	}
	to, err := groupsOf(ctx, ref)
	if err != nil {
		return Match{}, err
	}
	matches := make([]Match, len(from)*len(to))
	err = parallel.For(ctx, len(matches), func(_, i int) error {
		matches[i] = from[i/len(to)].match(to[i%len(to)])
		return nil
	})
	var mean light.Mean
	people := 0
	for i, m := range matches {
		mean.Add(m.Anchor, m.Trust*src.Shares[i/len(to)]*ref.Shares[i%len(to)])
		people = max(people, m.People)
	}
	return Match{mean.Anchor(), people}, err
}

// Scores run from 0 to about 1.5. Strangers seldom reach doubtful, and one person seldom falls short of sure.
const plausible, doubtful, sure = 0.45, 0.65, 0.87

// A pairing is the guess that a person in one picture is a person in the other.
type pairing struct {
	own, other int
	score      float64
	anchor     light.Anchor
}

// match finds the change of light that the most and the likest people agree on.
func (g group) match(other group) Match {
	const (
		// Each further person who agrees adds this share of their score above plausible.
		corroboration = 0.6
		// Among more pairs, some strangers agree by chance. This is per natural logarithm of their number.
		byChance = 0.04
	)
	var pairings []pairing
	for i, a := range g.people {
		for j, b := range other.people {
			if score := likeness(a, b); score > plausible {
				score += g.support(other, a, b)
				pairings = append(pairings, pairing{i, j, score, light.Anchor{From: a.skin, To: b.skin}})
			}
		}
	}
	pairings = slices.DeleteFunc(pairings, func(p pairing) bool { return p.score <= plausible })
	slices.SortStableFunc(pairings, func(a, b pairing) int { return cmp.Compare(b.score, a.score) })

	var best []pairing
	bestScore := 0.0
	for i, first := range pairings {
		agreed, score := []pairing{first}, first.score
		for _, p := range pairings[i+1:] {
			taken := slices.ContainsFunc(agreed, func(q pairing) bool { return q.own == p.own || q.other == p.other })
			if !taken && p.anchor.Agrees(first.anchor) {
				agreed, score = append(agreed, p), score+corroboration*(p.score-plausible)
			}
		}
		if score > bestScore {
			best, bestScore = agreed, score
		}
	}
	trust := num.Smoothstep(bestScore-byChance*math.Log(float64(max(len(g.people)*len(other.people), 1))), doubtful, sure)
	// A trace of trust would change little, and yet be reported.
	const faint = 0.15
	if trust < faint {
		return Match{}
	}
	var mean light.Mean
	for _, p := range best {
		p.anchor.Trust = num.Ramp(trust, faint, 1)
		mean.Add(p.anchor, (p.score-plausible)*g.people[p.own].size)
	}
	return Match{mean.Anchor(), len(best)}
}

// likeness scores how well two people's clothes and hair agree once their skin does.
func likeness(a, b person) float64 {
	// Black, white and grey are what strangers wear too, so colours count for nearly twice as much.
	// Hair is of few colours, and a turn of the head puts the background in its place.
	const colourWeight, hairWeight = 0.9, 0.3
	// But a dark suit and a white shirt say so little that the hair must agree too.
	const suitWeight, enoughColour = 0.15, 0.25
	const rivalWeight = 2 // taking a complexion for light is worse than missing a person
	// A close-up is compared with as much of a wider shot as it shows.
	depth := min(a.depth(), b.depth())
	clothes := a.clothesTo(depth)
	own, other := cloudOf(clothes, a.skin), cloudOf(b.clothesTo(depth), b.skin)
	overlap, hair, colourful := own.slidingOverlap(other), a.hair.overlap(b.hair, tone{}), min(own.colourfulness(), other.colourfulness())
	colours := 1 + colourWeight*colourful
	score := overlap*colours + hairWeight*hair - suitWeight*num.Ramp(colourful, enoughColour, 0)*(1-hair)
	if score <= plausible {
		return score
	}
	return score - rivalWeight*colours*max(rivalOverlap(clothes, a.skin, b.skin, other)-overlap, 0)
}

// rivalOverlap is how well clothes agree with others if two people of different complexions
// wear the same, as a team or bridesmaids do: under one light, or under any.
func rivalOverlap(clothes []rgb, skin, otherSkin rgb, other cloud) float64 {
	const red, blue = 0.85, 1.1 // darker skin is richer: its channels go as these powers of its green
	best := cloudOf(clothes, otherSkin).overlap(other, tone{})
	for _, green := range [...]float64{0.25, 0.47, 2.1, 4} {
		best = max(best, cloudOf(clothes, rgb{skin[0] * math.Pow(green, red), skin[1] * green, skin[2] * math.Pow(green, blue)}).overlap(other, tone{}))
	}
	return best
}

// support is positive if the change that takes a's skin to b's also brings the rest of the two
// pictures together. It is negative if they agree better as they are, or under a change of
// their own, as they do for two sitters in one studio.
func (g group) support(other group, a, b person) float64 {
	const weight = 0.35
	const byChance, onePlace = 0.42, 0.62 // any two settings overlap somewhat once they are aligned
	there := cloudOf(other.setting, b.skin)
	if there == nil || len(g.setting) == 0 {
		return 0
	}
	relativeTo := func(skin rgb) float64 { return cloudOf(g.setting, skin).overlap(there, tone{}) }
	own := 0.0
	for _, share := range [...]float64{0.5, 0.75, 0.95} { // no one quantile lies on the same thing in every two framings
		from, to := num.ChannelQuantiles(g.setting, share), num.ChannelQuantiles(other.setting, share)
		var relit rgb // b's skin in this picture, if the settings tell the light
		for c := range relit {
			relit[c] = b.skin[c] * (from[c] + darkest) / (to[c] + darkest)
		}
		own = max(own, cloudOf(g.setting, relit).slidingOverlap(there))
	}
	return weight * (relativeTo(a.skin) - max(relativeTo(b.skin), own*num.Ramp(own, byChance, onePlace)))
}
