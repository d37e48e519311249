package png

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"image"
	"io"
	"math"
	"regexp"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/relay"
	"github.com/otcolor/otcolor/internal/parallel"
)

// Chunk is an ancillary chunk, such as iCCP, eXIf or iTXt.
type Chunk struct {
	Type string // four letters, the first in lower case
	Data []byte
}

// Options are the settings of [Encode].
type Options struct {
	// Chunks are written in order, between the header and the pixels.
	Chunks []Chunk
}

const signature = "\x89PNG\r\n\x1a\n"

// Encode writes m as a PNG. The file is grey if m's colour model is, has 16
// bits if the model has, and has straight alpha unless every pixel is opaque.
func Encode(ctx context.Context, w io.Writer, m image.Image, o Options) error {
	if err := check(m.Bounds().Size(), o); err != nil {
		return err
	}
	l, err := chooseLayout(ctx, m)
	if err != nil {
		return err
	}
	head := appendChunk([]byte(signature), "IHDR", l.header())
	for _, c := range o.Chunks {
		head = appendChunk(head, c.Type, c.Data)
	}
	if _, err := w.Write(head); err != nil {
		return err
	}

	sums := make([]checksum, l.strips())
	coders := make([]*stripCoder, parallel.Workers(len(sums)))
	err = relay.Write(ctx, w, len(sums), func(worker, n int) (chunk []byte) {
		if coders[worker] == nil {
			coders[worker] = newStripCoder(l)
		}
		chunk, sums[n] = coders[worker].strip(n)
		return chunk
	})
	if err != nil {
		return err
	}
	const emptyLastBlock = "\x03\x00"
	end := binary.BigEndian.AppendUint32([]byte(emptyLastBlock), joinChecksums(sums))
	_, err = w.Write(appendChunk(appendChunk(nil, "IDAT", end), "IEND", nil))
	return err
}

// maxWidth keeps a compressed row well inside the largest chunk.
const maxWidth = 1 << 27

var ancillaryType = regexp.MustCompile(`^[a-z][a-zA-Z][A-Z][a-zA-Z]$`)

func check(size image.Point, o Options) error {
	switch {
	case size.X <= 0 || size.Y <= 0:
		return errors.New("a PNG cannot hold an empty picture")
	case size.X > maxWidth || size.Y > math.MaxInt32:
		return fmt.Errorf("%d×%d is too large for a PNG", size.X, size.Y)
	}
	for _, c := range o.Chunks {
		if !ancillaryType.MatchString(c.Type) {
			return fmt.Errorf("%q is not the type of an ancillary PNG chunk", c.Type)
		}
		if len(c.Data) > math.MaxInt32 {
			return fmt.Errorf("%d bytes are too many for a PNG chunk", len(c.Data))
		}
	}
	return nil
}

func appendChunk(dst []byte, kind string, data []byte) []byte {
	dst = binary.BigEndian.AppendUint32(dst, uint32(len(data)))
	start := len(dst)
	dst = append(append(dst, kind...), data...)
	return binary.BigEndian.AppendUint32(dst, crc32.ChecksumIEEE(dst[start:]))
}

// checksum is the Adler-32 of so many bytes.
type checksum struct {
	sum    uint32
	length int
}

// joinChecksums returns the Adler-32 of all the parts in a row.
func joinChecksums(parts []checksum) uint32 {
	const modulus = 65521
	low, high := uint64(1), uint64(0)
	for _, p := range parts {
		// Each part was summed as if low started at 1.
		carried := low + modulus - 1
		high = (high + uint64(p.sum>>16) + carried*uint64(p.length)) % modulus
		low = (carried + uint64(p.sum&0xffff)) % modulus
	}
	return uint32(high<<16 | low)
}
