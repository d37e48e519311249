package imagefile

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"image"
	"io"
	"math"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/fault"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/gainmap"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/icc"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/iptc"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/jpeg"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/mpf"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/raster"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/xmp"
)

// A segmentKind is the marker and the name with which a kind of segment starts.
type segmentKind struct {
	marker byte
	name   string
}

var (
	jfifSegment      = segmentKind{jpeg.APP0, "JFIF\x00"}
	exifSegment      = segmentKind{jpeg.APP0 + 1, exifPrefix}
	xmpSegment       = segmentKind{jpeg.APP0 + 1, "http://ns.adobe.com/xap/1.0/\x00"}
	extensionSegment = segmentKind{jpeg.APP0 + 1, "http://ns.adobe.com/xmp/extension/\x00"}
	iccSegment       = segmentKind{jpeg.APP0 + 2, "ICC_PROFILE\x00"}
	gainMapSegment   = segmentKind{jpeg.APP0 + 2, "urn:iso:std:iso:ts:21496:-1\x00"}
	indexSegment     = segmentKind{jpeg.APP0 + 2, "MPF\x00"}
	photoshopSegment = segmentKind{jpeg.APP0 + 13, "Photoshop 3.0\x00"}
	commentSegment   = segmentKind{jpeg.COM, ""}
)

// extensionHeader is the identifier, total length and offset before each part of extended XMP.
const extensionHeader = 32 + 4 + 4

func (k segmentKind) has(s jpeg.Segment) bool {
	return s.Marker == k.marker && bytes.HasPrefix(s.Data, []byte(k.name))
}

// in returns what follows the name in each segment of this kind.
func (k segmentKind) in(segments []jpeg.Segment) (payloads [][]byte) {
	for _, segment := range segments {
		if k.has(segment) {
			payloads = append(payloads, segment.Data[len(k.name):])
		}
	}
	return payloads
}

func (k segmentKind) with(parts ...[]byte) jpeg.Segment {
	return jpeg.Segment{Marker: k.marker, Data: append([]byte(k.name), slices.Concat(parts...)...)}
}

func (k segmentKind) room() int { return jpeg.MaxSegmentData - len(k.name) }

var be = binary.BigEndian

func (s *source) openJPEG(data []byte) error {
	config, err := jpeg.DecodeConfig(data)
	if err != nil {
		return jpegError(err)
	}
	s.width, s.height, s.model = config.Width, config.Height, icc.Model(config.Channels)
	s.Chroma = map[jpeg.Subsampling]image.YCbCrSubsampleRatio{
		jpeg.Subsample422: image.YCbCrSubsampleRatio422,
		jpeg.Subsample420: image.YCbCrSubsampleRatio420,
	}[config.Subsampling]
	segments, err := metadataSegments(data)
	if err != nil {
		return jpegError(err)
	}
	s.readSegments(segments)
	pictures, _ := listedPictures(data)
	s.jpegFile, s.MoreFrames = data, slices.ContainsFunc(pictures, func(p mpf.Picture) bool { return p.Type.IsFrame() })
	s.decode = func(ctx context.Context, inks func([]raster.Pixel)) (raster.Raster, error) {
		m, decoded, err := jpeg.Decode(ctx, data, int64(config.Width)*int64(config.Height))
		if s.CutShort = decoded.CutShort; s.CutShort {
			s.warn("the file is truncated; what is missing of its last row of blocks is filled in")
		}
		pixels := raster.Raster{Width: config.Width, Height: config.Height}
		switch m := m.(type) {
		case *image.RGBA:
			pixels.Pix, pixels.Stride = m.Pix, m.Stride
		case *image.Gray:
			pixels.Pix, pixels.Stride, pixels.Gray = m.Pix, m.Stride, true
		case *image.CMYK:
			if pixels.Pix, pixels.Stride = m.Pix, m.Stride; err == nil {
				return pixels, pixels.Edit(ctx, inks)
			}
		}
		return pixels, jpegError(err)
	}
	return nil
}

// metadataSegments returns the segments of a picture's metadata, or those before an error.
func metadataSegments(data []byte) (segments []jpeg.Segment, _ error) {
	const maxSegments = 1 << 14
	for segment, err := range jpeg.Segments(data) {
		if err != nil || len(segments) == maxSegments {
			return segments, err
		}
		segments = append(segments, segment)
	}
	return segments, nil
}

func jpegError(err error) error {
	switch {
	case errors.Is(err, jpeg.ErrTruncated):
		return fault.ErrTruncated
	case errors.Is(err, jpeg.ErrMalformed):
		return fault.As(ErrMalformed, err.Error())
	case errors.Is(err, jpeg.ErrUnsupported):
		return fault.As(ErrUnsupported, err.Error())
	case errors.Is(err, jpeg.ErrTooLarge):
		return fault.As(ErrTooLarge, err.Error())
	}
	return err
}

func (s *source) readSegments(segments []jpeg.Segment) {
	m := &s.Metadata
	if jfif := jfifSegment.in(segments); len(jfif) > 0 && len(jfif[0]) >= 7 {
		perUnit := map[byte]float64{1: 1, 2: 2.54}[jfif[0][2]]
		m.DPI = [2]float64{perUnit * float64(be.Uint16(jfif[0][3:])), perUnit * float64(be.Uint16(jfif[0][5:]))}
	}
	// Some cameras continue a long block in further segments. A second whole block does no harm there.
	m.EXIF = slices.Concat(exifSegment.in(segments)...)
	m.IPTC = iptc.Unwrap(slices.Concat(photoshopSegment.in(segments)...))
	if packets := xmpSegment.in(segments); len(packets) > 0 {
		m.XMP = s.extendXMP(packets[0], extensionSegment.in(segments))
	}
	var err error
	if m.ICC, err = joinProfile(iccSegment.in(segments)); err != nil {
		s.warnProfile(err)
	}
	for _, comment := range commentSegment.in(segments) {
		m.native.jpegComments = append(m.native.jpegComments, commentSegment.with(comment))
	}
	s.gainMap = len(gainMapSegment.in(segments)) > 0
}

