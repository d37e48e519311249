package ui

import (
	"fmt"

	"github.com/otcolor/otcolor/colorxfer"
)

// A fitter fits one pair. It remembers the result by the flags that o came from.
type fitter func(flags []string, o colorxfer.Options) (*colorxfer.Transform, error)

// idleFlags returns the flags that make no difference to the pair that t was fitted to.
func idleFlags(t *colorxfer.Transform, o colorxfer.Options, fit fitter) (idle []string, err error) {
	// Neither a change of light nor a scene that one map explains is found by transport.
	if r := t.Report(); r.Match == colorxfer.MatchLight || r.Match == colorxfer.MatchScene && r.Alignment == 1 {
		idle = append(idle, "smooth", "zones", "grid")
	}
	off := func(amount *float64) bool { return amount != nil && *amount == 0 }
	if off(o.Local) || off(o.Skin) {
		// The fit did not look for what these act on, so ask one that does.
		probe := colorxfer.Options{Match: o.Match, GradeBlank: o.GradeBlank, Device: o.Device, Local: new(1.0)}
		if t, err = fit([]string{fmt.Sprint(o.Match, o.GradeBlank)}, probe); err != nil {
			return nil, err
		}
	}
	r := t.Report()
	if !r.Local {
		idle = append(idle, "local")
	}
	if r.Match != colorxfer.MatchLook {
		idle = append(idle, "repaint")
	}
	if r.Faces == 0 {
		idle = append(idle, "skin")
	}
	if o.Match == colorxfer.MatchPalette || !o.GradeBlank && r.Blank == (colorxfer.Blank{}) && r.ReferenceBlank == (colorxfer.Blank{}) {
		idle = append(idle, "blank")
	}
	return idle, nil
}
