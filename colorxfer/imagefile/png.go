package imagefile

import (
	"bytes"
	"context"
	"errors"
	"hash/crc32"
	stdpng "image/png"
	"io"
	"math"
	"slices"

	"github.com/klauspost/compress/zlib"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/cicp"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/fault"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/icc"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/png"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/raster"
)

// A pngReader sorts a file's chunks.
type pngReader struct {
	*source
	// budget is how many more bytes all metadata together may take or decompress to.
	budget int
	header [13]byte
	// essential is the chunks that make pixels. Decoders see no others, so that damage to those is not fatal.
	essential [][]byte
	keyed     bool // one colour is transparent
}

func (s *source) openPNG(data []byte) error {
	r := &pngReader{source: s, budget: 2 * maxMetadataBytes}
	for rest, kind := data[len(pngSignature):], ""; kind != "IEND"; {
		if len(rest) < 12 || int64(be.Uint32(rest)) > int64(len(rest)-12) {
			return fault.ErrTruncated
		}
		end := 8 + int(be.Uint32(rest))
		chunk, body := rest[:end+4], rest[8:end]
		kind, rest = string(chunk[4:8]), rest[end+4:]
		intact := crc32.ChecksumIEEE(chunk[4:end]) == be.Uint32(chunk[end:])
		switch kind {
		case "CgBI":
			return fault.Unsupported("a PNG in Apple's private variant for apps")
		case "IHDR", "PLTE", "tRNS", "IDAT", "IEND":
			if err := r.readEssential(kind, body, intact); err != nil {
				return err
			}
			r.essential = append(r.essential, chunk)
		default:
			r.readAncillary(kind, body, intact)
		}
	}
	s.Lossless, s.cicpFirst, s.decode = true, true, r.decodePixels
	return nil
}

func (r *pngReader) readEssential(kind string, body []byte, intact bool) error {
	if (kind == "IHDR") != (r.essential == nil) || kind == "IHDR" && len(body) != len(r.header) {
		return fault.Malformed("the PNG's header is out of place")
	}
	if kind == "IHDR" {
		r.header = [13]byte(body)
		r.width, r.height = int(min(be.Uint32(body), math.MaxInt32)), int(min(be.Uint32(body[4:]), math.MaxInt32))
		if body[8] == 16 {
			r.depth = 16
		}
		if hasColor := body[9]&2 != 0; !hasColor {
			r.model = icc.Gray
		}
	}
	r.keyed = r.keyed || kind == "tRNS"
	if !intact {
		return fault.Malformed("the checksum of the PNG's %s chunk is wrong", kind)
	}
	return nil
}

func (r *pngReader) decodePixels(ctx context.Context, _ func([]raster.Pixel)) (raster.Raster, error) {
	var compressed [][]byte
	var length int64
	for _, chunk := range r.essential {
		if string(chunk[4:8]) == "IDAT" {
			compressed, length = append(compressed, chunk[8:len(chunk)-4]), length+int64(len(chunk))
		}
	}
	if err := fault.CheckClaim(r.width, r.height, 8*length*fault.DeflateExpansion/png.PixelBits(r.header)); err != nil {
		return raster.Raster{}, err
	}
	layout, ordinary := png.Layout(r.header)
	if !ordinary || r.keyed {
		m, err := stdpng.Decode(cancellable{ctx, joined(slices.Insert(r.essential, 0, []byte(pngSignature)))})
		if err != nil {
			return raster.Raster{}, malformed(err)
		}
		return raster.Of(m), nil
	}
	pixels := raster.New(r.width, r.height, layout)
	if err := png.Decode(ctx, joined(compressed), pixels); err != nil {
		return pixels, fault.Malformed("the PNG's pixel data: %v", err)
	}
	return pixels.Trimmed(), nil
}

func joined(parts [][]byte) io.Reader {
	readers := make([]io.Reader, len(parts))
	for i, part := range parts {
		readers[i] = bytes.NewReader(part)
	}
	return io.MultiReader(readers...)
}

