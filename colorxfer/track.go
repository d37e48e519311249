package colorxfer

import (
	"bytes"
	"cmp"
	"context"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/course"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/colorxfer/internal/paired"
	"github.com/otcolor/otcolor/colorxfer/internal/scene"
	"github.com/otcolor/otcolor/colorxfer/internal/sets"
	"github.com/otcolor/otcolor/colorxfer/internal/transport"
)

// A track follows the colour of one shot of a clip, frame by frame.
type track struct {
	medium
	course course.Course
	ref    *Palette
	// key is the frame against which the next is measured.
	key *Palette
	// first is the frame after it, and last the latest.
	first, last tie
	// pace is how far the colours moved with the latest frame, and dissolving how
	// far they did when a dissolve was noticed, or else 0. Both are in 8-bit levels.
	pace, dissolving float64

	// glimpses are up to maxShots of the keys that show the reference, evenly spread.
	glimpses []ranked[glimpse]
	glimpsed int
	// best is the key that shows most of it, and clipped what is blown out in both.
	best      *Palette
	bestShare float64
	clipped   sets.Channels
	// sought is the frame in which the reference was last looked for, and seen
	// the one of its pictures that was last found.
	sought, seen int
}

// A tie is a frame, and how it stands to the key.
type tie struct {
	frame   *Palette
	overlap *scene.Overlap
	link    *sets.Link // nil if they share nothing
	step    sets.Curves
	share   float64
	// change is the usual difference from the key in ΔE, and left what the step leaves of it.
	change, left float64
}

// A glimpse is what a frame shares with the reference.
type glimpse struct {
	frame int
	pairs []paired.Pair
	share float64
}

const (
	// A key lasts for at most keyLife frames. A jump in colour ends it after keyYouth.
	keyLife, keyYouth = 24, 6
	// In a jump, the pace doubles, and rises by this much more.
	jump = 4
	// A change of more than wide ΔE that leaves more than plain is no change of colour alone.
	wide, plain = 5, 2.5
)

func newTrack(ctx context.Context, first, ref *Palette) (*track, error) {
	t := &track{medium: medium{space: widest(first.shots[0].space)}, ref: ref, sought: -keyYouth}
	return t, t.unlinked(ctx, first)
}

