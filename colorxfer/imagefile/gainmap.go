package imagefile

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"image"
	"io"
	"math"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/gainmap"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/jpeg"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/mpf"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/raster"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/xmp"
)

const gainMapDropped = "the HDR gain map is dropped"

// A gainMap is the second picture of an HDR JPEG, which says how much brighter
// each place is on a screen that can show it.
type gainMap struct {
	file     []byte      // a JPEG with its metadata; upright and grey once it is read
	base     image.Point // the size of the picture that it belongs to
	listedAs mpf.Type
	coding   gainmap.Coding
	// The conventions in which its metadata is written; at least one.
	ultraHDR, iso, apple bool
}

// readGainMap keeps a JPEG's gain map for the upright picture base, or says why not.
func (s *source) readGainMap(ctx context.Context, base image.Image, turn raster.Orientation) error {
	m, err := findGainMap(s.jpegFile, s.gainMap)
	if m != nil && err == nil {
		err = s.conform(ctx, m, base, turn)
	}
	switch {
	case err == nil:
		s.Metadata.native.gainMap = m
	case s.Format == JPEG:
		s.warn("%s: %v", gainMapDropped, err)
	default:
		s.warn(gainMapDropped)
	}
	return ctx.Err()
}

// findGainMap returns nil and no error for a file that shows no sign of having one.
func findGainMap(file []byte, announced bool) (*gainMap, error) {
	const maxPictures = 16
	pictures, origin := listedPictures(file)
	if !announced && len(pictures) == 0 {
		return nil, nil
	}
	for _, p := range pictures[:min(len(pictures), maxPictures)] {
		if start := int64(origin) + int64(p.Offset); p.Offset > 0 && start < int64(len(file)) {
			if m, err := openGainMap(file[start:], p.Type); m != nil {
				return m, err
			}
		}
	}
	// Editors leave wrong indices, and libultrahdr goes by none: it takes the next picture.
	if rest := file[jpeg.Length(file):]; len(rest) < len(file) {
		if start := bytes.Index(rest, []byte(jpegSignature)); start >= 0 {
			if m, err := openGainMap(rest[start:], 0); m != nil {
				return m, err
			}
		}
		// Apple announces a gain map only in the map itself.
		announced = announced || bytes.Contains(rest, []byte(xmp.NamespaceAppleGainMap))
	}
	if announced {
		return nil, errors.New("it is missing or damaged")
	}
	return nil, nil
}

// listedPictures returns the entries of a JPEG's index, and the place from which their offsets count.
func listedPictures(file []byte) (pictures []mpf.Picture, origin int) {
	for segment := range jpeg.Segments(file) {
		if indexSegment.has(segment) {
			return mpf.Parse(segment.Data[len(indexSegment.name):]), segment.Offset + len(indexSegment.name)
		}
	}
	return nil, 0
}

// openGainMap returns the picture with which data starts if it calls itself a gain map, and otherwise nil.
func openGainMap(data []byte, listedAs mpf.Type) (*gainMap, error) {
	segments, _ := metadataSegments(data)
	m := &gainMap{listedAs: listedAs, coding: gainmap.Plain}
	var failure error
	// accept takes a coding if it is sound. The last counts, as readers prefer ISO's.
	accept := func(coding gainmap.Coding, err error) bool {
		if failure = cmp.Or(err, failure); err == nil {
			m.coding = coding
		}
		return err == nil
	}
	if packets := xmpSegment.in(segments); len(packets) > 0 {
		if packet, err := xmp.Parse(packets[0]); err == nil {
			m.apple, m.ultraHDR = packet.IsAppleHDR(), packet.IsUltraHDR() && accept(gainmap.ParseXMP(packet))
		}
	}
	if blocks := gainMapSegment.in(segments); len(blocks) > 0 {
		m.iso = accept(gainmap.ParseISO(blocks[0]))
	}
	switch {
	case m.coding.BaseHeadroom > m.coding.AlternateHeadroom:
		return m, errors.New("it leads from an HDR picture to an SDR one")
	case m.ultraHDR || m.iso || m.apple:
		if m.file = data[:jpeg.Length(data)]; len(m.file) == 0 {
			return m, errors.New("it is cut short")
		}
		return m, nil
	case failure != nil:
		return m, failure
	}
	return nil, nil
}

// conform makes m upright and grey. One that is both already keeps its bytes.
func (s *source) conform(ctx context.Context, m *gainMap, base image.Image, turn raster.Orientation) error {
	const quality = 95
	m.base = base.Bounds().Size()
	decoded, config, err := jpeg.Decode(ctx, m.file, int64(m.base.X)*int64(m.base.Y))
	if err != nil {
		return err
	}
	recode := !m.coding.Uniform()
	if config.Channels == 1 && !recode && turn == (raster.Orientation{}) {
		m.file = bytes.Clone(m.file)
		return nil
	}
	pixels, err := raster.Of(decoded).Orient(ctx, turn)
	if err == nil && (recode || !pixels.Gray) {
		pixels, m.coding, err = m.coding.Flatten(ctx, pixels, base, s.Space)
	}
	if err != nil {
		return err
	}
	var file bytes.Buffer
	err = jpeg.Encode(ctx, &file, pixels.Image(), jpeg.Options{Quality: quality, Segments: m.segments(recode)})
	m.file = file.Bytes()
	return err
}

// segments returns what a new copy of the map needs of its metadata.
func (m *gainMap) segments(recoded bool) (segments []jpeg.Segment) {
	if !recoded {
		segments, _ = metadataSegments(m.file)
		return slices.DeleteFunc(segments, func(s jpeg.Segment) bool {
			return !xmpSegment.has(s) && !gainMapSegment.has(s) && !iccSegment.has(s)
		})
	}
	m.apple = false
	if m.ultraHDR {
		segments = append(segments, xmpSegment.with(m.coding.XMP().Marshal()))
	}
	if m.iso {
		segments = append(segments, gainMapSegment.with(m.coding.ISO()))
	}
	return segments
}

// carryGainMap decides whether the output gets the source's gain map, and announces it in the XMP data.
func (out *output) carryGainMap() {
	m := out.file.Metadata.native.gainMap
	switch {
	case m == nil:
	case out.options.Strip || out.options.Format != JPEG:
		out.warn(gainMapDropped)
	case out.file.Image.Bounds().Size() != m.base:
		out.warn("%s: the picture has changed in size", gainMapDropped)
	default:
		if out.gainMap = m; m.ultraHDR {
			out.xmp = cmp.Or(out.xmp, new(xmp.Packet))
			out.xmp.AnnounceGainMap(len(m.file))
		}
	}
}

// index returns the list of the two pictures, for a first one of the given
// length in which the list starts at origin.
func (m *gainMap) index(length, origin int) []byte {
	return mpf.Marshal(
		mpf.Picture{Type: mpf.Primary, Length: uint32(length)},
		mpf.Picture{Type: m.listedAs, Length: uint32(len(m.file)), Offset: uint32(length - origin)})
}

// writeAfter writes a picture whose index is still to be filled in, and then the map.
func (m *gainMap) writeAfter(w io.Writer, picture []byte) error {
	if int64(len(picture)) > math.MaxUint32 {
		return jpegError(jpeg.ErrTooLarge)
	}
	_, origin := listedPictures(picture)
	copy(picture[origin:], m.index(len(picture), origin))
	if _, err := w.Write(picture); err != nil {
		return err
	}
	_, err := w.Write(m.file)
	return err
}
