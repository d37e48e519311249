package gainmap

import (
	"math"
	"strconv"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/xmp"
)

// ParseXMP reads the properties that Ultra HDR puts in a map's packet.
func ParseXMP(p *xmp.Packet) (c Coding, err error) {
	// A property has one value, or one for each channel. What is not a number fails the check.
	value := func(name string, channel int, fallback float64) float64 {
		texts := p.GainMapValues(name)
		if len(texts) == 0 {
			return fallback
		}
		v, err := strconv.ParseFloat(texts[channel%len(texts)], 64)
		if err != nil || len(texts) != 1 && len(texts) != len(c.Channels) {
			return math.NaN()
		}
		return v
	}
	required := math.NaN()
	c.BaseHeadroom, c.AlternateHeadroom = value("HDRCapacityMin", 0, 0), value("HDRCapacityMax", 0, required)
	if texts := p.GainMapValues("BaseRenditionIsHDR"); len(texts) > 0 {
		if isHDR, _ := strconv.ParseBool(texts[0]); isHDR {
			c.BaseHeadroom, c.AlternateHeadroom = c.AlternateHeadroom, c.BaseHeadroom
		}
	}
	for i := range c.Channels {
		c.Channels[i] = Channel{
			Min: value("GainMapMin", i, 0), Max: value("GainMapMax", i, required), Gamma: value("Gamma", i, 1),
			BaseOffset: value("OffsetSDR", i, 1.0/64), AlternateOffset: value("OffsetHDR", i, 1.0/64),
		}
	}
	return c, c.check()
}

// XMP returns Ultra HDR's packet for a coding that is [Coding.Uniform], and whose base is not the HDR picture.
func (c Coding) XMP() *xmp.Packet {
	number := func(v float64) string { return strconv.FormatFloat(v, 'f', 6, 64) }
	ch := c.Channels[0]
	return xmp.OfGainMap(map[string]string{
		"GainMapMin": number(ch.Min), "GainMapMax": number(ch.Max), "Gamma": number(ch.Gamma),
		"OffsetSDR": number(ch.BaseOffset), "OffsetHDR": number(ch.AlternateOffset),
		"HDRCapacityMin": number(c.BaseHeadroom), "HDRCapacityMax": number(c.AlternateHeadroom),
		"BaseRenditionIsHDR": "False",
	})
}
