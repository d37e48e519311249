package timeline

import (
	"bytes"
	"cmp"
	"context"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/analysis"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/colorxfer/internal/paired"
	"github.com/otcolor/otcolor/colorxfer/internal/register"
	"github.com/otcolor/otcolor/colorxfer/internal/sets"
)

// A Tracker follows the colour of one shot of a clip, frame by frame.
type Tracker struct {
	sets.WorkingSpace
	timeline timeline
	ref      *analysis.Palette
	// keyframe is the frame against which the next is measured.
	keyframe *analysis.Palette
	// first is the frame after it, and last the latest.
	first, last measurement
	// pace is how far the colours moved with the latest frame, and dissolving how
	// far they did when a dissolve was noticed, or else 0. Both are in 8-bit levels.
	pace, dissolving float64

	// matches are up to analysis.MaxImages of the keyframes that show the reference, evenly spread.
	matches []match
	matched int
	// best is the keyframe that shows most of it, and clipped what is blown out in both.
	best      *analysis.Palette
	bestShare float64
	clipped   sets.Channels
	// sought is the frame in which the reference was last looked for, and seen
	// the one of its pictures that was last found.
	sought, seen int
}

// A measurement is a frame, and how it stands to the keyframe.
type measurement struct {
	frame   *analysis.Palette
	overlap *register.Overlap
	link    *sets.Link // nil if they share nothing
	step    sets.Curves
	share   float64
	// change is the usual difference from the keyframe in ΔE, and residual what the step leaves of it.
	change, residual float64
}

// A match is what a frame shares with the reference.
type match struct {
	frame int
	pairs []paired.Pair
	share float64
	// Those of the lowest rank are kept.
	rank uint64
}

const (
	// A keyframe lasts for at most keyframeLife frames. A jump in colour ends it after keyframeYouth.
	keyframeLife, keyframeYouth = 24, 6
	// In a jump, the pace doubles, and rises by this much more.
	jump = 4
	// A change of more than wide ΔE that leaves more than plain is no change of colour alone.
	wide, plain = 5, 2.5
)

// NewTracker begins a shot with its first frame. With a nil reference it only finds where the shot ends.
func NewTracker(ctx context.Context, first, ref *analysis.Palette) (*Tracker, error) {
	t := &Tracker{WorkingSpace: sets.WorkingSpace{Space: colormap.Widest(first.Images[0].Space)}, ref: ref, sought: -keyframeYouth}
	return t, t.unlinked(ctx, first)
}

// Add reports whether the frame belongs to the shot, and takes it if so.
func (t *Tracker) Add(ctx context.Context, frame *analysis.Palette) (belongs bool, err error) {
	now, err := t.measure(ctx, frame)
	if err != nil {
		return false, err
	}
	age, pace := t.timeline.sinceKeyframe(), t.paceTo(now)
	jumped := now.link != nil && pace > 2*t.pace+jump && now.residual < max(plain, 0.6*now.change)
	switch {
	case !jumped && t.showsThrough(now):
		t.timeline.forget() // what was measured on the way is no drift
		t.dissolving = max(t.dissolving, t.pace)
		return true, t.unlinked(ctx, frame)
	case t.dissolving > 0 && now.link != nil && pace > t.dissolving/8:
		t.dissolving *= 1.03 // so that flicker cannot keep it going for more than a few seconds
		return true, t.unlinked(ctx, frame)
	case now.link == nil && age > 0 || jumped && age >= keyframeYouth:
		if err := t.makeKeyframe(ctx); err != nil {
			return false, err
		}
		if now, err = t.measure(ctx, frame); err != nil {
			return false, err
		}
	}
	if now.link == nil {
		if !alike(t.last.frame, frame) {
			return false, nil
		}
		return true, t.unlinked(ctx, frame)
	}
	t.pace, t.dissolving = t.paceTo(now), 0
	if t.append(now); t.timeline.sinceKeyframe() == 1 {
		t.first = now
	}
	// A keyframe is kept for longer while a dissolve may be under way.
	aged := age >= keyframeLife && now.change <= wide || age >= 4*keyframeLife
	if aged || jumped && age >= keyframeYouth || now.share < 0.6*t.first.share {
		err = t.makeKeyframe(ctx)
	}
	return true, err
}

// showsThrough reports whether another picture is taking the place of the keyframe's.
func (t *Tracker) showsThrough(now measurement) bool {
	if t.timeline.sinceKeyframe() == 0 {
		return false
	}
	if now.link == nil {
		return t.last.change > 3*wide && alike(t.last.frame, now.frame)
	}
	return now.change > wide && now.residual > max(plain, 2*t.first.residual)
}

// paceTo is how far the keyframe's greys move between the latest frame and the next.
func (t *Tracker) paceTo(now measurement) float64 {
	return markOf(now.step.Inverse()).apart(markOf(t.last.step.Inverse()))
}

