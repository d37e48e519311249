package register

import (
	"cmp"
	"context"
	"math"

	"github.com/otcolor/otcolor/internal/parallel"
)

// Blocks are compared at fineLevel, and failing that at coarseLevel, where soft
// pictures have texture and noise has averaged out.
const fineLevel, coarseLevel = 1, 4

// Find returns what two views share, or nil if they show different things.
func Find(ctx context.Context, src, ref *View) (*Overlap, error) {
	views := [...]*View{src, ref}
	onBoth := func(do func(*View)) error {
		return parallel.For(ctx, len(views), func(_, i int) error {
			do(views[i])
			return nil
		})
	}
	if err := onBoth(func(v *View) { v.levels[coarseLevel]() }); err != nil {
		return nil, err
	}
	f := finder{src: src, ref: ref}
	var aligned *Overlap
	if !overlay(src, ref, stretch(src, ref), coarseLevel, nil).clashes() {
		settled := false
		if aligned, settled = f.try(stretch(src, ref), nil); settled {
			return cmp.Or(extended(src, ref, f.score), f.best), nil
		}
	}
	if mirrored(src, ref) {
		// Keypoints would find whatever is symmetrical, and pair its lit side with its shaded one.
		return nil, ctx.Err()
	}
	if err := onBoth(func(v *View) { v.keypoints() }); err != nil {
		return nil, err
	}
	f.follow(matchKeypoints(src.keypoints(), ref.keypoints()))
	if f.best == nil && f.parallax >= minParallaxCount/2 {
		// A wall seen at a slant from one side may be found from the other.
		f = finder{src: ref, ref: src}
		if f.follow(matchKeypoints(ref.keypoints(), src.keypoints())); f.best != nil {
			f.best.reversed = true
		}
	}
	if f.best == nil {
		f.best = extended(src, ref, 0)
	}
	if f.best == nil && aligned.smoothScene() {
		f.best = aligned
	}
	if f.best == nil {
		f.best = sharedChart(src, ref)
	}
	return f.best, ctx.Err()
}

// extended looks for ref where outpainting leaves it: at either end of a source of another shape,
// or in its middle. A smooth picture has no keypoints to show that, and may even agree with itself
// stretched. These are guesses, so nearly every block must bear one out, and far better than a rival's score.
func extended(src, ref *View, rival float64) *Overlap {
	const leastGrowth, leastAgreement, leastArea, lead = 1.05, 0.98, 0.5, 1.1
	whole := stretch(src, ref)
	scale := max(whole[0][0], whole[1][1])
	if scale < leastGrowth*min(whole[0][0], whole[1][1]) || lead*rival >= 1 {
		return nil
	}
	borneOut := func(o *Overlap) bool {
		e := o.weigh(nil)
		return e.provesNarrowOverlap() && e.agreement >= leastAgreement && e.area > max(leastArea, lead*rival)
	}
	for _, place := range [...]float64{0.5, 0, 1} {
		h := homography{
			{scale, 0, place * (float64(ref.Width) - scale*float64(src.Width))},
			{0, scale, place * (float64(ref.Height) - scale*float64(src.Height))},
			{0, 0, 1},
		}
		if !borneOut(overlay(src, ref, h, coarseLevel, nil)) {
			continue
		}
		if o := overlay(src, ref, h, fineLevel, nil); borneOut(o) {
			return o
		}
	}
	return nil
}

// mirrored reports whether src is the whole of ref, flipped from left to right.
func mirrored(src, ref *View) bool {
	if src.Width != ref.Width || src.Height != ref.Height {
		return false
	}
	a, b := src.textures[coarseLevel](), ref.textures[coarseLevel]()
	var flipped, straight, own, other int64
	for first := 0; first < len(a.pix); first += a.width {
		row := b.pix[first:][:a.width]
		for x, v := range a.pix[first:][:a.width] {
			p, q := int64(v), int64(row[x])
			flipped, straight, own, other = flipped+p*int64(row[len(row)-1-x]), straight+p*q, own+p*p, other+q*q
		}
	}
	return flipped > 2*straight && float64(flipped) > minCorrelation*math.Sqrt(float64(own)*float64(other))
}

// A finder keeps the best of the overlaps that it has tried.
type finder struct {
	src, ref *View
	best     *Overlap
	score    float64
	parallax int // the most that any has had
}

// try returns the first overlap that it made, and whether one is so complete that no other could be better.
func (f *finder) try(h homography, matches []match) (fine *Overlap, settled bool) {
	for _, level := range []int{fineLevel, coarseLevel} {
		o := overlay(f.src, f.ref, h, level, matches)
		e := o.weigh(matches)
		fine = cmp.Or(fine, o)
		if f.parallax = max(f.parallax, e.parallax); e.proves(level) {
			if score := e.area * e.agreement; score > f.score {
				f.best, f.score = o, score
			}
			return fine, e.agreement > 0.6 && e.area > 0.3
		}
	}
	return fine, false
}

// follow tries a few homographies, since the one that most matches agree with
// may be a logo's, or a moving thing's.
func (f *finder) follow(matches []match) {
	const hypotheses = 3
	for range hypotheses {
		h, inliers, outliers := ransac(matches)
		if len(inliers) < minInliers {
			return
		}
		if _, settled := f.try(h, append(inliers, outliers...)); settled {
			return
		}
		matches = outliers
	}
}
