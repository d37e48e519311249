//go:build unix

package main

import (
	"fmt"
	"image"
	"io"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/otcolor/otcolor/internal/testimage"
)

// A full pipe on standard output holds up the second pass, while the last source is swapped.
func TestAStillSwappedBetweenPassesFailsByName(t *testing.T) {
	for _, command := range []string{"balance", "deflicker", "--shared --match light --ref in/0.png"} {
		t.Run(command, func(t *testing.T) {
			w := newWorkshop(t)
			for i := range 10 {
				w.put(fmt.Sprintf("in/%d.png", i), testimage.Land(image.Rect(i, 0, i+32, 24)))
			}
			lines, stdout, err := os.Pipe()
			if err != nil {
				t.Fatal(err)
			}
			defer lines.Close()
			stdout.SetWriteDeadline(time.Now().Add(100 * time.Millisecond))
			stdout.Write(make([]byte, 1<<21))
			var stderr strings.Builder
			cmd := w.command("otcolor", strings.Fields(command+" in -j 1 --json -o out")...)
			cmd.Stdout, cmd.Stderr = stdout, &stderr
			if err := cmd.Start(); err != nil {
				t.Fatal(err)
			}
			stdout.Close()
			for limit := time.Now().Add(time.Minute); !exists(w.path("out/0.png")) && time.Now().Before(limit); {
				time.Sleep(5 * time.Millisecond)
			}
			w.put("in/9.png", testimage.Land(image.Rect(900, 0, 932, 24)))
			io.Copy(io.Discard, lines)
			if err := cmd.Wait(); err == nil || !strings.Contains(stderr.String(), "9.png: it changed") || exists(w.path("out/9.png")) {
				t.Errorf("got %v and %s", err, &stderr)
			}
		})
	}
}
