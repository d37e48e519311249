package colorxfer

import (
	"fmt"
	"slices"
)

// A Match is what a fit is asked for.
type Match int

const (
	// MatchAuto is MatchScene if the pictures share content, and else MatchLook.
	// It is MatchLight for a cut-out, and where masks mark one small patch in each.
	MatchAuto Match = iota
	// MatchScene gives the same things the same colours. It is for shots of
	// one place, scans, and a picture before and after an edit.
	MatchScene
	// MatchLook gives the source the reference's colours, but keeps its own
	// contrast and its people's complexions. It is for unrelated photos.
	MatchLook
	// MatchPalette also matches the proportions of the colours, and takes no
	// notice of shared content, faces or blank areas.
	MatchPalette
	// MatchLight gives the source the reference's white balance, exposure and
	// contrast, and leaves things their own colours. It is for the shots of one
	// shoot. Where they share content it is MatchScene, as one map. Where they
	// show the same person, that face gets the colour that it has in the reference.
	MatchLight
)

var matchNames = []string{"auto", "scene", "look", "palette", "light"}

func (m Match) valid() bool { return m >= MatchAuto && m <= MatchLight }

// String returns "auto", "scene", "look", "palette" or "light".
func (m Match) String() string {
	if !m.valid() {
		return fmt.Sprintf("Match(%d)", int(m))
	}
	return matchNames[m]
}

// MarshalText gives the name that String does.
func (m Match) MarshalText() ([]byte, error) {
	if !m.valid() {
		return nil, fmt.Errorf("%w: unknown match %d", ErrInvalid, int(m))
	}
	return []byte(m.String()), nil
}

// UnmarshalText reads a name that String gives.
func (m *Match) UnmarshalText(name []byte) error {
	i := slices.Index(matchNames, string(name))
	if i < 0 {
		return fmt.Errorf("%w: unknown match %q", ErrInvalid, name)
	}
	*m = Match(i)
	return nil
}
