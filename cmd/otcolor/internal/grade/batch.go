package grade

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"maps"
	"os"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/clip"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/console"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/request"
	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/batch"
	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/lut"
	"github.com/otcolor/otcolor/ot"
)

// A batchRun is the work on many pictures.
type batchRun struct {
	*command
	natural                 bool // the jobs are frames, in the order of their numbers
	settings                batch.Options
	lookFiles               *batch.Looks // with {name} in --lut
	clipGrader              clip.Grader
	all, mine               []batch.Job                  // the images of every shard, and of this one
	clips, myClips          []batch.Job                  // likewise
	fades                   map[batch.Job]colorxfer.Fade // with --shared
	sampled                 []batch.Job                  // for --shared
	pairing                 *batch.Pairing               // with --pair
	done, skipped, failed   int
	scenes, looks           int // of those done
	ignored, ignoredFolders int
	spaces                  map[string]*colorspace.Space // of the sampled sources, by name
}

func (r *command) runBatch(ctx context.Context) error {
	b := &batchRun{command: r}
	return b.run(ctx, b.prepare)
}

// run lists the jobs and reports their results. plan does what they all need
// first, and returns the work.
func (b *batchRun) run(ctx context.Context, plan func(context.Context) (iter.Seq[batch.Result], error)) error {
	allowGarbage(15) // each small picture leaves several times its size
	start := time.Now()
	if err := b.list(ctx); err != nil {
		return err
	}
	results, err := plan(ctx)
	if err != nil {
		return err
	}
	if b.WritesPictures() || b.EachLook() {
		err = b.grade(ctx, results)
	}
	b.summarise(time.Since(start))
	if err == nil && b.failed > 0 {
		return cli.ErrReported
	}
	return err
}

func (b *batchRun) list(ctx context.Context) (err error) {
	clips := b.namedClips()
	if b.clips, err = b.clipJobs(clips); err != nil {
		return err
	}
	paths := slices.DeleteFunc(slices.Clone(b.Sources), func(name string) bool { return clips != nil && request.IsClip(name) })
	if b.FilesFrom != "" {
		listed, err := request.ReadFileList(b.FilesFrom)
		if err != nil {
			return err
		}
		paths = append(paths, listed...)
	}
	listing, err := b.find(ctx, paths)
	if err != nil {
		return request.Refusal(err)
	}
	if err := b.CheckShotLooks(b.clips, *listing); err != nil {
		return err
	}
	b.noteIgnored(listing.Ignored)
	b.lookFiles = listing.Looks
	if b.all = listing.Jobs; len(b.all)+len(b.clips) == 0 {
		return b.noImages()
	}
	if b.natural {
		batch.SortFrames(b.all)
	}
	b.suggestPair(ctx, paths)
	b.sampled = b.all
	mine, err := batch.Shard(slices.Concat(b.all, b.clips), b.Shard, max(b.Shards, 1))
	b.mine, b.myClips = b.splitClips(mine)
	return err
}

func (b *batchRun) find(ctx context.Context, paths []string) (_ *batch.Listing, err error) {
	layout := batch.Layout{
		Dir: b.Output, InPlace: b.InPlace, Recursive: b.Recursive, Format: b.Write.Format,
		References: request.OnDisk(b.Refs), Auxiliary: request.OnDisk(b.Auxiliary()), Extra: request.OnDisk(b.NamedExtras()),
	}
	if b.EachLook() {
		layout.Looks = b.Look()
	}
	if !b.Pair {
		return batch.List(ctx, paths, layout)
	}
	if b.pairing, err = batch.Pair(ctx, paths, b.RefFolders[0], layout); err != nil {
		return nil, err
	}
	return &b.pairing.Listing, nil
}

// noteIgnored warns, once for each kind, of what may hold pictures that the
// user expects to be graded.
func (b *batchRun) noteIgnored(ignored []batch.Ignored) {
	byReason := map[batch.Reason][]string{}
	for _, entry := range ignored {
		b.Verbosef("%s: ignored: %v", entry.Path, entry.Reason)
		byReason[entry.Reason] = append(byReason[entry.Reason], entry.Path)
	}
	warn := func(paths []string, why string) {
		if len(paths) == 1 {
			b.Warnf("ignoring %s: %s", paths[0], why)
		} else if len(paths) > 1 {
			b.Warnf("ignoring %s and %d more: %s", paths[0], len(paths)-1, why)
		}
	}
	warn(byReason[batch.Unsupported], "camera raw files are graded only if named, and never in place; some other formats cannot be read")
	warn(byReason[batch.Subfolder], "subfolders are entered only with -r")
	warn(byReason[batch.LinkedFolder], "links to folders are followed only when named as sources")
	if b.clips == nil {
		warn(slices.DeleteFunc(slices.Clone(b.Sources), func(name string) bool { return !request.IsClip(name) }), "--in-place and --pair are for images")
	}
	b.ignored = len(byReason[batch.NotImage]) + len(byReason[batch.Unsupported])
	b.ignoredFolders = len(byReason[batch.Subfolder])
}

