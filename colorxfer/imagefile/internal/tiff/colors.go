package tiff

import (
	"slices"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/fault"
)

func (p *Page) readColors() error {
	p.photometric = p.Dir.Uint(tagPhotometric, blackIsZero)
	if p.Dir.Find(tagPhotometric) == nil && p.samples >= 3 {
		p.photometric = rgb
	}
	extras := p.Dir.Uints(tagExtraSamples)
	if p.Stacked = p.isStack(extras); p.Stacked {
		p.photometric, extras = rgb, extras[min(2, len(extras)):]
	}
	stored := 3
	switch {
	case p.photometric == whiteIsZero || p.photometric == blackIsZero:
		stored, p.Colors = 1, 1
	case p.photometric == rgb || p.photometric == yCbCr && p.Lossy && p.planes == 1:
		p.Colors = 3
	case p.photometric == paletted && p.bits <= 16 && !p.Float:
		stored, p.Colors = 1, 3
		if err := p.readPalette(); err != nil {
			return err
		}
	case p.photometric == separated && p.Dir.Uint(tagInkSet, 1) == 1:
		stored, p.Colors = 4, 4
	case p.photometric == yCbCr:
		return fault.Unsupported("a YCbCr TIFF; save it as RGB")
	case p.photometric >= 8 && p.photometric <= 10:
		return fault.Unsupported("a Lab TIFF; save it as RGB")
	default:
		return fault.Unsupported("a TIFF of photometric interpretation %d; save it as RGB", p.photometric)
	}
	if p.samples < stored {
		return fault.Malformed("a TIFF with %d channels where its colours need %d", p.samples, stored)
	}
	if len(extras) == 0 && !p.Stacked && p.samples == stored+1 {
		extras = []uint64{straightAlpha}
	}
	used := stored
	i := slices.IndexFunc(extras, func(kind uint64) bool { return kind == premultipliedAlpha || kind == straightAlpha })
	if i >= 0 && stored+i < p.samples {
		p.alpha, p.premultiplied = stored+i, extras[i] == premultipliedAlpha
		used++
	}
	p.SpareChannels = p.samples > used
	return nil
}

func (p *Page) readPalette() error {
	if p.palette = p.Dir.Uints(tagColorMap); len(p.palette) != 3<<p.bits {
		return fault.Malformed("the TIFF's palette has the wrong length")
	}
	// Some writers leave the entries at 8 bits.
	if slices.Max(p.palette) < 256 {
		for i := range p.palette {
			p.palette[i] *= 257
		}
	}
	return nil
}

// isStack reports whether a page that calls itself grey has three plain bands, as
// GDAL writes any but bytes. Photoshop's saved selections are stored in the same way.
func (p *Page) isStack(extras []uint64) bool {
	profile := p.Dir.Bytes(TagICC)
	fromEditor := p.Dir.Find(TagPhotoshop) != nil || len(profile) >= 20 && string(profile[16:20]) == "GRAY"
	plain := len(extras) == 0 || len(extras) >= 2 && extras[0] == unspecified && extras[1] == unspecified
	return p.photometric == blackIsZero && p.samples >= 3 && plain && !fromEditor
}
