package video

import (
	"fmt"
	"image"
	"math"
	"strings"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/ffmpeg"
	"github.com/otcolor/otcolor/colorxfer/colorspace"
)

// A coding is how Y′CbCr samples stand for R′G′B′, in the scale filter's words.
//
// Frames are graded as 16-bit planes of R′G′B′. ffmpeg makes those as if the
// range were full, which leaves room for the levels beyond black and white, and
// the tables allow for that.
type coding struct {
	matrix, levels string
	// thin frames are one pixel high or wide, and so have no two fields.
	thin bool
}

// lumas are the shares of red, green and blue in Y′, for each matrix.
var lumas = map[string][3]float64{
	"bt601": {0.299, 0.587, 0.114}, "bt709": {0.2126, 0.7152, 0.0722}, "fcc": {0.30, 0.59, 0.11},
	"smpte240m": {0.212, 0.701, 0.087}, "bt2020": {0.2627, 0.678, 0.0593},
}

// codingOf guesses what the tags leave out as players do: limited range, and
// the matrix of standard or high definition by the size. BT.2100 gives HDR Rec. 2020's.
func codingOf(s ffmpeg.Stream, l ffmpeg.PixelFormat, hdr bool) (coding, error) {
	c := coding{matrix: "bt601", levels: "tv", thin: min(s.Width, s.Height) == 1}
	if s.Range == "pc" || l.IsRGB() || strings.HasPrefix(l.Name, "yuvj") || l.IsGrey() && !ffmpeg.IsSet(s.Range) {
		c.levels = "pc"
	}
	switch {
	case !ffmpeg.IsSet(s.Matrix) || l.IsRGB():
		if hdr {
			c.matrix = "bt2020"
		} else if s.Width >= 1280 || s.Height > 576 {
			c.matrix = "bt709"
		}
	case s.Matrix == "bt470bg" || s.Matrix == "smpte170m":
	case s.Matrix == "bt709" || s.Matrix == "fcc" || s.Matrix == "smpte240m":
		c.matrix = s.Matrix
	case s.Matrix == "bt2020nc":
		c.matrix = "bt2020"
	default:
		return c, fmt.Errorf("its colour matrix, %s, is not supported; convert it to Rec. 709 first", s.Matrix)
	}
	return c, nil
}

// scaling keeps greys neutral and interpolates chroma, which the defaults do not.
// The fields of an interlaced frame are scaled apart.
func (c coding) scaling() string {
	const flags = "flags=bicubic+accurate_rnd+full_chroma_int+full_chroma_inp"
	if c.thin {
		return flags
	}
	return flags + ":interl=-1"
}

// toPlanes returns the filters that give planes of the given format.
func (c coding) toPlanes(format string) string {
	return fmt.Sprintf("scale=%s:in_color_matrix=%s:in_range=pc,format=%s", c.scaling(), c.matrix, format)
}

// toPlanesAt is toPlanes with a change of size.
func (c coding) toPlanesAt(size image.Point, format string) string {
	return strings.Replace(c.toPlanes(format), "scale=", fmt.Sprintf("scale=%d:%d:", size.X, size.Y), 1)
}

// fromPlanes returns the filters that lead back.
func (c coding) fromPlanes(format string) string {
	return fmt.Sprintf("scale=%s:out_color_matrix=%s:out_range=pc,format=%s", c.scaling(), c.matrix, format)
}

// A ranging says where colours lie in the planes, whose values run from 0 to 1.
type ranging struct {
	shares [3]float64
	// black is a value, and the others are the sizes of one unit.
	black, luma, chroma float64
}

func (c coding) ranging(l ffmpeg.PixelFormat) ranging {
	const level = 256.0 / 0xffff // ffmpeg widens 8 bits by a shift
	switch {
	case c.levels == "tv":
		return ranging{lumas[c.matrix], 16 * level, 219 * level, 224 * level}
	case l.Components[0].Depth == 8:
		return ranging{lumas[c.matrix], 0, 255 * level, 255 * level}
	}
	return ranging{lumas[c.matrix], 0, 1, 1}
}

func (r ranging) lumaOf(v [3]float64) float64 {
	return r.shares[0]*v[0] + r.shares[1]*v[1] + r.shares[2]*v[2]
}

// decode returns the R′G′B′ that values stand for, which may lie past 0 and 1.
func (r ranging) decode(v [3]float64) [3]float64 {
	y := r.lumaOf(v)
	grey, k := (y-r.black)/r.luma, 1/r.chroma
	return [3]float64{grey + k*(v[0]-y), grey + k*(v[1]-y), grey + k*(v[2]-y)}
}

func (r ranging) encode(rgb [3]float64) [3]float64 {
	y := r.lumaOf(rgb)
	grey := r.black + r.luma*y
	return [3]float64{grey + r.chroma*(rgb[0]-y), grey + r.chroma*(rgb[1]-y), grey + r.chroma*(rgb[2]-y)}
}

// A wholeDecoder is [ranging.decode] for 16-bit values, in fixed point, and clips.
type wholeDecoder struct{ own, r, g, b, offset int64 }

const wholeBits = 20

func (r ranging) wholeDecoder() *wholeDecoder {
	fixed := func(v float64) int64 { return int64(math.Round(v * (1 << wholeBits))) }
	grey := 1/r.luma - 1/r.chroma
	return &wholeDecoder{fixed(1 / r.chroma), fixed(grey * r.shares[0]), fixed(grey * r.shares[1]), fixed(grey * r.shares[2]), fixed(0.5 - 0xffff*r.black/r.luma)}
}

func (d *wholeDecoder) pixel(r, g, b int64) (_, _, _ uint64) {
	common := d.r*r + d.g*g + d.b*b + d.offset
	level := func(v int64) uint64 { return uint64(min(max((d.own*v+common)>>wholeBits, 0), 0xffff)) }
	return level(r), level(g), level(b)
}

// unit clips a value to between 0 and 1, sooner than min and max, which care for NaN.
func unit(v float64) float64 {
	if v > 1 {
		return 1
	} else if v > 0 {
		return v
	}
	return 0
}

func clip(rgb [3]float64) [3]float64 { return [3]float64{unit(rgb[0]), unit(rgb[1]), unit(rgb[2])} }

// code rounds a value from 0 to 1 to 16 bits.
func code(v float64) uint16 { return uint16(unit(v)*0xffff + 0.5) }

// spaceOf gives a frame the space that a still of it would have: a camera's
// curve counts as sRGB's, and so do the primaries of SD and HD television.
func spaceOf(s ffmpeg.Stream) (*colorspace.Space, error) {
	gamut := gamutOf(s)
	curve := func(v float64) float64 { return colorspace.SRGB().ToLinear([3]float64{v})[0] }
	if s.Transfer == "linear" {
		curve = func(v float64) float64 { return v }
	} else if gamut == colorspace.SRGB() {
		return nil, nil
	}
	return colorspace.New(gamut.Matrix(), [3]func(float64) float64{curve, curve, curve})
}

func gamutOf(s ffmpeg.Stream) *colorspace.Space {
	switch s.Primaries {
	case "smpte431", "smpte432":
		return colorspace.DisplayP3()
	case "bt2020":
		return colorspace.Rec2020()
	}
	return colorspace.SRGB()
}
