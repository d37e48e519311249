// Package imagefile reads and writes photographs with their colour space and
// metadata.
//
// It reads JPEG, PNG, TIFF, WebP, AVIF, BMP and GIF, HEIC when libheif's converter is
// installed, and camera raw files when LibRaw's is. It writes JPEG, PNG, TIFF and WebP. To change a
// picture and keep the rest, [Read] it, replace [File.Image] and [Write] it.
//
// All functions are safe for concurrent use, and none changes its arguments.
//
// # Effects on a program
//
// AVIF and lossy WebP need github.com/gen2brain/avif and github.com/gen2brain/webp,
// which register their formats with [image.Decode]. At start-up they also search
// for the system's libavif and libwebp, and prefer those to their built-in copies.
// Build with -tags nodynamic to stop that, so that results do not depend on those libraries.
//
// Reading HEIC or AVIF runs heif-dec, heif-convert or avifdec from PATH, on a copy
// in the temporary folder. Reading a raw file runs dcraw_emu in the same way.
package imagefile

import (
	"fmt"
	"image"
	"image/color"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/fault"
)

// An error about a file's contents wraps one of these. Errors of the file
// system and of the context are passed on.
var (
	// ErrNotImage means an empty file, or one in no image format known here.
	ErrNotImage = fault.ErrNotImage
	// ErrMalformed means an image that is truncated or corrupt.
	ErrMalformed = fault.ErrMalformed
	// ErrUnsupported means a sound image of a kind that cannot be read, such as
	// JPEG XL, or a format that cannot be written.
	ErrUnsupported = fault.ErrUnsupported
	// ErrTooLarge means an image past [ReadOptions.MaxPixels], or past what the
	// output format can hold.
	ErrTooLarge = fault.ErrTooLarge
)

// A File is a picture with what its file said about it. Only Image is needed
// for writing.
type File struct {
	// Image is the upright picture. Reading gives an *image.Gray or *image.Gray16
	// for grey, an *image.NRGBA or *image.NRGBA64 if any pixel is less than
	// opaque, and otherwise an *image.RGBA or *image.RGBA64.
	Image image.Image
	// Space is the colour space of Image's samples. Nil means sRGB.
	Space *colorspace.Space
	// Format is the format that was read.
	Format Format
	// Lossless says that the pixels were stored exactly. It makes WebP output
	// lossless by default.
	Lossless bool
	// Chroma is the resolution at which colour was stored, which JPEG output
	// keeps. The zero value is full resolution.
	Chroma image.YCbCrSubsampleRatio
	// MoreFrames says that the file has frames, pages or layers that were not read.
	MoreFrames bool
	// CutShort says that a JPEG ended within its last row of blocks, which was filled in.
	CutShort bool
	// NoData is the opaque colour of the pixels that a GeoTIFF's GDAL_NODATA tag
	// marks as empty, or nil. TIFF output declares it in the same way.
	NoData color.Color
	// Metadata is carried to the output unless [WriteOptions.Strip] is set.
	Metadata Metadata
	// Warnings name what could not be read faithfully, one line each, without
	// the name of the file.
	Warnings []string
}

// Metadata is what a file holds beside its pixels, as it was read. Writing
// brings it up to date: the orientation becomes upright, the size and colour
// space become those of the new picture, and thumbnails and references to
// images that are not carried are removed.
//
// It also holds a JPEG's HDR gain map, which is written to a JPEG of the same size.
type Metadata struct {
	// EXIF is a TIFF structure, starting with "II" or "MM".
	EXIF []byte
	// XMP is one XML packet. A JPEG's extended XMP is merged into it.
	XMP []byte
	// IPTC is a sequence of IIM datasets.
	IPTC []byte
	// ICC is an RGB profile. It is written only if it describes [File.Space];
	// otherwise a profile is made for that space.
	ICC []byte
	// DPI is the horizontal and vertical print resolution, or zero.
	DPI [2]float64

	native native
}

// notes collects warnings.
type notes []string

func (n *notes) warn(format string, args ...any) { *n = append(*n, fmt.Sprintf(format, args...)) }
