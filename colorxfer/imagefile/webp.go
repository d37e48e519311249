package imagefile

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"image"
	"io"
	"slices"

	libwebp "github.com/gen2brain/webp"
	"golang.org/x/image/webp"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/fault"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/raster"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/vp8l"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/ycc"
)

var le = binary.LittleEndian

// Flags of the VP8X chunk.
const (
	webpXMP = 1 << (2 + iota)
	webpEXIF
	webpAlpha
	webpICC
)

const (
	riffHeader  = len("RIFF....WEBP")
	frameHeader = 16
)

// webpChunks holds the first chunk of each kind that is of use, and counts the frames.
type webpChunks struct {
	first  map[string][]byte
	frames int
}

// splitWebP reads a run of chunks. If it is cut short, so is the last chunk.
func splitWebP(data []byte) (c webpChunks, err error) {
	c.first = map[string][]byte{}
	for len(data) >= 8 && err == nil {
		kind, size, body := string(data[:4]), int64(le.Uint32(data[4:])), data[8:]
		if size > int64(len(body)) {
			size, err = int64(len(body)), fault.ErrTruncated
		}
		if kind == "ANMF" {
			c.frames++
		}
		if c.first[kind] == nil && slices.Contains([]string{"VP8X", "VP8 ", "VP8L", "ALPH", "ANMF", "ICCP", "EXIF", "XMP "}, kind) {
			c.first[kind] = body[:size]
		}
		data = body[min(size+size&1, int64(len(body))):]
	}
	return c, err
}

// joinWebP returns a file of the given chunks, in the order that the format sets.
func joinWebP(chunks map[string][]byte) []byte {
	file := []byte("RIFF....WEBP")
	for _, kind := range []string{"VP8X", "ICCP", "ALPH", "VP8 ", "VP8L", "EXIF", "XMP "} {
		if body := chunks[kind]; body != nil {
			file = le.AppendUint32(append(file, kind...), uint32(len(body)))
			file = append(append(file, body...), make([]byte, len(body)&1)...)
		}
	}
	le.PutUint32(file[4:], uint32(len(file)-8))
	return file
}

func uint24(b []byte) int { return int(b[0]) | int(b[1])<<8 | int(b[2])<<16 }

func extendedHeader(flags byte, size image.Point) []byte {
	w, h := size.X-1, size.Y-1
	return []byte{flags, 0, 0, 0, byte(w), byte(w >> 8), byte(w >> 16), byte(h), byte(h >> 8), byte(h >> 16)}
}

func (s *source) openWebP(data []byte) error {
	end := max(int64(riffHeader), 8+int64(le.Uint32(data[4:])))
	chunks, truncation := splitWebP(data[riffHeader:min(end, int64(len(data)))])
	if end > int64(len(data))+1 { // some writers count a last byte of padding, and leave it out
		truncation = fault.ErrTruncated
	}
	if header := chunks.first["VP8X"]; len(header) >= 10 {
		s.width, s.height = 1+uint24(header[4:]), 1+uint24(header[7:])
	}
	s.Metadata = Metadata{ICC: chunks.first["ICCP"], EXIF: chunks.first["EXIF"], XMP: chunks.first["XMP "]}
	s.MoreFrames = chunks.frames > 1
	var origin image.Point
	if frame := chunks.first["ANMF"]; len(frame) >= frameHeader && truncation == nil {
		origin = image.Pt(2*uint24(frame), 2*uint24(frame[3:]))
		chunks, truncation = splitWebP(frame[frameHeader:])
	}

	// The decoder is given the frame alone, because it knows no animations.
	still := map[string][]byte{"VP8L": chunks.first["VP8L"]}
	if s.Lossless = still["VP8L"] != nil; !s.Lossless {
		still["VP8 "], s.Chroma = chunks.first["VP8 "], image.YCbCrSubsampleRatio420
	}
	config, err := webp.DecodeConfig(bytes.NewReader(joinWebP(still)))
	if err != nil {
		return cmp.Or(truncation, malformed(err))
	}
	size := image.Pt(config.Width, config.Height)
	if s.width == 0 {
		s.width, s.height = size.X, size.Y
	}
	if alpha := chunks.first["ALPH"]; alpha != nil && !s.Lossless {
		still["VP8X"], still["ALPH"] = extendedHeader(webpAlpha, size), alpha
	}
	frame := image.Rectangle{origin, origin.Add(size)}
	if frame.Empty() || !frame.In(image.Rect(0, 0, s.width, s.height)) {
		return cmp.Or(truncation, fault.Malformed("the WebP's picture does not fit its canvas"))
	}
	s.decode = func(ctx context.Context, _ func([]raster.Pixel)) (raster.Raster, error) {
		// Lossless coding can fill a frame with no bits at all. Lossy spends at least one on each block of 16×16.
		filled := int64(size.X) * int64(size.Y)
		if !s.Lossless {
			filled = min(filled, 8*16*16*int64(len(still["VP8 "])))
		}
		if err := fault.CheckClaim(s.width, s.height, filled); err != nil {
			return raster.Raster{}, err
		}
		pixels, err := interruptible(ctx, func() (raster.Raster, error) { return decodeWebP(ctx, joinWebP(still)) })
		if err != nil {
			return pixels, err
		}
		return pixels.OnCanvas(s.width, s.height, origin), nil
	}
	return truncation
}

