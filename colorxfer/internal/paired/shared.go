package paired

import (
	"bytes"
	"context"
	"image"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/analysis"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/register"
	"github.com/otcolor/otcolor/internal/parallel"
)

// Shared is what the sources and the references both show. Without any it is zero.
type Shared struct {
	Pairs []Pair
	// Space is the one in which to look for the grade.
	Space *colorspace.Space
	// Share is of the sources, on average.
	Share float64
	// Small says that it is one small thing, such as a colour chart.
	Small bool
	// Negative says that one side is a negative of the other.
	Negative bool
	// Overlay is set if all the pairs are of one overlap.
	Overlay *Overlay
	// The masks are for the first picture of each side.
	InSource, InReference *image.Gray
}

// SharedPairs are sampled in all.
const SharedPairs = 8000

// FindShared looks for every source in every reference.
func FindShared(ctx context.Context, src, ref *analysis.Palette, keepBlank bool) (Shared, error) {
	return gatherShared(ctx, src, ref, keepBlank, func(from, to *analysis.Image) (*register.Overlap, error) {
		return register.Find(ctx, from.View, to.View)
	})
}

// FindSmall looks, where the masks allow, for any small thing that they share.
func FindSmall(ctx context.Context, src, ref *analysis.Palette, keepBlank bool) (Shared, error) {
	wanted := func(s *analysis.Image) func(int) bool {
		return func(i int) bool { return s.Masked == nil || s.Masked[i] > 0 }
	}
	return gatherShared(ctx, src, ref, keepBlank, func(from, to *analysis.Image) (*register.Overlap, error) {
		return register.FindSmall(ctx, from.View, to.View, wanted(from), wanted(to))
	})
}

func gatherShared(ctx context.Context, src, ref *analysis.Palette, keepBlank bool, find func(from, to *analysis.Image) (*register.Overlap, error)) (shared Shared, err error) {
	overlaps := make([]*register.Overlap, len(src.Images)*len(ref.Images))
	images := func(i int) (from, to *analysis.Image) {
		return src.Images[i/len(ref.Images)], ref.Images[i%len(ref.Images)]
	}
	err = parallel.For(ctx, len(overlaps), func(_, i int) (err error) {
		overlaps[i], err = find(images(i))
		return err
	})
	found := len(slices.DeleteFunc(slices.Clone(overlaps), func(o *register.Overlap) bool { return o == nil }))
	if err != nil || found == 0 {
		return shared, err
	}
	shared.Small = true
	shifts := colormap.RangeShifts{Source: src.Shift, Reference: ref.Shift}
	weight := func(i int) float64 { return src.Shares[i/len(ref.Images)] * ref.Shares[i%len(ref.Images)] }
	shares, total := make([]float64, len(src.Images)), 0.0
	for i, o := range overlaps {
		if o != nil {
			total += weight(i)
		}
	}
	for i, o := range overlaps {
		if o == nil {
			continue
		}
		from, to := images(i)
		shared.Pairs = append(shared.Pairs, PairsOf(o, from, to, max(analysis.Portion(SharedPairs, weight(i)/total), 1), shifts, keepBlank)...)
		inSource, inReference := o.Masks()
		inSource, inReference = from.OverWhole(inSource, 0), to.OverWhole(inReference, 0)
		share := &shares[i/len(ref.Images)]
		*share = max(*share, 1-float64(bytes.Count(inSource.Pix, []byte{0}))/float64(len(inSource.Pix)))
		if from == src.Images[0] && shared.InSource == nil {
			shared.InSource = inSource
		}
		if to == ref.Images[0] && shared.InReference == nil {
			shared.InReference = inReference
		}
		if found == 1 && !o.Small() {
			shared.Overlay = overlayOf(o, from, to, shifts)
		}
		shared.Small = shared.Small && o.Small()
		shared.Space = colormap.Widest(shared.Space, from.Space, to.Space)
	}
	if len(shared.Pairs) < register.MinPairs {
		return Shared{}, nil
	}
	shared.Share = floats.Dot(shares, src.Shares)
	return shared, nil
}

func overlayOf(o *register.Overlap, from, to *analysis.Image, shifts colormap.RangeShifts) *Overlay {
	beside, t := o.Warped(), from.Thumbnail
	frame, upright := o.Frame()
	if !upright {
		frame = [2][2]float64{}
	}
	return &Overlay{Width: t.Width, Height: t.Height, Frame: frame, At: func(x, y int) (own, other colorspace.Lab, ok bool) {
		rgb, ok := beside(x, y)
		return shifts.Source.Up(from.Lab(y*t.Width + x)), shifts.Reference.Up(to.Space.ToLab(rgb)), ok
	}}
}

// PairsOf samples up to n pairs of colours from the overlap of two pictures.
func PairsOf(o *register.Overlap, from, to *analysis.Image, n int, shifts colormap.RangeShifts, keepBlank bool) []Pair {
	sampled := o.Pairs(n, func(own, other int) float64 { return from.Weight(own, keepBlank) * to.Weight(other, keepBlank) })
	pairs := make([]Pair, len(sampled))
	for i, p := range sampled {
		pairs[i] = Pair{From: shifts.Source.Up(from.Space.ToLab(p.Source)), To: shifts.Reference.Up(to.Space.ToLab(p.Reference)), Weight: p.Weight, Unevenness: p.Unevenness}
		pairs[i].X, pairs[i].Y = p.Places[0][0], p.Places[0][1]
	}
	return pairs
}