func (r *pngReader) readAncillary(kind string, body []byte, intact bool) {
	const perChunk = 1 << 12 // which bounds their number too
	if r.budget < 0 {
		return
	}
	m := &r.Metadata
	var err error
	switch {
	case !intact:
		err = errors.New("its checksum is wrong")
	case kind == "iCCP":
		_, compressed, _ := bytes.Cut(body, []byte{0})
		m.ICC, err = r.inflate(compressed[min(1, len(compressed)):])
	case kind == "cICP" && len(body) == 4:
		r.cicp = &cicp.Tags{Primaries: uint16(body[0]), Transfer: uint16(body[1])}
		if body[3] == 0 {
			r.warn("the PNG's narrow-range samples are read as full-range")
		}
	case kind == "sRGB" && len(body) == 1, kind == "gAMA" && len(body) == 4, kind == "cHRM" && len(body) == 32:
		m.native.pngColor = append(m.native.pngColor, png.Chunk{Type: kind, Data: bytes.Clone(body)})
	case kind == "eXIf":
		m.EXIF = body
	case kind == "pHYs" && len(body) == 9 && body[8] == 1:
		m.DPI = perInch(be.Uint32(body), be.Uint32(body[4:]))
	case kind == "acTL" && len(body) == 8 && be.Uint32(body) > 1:
		r.MoreFrames = true
	case kind == "tEXt" || kind == "zTXt" || kind == "iTXt":
		err = r.readText(kind, body)
	default:
		return
	}
	if r.budget -= perChunk + len(body); r.budget < 0 {
		r.warn("the PNG has too much metadata; the rest is ignored")
	} else if err != nil {
		r.warn("the PNG's %q chunk is ignored: %v", kind, err)
	}
}

func (r *pngReader) inflate(compressed []byte) ([]byte, error) {
	stream, err := zlib.NewReader(bytes.NewReader(compressed))
	if err != nil {
		return nil, err
	}
	limit := min(r.budget, maxMetadataBytes)
	data, err := io.ReadAll(io.LimitReader(stream, int64(limit)+1))
	if r.budget -= len(data); len(data) > limit {
		err = errors.New("it decompresses to more than the limit for metadata")
	}
	if err != nil {
		return nil, err
	}
	return data, nil
}

func deflate(data []byte) []byte {
	var compressed bytes.Buffer
	w := zlib.NewWriter(&compressed)
	w.Write(data) // cannot fail on a buffer
	w.Close()
	return compressed.Bytes()
}

// pngSpace returns the space that sRGB, gAMA and cHRM chunks describe.
func pngSpace(chunks []png.Chunk) (*colorspace.Space, error) {
	gamut, gamma := cicp.BT709, 1/2.2
	for _, c := range chunks {
		field := func(i int) float64 { return float64(be.Uint32(c.Data[4*i:])) / 100_000 }
		switch c.Type {
		case "sRGB":
			return nil, nil
		case "gAMA":
			gamma = field(0)
		case "cHRM":
			gamut.White = [2]float64{field(0), field(1)}
			gamut.Primaries = [3][2]float64{{field(2), field(3)}, {field(4), field(5)}, {field(6), field(7)}}
		}
	}
	if gamma < 0.1 || gamma > 10 {
		return nil, errors.New("the gamma is out of range")
	}
	// Programs write a gamma of 1/2.2, with sRGB's primaries or none, when they mean sRGB.
	// ffmpeg writes 1/1.961 for a frame of Rec. 709 video, which is shown as sRGB too.
	usual := math.Abs(gamma-1/2.2) < 0.005 || math.Abs(gamma-1/1.961) < 0.0001
	if space, err := gamut.Space(cicp.SRGBCurve); space == nil && usual {
		return nil, err
	}
	return gamut.Space(cicp.Power(1 / gamma))
}

func (out *output) encodePNG(ctx context.Context, w io.Writer) error {
	var chunks []png.Chunk
	add := func(kind string, data []byte) { chunks = append(chunks, png.Chunk{Type: kind, Data: data}) }
	if out.meta.ICC != nil {
		add("iCCP", append([]byte("ICC profile\x00\x00"), deflate(out.meta.ICC)...))
	}
	chunks = append(chunks, out.meta.native.pngColor...)
	if dpi := out.meta.DPI; dpi[0] > 0 {
		perMetre := func(dpi float64) uint32 { return uint32(math.Round(dpi * inchesPerMetre)) }
		add("pHYs", append(be.AppendUint32(be.AppendUint32(nil, perMetre(dpi[0])), perMetre(dpi[1])), 1))
	}
	if out.exif != nil {
		add("eXIf", out.exif.Marshal())
	}
	return png.Encode(ctx, w, out.pixels.Image(), png.Options{Chunks: append(chunks, out.textChunks()...)})
}
