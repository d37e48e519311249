// Package exif reads an EXIF block and rebuilds it for a changed picture.
package exif

import (
	"bytes"
	"encoding/binary"
	"io"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/ifd"
)

const (
	tagOrientation      ifd.Tag = 274
	tagXResolution      ifd.Tag = 282
	tagYResolution      ifd.Tag = 283
	tagResolutionUnit   ifd.Tag = 296
	tagYCbCrPositioning ifd.Tag = 531
	tagPhotoDir         ifd.Tag = 34665
	tagGPSDir           ifd.Tag = 34853

	// In the photo directory.
	tagVersion         ifd.Tag = 36864
	tagComponents      ifd.Tag = 37121
	tagBitsPerPixel    ifd.Tag = 37122
	tagMakerNote       ifd.Tag = 37500
	tagFlashpixVersion ifd.Tag = 40960
	tagColorSpace      ifd.Tag = 40961
	tagWidth           ifd.Tag = 40962
	tagHeight          ifd.Tag = 40963
	tagInteropDir      ifd.Tag = 40965
	tagLensModel       ifd.Tag = 42036
	tagGamma           ifd.Tag = 42240

	// In the GPS directory.
	tagGPSVersion ifd.Tag = 0

	// In the interoperability directory.
	tagInteropIndex  ifd.Tag = 1
	tagRelatedWidth  ifd.Tag = 4097
	tagRelatedHeight ifd.Tag = 4098
)

// Values of tagResolutionUnit, tagColorSpace and tagInteropIndex.
const (
	unitInch, unitCentimetre          = 2, 3
	spaceSRGB, spaceAdobe, spaceOther = 1, 2, 0xffff
	indexSRGB, indexAdobe             = "R98", "R03"
)

// A Block is the descriptive tags of one picture, without its thumbnail and
// without the tags that say how its pixels were stored.
type Block struct {
	// Root is the main directory, with the others attached.
	Root *ifd.Dir
	// Damaged says that some tags could not be read, and are left out.
	Damaged bool
}

// New returns an empty block.
func New() *Block { return &Block{Root: &ifd.Dir{Order: binary.LittleEndian}} }

// Parse reads a block that starts with a TIFF header. What cannot be read is left out.
func Parse(data []byte) *Block {
	if r, err := ifd.NewReader(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))); err == nil {
		if main, _, err := r.Dir(r.First); err == nil {
			return Extract(r, main)
		}
	}
	b := New()
	b.Damaged = len(data) > 0
	return b
}

// Extract collects the block whose main directory is main.
func Extract(r *ifd.Reader, main *ifd.Dir) *Block {
	b := new(Block)
	b.Root = b.copyOf(main, describesStorage)
	b.attach(r, main, b.Root, tagGPSDir)
	if photo := b.attach(r, main, b.Root, tagPhotoDir); photo != nil {
		b.attach(r, photo, b.photo(), tagInteropDir)
	}
	b.pinNote()
	return b
}

func (b *Block) photo() *ifd.Dir { return b.Root.Sub(tagPhotoDir) }

// attach reads the directory that from's tag points to, hangs a copy on to and
// returns the original.
func (b *Block) attach(r *ifd.Reader, from, to *ifd.Dir, tag ifd.Tag) *ifd.Dir {
	offset := from.Uint(tag, 0)
	if offset == 0 {
		return nil
	}
	dir, _, err := r.Dir(offset)
	if err != nil {
		b.Damaged = true
		return nil
	}
	if kept := b.copyOf(dir, func(t ifd.Tag) bool { return t > 255 && describesStorage(t) }); len(kept.Entries) > 0 {
		to.Set(ifd.Entry{Tag: tag, Sub: kept})
	}
	return dir
}

// copyOf returns dir without the unwanted tags and without offsets, which would dangle.
func (b *Block) copyOf(dir *ifd.Dir, unwanted func(ifd.Tag) bool) *ifd.Dir {
	kept := &ifd.Dir{Order: dir.Order}
	for _, e := range dir.Entries {
		offset := e.Tag == tagPhotoDir || e.Tag == tagGPSDir || e.Tag == tagInteropDir || e.Type == ifd.Pointer
		bigTIFFOnly := e.Type >= ifd.Long8 && e.Type <= ifd.Pointer8
		switch {
		case offset || bigTIFFOnly || unwanted(e.Tag):
		case e.Lost:
			b.Damaged = true
		default:
			kept.Entries = append(kept.Entries, e)
		}
	}
	return kept
}

