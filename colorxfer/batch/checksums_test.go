package batch

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"iter"
	"os"
	"strings"
	"testing"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/internal/testimage"
)

func TestASourceThatChangesBetweenPassesFailsByName(t *testing.T) {
	ctx := t.Context()
	// Each makes the first pass, and returns the second.
	passes := map[string]func([]Job) (iter.Seq[Result], error){
		"balance": func(jobs []Job) (iter.Seq[Result], error) {
			set, err := Balance(ctx, jobs, BalanceOptions{}, Options{})
			return set.Run(ctx, jobs, Options{}), err
		},
		"deflicker": func(jobs []Job) (iter.Seq[Result], error) {
			frames, err := Measure(ctx, jobs, Options{}, nil)
			return frames.Deflicker(ctx, jobs, 0, colorxfer.Options{}, Options{}), err
		},
		"shared": func(jobs []Job) (iter.Seq[Result], error) {
			o := Options{Checksums: new(Checksums)}
			pool, err := Analyze(ctx, jobs, o, nil)
			return Run(ctx, jobs, Match(pool, colorxfer.Options{Match: colorxfer.MatchLight}), o), err
		},
	}
	for name, measure := range passes {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			var jobs []Job
			for k := range 3 {
				path := testimage.Write(t, fmt.Sprint(k, ".png"), testimage.Spoilt(testimage.Land(image.Rect(8*k, 0, 8*k+96, 72)), k))
				jobs = append(jobs, Job{path, path})
			}
			results, err := measure(jobs)
			if err != nil {
				t.Fatal(err)
			}
			other, _ := os.ReadFile(testimage.Write(t, "1.png", testimage.Land(image.Rect(900, 900, 996, 972))))
			for r := range results {
				if r.Source != "1.png" && r.Err != nil || r.Source == "1.png" && (!errors.Is(r.Err, ErrChanged) || !strings.HasPrefix(r.Err.Error(), "1.png: ")) {
					t.Errorf("%s gave %v", r.Source, r.Err)
				}
			}
			if now, _ := os.ReadFile("1.png"); !bytes.Equal(now, other) {
				t.Error("the picture that was copied in has been overwritten")
			}
		})
	}
}
