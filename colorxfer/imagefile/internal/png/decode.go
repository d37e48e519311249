package png

import (
	"context"
	"errors"
	"io"

	"github.com/klauspost/compress/zlib"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/raster"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/relay"
	"github.com/otcolor/otcolor/internal/parallel"
)

const bandBytes = 256 << 10

// Layout returns the layout of a file with the given IHDR chunk, and whether it can be decoded here.
func Layout(header [13]byte) (raster.Layout, bool) {
	const trueColor, withAlpha = 2, 6
	depth, kind, methods := header[8], header[9], [3]byte(header[10:])
	return raster.Layout{Deep: depth == 16, Alpha: kind == withAlpha},
		(depth == 8 || depth == 16) && (kind == trueColor || kind == withAlpha) && methods == [3]byte{}
}

// PixelBits returns the bits that a pixel takes before compression, and at least 1.
func PixelBits(header [13]byte) int64 {
	const grayAlpha, trueColor, withAlpha = 4, 2, 6
	channels := max(1, map[byte]int64{grayAlpha: 2, trueColor: 3, withAlpha: 4}[header[9]])
	return channels * max(1, int64(header[8]))
}

// Decode fills pixels from the contents of the IDAT chunks.
func Decode(ctx context.Context, compressed io.Reader, pixels raster.Raster) error {
	stream, err := zlib.NewReader(compressed)
	if err != nil {
		return err
	}
	size := pixels.PixelBytes()
	if !pixels.Alpha {
		size = size / 4 * 3
	}
	pitch := 1 + size*pixels.Width // each row starts with its filter
	rows := max(1, min(pixels.Height, bandBytes/pitch))
	bands := (pixels.Height-1)/rows + 1
	buffers, carried := make([][]byte, parallel.Workers(bands)), make([]byte, pitch-1)

	// inTurn runs step after the band before has run it.
	inTurn := func(link relay.Link[struct{}], step func() error) (err error) {
		if _, err = link.Receive(); err == nil {
			err = step()
		}
		if err == nil {
			link.Send(struct{}{})
		}
		return err
	}
	err = relay.For(ctx, bands, 2, func(worker, i int, link relay.Link[struct{}]) error {
		if buffers[worker] == nil {
			buffers[worker] = make([]byte, rows*pitch)
		}
		band := buffers[worker][:min(rows, pixels.Height-i*rows)*pitch]
		if err := inTurn(link, func() error { _, err := io.ReadFull(stream, band); return err }); err != nil {
			return err
		}
		if err := inTurn(link, func() error { return unfilter(band, carried, size) }); err != nil {
			return err
		}
		for y := range len(band) / pitch {
			unpack(pixels.Row(i*rows+y), band[y*pitch+1:][:pitch-1], size)
		}
		return nil
	})
	if err != nil {
		return err
	}
	// Reading on verifies the checksum. Surplus data is let pass, as libpng does.
	if _, err := stream.Read(make([]byte, 1)); err != io.EOF {
		return err
	}
	return nil
}

// unfilter restores a band's rows. carried is the row above it, and becomes its last row.
func unfilter(band, carried []byte, size int) error {
	const none, sub, up, average, paeth = 0, 1, 2, 3, 4
	above := carried
	for ; len(band) > 0; band = band[1+len(above):] {
		row := band[1:][:len(above)]
		switch band[0] {
		case none:
		case sub:
			for i := size; i < len(row); i++ {
				row[i] += row[i-size]
			}
		case up:
			for i, b := range above {
				row[i] += b
			}
		case average:
			for i := range size {
				row[i] += above[i] / 2
			}
			for i := size; i < len(row); i++ {
				row[i] += byte((uint(row[i-size]) + uint(above[i])) / 2)
			}
		case paeth:
			unfilterPaeth(row, above, size)
		default:
			return errors.New("a row has an unknown filter")
		}
		above = row
	}
	copy(carried, above)
	return nil
}

// unfilterPaeth predicts by whichever neighbour is nearest to left + above - corner.
// It is written without branches, which noise would mispredict.
func unfilterPaeth(row, above []byte, size int) {
	for i := range size {
		row[i] += above[i]
	}
	out := row[size:]
	lefts, aboves, corners := row[:len(out)], above[size:][:len(out)], above[:len(out)]
	for i := range out {
		left, top, corner := int32(lefts[i]), int32(aboves[i]), int32(corners[i])
		low, high := min(left, top), max(left, top)
		threshold := 3*corner - left - top
		nearest := corner + (low-corner)&((high-threshold-1)>>31)
		nearest += (high - nearest) & ((threshold - low - 1) >> 31)
		out[i] += byte(nearest)
	}
}

// unpack copies a row of pixels of the given size, adding opaque alpha where it has none.
func unpack(dst, src []byte, size int) {
	switch size {
	case 3:
		for ; len(src) >= 3 && len(dst) >= 4; dst, src = dst[4:], src[3:] {
			dst[0], dst[1], dst[2], dst[3] = src[0], src[1], src[2], 0xff
		}
	case 6:
		for ; len(src) >= 6 && len(dst) >= 8; dst, src = dst[8:], src[6:] {
			*(*[6]byte)(dst), dst[6], dst[7] = [6]byte(src), 0xff, 0xff
		}
	default:
		copy(dst, src)
	}
}