// unlinked takes a frame as a keyframe that nothing ties to the one before.
func (t *Tracker) unlinked(ctx context.Context, frame *analysis.Palette) error {
	t.append(measurement{frame: frame})
	return t.makeKeyframe(ctx)
}

func (t *Tracker) append(now measurement) {
	t.last = now
	t.timeline.add(now.step)
}

// measure compares a frame with the keyframe.
func (t *Tracker) measure(ctx context.Context, frame *analysis.Palette) (now measurement, err error) {
	var overlap *register.Overlap
	own, keyframe := frame.Images[0], t.keyframe.Images[0]
	if t.timeline.sinceKeyframe() == 0 {
		overlap, err = register.Follow(ctx, own.View, keyframe.View)
	} else {
		overlap, err = register.Resume(ctx, own.View, keyframe.View, t.last.overlap)
	}
	if now.frame, now.overlap = frame, overlap; overlap == nil || err != nil {
		return now, err
	}
	if now.link = t.LinkFrames(overlap, own, keyframe); now.link == nil {
		return now, nil
	}
	if now.step, err = stepOf(ctx, now.link); err != nil {
		return now, err
	}
	const few = 256
	pairs := paired.PairsOf(overlap, own, keyframe, few, colormap.RangeShifts{}, true)
	now.share, now.change, now.residual = shareOf(overlap), residual(pairs, colormap.Identity(), 0.5), residual(pairs, sets.Model(t.Space, 0, now.step), 0.5)
	return now, nil
}

// residual is a quantile of what a model leaves of the differences in pairs, in ΔE.
func residual(pairs []paired.Pair, m *colormap.Model, quantile float64) float64 {
	var residuals []float64
	for _, p := range pairs {
		if p.Weight > 0.25 { // the rest lie on edges
			residuals = append(residuals, m.Map(p.From).Distance(p.To))
		}
	}
	if len(residuals) == 0 {
		return 0
	}
	return num.Quantile(residuals, quantile)
}

func shareOf(o *register.Overlap) float64 {
	mask, _ := o.Masks()
	return 1 - float64(bytes.Count(mask.Pix, []byte{0}))/float64(len(mask.Pix))
}

// alike reports whether two frames have so nearly the same colours that there is
// no cut between them, though they may be too blurred or busy to be matched.
func alike(a, b *analysis.Palette) bool {
	const samples, near = 2048, 4 // the second in ΔE
	apart := 0.0
	for _, axis := range []func(colorspace.Lab) float64{
		func(c colorspace.Lab) float64 { return c.L }, func(c colorspace.Lab) float64 { return c.A }, func(c colorspace.Lab) float64 { return c.B },
	} {
		var sorted [2][]float64
		for i, p := range []*analysis.Palette{a, b} {
			for _, c := range p.Colors[:samples] {
				sorted[i] = append(sorted[i], axis(c))
			}
			slices.Sort(sorted[i])
		}
		for i, v := range sorted[0] {
			sorted[0][i] = math.Abs(v - sorted[1][i])
		}
		apart = math.Hypot(apart, stat.Mean(sorted[0], nil))
	}
	return apart < near
}

// makeKeyframe makes one of the latest frame, and looks for it in the reference.
func (t *Tracker) makeKeyframe(ctx context.Context) error {
	t.keyframe = t.last.frame
	link, err := t.seek(ctx)
	t.timeline.addKeyframe(t.last.link, link)
	t.last = measurement{frame: t.keyframe}
	return err
}

// seek returns the link from the keyframe to the reference, if there is one and it is time to look.
func (t *Tracker) seek(ctx context.Context) (*sets.Link, error) {
	frame, own := t.timeline.length()-1, t.keyframe.Images[0]
	if t.ref == nil || t.dissolving > 0 || frame < t.sought+keyframeYouth && len(t.ref.Images) > 1 {
		return nil, nil
	}
	t.sought = frame
	for range t.ref.Images {
		other := t.ref.Images[t.seen]
		overlap, err := register.Find(ctx, own.View, other.View)
		if err != nil {
			return nil, err
		}
		if overlap != nil {
			if link := t.LinkFrames(overlap, own, other); link != nil {
				t.keep(match{frame: frame, pairs: paired.PairsOf(overlap, own, other, paired.SharedPairs/2, colormap.RangeShifts{}, true), share: shareOf(overlap)})
				t.clipped |= link.Clipped
				return link, nil
			}
		}
		t.seen = (t.seen + 1) % len(t.ref.Images)
	}
	return nil, nil
}

func (t *Tracker) keep(g match) {
	if t.best == nil || g.share > t.bestShare {
		t.best, t.bestShare = t.keyframe, g.share
	}
	g.rank = bits.Reverse64(uint64(t.matched))
	t.matches = append(t.matches, g)
	slices.SortFunc(t.matches, func(a, b match) int { return cmp.Compare(a.rank, b.rank) })
	t.matches, t.matched = t.matches[:min(len(t.matches), analysis.MaxImages)], t.matched+1
}
