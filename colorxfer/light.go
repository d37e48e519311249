package colorxfer

import (
	"context"
	"errors"
)

// Light is a change of exposure and white balance.
type Light struct {
	// Stops is the change of exposure.
	Stops float64
	// Warmth is positive for warmer, and Tint for more magenta.
	Warmth, Tint float64
}

// String says what changed, in a photographer's terms.
func (l Light) String() string { return "" }

func (t *Transform) fitLight(context.Context, *Palette, *Palette, sharedContent) error {
	return errors.ErrUnsupported
}
