package grade

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/console"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/request"
	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/batch"
)

// Balance returns a batch whose transforms come from where its pictures overlap.
func Balance(a *cli.App) *cli.Command {
	r := &command{Request: &request.Request{App: a}}
	return &cli.Command{
		Name:    "balance",
		Summary: "makes overlapping pictures agree, as for a panorama",
		Forms:   []string{"SRC... -o DIR", "SRC... --ref KEY -o DIR"},
		About: fmt.Sprintf(`SRC are images or folders of them, up to %d, in any order and at any
rotation. The set keeps its average colour and contrast, or takes those of KEY.
Groups that share nothing are balanced apart.`, colorxfer.MaxSet),
		Groups: []cli.Group{
			cli.NewGroup("Look",
				cli.Paths(&r.Refs, "ref", "Hold this image, in the set or not, and bring the rest to it.").Of("KEY"),
				cli.Number(&r.Options.Local, "local", 1, "How far to remove vignetting, 0 to 1 (default 1, but 0 with --lut)."),
				r.StrengthFlag(), r.RegrainFlag(0),
				cli.Path(&r.Mask, "mask", "Measure and change the pictures only where FILE is white."),
				cli.Path(&r.SampleMask, "sample-mask", "Measure the pictures only there, but change all of them."),
			),
			r.OutputFlags(r.LookFlags()...), r.BatchFlags(),
		},
		Examples: []string{"otcolor balance panorama/ -o even/", "otcolor balance -r survey/ --ref survey/day1/0042.jpg -o even/"},
		Run: func(ctx context.Context, args []string) error {
			r.Sources = args
			return r.balance(ctx)
		},
	}
}

func (r *command) checkBalance() error {
	inputs := slices.Concat(r.Sources, r.Refs)
	clip, folder := slices.IndexFunc(inputs, request.IsClip), slices.IndexFunc(r.Refs, cli.IsFolder)
	switch {
	case clip >= 0:
		return cli.Usagef("%s is a clip, but balance takes images", inputs[clip])
	case folder >= 0:
		return cli.Usagef("%s is a folder; give --ref the one image to hold", r.Refs[folder])
	case slices.Contains(r.Refs, cli.Stdio):
		return cli.Usagef("the key cannot come from standard input; give --ref a file")
	case len(r.Sources) == 1 && len(r.Refs) == 0 && !r.IsBatch() && cli.Exists(r.Sources[0]):
		return cli.Usagef("one picture overlaps nothing; name a folder of pictures, or several")
	}
	return r.CheckSet()
}

// A balanceRun is a batch that is solved as a set.
type balanceRun struct {
	batchRun
	set *batch.Balanced // nil if nothing was left to do
}

func (r *command) balance(ctx context.Context) error {
	if err := r.checkBalance(); err != nil {
		return err
	}
	r.SettleOptions()
	b := &balanceRun{batchRun: batchRun{command: r}}
	r.describe = b.addPlacement
	err := b.run(ctx, b.solve)
	if b.set != nil && ctx.Err() == nil {
		b.summariseGroups()
	}
	return err
}

// solve takes in the pictures of every shard, done or not, so that any run gives the same.
func (b *balanceRun) solve(ctx context.Context) (_ iter.Seq[batch.Result], err error) {
	if len(b.all) > colorxfer.MaxSet {
		return nil, cli.Usagef("there are %d images, but at most %d can be balanced together; split them, and give each part a --ref from the results before", len(b.all), colorxfer.MaxSet)
	}
	if err := b.readSettings(ctx); err != nil {
		return nil, err
	}
	if !b.pending() {
		return batch.Run(ctx, b.mine, batch.Fixed(nil), b.settings), nil // which skips them all
	}
	// What is kept of a large set is most of the heap, and is slow to scan.
	if len(b.all) > 200 {
		allowGarbage(30)
	}
	b.StartProgress("reading", len(b.all))
	defer b.EndProgress()
	pairs := 0
	b.set, err = batch.Balance(ctx, b.all, batch.BalanceOptions{
		Options: b.Options, Keys: b.Refs,
		// A picture that cannot be read is reported when its own turn comes.
		Read: func(batch.Result) { b.StepProgress() },
		Searched: func(done, total int) {
			if total != pairs {
				pairs = total
				b.StartProgress("finding overlaps", total)
			}
			if b.SetProgress(done); done == total {
				b.EndProgress()
				b.Statusf("solving")
			}
		},
	}, b.settings)
	if err != nil {
		return nil, err
	}
	return b.set.Run(ctx, b.mine, b.settings), nil
}

// A placementReport says where a picture lies in a set. Groups count from 1, and 0 is none.
type placementReport struct {
	Group      int      `json:"group"`
	Neighbours []string `json:"neighbours"`
	Before     float64  `json:"before"`
	After      float64  `json:"after"`
	Change     float64  `json:"change"`
}

func (b *balanceRun) addPlacement(job batch.Job, line *fileReport) {
	if b.set != nil {
		p := b.set.Placement(b.set.Index(job))
		line.Balance = &placementReport{p.Group + 1, b.names(p.Neighbours), p.Before, p.After, p.Change}
	}
}

func (b *balanceRun) names(pictures []int) []string {
	names := make([]string, len(pictures))
	for i, picture := range pictures {
		names[i] = b.set.Files[picture]
	}
	return names
}

func (b *balanceRun) summariseGroups() {
	// A long list would scroll the totals and the warnings away.
	const shortList = 16
	list := b.Notef
	if len(b.all) > shortList {
		list = b.Verbosef
	}
	for _, key := range b.set.Keys {
		if b.set.Placement(key).Group < 0 {
			b.Warnf("the key %s overlaps none of the pictures", b.set.Files[key])
		}
	}
	for i, group := range b.set.Groups() {
		names, corners := b.names(group.Pictures), ""
		if group.Corners > 0 {
			corners = fmt.Sprintf("; corners were %.1f stops dark", group.Corners)
		}
		b.Notef("group %d: %s (%s); overlaps differed by %.1f ΔE, now %.1f%s",
			i+1, console.Count(len(names), "picture"), someOf(names), group.Before, group.After, corners)
		for k, picture := range group.Pictures {
			list("  %s overlaps %s", names[k], strings.Join(b.names(b.set.Placement(picture).Neighbours), ", "))
		}
		if len(b.Refs) > 0 && !group.Keyed {
			b.Warnf("no overlap leads from group %d to %s, so it keeps its own average", i+1, cli.Either(b.Refs))
		}
	}
}

func someOf(names []string) string {
	const shown = 3
	if len(names) <= shown+1 {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:shown], ", "), len(names)-shown)
}
