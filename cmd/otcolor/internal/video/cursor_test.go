package video

import (
	"image"
	"math"
	"path/filepath"
	"testing"
)

// A frame's level tells its index.
func TestCursorReadsInAnyOrder(t *testing.T) {
	for name, options := range map[string]string{"plain.mp4": "", "late.ts": "-c:v libx264 -output_ts_offset 100"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			path := filepath.Join(t.TempDir(), name)
			film(t, "-f lavfi -i color=s=32x16:d=30,geq=16+mod(N\\,25)*8:128:128 -crf 5 -g 70 "+options, path)
			clip, err := Open(t.Context(), path, 0)
			if err == nil {
				err = clip.Scan(t.Context(), 8, func(int, *image.NRGBA64) error { return nil })
			}
			if err != nil {
				t.Fatal(err)
			}
			cursor := clip.Cursor(8)
			for _, index := range []int{0, 7, 7, 719, 749, 93} {
				frame, err := cursor.Frame(t.Context(), index)
				if frame == nil {
					t.Fatalf("there is no frame %d: %v", index, err)
				}
				if got := math.Round(float64(frame.NRGBA64At(2, 2).G) / 0xffff * 219 / 8); int(got) != index%25 {
					t.Errorf("frame %d is number %v of its second", index, got)
				}
			}
			if err := cursor.Close(); err != nil {
				t.Error(err)
			}
		})
	}
}
