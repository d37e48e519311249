// Package transport fits one smooth map from colour to colour to two samples of
// colours, by optimal transport. It knows nothing of pixels, or of what the
// pictures show. [Problem.Solve] lists the stages:
//
//  1. Lightness is matched in 1D, and a tone curve is fitted to the plan (tone.go).
//  2. In each zone of lightness, chroma is binned on a K-means grid, HOT solves
//     for the flow, and the plan is recovered from it (zones.go).
//  3. The plans are smoothed into one Laplacian-regularised lattice (membrane.go, field.go).
//  4. Sliced transport gives back the range that smoothing took (sliced.go).
//  5. A restraint, if there is one, bounds how far each colour goes (restraint.go).
package transport

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/curve"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/ot"
)

// A Problem is two equally long samples, and what the map between them must respect.
type Problem struct {
	Settings
	Limits
	Source, Reference []colorspace.Lab
	// Split, if positive, divides both samples there into two parts, each of which
	// goes only to its own. The one map then serves both as far as it can.
	Split int
	// Tone, if set, is the curve to use, and none is fitted.
	Tone *curve.Curve
	// Protect, if set, returns the chroma that a colour is to take in place of a goal.
	Protect    func(c colorspace.Lab, goal colormap.Chroma) colormap.Chroma
	Highlights SlopeFloor      // for the tone curve, where it nears white
	Penalties  []curve.Penalty // for the tone curve
	Anchors    []Anchor        // for chroma
	Restraint  Restraint

	align alignment // has already been applied to Source
}

// Solve fits the map.
func (p *Problem) Solve(ctx context.Context) (*colormap.Model, error) {
	parts, tone, err := p.matchLightness()
	if err != nil {
		return nil, err
	}
	match, reachable := new(chromaMatch), []colorspace.Lab{}
	for _, part := range parts {
		colors := part.reachable(tone, p.Reached)
		if p.Reached > 0 {
			part.to = rank(colors)
		}
		m, err := matchZones(ctx, part.from, part.to, p.Settings, p.Gap)
		if err != nil {
			return nil, err
		}
		match.add(m, float64(len(colors))/float64(len(p.Source)))
		reachable = append(reachable, colors...)
	}
	membrane := p.fitMembrane(match)
	if err := p.refine(ctx, membrane, tone, reachable); err != nil {
		return nil, err
	}
	align, shifts, gain := p.align, membrane.field, match.gain
	if r := p.Restraint; r.Share > 0 {
		shifts, gain = p.restrain(membrane, tone)
		gain = num.Lerp(match.gain, gain, r.Share)
	}
	shifts.soften()
	return &colormap.Model{
		Effort: match.report, ChromaGain: gain, Alignment: align.weight,
		Map: func(c colorspace.Lab) colorspace.Lab {
			c = align.apply(c)
			to := shifts.move(c, shifts.placeOf(c))
			return colorspace.Lab{L: tone.At(c.L), A: to.A, B: to.B}
		},
	}, nil
}

// FitTone fits the tone curve alone.
func (p *Problem) FitTone() (*curve.Curve, error) {
	_, tone, err := p.matchLightness()
	return tone, err
}

func (p *Problem) protect(c colorspace.Lab, goal colormap.Chroma) colormap.Chroma {
	if p.Protect == nil {
		return goal
	}
	return p.Protect(c, goal)
}

// spans returns where each part begins and ends.
func (p *Problem) spans() [][2]int {
	if p.Split > 0 {
		return [][2]int{{0, p.Split}, {p.Split, len(p.Source)}}
	}
	return [][2]int{{0, len(p.Source)}}
}

// Settings shape a fit. They are the colorxfer options of the same names.
type Settings struct {
	Smooth      float64
	Zones, Grid int
	Device      ot.Device
}

// Limits keep a map from harming the picture.
type Limits struct {
	// Matching quantiles exactly would flatten detail in some places and pull
	// a gradient into bands in others, so the tone curve's slope is bounded.
	MinSlope, MaxSlope float64
	// ChromaGain limits how far the map may pull two colours apart.
	ChromaGain float64
	// Twist limits the change in chroma's shift for each unit of lightness.
	// Past it, the shading of a smooth surface turns into coloured contours.
	Twist float64
	// Rare is the share of the colours, the least common, that may hardly be
	// pulled apart. Transport hands them the reference's accents, and a small
	// patch that is made to stand out is a blotch.
	Rare float64
	// Keep is the most of its own chroma that a rare colour holds on to.
	Keep float64
	// Reached is how far, from 0 to 1, a colour takes the chroma that the reference
	// has at the lightness that it reaches, and not at its own rank.
	Reached float64
	// Slack is the weight of an edge, in samples·ΔE², that holds where there are no colours.
	Slack float64
	// Gap is the certified gap at which a zone's solve stops, as a share of the
	// product of the two spreads. Smoothing and refinement hide a tighter answer.
	Gap float64
	// Rounds are those of refinement.
	Rounds int
}

// Loose returns the limits that match colours most closely without tearing a gradient.
func Loose() Limits {
	return Limits{MinSlope: 0.35, MaxSlope: 2.5, ChromaGain: 2.8, Twist: 1.5, Keep: 1, Slack: 1, Gap: 0.15, Rounds: 6}
}

// A SlopeFloor takes the place of MinSlope in the steps of the tone curve that
// are lifted towards white.
type SlopeFloor struct {
	Slope float64
	// Hold says how far, from 0 to 1, it applies to the step after each knot.
	Hold [curve.Knots]float64
}

// An Anchor asks for a colour to take a chroma, with the weight of so many samples.
type Anchor struct {
	Color  colorspace.Lab
	Goal   colormap.Chroma
	Weight float64
}

// Resample draws n colours in proportion to their weights, keeping their order.
func Resample(colors []colorspace.Lab, weights []float64, n int) []colorspace.Lab {
	out, step := make([]colorspace.Lab, n), floats.Sum(weights)/float64(n)
	i, sum := 0, weights[0]
	for k := range out {
		for ; sum < (float64(k)+0.5)*step && i+1 < len(colors); sum += weights[i] {
			i++
		}
		out[k] = colors[i]
	}
	return out
}
