package imagefile

import (
	"context"
	"errors"
	"io"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/exif"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/fault"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/icc"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/ifd"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/iptc"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/raster"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/tiff"
	"github.com/otcolor/otcolor/colorxfer/internal/scanline"
)

func (s *source) openTIFF(file *io.SectionReader) error {
	page, err := tiff.Open(file)
	if errors.Is(err, fault.ErrCameraRaw) {
		s.Format = Raw
	}
	if err != nil {
		return err
	}
	s.width, s.height, s.model, s.Lossless = page.Width, page.Height, icc.Model(page.Colors), !page.Lossy
	if page.Deep {
		s.depth = 16
	}
	s.readTIFFMetadata(page)
	if page.Float && s.Metadata.ICC == nil {
		// Programs disagree on whether such samples are linear, and on where white is.
		return fault.Unsupported("a floating-point TIFF without an ICC profile; save it with 16-bit integers")
	}
	s.MoreFrames = page.MorePages
	if !page.MorePages && page.Dir.Find(ifd.PhotoshopLayers) != nil {
		s.MoreFrames, s.framesWarning = true, "the TIFF's layers are dropped; the flattened picture is used"
	}
	if page.Stacked {
		s.warn("the TIFF does not say what its bands are; the first three are read as red, green and blue")
	}
	if page.SpareChannels {
		s.warn("the TIFF's extra channels are dropped")
	}
	s.decode = func(ctx context.Context, inks func([]raster.Pixel)) (raster.Raster, error) {
		pixels, clipped, err := page.Decode(ctx, inks)
		if clipped {
			s.warn("floating-point HDR values brighter than white are clipped")
		}
		if pixel, ok := page.NoData(inks); ok {
			s.noData = &pixel
		}
		return pixels, err
	}
	return nil
}

func (s *source) readTIFFMetadata(page *tiff.Page) {
	m := &s.Metadata
	m.ICC, m.XMP, m.IPTC = page.Dir.Bytes(tiff.TagICC), page.XMP(), page.Dir.Bytes(tiff.TagIPTC)
	if e := page.Dir.Find(tiff.TagICC); e != nil && e.Lost {
		s.warnProfile(errors.New("it is truncated or too large"))
	}
	if m.IPTC == nil {
		m.IPTC = page.Dir.Bytes(tiff.TagPhotoshop)
	}
	m.IPTC = iptc.Unwrap(m.IPTC)
	block := exif.Extract(page.Reader, page.Dir)
	if block.Damaged {
		s.warn("some of the TIFF's tags are damaged, and are ignored")
	}
	if len(block.Root.Entries) > 0 {
		m.EXIF = block.Marshal()
	}
}

// declareNoData gives the no-data colour as a sample of the output's depth.
func (out *output) declareNoData() {
	if out.file.NoData == nil || out.options.Strip || out.options.Format != TIFF {
		return
	}
	switch r, g, b, _ := out.file.NoData.RGBA(); {
	case r != g || g != b:
		out.warn("the no-data value is dropped: as RGB it differs from band to band")
	case out.pixels.Deep:
		tiff.SetNoData(out.exif.Root, int(g))
	default:
		tiff.SetNoData(out.exif.Root, int(scanline.Round8(uint16(g))))
	}
}

func (out *output) encodeTIFF(ctx context.Context, w io.Writer) error {
	dir := out.exif.Root
	if out.xmp != nil {
		dir.Set(ifd.Entry{Tag: tiff.TagXMP, Type: ifd.Byte, Data: out.xmp.Marshal()})
	}
	if records := out.meta.IPTC; records != nil {
		// By custom the bytes are declared as 32-bit numbers, though never swapped.
		dir.Set(ifd.Entry{Tag: tiff.TagIPTC, Type: ifd.Long, Data: append(records, make([]byte, -len(records)&3)...)})
	}
	if out.meta.ICC != nil {
		dir.Set(ifd.Entry{Tag: tiff.TagICC, Type: ifd.Undefined, Data: out.meta.ICC})
	}
	return tiff.Encode(ctx, w, out.pixels, out.options.Quality != 100, dir, out.exif.Marshal)
}
