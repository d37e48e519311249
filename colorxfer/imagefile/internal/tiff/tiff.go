// Package tiff reads the first page of a TIFF or BigTIFF file, and writes TIFF.
//
// It exists because editors save kinds that golang.org/x/image/tiff does not
// read (planar, CMYK, grey with alpha, JPEG-compressed), and because that
// package neither writes metadata nor uses more than one core.
package tiff

import (
	"bytes"
	"io"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/fault"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/ifd"
)

// Tags that hold other kinds of metadata.
const (
	TagXMP       ifd.Tag = 700
	TagIPTC      ifd.Tag = 33723
	TagPhotoshop ifd.Tag = 34377
	TagICC       ifd.Tag = 34675
)

const (
	tagSubfileType  ifd.Tag = 254
	tagWidth        ifd.Tag = 256
	tagHeight       ifd.Tag = 257
	tagBits         ifd.Tag = 258
	tagCompression  ifd.Tag = 259
	tagPhotometric  ifd.Tag = 262
	tagFillOrder    ifd.Tag = 266
	tagStripOffsets ifd.Tag = 273
	tagSamples      ifd.Tag = 277
	tagRowsPerStrip ifd.Tag = 278
	tagStripLengths ifd.Tag = 279
	tagPlanar       ifd.Tag = 284
	tagT4Options    ifd.Tag = 292
	tagPredictor    ifd.Tag = 317
	tagColorMap     ifd.Tag = 320
	tagTileWidth    ifd.Tag = 322
	tagTileHeight   ifd.Tag = 323
	tagTileOffsets  ifd.Tag = 324
	tagTileLengths  ifd.Tag = 325
	tagSubDirs      ifd.Tag = 330
	tagInkSet       ifd.Tag = 332
	tagExtraSamples ifd.Tag = 338
	tagSampleFormat ifd.Tag = 339
	tagJPEGTables   ifd.Tag = 347
	tagDNGVersion   ifd.Tag = 50706
)

// Values of tagPhotometric.
const (
	whiteIsZero = 0
	blackIsZero = 1
	rgb         = 2
	paletted    = 3
	separated   = 5
	yCbCr       = 6
	sensorArray = 32803
	linearRaw   = 34892
)

// Values of tagExtraSamples, tagPredictor and tagSampleFormat.
const (
	unspecified, premultipliedAlpha, straightAlpha = 0, 1, 2
	noPredictor, differencing, floatingDifference  = 1, 2, 3
	unsignedSamples, floatSamples, untypedSamples  = 1, 3, 4
)

const (
	maxSamples = 64
	// maxOverhang is how far a tile may reach past the picture.
	maxOverhang = 8192
	// maxDirs is how many further directories are looked at.
	maxDirs = 16
)

// A Page is the first picture of a file.
type Page struct {
	Reader        *ifd.Reader
	Dir           *ifd.Dir
	Width, Height int
	// Colors is 1 for grey, 3 for RGB and 4 for CMYK.
	Colors int
	// Deep says that samples have more than 8 bits, and Float that they are floating-point.
	Deep, Float bool
	// Lossy says that the pixels are JPEG-compressed.
	Lossy bool
	// MorePages says that other pages follow, and SpareChannels that the page
	// has channels beside colour and alpha.
	MorePages, SpareChannels bool
	// Stacked says that the first three bands are taken for RGB, though the page does not say what they are.
	Stacked bool

	compression, photometric, predictor uint64
	bits, samples, planes               int
	alpha                               int // the index of its sample, or 0
	premultiplied                       bool
	palette                             []uint64

	// Strips are treated as tiles as wide as the picture.
	tileWidth, tileHeight int
	offsets, lengths      []uint64
}

// Open reads the directory of the first page.
func Open(file *io.SectionReader) (*Page, error) {
	r, err := ifd.NewReader(file)
	if err != nil {
		return nil, err
	}
	dir, next, err := r.Dir(r.First)
	if err != nil {
		return nil, err
	}
	p := &Page{Reader: r, Dir: dir}
	if err := p.survey(next); err != nil {
		return nil, err
	}
	for _, step := range []func() error{p.readTiling, p.readSamples, p.readColors, p.checkData} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return p, nil
}

func isReduced(d *ifd.Dir) bool { return d.Uint(tagSubfileType, 0)&1 != 0 }

func isRaw(d *ifd.Dir) bool {
	makersCompression := []uint64{32767, 32769, 32770, 32772, 34713, 65000, 65535}
	photometric := d.Uint(tagPhotometric, rgb)
	return photometric == sensorArray || photometric == linearRaw ||
		slices.Contains(makersCompression, d.Uint(tagCompression, uncompressed))
}