// describesStorage reports whether a tag is about stored pixels, or holds
// another kind of metadata.
func describesStorage(tag ifd.Tag) bool {
	// Names, description, make, model, software, date and artist.
	descriptive := []ifd.Tag{269, 270, 271, 272, 285, 305, 306, 315, 316,
		tagOrientation, tagXResolution, tagYResolution, tagResolutionUnit}
	switch {
	case tag < 0x400: // TIFF's own tags, and XMP
		return !slices.Contains(descriptive, tag)
	case tag >= 0x5000 && tag < 0x5200: // thumbnails and tables of Windows GDI+
		return true
	case tag >= 32995 && tag <= 32998: // SGI's storage tags
		return true
	case tag >= 50706 && tag < 53000: // DNG
		return true
	}
	const iptc, photoshopResources, icc = 33723, 34377, 34675
	return tag == iptc || tag == photoshopResources || tag == icc || tag == ifd.PhotoshopLayers || tag == ifd.GDALNoData
}

// Orientation returns the orientation's number, or 0.
func (b *Block) Orientation() uint64 { return b.Root.Uint(tagOrientation, 0) }

// AdobeRGB reports whether the block says Adobe RGB, as cameras do in place of
// embedding a profile.
func (b *Block) AdobeRGB() bool {
	space := b.photo().Uint(tagColorSpace, spaceOther)
	return space == spaceAdobe || space == spaceOther && b.indexIs(indexAdobe)
}

func (b *Block) indexIs(index string) bool {
	return bytes.HasPrefix(b.photo().Sub(tagInteropDir).Bytes(tagInteropIndex), []byte(index))
}

// DPI returns the resolution in dots per inch, or zero.
func (b *Block) DPI() [2]float64 {
	scale := map[uint64]float64{unitInch: 1, unitCentimetre: 2.54}[b.Root.Uint(tagResolutionUnit, unitInch)]
	return [2]float64{scale * b.Root.Ratio(tagXResolution), scale * b.Root.Ratio(tagYResolution)}
}

// A Picture is the upright picture that a block is to describe.
type Picture struct {
	Width, Height int
	Space         *colorspace.Space
	DPI           [2]float64 // zero keeps the block's
	// InTIFF says that the block becomes part of a TIFF's own directory, where
	// the tags of compressed pictures are not allowed.
	InTIFF bool
}

// Update makes the block true of p, and adds the tags that the standard requires.
func (b *Block) Update(p Picture) {
	if b.Root.Find(tagOrientation) != nil {
		b.Root.SetUints(tagOrientation, ifd.Short, 1)
	}
	switch known := b.Root.Ratio(tagXResolution) > 0 && b.Root.Ratio(tagYResolution) > 0; {
	case p.DPI[0] > 0 && p.DPI[1] > 0 && p.DPI != b.DPI():
		b.setDPI(p.DPI)
	case known:
		b.Root.SetUints(tagResolutionUnit, ifd.Short, int(b.Root.Uint(tagResolutionUnit, unitInch)))
	default:
		b.setDPI([2]float64{72, 72}) // the standard's value for "unknown"
	}
	if !p.InTIFF {
		b.Root.SetUints(tagYCbCrPositioning, ifd.Short, 1)
	} else if gps := b.Root.Sub(tagGPSDir); gps != nil && len(gps.Entries) == 1 && gps.Entries[0].Tag == tagGPSVersion {
		b.Root.Delete(tagGPSDir) // validators object to it, and it says nothing
	}
	b.updatePhoto(p)
}

func (b *Block) updatePhoto(p Picture) {
	photo := b.photo()
	if photo == nil {
		return
	}
	require := func(tag ifd.Tag, value string) {
		if photo.Find(tag) == nil {
			photo.Set(ifd.Entry{Tag: tag, Type: ifd.Undefined, Data: []byte(value)})
		}
	}
	if photo.Find(tagLensModel) != nil && string(photo.Bytes(tagVersion)) < "0230" {
		photo.Delete(tagVersion) // phones declare a version from before that tag
	}
	require(tagVersion, "0232")
	require(tagFlashpixVersion, "0100")
	photo.Delete(tagBitsPerPixel, tagGamma)
	b.setSpace(p.Space)
	if p.InTIFF {
		photo.Delete(tagComponents, tagWidth, tagHeight, tagInteropDir)
		return
	}
	require(tagComponents, "\x01\x02\x03\x00")
	photo.SetUints(tagWidth, ifd.Long, p.Width)
	photo.SetUints(tagHeight, ifd.Long, p.Height)
	photo.Sub(tagInteropDir).Delete(tagRelatedWidth, tagRelatedHeight)
}

func (b *Block) setDPI(dpi [2]float64) {
	b.Root.SetRatio(tagXResolution, dpi[0])
	b.Root.SetRatio(tagYResolution, dpi[1])
	b.Root.SetUints(tagResolutionUnit, ifd.Short, unitInch)
}

func (b *Block) setSpace(space *colorspace.Space) {
	code, indexHolds := spaceSRGB, b.indexIs(indexSRGB)
	if !space.Equal(nil) {
		code, indexHolds = spaceOther, b.indexIs(indexAdobe) && space.Equal(colorspace.AdobeRGB())
	}
	b.photo().SetUints(tagColorSpace, ifd.Short, code)
	if !indexHolds {
		b.photo().Delete(tagInteropDir)
	}
}
