package png

import "testing"

func TestPaethIsTheStandards(t *testing.T) {
	distance := func(a, b int) int { return max(a-b, b-a) }
	row, above := make([]byte, 2), make([]byte, 2)
	for i := 0; i < 1<<24; i += 7 {
		left, top, corner := i&0xff, i>>8&0xff, i>>16
		want, estimate := left, left+top-corner
		for _, other := range [...]int{top, corner} {
			if distance(estimate, other) < distance(estimate, want) {
				want = other
			}
		}
		row[0], row[1], above[0], above[1] = byte(left-corner), 0, byte(corner), byte(top)
		if unfilterPaeth(row, above, 1); int(row[1]) != want {
			t.Fatalf("%d, %d and %d predict %d, want %d", left, top, corner, row[1], want)
		}
	}
}