// add reports whether the frame belongs to the shot, and takes it if so.
func (t *track) add(ctx context.Context, frame *Palette) (belongs bool, err error) {
	now, err := t.measure(ctx, frame)
	if err != nil {
		return false, err
	}
	age, pace := t.course.SinceKey(), t.paceTo(now)
	jumped := now.link != nil && pace > 2*t.pace+jump && now.left < max(plain, 0.6*now.change)
	switch {
	case !jumped && t.showsThrough(now):
		t.course.Forget() // what was measured on the way is no drift
		t.dissolving = max(t.dissolving, t.pace)
		return true, t.unlinked(ctx, frame)
	case t.dissolving > 0 && now.link != nil && pace > t.dissolving/8:
		t.dissolving *= 1.03 // so that flicker cannot keep it going for more than a few seconds
		return true, t.unlinked(ctx, frame)
	case now.link == nil && age > 0 || jumped && age >= keyYouth:
		if err := t.makeKey(ctx); err != nil {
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
	if t.append(now); t.course.SinceKey() == 1 {
		t.first = now
	}
	// A key is kept for longer while a dissolve may be under way.
	aged := age >= keyLife && now.change <= wide || age >= 4*keyLife
	if aged || jumped && age >= keyYouth || now.share < 0.6*t.first.share {
		err = t.makeKey(ctx)
	}
	return true, err
}

// showsThrough reports whether another picture is taking the place of the key's.
func (t *track) showsThrough(now tie) bool {
	if t.course.SinceKey() == 0 {
		return false
	}
	if now.link == nil {
		return t.last.change > 3*wide && alike(t.last.frame, now.frame)
	}
	return now.change > wide && now.left > max(plain, 2*t.first.left)
}

// paceTo is how far the key's greys move between the latest frame and the next.
func (t *track) paceTo(now tie) float64 {
	return course.MarkOf(now.step.Inverse()).Apart(course.MarkOf(t.last.step.Inverse()))
}

// unlinked takes a frame as a key that nothing ties to the one before.
func (t *track) unlinked(ctx context.Context, frame *Palette) error {
	t.append(tie{frame: frame})
	return t.makeKey(ctx)
}

func (t *track) append(now tie) {
	t.last = now
	t.course.Add(now.step)
}

// measure ties a frame to the key.
func (t *track) measure(ctx context.Context, frame *Palette) (now tie, err error) {
	var overlap *scene.Overlap
	own, key := frame.shots[0], t.key.shots[0]
	if t.course.SinceKey() == 0 {
		overlap, err = scene.Follow(ctx, own.view, key.view)
	} else {
		overlap, err = scene.Resume(ctx, own.view, key.view, t.last.overlap)
	}
	if now.frame, now.overlap = frame, overlap; overlap == nil || err != nil {
		return now, err
	}
	if now.link = t.link(overlap, own, key); now.link == nil {
		return now, nil
	}
	if now.step, err = course.Step(ctx, now.link); err != nil {
		return now, err
	}
	const few = 256
	pairs := pairsOf(overlap, own, key, few, gains{}, true)
	now.share, now.change, now.left = shareOf(overlap), miss(pairs, transport.Identity(), 0.5), miss(pairs, sets.Model(t.space, 0, now.step), 0.5)
	return now, nil
}

// miss is a quantile of what a model leaves of the differences in pairs, in ΔE.
func miss(pairs []paired.Pair, m *transport.Model, quantile float64) float64 {
	var misses []float64
	for _, p := range pairs {
		if p.Weight > 0.25 { // the rest lie on edges
			misses = append(misses, m.Map(p.From).Distance(p.To))
		}
	}
	if len(misses) == 0 {
		return 0
	}
	return num.Quantile(misses, quantile)
}

func shareOf(o *scene.Overlap) float64 {
	mask, _ := o.Masks()
	return 1 - float64(bytes.Count(mask.Pix, []byte{0}))/float64(len(mask.Pix))
}

// alike reports whether two frames have so nearly the same colours that there is
// no cut between them, though they may be too blurred or busy to be matched.
func alike(a, b *Palette) bool {
	const samples, near = 2048, 4 // the second in ΔE
	apart := 0.0
	for _, axis := range []func(colorspace.Lab) float64{
		func(c colorspace.Lab) float64 { return c.L }, func(c colorspace.Lab) float64 { return c.A }, func(c colorspace.Lab) float64 { return c.B },
	} {
		var sorted [2][]float64
		for i, p := range []*Palette{a, b} {
			for _, c := range p.colors[:samples] {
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

// makeKey makes one of the latest frame, and looks for it in the reference.
func (t *track) makeKey(ctx context.Context) error {
	t.key = t.last.frame
	link, err := t.seek(ctx)
	t.course.Key(t.last.link, link)
	t.last = tie{frame: t.key}
	return err
}

// seek returns the link from the key to the reference, if there is one and it is time to look.
func (t *track) seek(ctx context.Context) (*sets.Link, error) {
	frame, own := t.course.Len()-1, t.key.shots[0]
	if t.ref == nil || t.dissolving > 0 || frame < t.sought+keyYouth && len(t.ref.shots) > 1 {
		return nil, nil
	}
	t.sought = frame
	for range t.ref.shots {
		other := t.ref.shots[t.seen]
		overlap, err := scene.Find(ctx, own.view, other.view)
		if err != nil {
			return nil, err
		}
		if overlap != nil {
			if link := t.link(overlap, own, other); link != nil {
				t.keep(glimpse{frame, pairsOf(overlap, own, other, pairCount/2, gains{}, true), shareOf(overlap)})
				t.clipped |= link.Clipped
				return link, nil
			}
		}
		t.seen = (t.seen + 1) % len(t.ref.shots)
	}
	return nil, nil
}

func (t *track) keep(g glimpse) {
	if t.best == nil || g.share > t.bestShare {
		t.best, t.bestShare = t.key, g.share
	}
	t.glimpses = append(t.glimpses, ranked[glimpse]{g, bits.Reverse64(uint64(t.glimpsed))})
	slices.SortFunc(t.glimpses, func(a, b ranked[glimpse]) int { return cmp.Compare(a.rank, b.rank) })
	t.glimpses, t.glimpsed = t.glimpses[:min(len(t.glimpses), maxShots)], t.glimpsed+1
}
