package grade

import (
	"context"
	"iter"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/batch"
)

// isShoot reports whether the images may reach the reference through each other.
// It warns if they would, but cannot.
func (b *batchRun) isShoot() bool {
	const alone = "each picture is matched on its own, not through the others"
	switch {
	case b.Options.Match != colorxfer.MatchLight || b.Pair || b.Shared || len(b.all) < 2 || !b.pending():
		return false
	case b.InPlace && b.Shards > 1:
		b.Warnf("%s, which other shards may be replacing; use -o and a new folder", alone)
		return false
	case len(b.all) > colorxfer.MaxShoot:
		b.Warnf("%s, as there are more than %d; grade the shoot in parts", alone, colorxfer.MaxShoot)
		return false
	}
	return true
}

// shoot measures the images of every shard, and returns the work on this one's.
func (b *batchRun) shoot(ctx context.Context, hero *colorxfer.Palette) (iter.Seq[batch.Result], error) {
	b.StartProgress("comparing", len(b.all))
	defer b.EndProgress()
	// A source that fails is reported when its turn comes to be graded.
	grader, err := batch.Shoot(ctx, b.all, hero, b.Options, b.settings, func(batch.Result) { b.StepProgress() })
	if err != nil {
		return nil, err
	}
	return grader.Run(ctx, b.mine), nil
}
