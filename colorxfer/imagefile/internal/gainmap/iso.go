package gainmap

import (
	"encoding/binary"
	"errors"
	"math"
)

// ISOVersion starts a map's ISO 21496-1 metadata, and is all that the base picture has of it.
const ISOVersion = "\x00\x00\x00\x00"

// The flags that follow the version. Only libultrahdr writes the last two, which are from a draft.
const (
	threeChannels     = 1 << 7
	inBaseSpace       = 1 << 6
	commonDenominator = 1 << 3
	backward          = 1 << 2
)

// ParseISO reads the metadata that ISO 21496-1 puts in a map.
func ParseISO(data []byte) (c Coding, err error) {
	if len(data) <= len(ISOVersion) {
		return c, errCoding
	}
	if binary.BigEndian.Uint16(data) != 0 { // the least version that can read it
		return c, errors.New("its metadata is of an unknown version")
	}
	flags, data := data[len(ISOVersion)], data[len(ISOVersion)+1:]
	word := func() (v uint32) {
		if len(data) < 4 {
			err = errCoding
			return 0
		}
		v, data = binary.BigEndian.Uint32(data), data[4:]
		return v
	}
	denominator := word
	if flags&commonDenominator != 0 {
		common := word()
		denominator = func() uint32 { return common }
	}
	unsigned := func() float64 { return float64(word()) / float64(denominator()) }
	signed := func() float64 { return float64(int32(word())) / float64(denominator()) }

	c.BaseHeadroom, c.AlternateHeadroom = unsigned(), unsigned()
	if flags&backward != 0 && c.BaseHeadroom < c.AlternateHeadroom {
		c.BaseHeadroom, c.AlternateHeadroom = c.AlternateHeadroom, c.BaseHeadroom
	}
	for i := range c.Channels {
		if c.Channels[i] = c.Channels[0]; i == 0 || flags&threeChannels != 0 {
			c.Channels[i] = Channel{signed(), signed(), unsigned(), signed(), signed()}
		}
	}
	if err != nil {
		return c, err
	}
	return c, c.check()
}

// ISO returns the ISO 21496-1 metadata of a coding that is [Coding.Uniform].
func (c Coding) ISO() []byte {
	const denominator = 1_000_000
	data, ch := append([]byte(ISOVersion), inBaseSpace), c.Channels[0]
	for _, v := range []float64{c.BaseHeadroom, c.AlternateHeadroom, ch.Min, ch.Max, ch.Gamma, ch.BaseOffset, ch.AlternateOffset} {
		data, _ = binary.Append(data, binary.BigEndian, [2]int32{int32(math.Round(v * denominator)), denominator})
	}
	return data
}