func decodeWebP(ctx context.Context, file []byte) (raster.Raster, error) {
	m, err := webp.Decode(cancellable{ctx, bytes.NewReader(file)})
	if err != nil {
		return raster.Raster{}, malformed(err)
	}
	switch m := m.(type) {
	case *image.YCbCr:
		return fromVP8(ctx, m, nil)
	case *image.NYCbCrA:
		return fromVP8(ctx, &m.YCbCr, &ycc.Picture{Planes: []ycc.Plane{{Pix: m.A, Stride: m.AStride}}})
	}
	return raster.Of(m), nil
}

// fromVP8 converts samples in the limited range, which the standard library would take for full.
func fromVP8(ctx context.Context, m *image.YCbCr, alpha *ycc.Picture) (raster.Raster, error) {
	p := ycc.Picture{
		Sampling: ycc.Sampling{Bits: 8, Chroma: m.SubsampleRatio}, Size: m.Rect.Size(),
		Planes: []ycc.Plane{{Pix: m.Y, Stride: m.YStride}, {Pix: m.Cb, Stride: m.CStride}, {Pix: m.Cr, Stride: m.CStride}},
	}
	return p.RGB(ctx, ycc.Signal{Matrix: ycc.BT601}, ycc.Interpolate, alpha)
}

func (out *output) encodeWebP(ctx context.Context, w io.Writer) (err error) {
	chunks := map[string][]byte{}
	if quality := out.options.Quality; quality == 100 || quality == 0 && out.file.Lossless {
		chunks["VP8L"], err = vp8l.Encode(ctx, out.pixels)
	} else {
		chunks, err = encodeLossy(ctx, out.pixels, cmp.Or(quality, DefaultQuality))
	}
	if err != nil {
		return err
	}
	out.addWebPMetadata(chunks)
	_, err = w.Write(joinWebP(chunks))
	return err
}

// encodeLossy returns libwebp's chunks. Handing it video samples in place of RGB
// halves its memory.
func encodeLossy(ctx context.Context, pixels raster.Raster, quality int) (map[string][]byte, error) {
	const effort = 2 // of 6
	m, err := pixels.Video(ctx)
	if err != nil {
		return nil, err
	}
	return interruptible(ctx, func() (map[string][]byte, error) {
		var file bytes.Buffer
		if err := libwebp.Encode(&file, m, libwebp.Options{Quality: quality, Method: effort}); err != nil || !matches(file.Bytes(), "RIFF????WEBP") {
			return nil, fault.TooLarge("lossy WebP cannot hold the detail of these %dx%d pixels; use JPEG, or quality 100", pixels.Width, pixels.Height)
		}
		chunks, err := splitWebP(file.Bytes()[riffHeader:])
		return chunks.first, err
	})
}

func (out *output) addWebPMetadata(chunks map[string][]byte) {
	var flags byte
	if out.meta.ICC != nil {
		flags, chunks["ICCP"] = flags|webpICC, out.meta.ICC
	}
	if out.exif != nil {
		flags, chunks["EXIF"] = flags|webpEXIF, out.exif.Marshal()
	}
	if out.xmp != nil {
		flags, chunks["XMP "] = flags|webpXMP, out.xmp.Marshal()
	}
	if out.meta.IPTC != nil {
		out.warn("WebP holds no IPTC data, so it is left out")
	}
	if flags == 0 {
		return
	}
	if out.pixels.Alpha {
		flags |= webpAlpha
	}
	chunks["VP8X"] = extendedHeader(flags, image.Pt(out.pixels.Width, out.pixels.Height))
}
