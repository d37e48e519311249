// Package fit fits one smooth map from colour to colour to samples of two
// pictures. It knows nothing of pixels: what the pictures show reaches it only
// as weights, pairs and samples of skin.
//
// [Palette], [Look] and [Scene] each set up the same transport in their own way.
package fit

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/ot"
)

// Settings shape a fit. They are the colorxfer options of the same names.
type Settings struct {
	Smooth, Skin float64
	Zones, Grid  int
	Device       ot.Device
}

// Effort is the solver's account of the chroma problems.
type Effort struct {
	// Bounds are in ΔE², as a mean over the zones.
	ot.Bounds
	Iterations int
	Kernel     string
}

// A Model is a fitted map from Lab to Lab.
type Model struct {
	Effort
	Map func(colorspace.Lab) colorspace.Lab
	// ChromaGain is the typical factor by which Map multiplies differences of
	// colour.
	ChromaGain float64
	// Alignment is how far, from 0 to 1, one change of colour was taken to
	// explain both pictures.
	Alignment float64
	// Fidelity is how far, from 0 to 1, pairs have shown that Map is right for
	// the finest detail too, without amplifying noise much.
	Fidelity float64
}

// Identity returns the model that changes nothing.
func Identity() *Model {
	return &Model{Map: func(c colorspace.Lab) colorspace.Lab { return c }, ChromaGain: 1, Alignment: 1, Fidelity: 1}
}

// Palette fits the map that gives src the colours of ref, in the same
// proportions. The two are equally long.
func Palette(ctx context.Context, src, ref []colorspace.Lab, s Settings) (*Model, error) {
	t := transport{Settings: s, limits: paletteLimits, align: fitAlignment(src, ref), ref: ref}
	t.src = t.align.applyAll(src)
	if skin := newSkinGuard(t.src, ref); skin.weight > 0 {
		t.protect, t.shadesSkin = skin.protect, skin.presence(t.src)
	}
	return t.fit(ctx)
}

// limits keep a map from harming the picture.
type limits struct {
	// Matching quantiles exactly would flatten detail in some places and pull
	// a sky apart into bands in others, so the tone curve's slope is bounded.
	minSlope, maxSlope float64
	// chromaGain limits how far the map may pull two colours apart.
	chromaGain float64
	// twist limits the change in chroma's shift for each unit of lightness.
	// Past it, the shading of a sky or a face turns into coloured contours.
	twist float64
	// rare is the share of the colours, the least common, that may hardly be
	// pulled apart. Transport hands them the reference's accents, and a small
	// patch that is made to stand out is a blotch.
	rare float64
	// keep is the most of its own chroma that a rare colour holds on to.
	keep float64
	// rounds are those of refinement.
	rounds int
}

var paletteLimits = limits{minSlope: 0.35, maxSlope: 2.5, chromaGain: 2.8, twist: 1.5, keep: 1, rounds: 6}

// A transport is two equally long samples, and what the map between them must respect.
type transport struct {
	Settings
	limits
	src, ref []colorspace.Lab
	align    alignment // has already been applied to src
	// protect, if set, returns the chroma that a colour is to take in place of a goal.
	protect func(c colorspace.Lab, goal shift) shift
	// shadesSkin says how far, from 0 to 1, each step of the tone curve does so.
	shadesSkin [toneKnots]float64
	wishes     []wish   // for the tone curve
	anchors    []anchor // for chroma
}

func (t *transport) fit(ctx context.Context) (*Model, error) {
	if t.protect == nil {
		t.protect = func(_ colorspace.Lab, goal shift) shift { return goal }
	}
	from, to := rank(t.src), rank(t.ref)
	lightness, err := ot.Solve1D(from.levels, to.levels)
	if err != nil {
		return nil, fmt.Errorf("matching lightness: %w", err)
	}
	tone, err := t.fitTone(from, to, lightness.Plan)
	if err != nil {
		return nil, fmt.Errorf("matching lightness: %w", err)
	}
	match, err := matchZones(ctx, from, to, t.Settings)
	if err != nil {
		return nil, err
	}
	membrane := t.fitMembrane(match)
	if err := t.refine(ctx, membrane, tone, tone.reachable(from, to, lightness.Plan)); err != nil {
		return nil, err
	}
	align, shifts := t.align, membrane.field
	shifts.soften()
	return &Model{
		Effort: match.report, ChromaGain: match.gain, Alignment: align.weight,
		Map: func(c colorspace.Lab) colorspace.Lab {
			c = align.apply(c)
			to := shifts.move(c, shifts.placeOf(c))
			return colorspace.Lab{L: tone.at(c.L), A: to.a, B: to.b}
		},
	}, nil
}

// Blend goes from one colour towards another, by a share in lightness and one in chroma.
func Blend(from, to colorspace.Lab, lightness, chroma float64) colorspace.Lab {
	return colorspace.Lab{L: num.Lerp(from.L, to.L, lightness), A: num.Lerp(from.A, to.A, chroma), B: num.Lerp(from.B, to.B, chroma)}
}

// resample draws n colours in proportion to their weights, keeping their order.
func resample(colors []colorspace.Lab, weights []float64, n int) []colorspace.Lab {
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

// quantile returns the value of f that a share of the colours are below.
func quantile(colors []colorspace.Lab, share float64, f func(colorspace.Lab) float64) float64 {
	values := make([]float64, len(colors))
	for i, c := range colors {
		values[i] = f(c)
	}
	return num.Quantile(values, share)
}

func lightnessOf(c colorspace.Lab) float64 { return c.L }
func chromaOf(c colorspace.Lab) shift      { return shift{c.A, c.B} }