func (b *batchRun) noImages() error {
	where := "the sources"
	if len(b.Sources) == 0 {
		where = cli.InputName(b.FilesFrom)
	} else if len(b.Sources) == 1 && b.FilesFrom == "" {
		where = b.Sources[0]
	}
	if b.ignoredFolders > 0 {
		return fmt.Errorf("no images in %s; add -r to look in subfolders", where)
	}
	return fmt.Errorf("no images in %s; -v lists what was ignored", where)
}

func (b *batchRun) readSettings(ctx context.Context) (err error) {
	b.settings, err = b.BatchOptions(ctx)
	b.settings.Looks = b.lookFiles
	return err
}

// prepare reads what all the jobs share, makes the output folder and saves
// the look. It returns the work.
func (b *batchRun) prepare(ctx context.Context) (_ iter.Seq[batch.Result], err error) {
	if err := request.CheckFolders(b.NamedExtras(), b.Output); err != nil {
		return nil, err
	}
	if err := b.readSettings(ctx); err != nil {
		return nil, err
	}
	b.clipGrader = clip.Grader{Request: b.Request, Masks: b.settings}
	var target clip.Target
	switch {
	case !b.Pair:
		target, err = b.readTarget(ctx)
	case b.Shared:
		if err = b.poolPartners(); err == nil {
			target, err = b.readTarget(ctx)
		}
	case len(b.RefMasks) > 0:
		b.pairing.ReferenceMask, err = b.ReadMask(ctx, b.RefMasks[0])
	}
	if err != nil {
		return nil, err
	}
	if b.Output != "" {
		if err := os.MkdirAll(b.Output, 0o777); err != nil {
			return nil, err
		}
	}
	if b.Shared && (b.pending() || b.LUT != "") {
		if target.Saved, err = b.fitShared(ctx, target.Palette); err == nil {
			err = b.WriteLook(ctx, target.Saved, b.sharedSpace())
		}
		// With no colours to share, each job will say what it lacks.
		if err != nil && (!errors.Is(err, colorxfer.ErrEmpty) || b.LUT != "") {
			return nil, err
		}
	}
	if target.Saved == nil && b.isShoot() {
		frames, err := b.shoot(ctx, target.Palette)
		return b.thenClips(ctx, frames, target), err
	}
	return b.thenClips(ctx, b.images(ctx, target), target), nil
}

// images returns the work on this shard's images.
func (b *batchRun) images(ctx context.Context, to clip.Target) iter.Seq[batch.Result] {
	switch {
	case len(b.fades) > 0 && to.Saved != nil && !b.Pair:
		choose := func(_ context.Context, job batch.Job, _ colorxfer.Picture) (*colorxfer.Transform, error) {
			return to.Saved.Faded(b.fades[job]), nil
		}
		return batch.Grader{Options: b.settings, Choose: choose}.Run(ctx, b.mine)
	case to.Saved != nil:
		return b.results(ctx, batch.Fixed(to.Saved))
	case b.Pair: // each is fitted to its partner
		return b.results(ctx, nil)
	}
	return b.results(ctx, batch.Match(to.Palette, b.Options))
}

// pending reports whether this shard has anything left to do.
func (b *batchRun) pending() bool {
	return slices.ContainsFunc(slices.Concat(b.mine, b.myClips), func(job batch.Job) bool { return !b.settings.Skips(job) })
}

// fitShared samples the sources of every shard, so that all get one transform.
func (b *batchRun) fitShared(ctx context.Context, ref *colorxfer.Palette) (*colorxfer.Transform, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	start := time.Now()
	b.StartProgress("sampling", len(b.sampled)+len(b.clips))
	defer b.EndProgress()
	b.spaces, b.settings.Checksums = map[string]*colorspace.Space{}, new(batch.Checksums)
	src, err := b.sampleAll(ctx, func(r batch.Result) {
		if r.Err == nil {
			b.spaces[lut.SpaceName(r.Space)] = r.Space
		}
		if !b.WritesPictures() {
			if err := b.count(r); err != nil {
				cancel(err)
			}
		} else if r.Err != nil {
			b.Warnf("the shared look leaves out %s", cli.Explain(r.Err))
		}
		b.StepProgress()
	})
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	if err != nil {
		return nil, err
	}
	shared, err := colorxfer.Fit(ctx, src, ref, b.Options)
	if err == nil {
		b.Verbosef("sampled %s and fitted the shared look in %s; %v", console.Count(len(b.sampled)+len(b.clips), "source"), console.Brief(time.Since(start)), fitOf(shared))
	}
	return shared, err
}

