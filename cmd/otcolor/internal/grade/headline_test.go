package grade

import (
	"strings"
	"testing"
)

func TestHeadlineFitsALine(t *testing.T) {
	long := strings.Repeat("x", 90)
	for findings, want := range map[string]string{
		"look match; 1 face": "look match; 1 face",
		"scene match on 64% of the picture; 0.8 ΔE left; corrected from place to place; edited 3%": "scene match on 64% of the picture; 0.8 ΔE left",
		long + "; sky 3%": long,
	} {
		if got := headline(findings); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
