package relay

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"runtime"
	"testing"
)

func TestWriteKeepsOrder(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(8))
	var out bytes.Buffer
	var buffers [8][1]byte
	err := Write(t.Context(), &out, 256, func(worker, piece int) []byte {
		for range piece % 7 {
			runtime.Gosched()
		}
		buffers[worker][0] = byte(piece)
		return buffers[worker][:]
	})
	if err != nil || out.Len() != 256 {
		t.Fatalf("%d bytes, %v", out.Len(), err)
	}
	for i, b := range out.Bytes() {
		if int(b) != i {
			t.Fatalf("piece %d is in place %d", b, i)
		}
	}
}

func TestWriteEndsAtAFailure(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(8))
	// The others run as far ahead as they may while piece 50 fails.
	write := func(ctx context.Context, w io.Writer, fail func()) (result any) {
		defer func() { result = cmp.Or(recover(), result) }()
		return Write(ctx, w, 1000, func(_, piece int) []byte {
			if piece == 50 {
				for range 1000 {
					runtime.Gosched()
				}
				fail()
			}
			return []byte{0}
		})
	}
	ctx, cancel := context.WithCancel(t.Context())
	reader, pipe := io.Pipe()
	go io.Copy(io.Discard, reader)
	for want, got := range map[any]any{
		context.Canceled: write(ctx, io.Discard, cancel),
		io.ErrClosedPipe: write(t.Context(), pipe, func() { reader.Close() }),
		"bad piece":      write(t.Context(), io.Discard, func() { panic("bad piece") }),
	} {
		if got != want {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

// countUntil passes a count down the line, and calls stop instead at piece 50.
func countUntil(ctx context.Context, t *testing.T, stop func() error) error {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(8))
	return For(ctx, 1000, 1, func(_, piece int, link Link[int]) error {
		count, err := link.Receive()
		if err != nil {
			return err
		}
		if count != piece {
			t.Errorf("piece %d received %d", piece, count)
		}
		if piece == 50 {
			if err := stop(); err != nil {
				return err
			}
		}
		link.Send(count + 1)
		return nil
	})
}

func TestForReturnsTheFirstCause(t *testing.T) {
	cause := errors.New("cause")
	if err := countUntil(t.Context(), t, func() error { return cause }); err != cause {
		t.Errorf("got %v", err)
	}
}

func TestForStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	if err := countUntil(ctx, t, func() error { cancel(); return nil }); err != context.Canceled {
		t.Errorf("got %v", err)
	}
}

func TestPanicFreesTheWaitingPieces(t *testing.T) {
	defer func() {
		if p := recover(); p != "bad piece" {
			t.Errorf("recovered %v", p)
		}
	}()
	_ = countUntil(t.Context(), t, func() error { panic("bad piece") })
}
