package lut

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
)

// The table of a profile has the layout of an RGB table in Adobe's DNG SDK: a
// header, three 16-bit samples for each point, and a trailer, all little-endian.
type (
	tableHeader struct{ Kind, Version, Dimensions, Size uint32 }
	// Flags may follow it, which do not bear on colour.
	tableTrailer struct {
		Primaries, Curve, Gamut uint32
		MinAmount, MaxAmount    float64
	}
)

const (
	rgbTableKind, rgbTableVersion = 1, 1
	// clipGamut has Lightroom bring colours into the table's gamut first, as the export
	// to which a look was fitted did.
	clipGamut = 0
	// maxAmount is the top of Lightroom's slider, 200%.
	maxAmount           = 2
	maxProfileCurveSize = 4096
	bytesPerPoint       = 3 * 2
	// maxTableBytes leaves room for the header, the trailer and flags.
	maxTableBytes = MaxProfileSize*MaxProfileSize*MaxProfileSize*bytesPerPoint + 256
)

// The curves that a table can name.
const linearCurve, srgbCurve, gamma18, gamma22, rec2020Curve = 0, 1, 2, 3, 4

// A tableSpace is a set of primaries, as the space that has them, with the curve of that space.
type tableSpace struct {
	space func() *colorspace.Space
	curve uint32
}

// tableSpaces are in the order of the numbers that a table gives their primaries.
var tableSpaces = []tableSpace{
	{colorspace.SRGB, srgbCurve},
	{colorspace.AdobeRGB, gamma22},
	{colorspace.ProPhoto, gamma18},
	{colorspace.DisplayP3, srgbCurve},
	{colorspace.Rec2020, rec2020Curve},
}

// space returns the one that t describes, which may pair any primaries with any curve.
func (t tableTrailer) space() (*colorspace.Space, error) {
	withCurve := slices.IndexFunc(tableSpaces, func(s tableSpace) bool { return s.curve == t.Curve })
	if t.Primaries >= uint32(len(tableSpaces)) || withCurve < 0 && t.Curve != linearCurve {
		return nil, fmt.Errorf("is for an unknown colour space (primaries %d, curve %d)", t.Primaries, t.Curve)
	}
	usual := tableSpaces[t.Primaries]
	if usual.curve == t.Curve {
		return usual.space(), nil
	}
	toLinear := func(v float64) float64 { return v }
	if withCurve >= 0 {
		toLinear = func(v float64) float64 { return tableSpaces[withCurve].space().ToLinear([3]float64{v})[0] }
	}
	return colorspace.New(usual.space().Matrix(), [3]func(float64) float64{toLinear, toLinear, toLinear})
}

// point returns the row of a [table] that the i-th stored point belongs in, and its
// place along each axis. In a stored 3D table, blue varies fastest.
func (h tableHeader) point(i int) (row int, place [3]int) {
	if h.Dimensions == 1 {
		return i, [3]int{i, i, i}
	}
	n := int(h.Size)
	r, g, b := i/n/n, i/n%n, i%n
	return (b*n+g)*n + r, [3]int{r, g, b}
}

// identity returns the sample that changes nothing at a place along an axis.
// Samples are stored as differences from it, which compress better.
func (h tableHeader) identity(place int) uint16 {
	return uint16((0xffff*uint32(place) + h.Size/2) / (h.Size - 1))
}

// marshalTable returns the stored form of a uniform 3D table.
func marshalTable(cube table, space *colorspace.Space) ([]byte, error) {
	primaries := slices.IndexFunc(tableSpaces, func(s tableSpace) bool { return space.Equal(s.space()) })
	if primaries < 0 {
		return nil, errors.New("a profile cannot name the look's colour space")
	}
	header := tableHeader{rgbTableKind, rgbTableVersion, 3, uint32(cube.size)}
	data, err := binary.Append(nil, binary.LittleEndian, header)
	if err != nil {
		return nil, err
	}
	for i := range cube.rows {
		row, place := header.point(i)
		for c, v := range cube.rows[row] {
			// With the six decimals of a .cube file, a look gets one ID whether or not it was saved as one first.
			decimal := math.Round(min(max(float64(v), 0), 1)*1e6) / 1e6
			data = binary.LittleEndian.AppendUint16(data, uint16(math.Round(decimal*0xffff))-header.identity(place[c]))
		}
	}
	return binary.Append(data, binary.LittleEndian, tableTrailer{uint32(primaries), tableSpaces[primaries].curve, clipGamut, 0, maxAmount})
}

