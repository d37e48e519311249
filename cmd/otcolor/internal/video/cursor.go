package video

import (
	"context"
	"fmt"
	"image"
	"strings"
)

// A Cursor reads chosen frames of a clip that [Clip.Scan] has seen. It is quickest if they come in order.
type Cursor struct {
	clip *Clip
	size image.Point
	// frame is the latest to be read, and index its place.
	frame *image.NRGBA64
	index int
	// frames has those that follow. Once it is closed, err says why.
	frames chan *image.NRGBA64
	err    error
	stop   context.CancelFunc
}

// Cursor returns one for frames of at most side pixels a side. It must be closed.
func (c *Clip) Cursor(side int) *Cursor { return &Cursor{clip: c, size: c.reduced(side)} }

// Frame returns the one at an index, or nil if ffmpeg stops short of it.
func (r *Cursor) Frame(ctx context.Context, index int) (*image.NRGBA64, error) {
	if r.frames == nil || index < r.index || index > r.index+worthSeeking {
		r.Close()
		r.start(ctx, index)
	}
	for ; r.index < index; r.index++ {
		if r.frame = <-r.frames; r.frame == nil {
			return nil, r.err
		}
	}
	return r.frame, nil
}

func (r *Cursor) start(ctx context.Context, index int) {
	c := r.clip
	var seek []string
	filter := "null"
	if index > 0 {
		at := (c.second(index-1) + c.second(index)) / 2
		start := at
		if strings.HasPrefix(c.file.Format.Name, "mpeg") {
			const longestGroup = 12 // seconds; these have no index, and a seek may land after its key frame
			start = max(at-longestGroup, 0)
		}
		seek, filter = []string{"-ss", fmt.Sprintf("%f", start)}, fmt.Sprintf("select='gte(t,%f)'", at-start)
	}
	ctx, r.stop = context.WithCancel(ctx)
	r.frames, r.index = make(chan *image.NRGBA64), index-1
	go func() {
		defer close(r.frames)
		r.err = c.endPass(c.decode(ctx, seek, filter, r.size, nil, nil, func(frame *image.NRGBA64) error {
			r.frames <- frame
			return ctx.Err()
		}))
	}()
}

// Close stops ffmpeg. It fails if the clip has changed since it was opened.
func (r *Cursor) Close() error {
	if r.frames != nil {
		r.stop()
		for range r.frames {
		}
		r.frames = nil
	}
	return r.clip.endPass(nil)
}
