// Package fit fits one smooth map from colour to colour to samples of two
// pictures. It knows nothing of pixels, or of what the pictures show.
package fit

import (
	"context"
	"fmt"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/ot"
)

// Settings shape a fit. They are the colorxfer options of the same names.
type Settings struct {
	Smooth      float64
	Zones, Grid int
	Device      ot.Device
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
	// ChromaGain is the typical factor by which the map multiplies differences
	// of colour.
	ChromaGain float64

	align  alignment
	tone   *toneCurve
	shifts *field
}

// Alignment is how far, from 0 to 1, the samples were treated as one scene's.
func (m *Model) Alignment() float64 { return m.align.weight }

// Map returns what becomes of a colour.
func (m *Model) Map(c colorspace.Lab) colorspace.Lab {
	aligned := m.align.apply(c)
	to := m.shifts.move(aligned, m.shifts.placeOf(aligned))
	return colorspace.Lab{L: m.tone.at(aligned.L), A: to.a, B: to.b}
}

// Palette fits the map that gives src the colours of ref, in the same
// proportions. The two are equally long.
func Palette(ctx context.Context, src, ref []colorspace.Lab, s Settings) (*Model, error) {
	align := fitAlignment(src, ref)
	from, to := rank(align.applyAll(src)), rank(ref)
	lightness, err := ot.Solve1D(from.levels, to.levels)
	if err != nil {
		return nil, fmt.Errorf("matching lightness: %w", err)
	}
	match, err := matchZones(ctx, from, to, s)
	if err != nil {
		return nil, err
	}
	skin := newSkinGuard(from.colors, to.colors)
	tone, err := fitTone(from, to, lightness.Plan, skin)
	if err != nil {
		return nil, fmt.Errorf("matching lightness: %w", err)
	}
	for i, c := range from.colors {
		match.goals[i] = skin.protect(c, match.goals[i])
	}
	shifts := fitMembrane(from.colors, match, s.Smooth)
	if err := refine(ctx, shifts, from.colors, tone, tone.reachable(from, to, lightness.Plan), skin, s.Zones); err != nil {
		return nil, err
	}
	shifts.soften()
	return &Model{Effort: match.report, ChromaGain: match.gain, align: align, tone: tone, shifts: shifts.field}, nil
}