// unmarshalTable returns a stored table, with so much of its change as amount says.
// Its errors continue the words "the table".
func unmarshalTable(data []byte, amount float64) (*LUT, error) {
	errShort := errors.New("is cut short")
	var header tableHeader
	start, err := binary.Decode(data, binary.LittleEndian, &header)
	if err != nil {
		return nil, errShort
	}
	size, points := int(header.Size), int(header.Size)
	switch {
	case header.Kind != rgbTableKind || header.Version != rgbTableVersion:
		return nil, fmt.Errorf("is of an unknown kind (%d, version %d)", header.Kind, header.Version)
	case header.Dimensions == 3 && size >= MinSize && size <= MaxProfileSize:
		points = size * size * size
	case header.Dimensions != 1 || size < MinSize || size > maxProfileCurveSize:
		return nil, fmt.Errorf("has %d dimensions of %d points, which no profile may", header.Dimensions, header.Size)
	}
	var trailer tableTrailer
	if _, err := binary.Decode(data[min(len(data), start+points*bytesPerPoint):], binary.LittleEndian, &trailer); err != nil {
		return nil, errShort
	}
	if !(0 <= trailer.MinAmount && trailer.MinAmount <= 1 && 1 <= trailer.MaxAmount) {
		return nil, fmt.Errorf("allows amounts from %v to %v, which is no usable range", trailer.MinAmount, trailer.MaxAmount)
	}
	amount = min(max(amount, trailer.MinAmount), trailer.MaxAmount)
	t := table{size, unitDomain, make([][3]float32, points)}
	for i := range points {
		row, place := header.point(i)
		for c := range 3 {
			sample := binary.LittleEndian.Uint16(data[start+i*bytesPerPoint+2*c:]) + header.identity(place[c])
			in := float64(place[c]) / float64(size-1)
			t.rows[row][c] = float32(min(max(in+float64(amount*(float64(sample)/0xffff-in)), 0), 1))
		}
	}
	l := &LUT{cube: t}
	if header.Dimensions == 1 {
		l = &LUT{curves: t}
	}
	l.space, err = trailer.space()
	return l, err
}

// base85 has Adobe's digits, none of which XML needs to escape. The lowest digit
// of a group comes first, so encoding/ascii85 cannot do the work.
const base85 = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?`'|()[]{}@%$#"

// packTable returns a stored table as text: its length and a zlib stream, in base 85.
func packTable(data []byte) string {
	packed := bytes.NewBuffer(binary.LittleEndian.AppendUint32(nil, uint32(len(data))))
	stream := zlib.NewWriter(packed)
	stream.Write(data) // cannot fail on a buffer
	stream.Close()
	var text strings.Builder
	for group := range slices.Chunk(packed.Bytes(), 4) {
		var word [4]byte
		copy(word[:], group)
		value := binary.LittleEndian.Uint32(word[:])
		for range len(group) + 1 {
			text.WriteByte(base85[value%85])
			value /= 85
		}
	}
	return text.String()
}

// unpackTable undoes [packTable]. Its errors continue the words "the table".
func unpackTable(text string) ([]byte, error) {
	errDamaged := errors.New("is damaged or cut short")
	var packed []byte
	for group := range slices.Chunk(bytes.Join(bytes.Fields([]byte(text)), nil), 5) {
		var value uint32
		for _, digit := range slices.Backward(group) {
			at := strings.IndexByte(base85, digit)
			if at < 0 {
				return nil, errDamaged
			}
			value = value*85 + uint32(at)
		}
		packed = binary.LittleEndian.AppendUint32(packed, value)[:len(packed)+len(group)-1]
	}
	if len(packed) < 4 {
		return nil, errDamaged
	}
	length := binary.LittleEndian.Uint32(packed)
	if length > maxTableBytes {
		return nil, fmt.Errorf("claims %d bytes, more than the largest that a profile may have", length)
	}
	stream, err := zlib.NewReader(bytes.NewReader(packed[4:]))
	if err != nil {
		return nil, errDamaged
	}
	// Asking for one byte more reaches the checksum.
	data, err := io.ReadAll(io.LimitReader(stream, int64(length)+1))
	if err != nil || len(data) != int(length) {
		return nil, errDamaged
	}
	return data, nil
}
