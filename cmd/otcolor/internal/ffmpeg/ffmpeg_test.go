package ffmpeg

import (
	"io"
	"math"
	"testing"
)

func TestErrorLog(t *testing.T) {
	var log errorLog
	io.WriteString(&log, "[mov,mp4 @ 0x55d0] moov atom not found\n")
	for range 1000 {
		io.WriteString(&log, "[h264 @ 0x1] no frame!\n")
	}
	io.WriteString(&log, "file:/a/b: c.mp4: Invalid data.\n    Last message repeated 2 times\n")
	if got, want := log.String(), "moov atom not found (Invalid data)"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func FuzzNumber(f *testing.F) {
	for _, seed := range []string{"30000/1001", "0/0", "N/A", "1e999", "00:01:02.5"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if v := Number(text); math.IsNaN(v) || math.IsInf(v, 0) {
			t.Errorf("%q gives %v", text, v)
		}
	})
}
