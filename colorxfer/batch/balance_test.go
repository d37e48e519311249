package batch_test

import (
	"errors"
	"fmt"
	"image"
	"math/rand/v2"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/batch"
	"github.com/otcolor/otcolor/internal/testimage"
)

func TestTooLargeASetIsRefusedUnread(t *testing.T) {
	options := batch.BalanceOptions{Read: func(r batch.Result) { t.Errorf("%q was read", r.Source) }}
	if _, err := batch.Balance(t.Context(), make([]batch.Job, colorxfer.MaxSet+1), options, batch.Options{}); !errors.Is(err, colorxfer.ErrInvalid) {
		t.Errorf("got %v", err)
	}
}

// BenchmarkBalance takes a survey of 512×384 views, named in no order, from file to
// file. MB is all that the process has taken from the system.
func BenchmarkBalance(b *testing.B) {
	var smallest time.Duration
	for _, grid := range []image.Point{{10, 10}, {40, 25}} {
		count := grid.X * grid.Y
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			dir, jobs := b.TempDir(), make([]batch.Job, count)
			for place, i := range rand.New(rand.NewPCG(1, 2)).Perm(count) {
				view, name := testimage.Land(image.Rect(0, 0, 512, 384).Add(image.Pt(place%grid.X*330, place/grid.X*250))), fmt.Sprint(i, ".jpg")
				jobs[i] = batch.Job{Source: testimage.Write(b, filepath.Join(dir, name), testimage.Spoilt(view, i)), Output: filepath.Join(dir, "out", name)}
			}
			for b.Loop() {
				set, err := batch.Balance(b.Context(), jobs, batch.BalanceOptions{Options: colorxfer.Options{Local: new(1.0)}}, batch.Options{})
				if err != nil || len(set.Groups()) != 1 || len(set.Groups()[0].Pictures) != count {
					b.Fatalf("the views are not one group: %v", err)
				}
				for r := range set.Run(b.Context(), jobs, batch.Options{}) {
					if r.Err != nil {
						b.Fatal(r.Err)
					}
				}
			}
			var memory runtime.MemStats
			runtime.ReadMemStats(&memory)
			b.ReportMetric(float64(memory.Sys)/1e6, "MB")
			if took := b.Elapsed() / time.Duration(b.N); smallest == 0 {
				smallest = took
			} else {
				b.ReportMetric(float64(took)/float64(smallest), "times-100")
			}
		})
	}
}
