package imagefile

import (
	"bytes"
	"math"
	"strings"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/exif"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/iptc"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/jpeg"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/png"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/xmp"
)

// maxMetadataBytes is the most that one kind of metadata may take, decompressed.
const maxMetadataBytes = 32 << 20

const exifPrefix = "Exif\x00\x00"

const inchesPerMetre = 1 / 0.0254

// perInch converts whole dots per metre, which are good to a fortieth of a dot per inch.
func perInch(x, y uint32) [2]float64 {
	return [2]float64{math.Round(float64(x)/inchesPerMetre*10) / 10, math.Round(float64(y)/inchesPerMetre*10) / 10}
}

// native is metadata that is written only to the format that it came from.
type native struct {
	jpegComments []jpeg.Segment
	gainMap      *gainMap
	pngText      []png.Chunk
	pngColor     []png.Chunk // sRGB, gAMA and cHRM
}

// readMetadata parses the metadata, and takes note of what it says about the picture.
func (s *source) readMetadata() (*exif.Block, *xmp.Packet) {
	s.keepMetadata()
	block := exif.Parse(s.Metadata.EXIF)
	packet, err := xmp.Parse(s.Metadata.XMP)
	if err != nil {
		packet = new(xmp.Packet) // writing warns of it
	}
	s.gainMap = s.gainMap || packet.IsUltraHDR() || packet.IsAppleHDR()
	if s.video || packet.HasVideo() || hasVideoTrailer(s.jpegFile) {
		s.MoreFrames, s.framesWarning = true, "the motion photo's video is dropped"
	}
	// In EXIF data 72 stands for "unknown".
	if dpi := block.DPI(); dpi[0] > 0 && dpi[1] > 0 && (dpi[0] != 72 || s.Metadata.DPI[0] == 0) {
		s.Metadata.DPI = dpi
	}
	return block, packet
}

// keepMetadata holds each kind to its limit, and copies it so that it does not
// keep the whole file in memory.
func (s *source) keepMetadata() {
	m := &s.Metadata
	m.EXIF = bytes.TrimPrefix(m.EXIF, []byte(exifPrefix))
	for _, kind := range []struct {
		name string
		data *[]byte
	}{{"EXIF", &m.EXIF}, {"XMP", &m.XMP}, {"IPTC", &m.IPTC}, {"ICC", &m.ICC}} {
		if len(*kind.data) > maxMetadataBytes {
			s.warn("the %s data is ignored: it has more than %d MiB", kind.name, maxMetadataBytes>>20)
			*kind.data = nil
		}
		*kind.data = append([]byte(nil), *kind.data...)
	}
}

// updateMetadata makes the file's metadata true of the output.
func (out *output) updateMetadata() {
	if !out.options.Strip {
		out.meta = out.file.Metadata
	}
	out.describeSpace()
	out.meta.IPTC = iptc.Clean(out.meta.IPTC)
	if dpi := out.meta.DPI; !(min(dpi[0], dpi[1]) >= 1 && max(dpi[0], dpi[1]) <= 0xffff) {
		out.meta.DPI = [2]float64{}
	}
	width, height, format := out.pixels.Width, out.pixels.Height, out.options.Format

	block := exif.Parse(out.meta.EXIF)
	if block.Damaged {
		out.warn("the source's EXIF data is damaged; what cannot be read is left out")
	}
	if len(block.Root.Entries) > 0 || format == TIFF {
		block.Update(exif.Picture{Width: width, Height: height, Space: out.file.Space, DPI: out.meta.DPI, InTIFF: format == TIFF})
		out.exif = block
	}

	if len(out.meta.XMP) == 0 {
		return
	}
	var err error
	if out.xmp, err = xmp.Parse(out.meta.XMP); err != nil {
		out.warn("the source's XMP data is damaged, and is left out")
		return
	}
	out.xmp.Update(xmp.Picture{Width: width, Height: height, SRGB: out.file.Space.Equal(nil), MediaType: "image/" + strings.ToLower(format.String())})
}
