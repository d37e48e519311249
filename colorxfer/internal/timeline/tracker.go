package timeline

import (
	"bytes"
	"context"
	"math"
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
	ref      Reference
	// keyframe is the frame against which the next is measured.
	keyframe Frame
	// first is the frame after it, and last the latest.
	first, last measurement
	// pace is how far the colours moved with the latest frame, and dissolving how
	// far they did when a dissolve was noticed, or else 0. Both are in 8-bit levels.
	pace, dissolving float64

	// copy is the target that the counterparts make up, and targets are those of the stills.
	copy    target
	targets []*target
	// nextSearch is the first frame in which the stills are looked for again.
	nextSearch int
}

// A Frame is one of a clip's, and its place in that.
type Frame struct {
	*analysis.Palette
	Index int
}

// A measurement is a frame, and how it stands to the keyframe.
type measurement struct {
	frame   Frame
	overlap *register.Overlap
	link    *sets.Link // nil if they share nothing
	step    sets.Curves
	share   float64
	// change is the usual difference from the keyframe in ΔE, and residual what the step leaves of it.
	change, residual float64
	// regional is what it leaves of the mean colours of regions, which blur does not change.
	regional float64
}

const (
	// A keyframe lasts for at most keyframeLife frames. A jump in colour ends it after keyframeYouth.
	keyframeLife, keyframeYouth = 24, 6
	// In a jump, the pace doubles, and rises by this much more.
	jump = 4
	// A change of more than wide ΔE that leaves more than plain is no change of colour alone.
	wide, plain = 5, 2.5
)

// NewTracker begins a shot with its first frame. With no reference it only finds where the shot ends.
func NewTracker(ctx context.Context, first Frame, ref Reference) (*Tracker, error) {
	t := &Tracker{WorkingSpace: sets.WorkingSpace{Space: colormap.Widest(first.Images[0].Space)}, ref: ref, targets: targetsOf(ref.Stills)}
	return t, t.unlinked(ctx, first)
}

// Add reports whether the frame belongs to the shot, and takes it if so.
func (t *Tracker) Add(ctx context.Context, frame Frame) (belongs bool, err error) {
	now, err := t.measure(ctx, frame)
	if err != nil {
		return false, err
	}
	age, pace := t.timeline.sinceKeyframe(), t.paceTo(now)
	jumped := now.link != nil && pace > 2*t.pace+jump && now.residual < max(plain, 0.6*now.change)
	// A jump that the other copy may share, as when lightning strikes, is anchored on both sides.
	anchorBoth := t.copy.anchors != nil && now.link != nil && pace > jump
	switch {
	case !jumped && t.showsThrough(now):
		t.timeline.forget() // what was measured on the way is no drift
		t.dissolving = max(t.dissolving, t.pace)
		return true, t.unlinked(ctx, frame)
	case t.dissolving > 0 && now.link != nil && pace > t.dissolving/8:
		t.dissolving *= 1.03 // so that flicker cannot keep it going for more than a few seconds
		return true, t.unlinked(ctx, frame)
	case (now.link == nil || anchorBoth) && age > 0 || jumped && age >= keyframeYouth:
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
	if aged || anchorBoth || jumped && age >= keyframeYouth || now.share < 0.6*t.first.share {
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
	// Another picture leaves nearly as much in whole regions as in pixels. A loss of focus leaves about a third.
	return now.change > wide && now.residual > max(plain, 2*t.first.residual) && now.regional > now.residual/2
}

// paceTo is how far the keyframe's greys move between the latest frame and the next.
func (t *Tracker) paceTo(now measurement) float64 {
	return markOf(now.step.Inverse()).apart(markOf(t.last.step.Inverse()))
}

// unlinked takes a frame as a keyframe that nothing ties to the one before.
func (t *Tracker) unlinked(ctx context.Context, frame Frame) error {
	t.append(measurement{frame: frame})
	return t.makeKeyframe(ctx)
}

func (t *Tracker) append(now measurement) {
	t.last = now
	t.timeline.add(now.step)
	if len(t.targets) > 1 {
		layout := signatureOf(now.frame.Images[0].Thumbnail)
		for _, to := range t.targets {
			to.likeness = append(to.likeness, layout.correlation(&to.layout))
		}
	}
}

// measure compares a frame with the keyframe.
func (t *Tracker) measure(ctx context.Context, frame Frame) (now measurement, err error) {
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
	const few, many = 256, 3000
	pairs := paired.PairsOf(overlap, own, keyframe, few, colormap.RangeShifts{}, true)
	step := sets.Model(t.Space, 0, now.step)
	now.share, now.change, now.residual = shareOf(overlap), residual(pairs, colormap.Identity(), 0.5), residual(pairs, step, 0.5)
	if now.residual > plain {
		now.regional = regionalResidual(paired.PairsOf(overlap, own, keyframe, many, colormap.RangeShifts{}, true), step)
	}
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

// regionalResidual is the median, over a grid of regions, of what a model leaves of their mean difference, in ΔE.
func regionalResidual(pairs []paired.Pair, m *colormap.Model) float64 {
	const side, fewest = 5, 20
	var regions [side * side]struct {
		sum   colorspace.Lab
		count float64
	}
	for _, p := range pairs {
		r, got := &regions[min(int(p.Y*side), side-1)*side+min(int(p.X*side), side-1)], m.Map(p.From)
		r.sum, r.count = colorspace.Lab{L: r.sum.L + got.L - p.To.L, A: r.sum.A + got.A - p.To.A, B: r.sum.B + got.B - p.To.B}, r.count+1
	}
	var residuals []float64
	for _, r := range regions {
		if r.count >= fewest {
			residuals = append(residuals, r.sum.Distance(colorspace.Lab{})/r.count)
		}
	}
	if len(residuals) == 0 {
		return 0
	}
	return num.Quantile(residuals, 0.5)
}

func shareOf(o *register.Overlap) float64 {
	mask, _ := o.Masks()
	return 1 - float64(bytes.Count(mask.Pix, []byte{0}))/float64(len(mask.Pix))
}

// alike reports whether two frames have so nearly the same colours that there is
// no cut between them, though they may be too blurred or busy to be matched.
func alike(a, b Frame) bool {
	const samples, near = 2048, 4 // the second in ΔE
	apart := 0.0
	for _, axis := range []func(colorspace.Lab) float64{
		func(c colorspace.Lab) float64 { return c.L }, func(c colorspace.Lab) float64 { return c.A }, func(c colorspace.Lab) float64 { return c.B },
	} {
		var sorted [2][]float64
		for i, p := range []Frame{a, b} {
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
	t.timeline.addKeyframe(t.last.link)
	t.last = measurement{frame: t.keyframe}
	return t.seek(ctx)
}
