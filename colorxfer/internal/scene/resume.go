package scene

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
		links, _ := last.links()
		h, ok := leastSquares(links)
		f := finder{src: src, ref: ref}
		if !ok {
			break
		}
		if _, settled := f.try(h, links); !settled {
			break
		}
		const near = 2 // pixels
		if _, strayed := f.best.links(); strayed < near*near || round == 1 {
			return f.best, ctx.Err()
		}
		last = f.best
	}
	return Find(ctx, src, ref)
}

// links returns where the blocks were found, and the mean square of their offsets.
func (o *Overlap) links() (links []link, strayed float64) {
	for i, b := range o.blocks {
		if b.state == found {
			from, to := o.place(i, middle, b.fullOffset())
			links, strayed = append(links, link{from: from, to: to}), strayed+b.fullOffset().squared()
		}
	}
	return links, strayed / float64(max(len(links), 1))
}
