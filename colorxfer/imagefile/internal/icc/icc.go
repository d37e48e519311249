// Package icc turns ICC profiles into colour spaces or conversions to sRGB, and
// colour spaces into profiles.
package icc

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"sync"

	prism "github.com/kovidgoyal/imaging/prism/meta/icc"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/cicp"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/raster"
	"github.com/otcolor/otcolor/colorxfer/internal/mat3"
)

// Model is the kind of samples that a profile describes. Its value is their number.
type Model int

// The models.
const (
	Gray Model = 1
	RGB  Model = 3
	CMYK Model = 4
)

func (m Model) String() string { return map[Model]string{Gray: "grey", RGB: "RGB", CMYK: "CMYK"}[m] }

// A Profile says what colours samples stand for. It is safe to share.
type Profile struct {
	Model Model
	// Space is the samples' colour space if ToSRGB is nil. Nil means sRGB.
	Space *colorspace.Space
	// ToSRGB converts samples that no colour space describes. It keeps alpha,
	// except that for CMYK it takes the inks and makes the pixels opaque.
	ToSRGB func(row []raster.Pixel)
	// CICP is the profile's code points for primaries and transfer, or zero.
	CICP cicp.Tags
}

const headerSize = 128

var (
	be           = binary.BigEndian
	errTruncated = errors.New("it is truncated")
	errTables    = errors.New("its curves or tables cannot be read")
)

// recent spares a folder of photos from parsing and baking one profile again and again.
var recent struct {
	sync.Mutex
	profiles map[[sha256.Size]byte]func() (*Profile, error)
}

// Parse reads a profile.
func Parse(data []byte) (*Profile, error) {
	const maxRecent = 16
	key := sha256.Sum256(data)
	recent.Lock()
	get := recent.profiles[key]
	if get == nil {
		if recent.profiles == nil || len(recent.profiles) == maxRecent {
			recent.profiles = map[[sha256.Size]byte]func() (*Profile, error){}
		}
		get = sync.OnceValues(func() (*Profile, error) { return parse(data) })
		recent.profiles[key] = get
	}
	recent.Unlock()
	return get()
}

func parse(data []byte) (p *Profile, err error) {
	defer func() {
		if recover() != nil {
			p, err = nil, errTables
		}
	}()
	tags, err := checkedTags(data)
	if err != nil {
		return nil, err
	}
	p = &Profile{Model: map[string]Model{"GRAY": Gray, "RGB ": RGB, "CMYK": CMYK}[string(data[16:20])]}
	if p.Model == 0 {
		return nil, errors.New("it is not for grey, RGB or CMYK")
	}
	if codes := tags["cicp"]; len(codes) >= 12 {
		p.CICP = cicp.Tags{Primaries: uint16(codes[8]), Transfer: uint16(codes[9])}
	}
	parsed, err := prism.DecodeProfile(bytes.NewReader(data))
	if err != nil {
		return nil, errTables
	}
	if p.Model == RGB {
		if p.Space = matrixSpace(parsed); p.Space != nil {
			if p.Space.Equal(nil) {
				p.Space = nil
			}
			return p, nil
		}
		if tags["A2B0"] == nil {
			return nil, errTables
		}
	}
	if p.ToSRGB, err = bake(parsed, p.Model); err != nil {
		return nil, err
	}
	return p, nil
}

// checkedTags returns a profile's tags, after checking the counts by which the
// library allocates without looking.
func checkedTags(data []byte) (map[string][]byte, error) {
	const maxTags = 256
	if len(data) < headerSize+4 || string(data[36:40]) != "acsp" {
		return nil, errors.New("it has no ICC header")
	}
	count := be.Uint32(data[headerSize:])
	if count > maxTags || headerSize+4+12*int(count) > len(data) {
		return nil, errTruncated
	}
	tags := map[string][]byte{}
	for entry := range slices.Chunk(data[headerSize+4:][:12*count], 12) {
		start, size := int64(be.Uint32(entry[4:])), int64(be.Uint32(entry[8:]))
		if start+size > int64(len(data)) {
			return nil, errTruncated
		}
		tag := data[start : start+size]
		if !curvesFit(tag) || !gridFits(tag) {
			return nil, errTables
		}
		tags[string(entry[:4])] = tag
	}
	return tags, nil
}

// curvesFit reports whether the sampled curves in a tag have all their points.
func curvesFit(tag []byte) bool {
	kind := string(tag[:min(4, len(tag))])
	if kind != "curv" && kind != "mAB " && kind != "mBA " {
		return true
	}
	for {
		_, rest, found := bytes.Cut(tag, []byte("curv"))
		if !found || len(rest) < 8 {
			return true
		}
		if 2*int64(be.Uint32(rest[4:])) > int64(len(rest)-8) {
			return false
		}
		tag = rest
	}
}

// gridFits reports whether a tag's grid, if it has one, has entries of one or
// two bytes. Entries of no bytes would let any grid seem to fit.
func gridFits(tag []byte) bool {
	if len(tag) < 28 || string(tag[:4]) != "mAB " && string(tag[:4]) != "mBA " {
		return true
	}
	grid := int64(be.Uint32(tag[24:]))
	return grid == 0 || grid+16 < int64(len(tag)) && (tag[grid+16] == 1 || tag[grid+16] == 2)
}

// matrixSpace returns the space of a profile that behaves as three curves and a
// matrix, in whichever tags it says so, and nil for any other.
func matrixSpace(profile *prism.Profile) *colorspace.Space {
	if profile.Header.ProfileConnectionSpace != prism.ColorSpaceXYZ {
		return nil
	}
	pipeline, err := profile.CreateTransformerToPCS(prism.PerceptualRenderingIntent, 3, true)
	if err != nil {
		return nil
	}
	// Measuring from the profile's black is black point compensation.
	x0, y0, z0 := pipeline.Transform(0, 0, 0)
	_, y1, _ := pipeline.Transform(1, 1, 1)
	scale := y1 / (y1 - y0)
	toXYZ := func(rgb [3]float64) [3]float64 {
		x, y, z := pipeline.Transform(rgb[0], rgb[1], rgb[2])
		return [3]float64{(x - x0) * scale, (y - y0) * scale, (z - z0) * scale}
	}
	primary := func(c int, v float64) [3]float64 {
		var rgb [3]float64
		rgb[c] = v
		return toXYZ(rgb)
	}
	var matrix mat3.Matrix
	var curves [3]func(float64) float64
	for c := range 3 {
		full := primary(c, 1)
		matrix[0][c], matrix[1][c], matrix[2][c] = full[0], full[1], full[2]
		curves[c] = func(v float64) float64 {
			xyz := primary(c, v)
			return (xyz[0] + xyz[1] + xyz[2]) / (full[0] + full[1] + full[2])
		}
	}
	space, err := colorspace.New(matrix, curves)
	if err != nil {
		return nil
	}
	const steps, tolerance = 6, 1e-3
	for i := range steps * steps * steps {
		rgb := [3]float64{float64(i%steps) / (steps - 1), float64(i/steps%steps) / (steps - 1), float64(i/steps/steps) / (steps - 1)}
		want := toXYZ(rgb)
		for c, got := range matrix.Apply(space.ToLinear(rgb)) {
			if !(math.Abs(got-want[c]) <= tolerance) {
				return nil
			}
		}
	}
	return space
}
