package colorxfer

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/otcolor/otcolor/colorxfer/internal/analysis"
	"github.com/otcolor/otcolor/colorxfer/internal/pipeline"
	"github.com/otcolor/otcolor/colorxfer/internal/sets"
	"github.com/otcolor/otcolor/colorxfer/internal/timeline"
)

// A Clip matches the frames of a video to a reference, shot by shot. Add them
// all in order, call [Clip.Finish], and then ask for each one's transform.
//
// In a shot that shows what the reference does, the grade follows the colour
// through time, also where the camera has moved on. If the reference is a [Pool], its
// members are keyframes: the grade meets each at the frame that is most like it, and
// passes smoothly from one to the next. Other shots get a match of light, or share one
// look if no shot shows the reference. [MatchLight] gives each shot a map of its own.
// Nothing varies across a frame, and Regrain defaults to 0.
//
// A Clip keeps under a kilobyte a frame, and a map for each shot.
type Clip struct {
	ref  *Palette
	opts Options
	// counterpart is what SetCopy was given.
	counterpart func(frame int) (*Palette, error)
	// frames has an entry for each that was added.
	frames []clipFrame
	shots  []*clipShot
	// open follows the last shot, whose frames are in pool.
	open *timeline.Tracker
	pool *Pooler
	// all has every frame until some shot has been followed.
	all               Pooler
	follows, finished bool
}

type clipFrame struct {
	fade Fade
	// place is among the measured frames of its shot. Others get the nearest of those.
	place int
}

type clipShot struct {
	Shot
	// start is its first measured frame, and measured how many there are.
	start, measured int
	// opening and closing are from the first and the last measured frame.
	opening, closing meterSample
	// It has either of these, once the clip is finished.
	followed *timeline.Followed
	fixed    *Transform
}

// A Shot is the frames between two cuts, and what they got.
type Shot struct {
	// First and Last count from 0.
	First, Last int
	// Report is that of its transforms.
	Report Report
	// Follows says that the grade changes with the frames. Start and End are then
	// what it does to the first and the last.
	Follows    bool
	Start, End Light
}

// NewClip returns an empty clip that is to get the colours of ref.
func NewClip(ref *Palette, opts Options) (*Clip, error) {
	if err := opts.Validate(); err != nil {
		return nil, err
	}
	if err := ref.validate(); err != nil {
		return nil, fmt.Errorf("reference: %w", err)
	}
	opts.Local, opts.Regrain = nil, new(valueOr(opts.Regrain, 0))
	return &Clip{ref: ref, opts: opts}, nil
}

// SetCopy matches the clip to another copy of itself, such as a rescan or an upscale, however
// many shots it has. Call it before [Clip.Add]. For a few frames of each shot, in order, counterpart
// is asked for the same frame of the copy, which [FrameIndex.Align] finds. It returns nil if the copy
// lacks that frame. After an error from it, the clip cannot be used.
func (c *Clip) SetCopy(counterpart func(frame int) (*Palette, error)) { c.counterpart = counterpart }

