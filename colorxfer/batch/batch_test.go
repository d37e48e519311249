package batch

import (
	"context"
	"errors"
	"fmt"
	"image/color"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/lut"
	"github.com/otcolor/otcolor/internal/testenv"
	"github.com/otcolor/otcolor/internal/testimage"
)

// flatJobs makes n sources; that of job i is i+1 pixels wide.
func flatJobs(t *testing.T, n int) (jobs []Job) {
	t.Chdir(t.TempDir())
	for i := range n {
		name := fmt.Sprintf("%d.png", i)
		jobs = append(jobs, Job{testimage.Write(t, name, testimage.Flat(i+1, 1, color.Gray{uint8(20 * i)})), filepath.Join("out", name)})
	}
	return jobs
}

// lookAfter returns a look that changes nothing, once wait has let it.
func lookAfter(t *testing.T, wait func(ctx context.Context, job int) error) Look {
	identity, err := colorxfer.FromLUT(new(lut.LUT), colorxfer.Options{Strength: new(0.0)})
	if err != nil {
		t.Fatal(err)
	}
	return func(ctx context.Context, pic colorxfer.Picture) (*colorxfer.Transform, error) {
		return identity, wait(ctx, pic.Image.Bounds().Dx()-1)
	}
}

func TestRunKeepsOrderAndGoesOnAfterFailure(t *testing.T) {
	jobs := flatJobs(t, 5)
	touch(t, jobs[3].Output)
	os.WriteFile(jobs[4].Output, nil, 0o666) // as a power cut can leave it
	lastStarted, refused := make(chan struct{}), errors.New("refused")
	look := lookAfter(t, func(_ context.Context, job int) error {
		switch job {
		case 0:
			<-lastStarted
		case 1:
			return refused
		case 4:
			close(lastStarted)
		}
		return nil
	})
	results := slices.Collect(Run(t.Context(), jobs, look, Options{Workers: 2, SkipExisting: true}))
	if len(results) != len(jobs) {
		t.Fatalf("got %d results", len(results))
	}
	for i, r := range results {
		if r.Job != jobs[i] || errors.Is(r.Err, refused) != (i == 1) || r.Skipped != (i == 3) || r.Done() == (i == 1) {
			t.Errorf("result %d is %+v", i, r)
		}
	}
}

func TestRunStaysWithinItsLimits(t *testing.T) {
	jobs := flatJobs(t, 9)
	each := footprint(jobs[8].Source)
	for _, c := range []struct {
		options Options
		want    int32
	}{{Options{Workers: 3}, 3}, {Options{Workers: 8, Memory: 2 * each}, 2}, {Options{Workers: 8, Memory: 1}, 1}} {
		var running atomic.Int32
		var once sync.Once
		full := make(chan struct{})
		look := lookAfter(t, func(context.Context, int) error {
			n := running.Add(1)
			defer running.Add(-1)
			if n > c.want {
				return fmt.Errorf("%d jobs at once", n)
			}
			if n == c.want {
				// The pause gives one job too many the chance to start.
				once.Do(func() { time.AfterFunc(20*time.Millisecond, func() { close(full) }) })
			}
			<-full
			return nil
		})
		for r := range Run(t.Context(), jobs, look, c.options) {
			if r.Err != nil {
				t.Errorf("%+v: %v", c.options, r.Err)
			}
		}
	}
}

func TestRunStopsCleanly(t *testing.T) {
	for _, how := range []string{"cancel", "break"} {
		jobs := flatJobs(t, 12)
		var running atomic.Int32
		look := lookAfter(t, func(ctx context.Context, job int) error {
			running.Add(1)
			defer running.Add(-1)
			if job > 0 {
				<-ctx.Done()
			}
			return ctx.Err()
		})
		ctx, cancel := context.WithCancel(t.Context())
		yielded := 0
		for range Run(ctx, jobs, look, Options{Workers: 2}) {
			if yielded++; how == "break" {
				break
			}
			cancel()
		}
		cancel()
		if left, _ := os.ReadDir("out"); yielded != 1 || len(left) != 1 || running.Load() != 0 {
			t.Errorf("%s: %d results, %d files, %d jobs still running", how, yielded, len(left), running.Load())
		}
	}
}

func TestAnalyzeIsEvenAndRepeatable(t *testing.T) {
	jobs := append(flatJobs(t, 4), Job{Source: "gone.png"})
	touch(t, jobs[0].Output)
	failed := 0
	one, err := Analyze(t.Context(), jobs, Options{Workers: 1}, func(r Result) {
		if r.Err != nil {
			failed++
		}
	})
	many, errMany := Analyze(t.Context(), jobs, Options{Workers: 4, SkipExisting: true}, nil)
	if err != nil || errMany != nil || failed != 1 || !slices.Equal(one.Colors(), many.Colors()) {
		t.Fatalf("errors %v and %v, %d failures; or the palettes differ", err, errMany, failed)
	}
	shares := map[float64]float64{}
	colors := one.Colors()
	for _, c := range colors {
		shares[c.L] += 1 / float64(len(colors))
	}
	for l, share := range shares {
		if share < 0.24 || share > 0.26 {
			t.Errorf("the grey of lightness %.0f has a share of %.3f, want a quarter", l, share)
		}
	}
	if _, err := Analyze(t.Context(), jobs[4:], Options{}, nil); !errors.Is(err, colorxfer.ErrEmpty) {
		t.Errorf("with no readable source: %v", err)
	}
}

// The built-in decoder takes over 800 MB for a 12-megapixel AVIF, or about 64 bytes a pixel.
func TestAVIFIsBudgetedForItsDecoder(t *testing.T) {
	path := testenv.Shared(t, "formats", "libavif", "colors_sdr_srgb.avif")
	const pixels = 200 * 200
	testenv.Program(t, "avifdec")
	if got := footprint(path) - footprint(""); got > 20*pixels {
		t.Errorf("with avifdec, %d bytes are set aside for %d pixels", got, pixels)
	}
	t.Setenv("PATH", "")
	if got := footprint(path) - footprint(""); got < 64*pixels {
		t.Errorf("%d bytes are set aside for %d pixels", got, pixels)
	}
}
