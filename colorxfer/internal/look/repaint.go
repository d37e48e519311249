package look

import (
	"math"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/memo"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/colorxfer/internal/transport"
)

// Repaint says how far, from 0 to 1, repainting is the point of giving src the look of
// ref. A colour that a reference merely lacks says nothing of its grade, so that is only
// for a monochrome reference, one drenched in a single hue, the ground of two landscapes,
// and the same colours under a cast. Every test is a ramp, so that the answer changes smoothly with the pictures.
func Repaint(src, ref Sample) float64 {
	const (
		ofThings   = 0.35      // things of many colours, and people, take only a cast of it
		bare, lush = 0.25, 0.9 // ground takes more from a meadow than from a street
	)
	src, _ = src.stretched(ref)
	ground, whole, otherGround := src.hues(src.Sky.Certainty), ref.hues(0), ref.hues(ref.Sky.Certainty)
	mood, alone := ref.mood(), ground.plain()*(1-ground.peopled())
	if len(src.Faces) > 0 {
		alone = 0
	}
	// Green may take the place of another colour, but nobody wants it as a cast or on greys.
	own, _ := ground.coloured.dominant()
	ofOneHue := whole.drenched() * num.Lerp(num.Lerp(ofThings, 1, alone), alone*num.Ramp(own, many, tinged), mood.leafy())

	coloured, rest := otherGround.coloured.dominant()
	outdoors := math.Pow(src.Sky.Certainty*ref.Sky.Certainty, 2) // a doubtful sky is more often a wall
	landscapes := outdoors * ground.plain() * num.Lerp(bare, lush, coloured+rest)
	if len(src.Faces) > 0 { // without a face, the colours of skin are those of earth
		landscapes *= 1 - ground.peopled()
	} else { // and no guard would keep even a cast off hands
		ofOneHue *= 1 - ground.peopled()
	}
	if len(ref.Faces) > 0 {
		landscapes *= 1 - otherGround.peopled()
	}
	// It is reported in hundredths, and asking for that value must give the same picture.
	return math.Round(100*max(1-mood.colourful, ofOneHue, landscapes, onlyACast(src.Colors, ref.Colors))) / 100
}

// onlyACast is 1 where a von Kries gain alone makes two samples alike, so that transport has nothing to repaint.
func onlyACast(src, ref []colorspace.Lab) float64 {
	n := min(len(src), len(ref), lookSamples/4)
	var from, to colorspace.Lab
	for i, c := range src[:n] {
		from = colorspace.Lab{L: from.L + c.L + 16, A: from.A + c.A, B: from.B + c.B}
		to = colorspace.Lab{L: to.L + ref[i].L + 16, A: to.A + ref[i].A, B: to.B + ref[i].B}
	}
	lit := make([]colorspace.Lab, n)
	for i, c := range src[:n] {
		share := (c.L + 16) / from.L
		lit[i] = colorspace.Lab{L: c.L + share*(to.L-from.L), A: c.A + share*(to.A-from.A), B: c.B + share*(to.B-from.B)}
	}
	return transport.Likeness(lit, ref[:n])
}

// A hueHistogram has the share of a picture that is of each hue, in steps of 10°.
type hueHistogram [36]float64

// hues are the shares of a picture's lit colours that are clearly coloured, vivid, and like skin.
type hues struct {
	coloured, vivid hueHistogram
	skin            float64
}

// hues leaves out a share of the sky.
func (s Sample) hues(sky float64) hues {
	type key float64
	return memo.Get(s.Memo, key(sky), func() hues { return huesOf(s, sky) })
}

func huesOf(s Sample, sky float64) (h hues) {
	const (
		lit                     = 20         // the L* below which a hue is more and more noise
		tinted, coloured, vivid = 10, 22, 34 // chroma
	)
	s.Colors = prefix(s.Colors)
	weights, total := s.withoutSky(sky), 1e-9
	for i, c := range s.Colors {
		weights[i] *= num.Ramp(c.L, 0, lit)
		total += weights[i]
	}
	for i, c := range s.Colors {
		chroma, share := colormap.ChromaOf(c), weights[i]/total
		if chroma.Length() > tinted {
			bin := int(chroma.Hue()/10+float64(len(h.vivid))+0.5) % len(h.vivid)
			h.coloured[bin] += share * num.Ramp(chroma.Length(), tinted, coloured)
			h.vivid[bin] += share * num.Ramp(chroma.Length(), coloured, vivid)
		}
		h.skin += share * num.Ramp(chroma.Minus(typical).Length(), tinted, 0)
	}
	return h
}

// dominant returns the largest share that lies within 40° of one hue, and that of the rest.
func (h *hueHistogram) dominant() (most, rest float64) {
	const steps = 4
	for centre, share := range h {
		at := func(step int) float64 { return h[(centre+step+len(h))%len(h)] }
		sum := (at(-steps) + at(steps)) / 2
		for step := 1 - steps; step < steps; step++ {
			sum += at(step)
		}
		most, rest = max(most, sum), rest+share
	}
	return most, rest - most
}

// These are shares of a picture.
const (
	few, many      = 0.04, 0.16 // too little to be a subject, and enough
	tinged, soaked = 0.46, 0.57 // where one colour begins to be the picture's own, and is
)

// plain is 1 for a picture that has no clear colour but one, and 0 for things of several.
func (h *hues) plain() float64 {
	_, rest := h.coloured.dominant()
	return num.Ramp(rest, many, few)
}

// drenched is 1 for a picture that is vivid in one hue, and has none but that to give.
func (h *hues) drenched() float64 {
	vivid, _ := h.vivid.dominant()
	return num.Ramp(vivid, tinged, soaked) * h.plain() * (1 - h.peopled())
}

// peopled is 1 where skin may be the subject. It goes by colour, so it also counts hands.
func (h *hues) peopled() float64 { return num.Ramp(h.skin, few, many) }