// Add measures the next frame, for which 400 pixels a side are enough. One that
// lies in a fade, as a [FadeFinder] tells, is not looked at, and may be nil. So may
// one that could not be read. If ctx has ended, the frame is not counted and may be
// added again. Add must not be called at the same time as any other method.
func (c *Clip) Add(ctx context.Context, frame *Palette, fade Fade) (err error) {
	if c.finished {
		return fmt.Errorf("%w: the clip is finished", ErrInvalid)
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	// A frame takes a moment, and half of one would leave the tracker out of step.
	ctx = context.WithoutCancel(ctx)
	index := len(c.frames)
	if frame.showsNothing() || fade.Depth > 0 {
		place := 0
		if index > 0 {
			place = c.frames[index-1].place
		}
		c.frames = append(c.frames, clipFrame{fade, place})
		return nil
	}
	belongs := len(c.shots) > 0
	if c.open != nil {
		if belongs, err = c.open.Add(ctx, timeline.Frame{Palette: &frame.analysed, Index: index}); err != nil {
			return err
		}
	}
	if !belongs {
		if err := c.cut(ctx, frame); err != nil {
			return err
		}
	}
	shot := c.shots[len(c.shots)-1]
	c.frames = append(c.frames, clipFrame{place: shot.measured})
	if shot.closing = meterSampleOf(&frame.analysed, c.opts.settings().keepBlank, meteredColors/4); shot.measured == 0 {
		shot.opening = shot.closing
	}
	if c.open != nil && c.open.ShowsReference() { // so neither pool will be fitted
		shot.measured++
		return nil
	}
	// A few frames are enough for the light of a shot that turns out to show nothing of the reference.
	const every = 12
	if c.opts.Match == MatchLight || shot.measured%every == 0 {
		err = c.pool.Add(shot.measured, frame)
	}
	if shot.measured++; err != nil || c.follows {
		return err
	}
	return c.all.Add(index, frame)
}

// cut begins a shot with the frame that is being added.
func (c *Clip) cut(ctx context.Context, frame *Palette) (err error) {
	if err := c.closeShot(ctx); err != nil {
		return err
	}
	// Of the frames in a fade between two shots, those that grow belong to the second.
	first := len(c.frames)
	for depth := 0.0; first > 0 && (len(c.shots) == 0 || c.frames[first-1].fade.Depth > 0 && c.frames[first-1].fade.Depth >= depth && depth < 1); first-- {
		depth, c.frames[first-1].place = c.frames[first-1].fade.Depth, 0
	}
	c.shots, c.pool = append(c.shots, &clipShot{Shot: Shot{First: first}, start: len(c.frames)}), new(Pooler)
	opening := timeline.Frame{Palette: &frame.analysed, Index: len(c.frames)}
	switch c.opts.Match {
	case MatchAuto, MatchScene:
		c.open, err = timeline.NewTracker(ctx, opening, timeline.Reference{Stills: &c.ref.analysed, Counterpart: c.counterpartImage})
	case MatchLight: // which needs only the cuts
		c.open, err = timeline.NewTracker(ctx, opening, timeline.Reference{})
	}
	return err
}

func (c *Clip) counterpartImage(frame int) (*analysis.Image, error) {
	if c.counterpart == nil {
		return nil, nil
	}
	other, err := c.counterpart(frame)
	if err != nil || other.showsNothing() {
		return nil, err
	}
	return other.analysed.Images[0], nil
}

func (c *Clip) closeShot(ctx context.Context) (err error) {
	if c.open == nil {
		return nil
	}
	shot := c.shots[len(c.shots)-1]
	if c.opts.Match == MatchLight {
		return c.matchLight(ctx, shot)
	}
	if shot.followed, err = c.open.Finish(ctx, c.opts.settings().transport); err != nil || shot.followed != nil {
		c.follows = true
		return err
	}
	if shot.measured > longestBlink || len(c.shots) == 1 {
		opts := c.opts
		opts.Match = MatchLight
		shot.fixed, err = fitPool(ctx, c.pool, c.ref, opts)
	}
	return err
}

// matchLight fits a shot to the other copy if that shows it, and otherwise to the reference.
func (c *Clip) matchLight(ctx context.Context, shot *clipShot) (err error) {
	if c.counterpart != nil {
		other, err := c.counterpart((shot.start + len(c.frames) - 1) / 2)
		if err == nil && !other.showsNothing() {
			shot.fixed, err = fitPool(ctx, c.pool, other, c.opts)
		}
		if err != nil || shot.fixed != nil && shot.fixed.report.Shared > 0 {
			return err
		}
	}
	shot.fixed, err = fitPool(ctx, c.pool, c.ref, c.opts)
	return err
}

// fitPool leaves out the masks of the areas, which would add up over many shots.
func fitPool(ctx context.Context, pool *Pooler, ref *Palette, opts Options) (*Transform, error) {
	palette, err := pool.Palette()
	if err != nil {
		return nil, err
	}
	t, err := Fit(ctx, palette, ref, opts)
	if err != nil {
		return nil, err
	}
	return &Transform{stages: t.stages, report: t.report}, nil
}

// Finish fits what is left to fit. Under [MatchScene], the error wraps
// [ErrNothingShared] if no shot shows what the reference does.
func (c *Clip) Finish(ctx context.Context) (err error) {
	if c.finished {
		return nil
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	if err := c.closeShot(context.WithoutCancel(ctx)); err != nil {
		return err
	}
	c.open, c.pool = nil, nil
	var common *Transform
	if !c.follows && c.opts.Match != MatchLight && len(c.shots) > 0 {
		if common, err = fitPool(ctx, &c.all, c.ref, c.opts); err != nil {
			return err
		}
	}
	for _, shot := range c.shots {
		if shot.followed != nil {
			shot.Follows, shot.Report = true, Report{Match: MatchScene, Shared: shot.followed.Share}
			shot.Start, shot.End = shot.opening.change(&c.transform(shot, 0).stages), shot.closing.change(&c.transform(shot, shot.measured-1).stages)
		}
	}
	if c.follows {
		c.absorbFlashes()
	}
	for i, shot := range c.shots {
		if shot.Last = len(c.frames) - 1; i+1 < len(c.shots) {
			shot.Last = c.shots[i+1].First - 1
		}
		if shot.followed == nil {
			shot.fixed = cmp.Or(common, shot.fixed)
			shot.Report = shot.fixed.report
		}
	}
	c.finished = true
	return nil
}

// A run of up to longestBlink frames is never a shot, and one of up to longestFlash may not be.
const longestBlink, longestFlash = 2, 8

// interrupts reports whether a short run of frames, which shows nothing of the
// reference, comes between a followed shot and the end or more of the same grade.
func (shot *clipShot) interrupts(before *clipShot, after []*clipShot) bool {
	short := func(s *clipShot) bool { return s.followed == nil && s.measured <= longestFlash }
	if !short(shot) || shot.measured <= longestBlink {
		return short(shot)
	}
	next := slices.IndexFunc(after, func(s *clipShot) bool { return !short(s) })
	if !before.Follows || next < 0 {
		return before.Follows
	}
	const stops, mireds, cc = 0.15, 10, 5 // about the least that shows across a cut
	a, b := before.End, after[next].Start
	return after[next].Follows && math.Abs(a.Stops-b.Stops) < stops && math.Abs(a.Warmth-b.Warmth) < mireds && math.Abs(a.Tint-b.Tint) < cc
}

// absorbFlashes joins to a shot the few frames after it that show nothing
// of the reference, as when something passes the lens, so that the grade holds still.
func (c *Clip) absorbFlashes() {
	var kept []*clipShot
	for i, shot := range c.shots {
		if len(kept) == 0 || !shot.interrupts(kept[len(kept)-1], c.shots[i+1:]) {
			kept = append(kept, shot)
			continue
		}
		end := len(c.frames)
		if i+1 < len(c.shots) {
			end = c.shots[i+1].First
		}
		for frame := shot.First; frame < end; frame++ {
			c.frames[frame].place = kept[len(kept)-1].measured - 1
		}
	}
	c.shots = kept
}

// Shots returns those of a finished clip, in order. There are none if every frame is blank.
func (c *Clip) Shots() (shots []Shot) {
	for _, shot := range c.shots {
		shots = append(shots, shot.Shot)
	}
	return shots
}

// Transform returns that for a frame of a finished clip, counted from 0. It keeps
// the frame's fade. It may be called from several goroutines at once.
func (c *Clip) Transform(frame int) (*Transform, error) {
	if !c.finished {
		return nil, fmt.Errorf("%w: the clip is not finished", ErrInvalid)
	}
	if frame < 0 || frame >= len(c.frames) {
		return nil, fmt.Errorf("%w: there is no frame %d among %d", ErrInvalid, frame, len(c.frames))
	}
	if len(c.shots) == 0 {
		return &Transform{stages: pipeline.Unchanged()}, nil
	}
	shot := c.shots[sort.Search(len(c.shots), func(i int) bool { return c.shots[i].Last >= frame })]
	return c.transform(shot, c.frames[frame].place).Faded(c.frames[frame].fade), nil
}

func (c *Clip) transform(shot *clipShot, place int) *Transform {
	if shot.followed == nil {
		return shot.fixed
	}
	s := c.opts.settings()
	return &Transform{stages: stagesIn(sets.WorkingSpace{}, shot.followed.Model(place, s.keepBlank), s.Amounts), report: shot.Report}
}
