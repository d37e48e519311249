package main

import (
	"bytes"
	"os"
	"strings"
	"testing"

	"github.com/otcolor/otcolor/internal/testenv"
)

func TestJPEGThatIsCutShort(t *testing.T) {
	w := newWorkshop(t)
	w.putText("same.cube", "LUT_1D_SIZE 2\n0 0 0\n1 1 1\n")
	whole, err := os.ReadFile(testenv.Photo(t, "rocket.jpg"))
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		lost         int
		output, want string
		fails        bool
	}{
		{12, "--output=out.jpg", "last row of blocks", false},
		{12, "--in-place", "replacing it would hide that", true},
		{len(whole) / 8, "--output=other.jpg", "the file is truncated", true},
		{len(whole) / 8, "--in-place", "the file is truncated", true},
	} {
		cut := whole[:len(whole)-c.lost]
		w.putText("cut.jpg", string(cut))
		said, err := w.command("otcolor", "apply", "same.cube", "cut.jpg", c.output).CombinedOutput()
		if after, _ := os.ReadFile(w.path("cut.jpg")); (err != nil) != c.fails || !strings.Contains(string(said), c.want) || !bytes.Equal(after, cut) {
			t.Errorf("%+v: %v: %s", c, err, said)
		}
	}
}
