package register

import "context"

// Resume is [Find] for the frame after one that last, which may be nil, laid over
// the same view. It starts from where that one lay, which is quicker, and keeps
// the blocks true however far the camera has come.
func Resume(ctx context.Context, src, ref *View, last *Overlap) (*Overlap, error) {
	if last == nil || last.reversed || last.src.Width != src.Width || last.src.Height != src.Height {
		return Find(ctx, src, ref)
	}
	// A second round starts from the first, if the camera moved far in one frame.
	for round := range 2 {
		matches, _ := last.matches()
		h, ok := fitHomography(matches)
		f := finder{src: src, ref: ref}
		if !ok {
			break
		}
		if _, settled := f.try(h, matches); !settled {
			break
		}
		const near = 2 // pixels
		if _, meanSquare := f.best.matches(); meanSquare < near*near || round == 1 {
			return f.best, ctx.Err()
		}
		last = f.best
	}
	return Find(ctx, src, ref)
}

// matches returns where the blocks were found, and the mean square of their offsets.
func (o *Overlap) matches() (matches []match, meanSquare float64) {
	for i, b := range o.blocks {
		if b.state == found {
			from, to := o.place(i, middle, b.fullOffset())
			matches, meanSquare = append(matches, match{from: from, to: to}), meanSquare+b.fullOffset().squared()
		}
	}
	return matches, meanSquare / float64(max(len(matches), 1))
}