// joinProfile puts together parts that each start with their number and the number of parts.
func joinProfile(parts [][]byte) (profile []byte, err error) {
	slices.SortStableFunc(parts, func(a, b []byte) int { return bytes.Compare(a[:min(1, len(a))], b[:min(1, len(b))]) })
	parts = slices.CompactFunc(parts, bytes.Equal)
	for _, part := range parts {
		if len(part) < 2 || int(part[1]) > len(parts) {
			return nil, errors.New("parts of it are missing")
		}
		profile = append(profile, part[2:]...)
	}
	return profile, nil
}

// extendXMP returns the standard packet merged with the extended one that it names.
func (s *source) extendXMP(standard []byte, parts [][]byte) []byte {
	packet, err := xmp.Parse(standard)
	if err != nil || packet.ExtensionID() == "" {
		return standard
	}
	parts = slices.DeleteFunc(parts, func(part []byte) bool {
		return len(part) < extensionHeader || string(part[:32]) != packet.ExtensionID()
	})
	slices.SortStableFunc(parts, func(a, b []byte) int { return cmp.Compare(be.Uint32(a[36:]), be.Uint32(b[36:])) })
	var joined []byte
	for _, part := range parts {
		if int64(be.Uint32(part[36:])) == int64(len(joined)) && len(joined) <= maxMetadataBytes {
			joined = append(joined, part[extensionHeader:]...)
		}
	}
	extension, err := xmp.Parse(joined)
	if err != nil {
		s.warn("the extended XMP data is ignored: it is incomplete or too large")
		return standard
	}
	packet.Merge(extension)
	return packet.Marshal()
}

func (out *output) encodeJPEG(ctx context.Context, w io.Writer) error {
	options := jpeg.Options{Quality: cmp.Or(out.options.Quality, DefaultQuality)}
	switch out.file.Chroma {
	case image.YCbCrSubsampleRatio444, image.YCbCrSubsampleRatio440:
	case image.YCbCrSubsampleRatio422, image.YCbCrSubsampleRatio411:
		options.Subsampling = jpeg.Subsample422
	default:
		options.Subsampling = jpeg.Subsample420
	}
	var err error
	if options.Segments, err = out.segments(); err != nil {
		return err
	}
	pixels := cmp.Or(out.stream, out.pixels.Image())
	if out.gainMap == nil {
		return jpegError(jpeg.Encode(ctx, w, pixels, options))
	}
	var picture bytes.Buffer // because its header has to give its length
	if err := jpeg.Encode(ctx, &picture, pixels, options); err != nil {
		return jpegError(err)
	}
	return out.gainMap.writeAfter(w, picture.Bytes())
}

func (out *output) jfif() jpeg.Segment {
	fields := []byte{1, 1, 0, 0, 1, 0, 1} // version 1.01, square pixels
	if dpi := out.meta.DPI; dpi[0] > 0 {
		fields = be.AppendUint16(be.AppendUint16([]byte{1, 2, 1}, uint16(math.Round(dpi[0]))), uint16(math.Round(dpi[1]))) // 1.02, inches
	}
	fields = append(fields, 0, 0) // no thumbnail
	if out.gainMap != nil && out.gainMap.apple {
		fields = append(fields, "AMPF"...) // as an iPhone marks a file of several pictures
	}
	return jfifSegment.with(fields)
}

func (out *output) segments() (segments []jpeg.Segment, err error) {
	segments = append(segments, out.jfif())
	if out.exif != nil {
		block, complete := out.exif.MarshalForJPEG()
		if !complete {
			out.warn("JPEG holds 64 KB of EXIF data, so the largest tags are left out")
		}
		segments = append(segments, exifSegment.with(block))
	}
	if out.xmp != nil {
		standard, extension, id := out.xmp.Split(xmpSegment.room() - 2)
		segments = append(segments, xmpSegment.with(standard))
		offset := 0
		for part := range slices.Chunk(extension, extensionSegment.room()-extensionHeader) {
			place := be.AppendUint32(be.AppendUint32(nil, uint32(len(extension))), uint32(offset))
			segments, offset = append(segments, extensionSegment.with([]byte(id), place, part)), offset+len(part)
		}
	}
	if out.gainMap != nil && out.gainMap.iso {
		segments = append(segments, gainMapSegment.with([]byte(gainmap.ISOVersion)))
	}
	parts := slices.Collect(slices.Chunk(out.meta.ICC, iccSegment.room()-2))
	if len(parts) > math.MaxUint8 {
		return nil, fault.TooLarge("JPEG cannot hold an ICC profile of %d bytes", len(out.meta.ICC))
	}
	for i, part := range parts {
		segments = append(segments, iccSegment.with([]byte{byte(i + 1), byte(len(parts))}, part))
	}
	if out.meta.IPTC != nil {
		for part := range slices.Chunk(iptc.Wrap(out.meta.IPTC), photoshopSegment.room()) {
			segments = append(segments, photoshopSegment.with(part))
		}
	}
	segments = append(segments, out.meta.native.jpegComments...)
	if out.gainMap != nil {
		// Its offsets count from itself, so in last place it survives edits of the rest.
		segments = append(segments, indexSegment.with(out.gainMap.index(0, 0)))
	}
	return segments, nil
}
