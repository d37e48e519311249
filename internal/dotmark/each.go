package dotmark

import (
	"testing"

	"github.com/otcolor/otcolor/internal/testenv"
	"github.com/otcolor/otcolor/ot"
)

// shortSize is the largest size that tests take with -short.
const shortSize = 32

// Each calls do with every problem in the outside test data whose exact cost
// is on record, up to a size.
func Each(t testing.TB, maxSize int, do func(Case, ot.GridProblem)) {
	t.Helper()
	dir := testenv.Shared(t, "dotmark")
	cases, err := Cases(dir)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range cases {
		if c.Size > maxSize || testing.Short() && c.Size > shortSize {
			continue
		}
		p, err := c.Problem(dir)
		if err != nil {
			t.Fatal(err)
		}
		do(c, p)
	}
}
