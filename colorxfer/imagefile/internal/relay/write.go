package relay

import (
	"bytes"
	"context"
	"io"
	"sync"

	"github.com/otcolor/otcolor/internal/parallel"
)

// Write makes n pieces in parallel and writes them to w in order. A worker's
// piece is written or copied before it is asked for another, so it can reuse its buffer.
func Write(ctx context.Context, w io.Writer, n int, produce func(worker, piece int) []byte) error {
	q := &queue{w: w, early: map[int][]byte{}, lead: 2 * parallel.Workers(n)}
	q.moved.L = &q.mu
	// As in For, a piece that was handed out must not be skipped unnoticed.
	return parallel.For(context.WithoutCancel(ctx), n, func(worker, piece int) error {
		delivered := false
		defer func() {
			if !delivered {
				q.stop()
			}
		}()
		err := ctx.Err()
		if err == nil {
			err = q.put(piece, produce(worker, piece))
		}
		delivered = err == nil
		return err
	})
}

// A queue puts pieces in order. It keeps a few that come early, so that a slow
// core does not hold the others to its pace.
type queue struct {
	w       io.Writer
	lead    int // how far ahead of next a piece may be kept
	mu      sync.Mutex
	moved   sync.Cond
	next    int
	early   map[int][]byte
	stopped bool
}

func (q *queue) put(piece int, data []byte) error {
	q.mu.Lock()
	defer q.mu.Unlock()
	for piece > q.next+q.lead && !q.stopped {
		q.moved.Wait()
	}
	if q.stopped {
		return nil // the piece that failed says why
	}
	if piece > q.next {
		q.early[piece] = bytes.Clone(data)
		return nil
	}
	defer q.moved.Broadcast()
	for ready := true; ready; data, ready = q.early[q.next] {
		if _, err := q.w.Write(data); err != nil {
			return err
		}
		delete(q.early, q.next)
		q.next++
	}
	return nil
}

func (q *queue) stop() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.stopped = true
	q.moved.Broadcast()
}
