package mpf

import (
	"slices"
	"testing"
)

func FuzzParse(f *testing.F) {
	pictures := []Picture{{Primary, 1000, 0}, {0x020002, 20, 990}}
	if got := Parse(Marshal(pictures...)); !slices.Equal(got, pictures) || got[0].Type.IsFrame() || !got[1].Type.IsFrame() {
		f.Fatalf("the index gives %v", got)
	}
	f.Add(Marshal(pictures...))
	f.Fuzz(func(t *testing.T, index []byte) {
		if pictures := Parse(index); !slices.Equal(Parse(Marshal(pictures...)), pictures) {
			t.Fatalf("%v does not come back", pictures)
		}
	})
}
