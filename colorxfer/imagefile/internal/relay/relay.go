// Package relay runs pieces of work in parallel when a part of each has to
// follow on from the piece before, as reading or writing one stream does.
package relay

import (
	"context"
	"errors"

	"github.com/otcolor/otcolor/internal/parallel"
)

// errAbandoned never reaches the caller of For, as an earlier piece has failed.
var errAbandoned = errors.New("relay: the piece before stopped early")

// Link joins a piece to its neighbours.
type Link[T any] struct {
	in  <-chan T
	out chan<- T
}

// Receive waits for the next value that the piece before sends. The first piece
// gets zero values. On an error the piece should stop and return it.
func (l Link[T]) Receive() (T, error) {
	if l.in == nil {
		var zero T
		return zero, nil
	}
	v, ok := <-l.in
	if !ok {
		return v, errAbandoned
	}
	return v, nil
}

// Send leaves v for the next piece, without waiting.
func (l Link[T]) Send(v T) { l.out <- v }

// For is [parallel.For] with each piece linked to the next. A piece may send up
// to sends values.
func For[T any](ctx context.Context, n, sends int, do func(worker, piece int, link Link[T]) error) error {
	links := make([]chan T, n+1)
	for i := range n {
		links[i+1] = make(chan T, sends)
	}
	// Cancellation is checked here, as a piece that was handed out must close
	// its link or the next one would wait for ever.
	return parallel.For(context.WithoutCancel(ctx), n, func(worker, piece int) error {
		defer close(links[piece+1])
		if err := ctx.Err(); err != nil {
			return err
		}
		return do(worker, piece, Link[T]{links[piece], links[piece+1]})
	})
}
