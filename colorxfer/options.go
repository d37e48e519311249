package colorxfer

import (
	"cmp"
	"fmt"

	"github.com/otcolor/otcolor/colorxfer/internal/pipeline"
	"github.com/otcolor/otcolor/colorxfer/internal/transport"
	"github.com/otcolor/otcolor/ot"
)

// The defaults and limits of [Options].
const (
	DefaultSmooth, MaxSmooth = 2.0, 20.0
	DefaultZones, MaxZones   = 8, 32
	DefaultGrid, MaxGrid     = 24, 128
)

// Options shape a transform. The zero value asks for the defaults. Fields for
// which 0 is a setting are pointers; set them as in new(0.5).
type Options struct {
	// Match is what the fit is asked for. The default is MatchAuto.
	Match Match
	// Strength is how much of the whole change to make, from 0, which returns
	// the pixels exactly, to the default of 1.
	Strength *float64
	// Luminance is how much of the change in lightness to make, from 0 to the
	// default of 1.
	Luminance *float64
	// Chroma is how much of the change in hue and saturation to make, from 0
	// to the default of 1.
	Chroma *float64
	// Skin is how firmly a look keeps the complexion of the faces in the
	// source, from 0 to the default of 1.
	Skin *float64
	// Repaint is how far, from 0 to 1, a look may give things other colours. At 0
	// they take the reference's light, tone and tints, and keep their hues. At 1
	// they take its colours. A sky goes to the reference's sky at any value. By
	// default it is chosen for the pair, and [Report.Repaint] says what was chosen.
	Repaint *float64
	// Local is how far, from 0 to 1, the grade may vary across the picture: to
	// even out the light between shots of one scene, or to treat a sky apart.
	// The default is 1 in [Transfer]. Elsewhere it is 0, which gives one map
	// that suits any picture and can be saved. A pooled source always gets that.
	Local *float64
	// GradeBlank treats bars, frames, plain grounds and no-data pixels like the
	// rest. By default they stay out of the fit and keep their colour.
	GradeBlank bool
	// Regrain is how firmly to keep the source's own grain, in place of the
	// amplified noise, JPEG blocks and bands that a change of contrast brings
	// out. It runs from 0 to the default of 1.
	Regrain *float64
	// Smooth is the distance in ΔE over which the change in colour is
	// averaged, from 0 to MaxSmooth. More gives a gentler, looser match. The
	// default is DefaultSmooth.
	Smooth *float64
	// Zones is the number of bands of lightness whose colours are matched
	// separately, from 1 to MaxZones. The default is DefaultZones.
	Zones int
	// Grid is the number of colour clusters through which each zone's grid is
	// drawn, from 2 to MaxGrid. A look uses four fifths of them. The default is DefaultGrid.
	Grid int
	// Device is where the transport problems are solved. The default is ot.Auto.
	Device ot.Device
}

// Validate reports the first option that is out of range, with an error that
// wraps [ErrInvalid].
func (o Options) Validate() error {
	s := o.settings()
	for _, option := range []struct {
		name             string
		value, low, high float64
	}{
		{"strength", s.Strength, 0, 1},
		{"luminance", s.Luminance, 0, 1},
		{"chroma", s.Chroma, 0, 1},
		{"skin", s.skin, 0, 1},
		{"repaint", valueOr(o.Repaint, 0), 0, 1},
		{"local", s.Local, 0, 1},
		{"regrain", s.Regrain, 0, 1},
		{"smooth", s.transport.Smooth, 0, MaxSmooth},
		{"zones", float64(s.transport.Zones), 1, MaxZones},
		{"grid", float64(s.transport.Grid), 2, MaxGrid},
	} {
		if !(option.value >= option.low && option.value <= option.high) {
			return fmt.Errorf("%w: %s must be between %v and %v, not %v",
				ErrInvalid, option.name, option.low, option.high, option.value)
		}
	}
	if _, err := o.Match.MarshalText(); err != nil {
		return err
	}
	if o.Device < ot.Auto || o.Device > ot.CUDA {
		return fmt.Errorf("%w: unknown device %d", ErrInvalid, o.Device)
	}
	return nil
}

// chosenRepaint leaves it to the fit.
const chosenRepaint = -1

// settings are Options with the defaults filled in and no pointers to share.
type settings struct {
	pipeline.Amounts
	skin      float64
	repaint   float64 // or chosenRepaint
	match     Match
	keepBlank bool
	transport transport.Settings
}

func (o Options) settings() settings {
	keepBlank := !o.GradeBlank && o.Match != MatchPalette
	return settings{
		Amounts: pipeline.Amounts{
			Strength: valueOr(o.Strength, 1), Luminance: valueOr(o.Luminance, 1), Chroma: valueOr(o.Chroma, 1),
			Local: valueOr(o.Local, 0), Regrain: valueOr(o.Regrain, 1), KeepBars: keepBlank, KeepNoData: keepBlank,
		},
		skin:      valueOr(o.Skin, 1),
		repaint:   valueOr(o.Repaint, chosenRepaint),
		match:     o.Match,
		keepBlank: keepBlank,
		transport: transport.Settings{
			Smooth: valueOr(o.Smooth, DefaultSmooth),
			Zones:  cmp.Or(o.Zones, DefaultZones),
			Grid:   cmp.Or(o.Grid, DefaultGrid),
			Device: o.Device,
		},
	}
}

// smoothAmounts are for a map that brings out no grain, so that Regrain defaults to 0.
func (o Options) smoothAmounts() pipeline.Amounts {
	amounts := o.settings().Amounts
	amounts.Regrain = valueOr(o.Regrain, 0)
	return amounts
}

func valueOr(value *float64, fallback float64) float64 {
	if value == nil {
		return fallback
	}
	return *value
}
