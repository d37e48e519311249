// Package grade holds the commands that write pictures: the main job, apply,
// balance and deflicker, each in its own file (the main job in transfer.go).
//
// They work on one source (single.go) or on many (batch.go, with pair.go for
// --pair and clips.go for the clips among them), after reference.go has read what
// those are to look like. report.go tells how each fared. Flags and their checks
// are in package request, and the grading of one clip in package clip.
package grade

import (
	"context"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/request"
	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/batch"
)

// A command is a request that is being carried out.
type command struct {
	*request.Request
	// describe, if set, adds to a line of JSON what only one command knows.
	describe func(batch.Job, *fileReport)
}

// Main returns the main job, which has no name.
func Main(a *cli.App) *cli.Command {
	r := &command{Request: &request.Request{App: a}}
	return &cli.Command{
		Summary: "gives one photo the colours of another",
		Forms:   []string{"SRC REF -o OUT", "SRC... REF -o DIR", "SRC... --ref REF [--ref REF]... -o DIR"},
		About: `SRC is an image, a folder of images, a video clip, or - for standard input. REF
is the image or clip whose colours to take: the last argument, or else --ref.`,
		Groups: r.MainFlags(),
		Examples: []string{
			"otcolor portrait.jpg sunset.jpg -o warm.jpg",
			"otcolor portrait.jpg sunset.jpg -o warm.jpg --strength 0.6 --luminance 0",
			"otcolor -r wedding/ --ref hero.jpg --match light -o graded/",
			"otcolor retouched/ --ref originals/ --pair -o matched/",
			"otcolor clip.mp4 film.jpg -o graded.mp4",
			"otcolor frames/ film.jpg --shared --lut film.cube",
			"otcolor apply film.cube holiday/ -o graded/",
			"cat in.png | otcolor - sunset.jpg -o - --format jpeg > out.jpg",
		},
		Run: func(ctx context.Context, args []string) error {
			if err := r.TakeArguments(ctx, args); err != nil {
				return err
			}
			return r.run(ctx)
		},
	}
}

// ParseFlags reads flags as the main job does.
func ParseFlags(args []string) (colorxfer.Options, batch.Options, error) {
	r := &request.Request{App: cli.NewApp()}
	err := r.Parse(r.MainFlags(), args)
	r.SettleOptions()
	return r.Options, batch.Options{Read: r.PhotoOptions(), Write: r.Write}, err
}

// run checks the request and does it.
func (r *command) run(ctx context.Context) error {
	if err := r.Check(); err != nil {
		return err
	}
	r.SettleOptions()
	if r.IsBatch() {
		return r.runBatch(ctx)
	}
	return r.runSingle(ctx)
}
