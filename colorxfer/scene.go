package colorxfer

import (
	"bytes"
	"cmp"
	"context"
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/mat3"
	"github.com/otcolor/otcolor/colorxfer/internal/paired"
	"github.com/otcolor/otcolor/colorxfer/internal/scene"
	"github.com/otcolor/otcolor/internal/parallel"
)

// sharedContent is what the sources and the references both show. Without any
// it is zero.
type sharedContent struct {
	pairs []paired.Pair
	// space is the one in which to look for the grade.
	space *colorspace.Space
	// share is of the sources, on average.
	share float64
	// small says that it is one small thing, such as a colour chart.
	small bool
	// source is the first of them. overlay is set if all the pairs are of one overlap.
	source  *shot
	overlay *paired.Overlay
	// The masks are for the first of each.
	inSource, inReference *image.Gray
}

// pairCount pairs are sampled in all. Fewer than minPairs, which masks can
// leave, are not a scene.
const pairCount, minPairs = 8000, 24

// findShared looks for every source in every reference.
func findShared(ctx context.Context, src, ref *Palette, keepBlank bool) (sharedContent, error) {
	return gatherShared(ctx, src, ref, keepBlank, func(from, to *shot) (*scene.Overlap, error) { return scene.Find(ctx, from.view, to.view) })
}

// findSmall looks, where the masks allow, for any small thing that they share.
func findSmall(ctx context.Context, src, ref *Palette, keepBlank bool) (sharedContent, error) {
	wanted := func(s *shot) func(int) bool { return func(i int) bool { return s.masked == nil || s.masked[i] > 0 } }
	return gatherShared(ctx, src, ref, keepBlank, func(from, to *shot) (*scene.Overlap, error) {
		return scene.FindSmall(ctx, from.view, to.view, wanted(from), wanted(to))
	})
}

func gatherShared(ctx context.Context, src, ref *Palette, keepBlank bool, find func(from, to *shot) (*scene.Overlap, error)) (shared sharedContent, err error) {
	overlaps := make([]*scene.Overlap, len(src.shots)*len(ref.shots))
	shots := func(i int) (from, to *shot) { return src.shots[i/len(ref.shots)], ref.shots[i%len(ref.shots)] }
	err = parallel.For(ctx, len(overlaps), func(_, i int) (err error) {
		overlaps[i], err = find(shots(i))
		return err
	})
	found := len(slices.DeleteFunc(slices.Clone(overlaps), func(o *scene.Overlap) bool { return o == nil }))
	if err != nil || found == 0 {
		return shared, err
	}
	shared.small = true
	weight := func(i int) float64 { return src.shares[i/len(ref.shots)] * ref.shares[i%len(ref.shots)] }
	shares, total := make([]float64, len(src.shots)), 0.0
	for i, o := range overlaps {
		if o != nil {
			total += weight(i)
		}
	}
	for i, o := range overlaps {
		if o == nil {
			continue
		}
		from, to := shots(i)
		shared.pairs = append(shared.pairs, pairsOf(o, from, to, max(portion(pairCount, weight(i)/total), 1), gains{src.gain, ref.gain}, keepBlank)...)
		inSource, inReference := o.Masks()
		inSource, inReference = from.overWhole(inSource, 0), to.overWhole(inReference, 0)
		share := &shares[i/len(ref.shots)]
		*share = max(*share, 1-float64(bytes.Count(inSource.Pix, []byte{0}))/float64(len(inSource.Pix)))
		if from == src.shots[0] && shared.inSource == nil {
			shared.inSource = inSource
		}
		if to == ref.shots[0] && shared.inReference == nil {
			shared.inReference = inReference
		}
		if found == 1 && !o.Small() {
			shared.overlay = overlayOf(o, from, to, gains{src.gain, ref.gain})
		}
		shared.small = shared.small && o.Small()
		shared.space = widest(shared.space, from.space, to.space)
	}
	if len(shared.pairs) < minPairs {
		return sharedContent{}, nil
	}
	shared.source, shared.share = src.shots[0], floats.Dot(shares, src.shares)
	return shared, nil
}

func overlayOf(o *scene.Overlap, from, to *shot, g gains) *paired.Overlay {
	beside, t := o.Beside(), from.thumbnail
	return &paired.Overlay{Width: t.Width, Height: t.Height, At: func(x, y int) (own, other colorspace.Lab, ok bool) {
		rgb, ok := beside(x, y)
		return g.source.brighten(from.space.ToLab(t.Colour(y*t.Width + x))), g.reference.brighten(to.space.ToLab(rgb)), ok
	}}
}

// pairsOf samples up to n pairs of colours from the overlap of two shots.
func pairsOf(o *scene.Overlap, from, to *shot, n int, g gains, keepBlank bool) []paired.Pair {
	sampled := o.Pairs(n, func(own, other int) float64 { return from.weight(own, keepBlank) * to.weight(other, keepBlank) })
	pairs := make([]paired.Pair, len(sampled))
	for i, p := range sampled {
		pairs[i] = paired.Pair{From: g.source.brighten(from.space.ToLab(p.Source)), To: g.reference.brighten(to.space.ToLab(p.Reference)), Weight: p.Weight}
		pairs[i].X, pairs[i].Y = p.Places[0][0], p.Places[0][1]
	}
	return pairs
}

// widest returns the space of largest gamut, or one like it if its values are
// linear, since grades are smooth only in values that go with lightness.
func widest(spaces ...*colorspace.Space) *colorspace.Space {
	volume := func(s *colorspace.Space) float64 { return math.Abs(mat3.Matrix(s.Matrix()).Det()) }
	space := slices.MaxFunc(spaces, func(a, b *colorspace.Space) int { return cmp.Compare(volume(a), volume(b)) })
	if !space.NearlyLinear() {
		return space
	}
	curve := func(v float64) float64 { return colorspace.SRGB().ToLinear([3]float64{v})[0] }
	space, _ = colorspace.New(space.Matrix(), [3]func(float64) float64{curve, curve, curve}) // both come from sound spaces
	return space
}
