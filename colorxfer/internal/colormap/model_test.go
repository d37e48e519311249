package colormap

import (
	"testing"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
)

func TestPinnedHoldsOnlyTheGround(t *testing.T) {
	ground, far := colorspace.Lab{L: 95}, colorspace.Lab{L: 40}
	shifted := func(c colorspace.Lab) colorspace.Lab { return colorspace.Lab{L: c.L - 5, A: c.A + 10, B: c.B} }
	free := &Model{Map: shifted}
	if m := free.Pinned(Grounds{1: &ground}); m.Map(ground) != ground || m.Map(far) != shifted(far) {
		t.Errorf("the ground becomes %v, and a far colour %v", m.Map(ground), m.Map(far))
	}
	if free.Map(ground) != shifted(ground) {
		t.Error("pinning changed the model that it began with")
	}
}