// survey looks at the other directories, for further pages and for the sensor
// data that a raw file keeps behind a thumbnail.
func (p *Page) survey(next uint64) error {
	raw := isRaw(p.Dir)
	subDirs := p.Dir.Uints(tagSubDirs)
	for _, offset := range subDirs[:min(maxDirs, len(subDirs))] {
		if dir, _, err := p.Reader.Dir(offset); err == nil {
			raw = raw || isRaw(dir) || dir.Uint(tagWidth, 0) > p.Dir.Uint(tagWidth, 0)
		}
	}
	for i := 0; i < maxDirs && next != 0 && next != p.Reader.First; i++ {
		dir, after, err := p.Reader.Dir(next)
		if err != nil {
			break
		}
		raw = raw || isRaw(dir)
		p.MorePages = p.MorePages || !isReduced(dir) && dir.Find(tagWidth) != nil
		next = after
	}
	switch {
	// In a raw file that is cut short, the directories of the sensor data may be lost.
	case raw || p.Dir.Find(tagSubDirs) != nil && (isReduced(p.Dir) || p.Dir.Find(tagDNGVersion) != nil):
		return fault.ErrCameraRaw
	case isReduced(p.Dir) && p.MorePages:
		return fault.Unsupported("a TIFF whose first page is a thumbnail")
	case slices.ContainsFunc(p.Dir.Entries, isLostLayout):
		return fault.ErrTruncated
	}
	return nil
}

// isLostLayout reports whether e is unreadable, and needed to make sense of the pixels.
func isLostLayout(e ifd.Entry) bool {
	return e.Lost && slices.Contains([]ifd.Tag{tagBits, tagStripOffsets, tagStripLengths, tagColorMap,
		tagTileOffsets, tagTileLengths, tagExtraSamples, tagSampleFormat, tagJPEGTables}, e.Tag)
}

// count returns a tag's value, held to what an int holds everywhere.
func (p *Page) count(tag ifd.Tag, fallback int) int {
	return int(min(p.Dir.Uint(tag, uint64(fallback)), 1<<31-1))
}

func (p *Page) readTiling() error {
	p.Width, p.Height = p.count(tagWidth, 0), p.count(tagHeight, 0)
	p.tileWidth, p.tileHeight = p.Width, min(p.Height, p.count(tagRowsPerStrip, p.Height))
	p.offsets, p.lengths = p.Dir.Uints(tagStripOffsets), p.Dir.Uints(tagStripLengths)
	if p.Dir.Find(tagTileOffsets) != nil {
		p.offsets, p.lengths = p.Dir.Uints(tagTileOffsets), p.Dir.Uints(tagTileLengths)
	}
	p.tileWidth, p.tileHeight = p.count(tagTileWidth, p.tileWidth), p.count(tagTileHeight, p.tileHeight)
	if min(p.Width, p.Height, p.tileWidth, p.tileHeight) == 0 || max(p.tileWidth-p.Width, p.tileHeight-p.Height) > maxOverhang {
		return fault.Malformed("a TIFF of %dx%d pixels in pieces of %dx%d", p.Width, p.Height, p.tileWidth, p.tileHeight)
	}
	return nil
}

func (p *Page) readSamples() error {
	p.samples, p.bits, p.planes = p.count(tagSamples, 1), p.count(tagBits, 1), 1
	if p.Dir.Uint(tagPlanar, 1) == 2 {
		p.planes = p.samples
	}
	p.compression, p.predictor = p.Dir.Uint(tagCompression, uncompressed), noPredictor
	if slices.Contains([]uint64{lzwCoded, deflated, oldDeflated, zstandard}, p.compression) {
		p.predictor = p.Dir.Uint(tagPredictor, noPredictor)
	}
	format := p.Dir.Uint(tagSampleFormat, unsignedSamples)
	p.Deep, p.Float, p.Lossy = p.bits > 8, format == floatSamples, p.compression == jpegCoded
	switch {
	case p.samples == 0 || p.samples > maxSamples:
		return fault.Unsupported("a TIFF with %d channels", p.samples)
	case len(slices.Compact(p.Dir.Uints(tagBits))) > 1:
		return fault.Unsupported("a TIFF whose channels differ in depth")
	case p.Float && p.bits != 32:
		return fault.Unsupported("a %d-bit floating-point TIFF; save it with 16-bit integers", p.bits)
	case !p.Float && format != unsignedSamples && format != untypedSamples:
		return fault.Unsupported("a TIFF with signed or complex samples")
	case p.bits == 0 || p.bits > 32:
		return fault.Unsupported("a TIFF with %d bits per sample", p.bits)
	case p.predictor == 0 || p.predictor > floatingDifference || p.predictor == floatingDifference && !p.Float:
		return fault.Unsupported("a TIFF with predictor %d", p.predictor)
	}
	return p.checkCompression()
}

func (p *Page) tilesAcross() int { return (p.Width-1)/p.tileWidth + 1 }
func (p *Page) tiles() int       { return p.tilesAcross() * ((p.Height-1)/p.tileHeight + 1) }

// checkData makes sure that the file holds every piece.
func (p *Page) checkData() error {
	if min(len(p.offsets), len(p.lengths))/p.planes < p.tiles() {
		return fault.Malformed("the TIFF lists too few strips or tiles")
	}
	p.offsets = p.offsets[:p.tiles()*p.planes]
	return p.checkPieces()
}

// XMP returns the page's XMP packet, or nil.
func (p *Page) XMP() []byte { return bytes.TrimRight(p.Dir.Bytes(TagXMP), "\x00") }