// sampleAll pools the images, outside any fades, and the clips.
func (b *batchRun) sampleAll(ctx context.Context, report func(batch.Result)) (palette *colorxfer.Palette, err error) {
	if b.Options.GradeBlank {
		palette, err = batch.Analyze(ctx, b.sampled, b.settings, report)
	} else {
		palette, b.fades, err = batch.AnalyzeFrames(ctx, b.sampled, b.settings, report)
	}
	if len(b.clips) == 0 || err != nil && !errors.Is(err, colorxfer.ErrEmpty) {
		return palette, err
	}
	return b.poolClips(ctx, palette, report)
}

// sharedSpace returns the space of the sources if they agree, and otherwise sRGB.
func (b *batchRun) sharedSpace() *colorspace.Space {
	if spaces := slices.Collect(maps.Values(b.spaces)); len(spaces) == 1 {
		return spaces[0]
	}
	if b.LUT != "" {
		b.Warnf("%s: the sources differ in colour space, so the look is for sRGB", b.LUT)
	}
	return nil
}

func (b *batchRun) grade(ctx context.Context, results iter.Seq[batch.Result]) error {
	// Jobs that are skipped take no time, and would spoil the estimate of the time left.
	steps := len(b.mine)
	for _, job := range b.mine {
		if b.settings.Skips(job) {
			steps--
		}
	}
	b.StartProgress("grading", steps)
	defer b.EndProgress()
	for r := range results {
		if err := b.count(r); err != nil {
			return err
		}
		if errors.Is(r.Err, ot.ErrNoDevice) { // every other job would fail alike
			return cli.ErrReported
		}
		if !r.Skipped {
			b.StepProgress()
		}
	}
	if b.done+b.skipped+b.failed < len(b.mine)+len(b.myClips) {
		return ctx.Err()
	}
	return nil
}

func (b *batchRun) count(r batch.Result) error {
	switch {
	case r.Err != nil:
		b.failed++
	case r.Skipped:
		b.skipped++
	default:
		b.done++
		b.countMatch(r.Transform)
	}
	return b.report(r)
}

func (b *batchRun) countMatch(t *colorxfer.Transform) {
	if t == nil {
		return
	}
	switch t.Report().Match {
	case colorxfer.MatchScene:
		b.scenes++
	case colorxfer.MatchLook:
		b.looks++
	}
}

// summarise prints the totals. A failure is an error, which --quiet lets through.
func (b *batchRun) summarise(elapsed time.Duration) {
	verb, noun, total := "graded", "image", len(b.mine)+len(b.myClips)
	if len(b.all) == 0 {
		noun = "clip"
	} else if len(b.clips) > 0 {
		noun = "file"
	}
	if !b.WritesPictures() && b.EachLook() {
		verb = "saved the looks of"
	} else if !b.WritesPictures() {
		verb, total = "sampled", len(b.all)+len(b.clips)
	}
	parts := []string{fmt.Sprintf("%s %d of %s in %s", verb, b.done, console.Count(total, noun), console.Brief(elapsed))}
	if b.skipped > 0 {
		parts = append(parts, fmt.Sprintf("%d skipped as already done", b.skipped))
	}
	if b.failed > 0 {
		parts = append(parts, fmt.Sprintf("%d failed", b.failed))
	}
	if b.ignored > 0 {
		parts = append(parts, console.Count(b.ignored, "other file")+" ignored")
	}
	if b.failed > 0 {
		b.Errorf("%s", strings.Join(parts, ", "))
	} else {
		b.Notef("%s", strings.Join(parts, ", "))
	}
	if b.scenes > 0 && b.looks > 0 && len(b.clips) == 0 {
		b.Notef("%d matched as a scene and %d got a look; for overlapping pictures try 'otcolor balance', and for one shoot --match light", b.scenes, b.looks)
	}
}

// allowGarbage lets the heap grow by a percentage between collections, unless the user has tuned it.
func allowGarbage(percent int) {
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetGCPercent(percent)
	}
}
