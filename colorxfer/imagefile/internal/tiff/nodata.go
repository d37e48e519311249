package tiff

import (
	"math"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/ifd"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/raster"
)

// NoData returns the opaque pixel that [Page.Decode] makes of bands that all
// have GDAL's no-data value. It reports false if no sample can have one.
func (p *Page) NoData(inks func([]raster.Pixel)) (raster.Raster, bool) {
	number, err := strconv.ParseFloat(strings.Trim(string(p.Dir.Bytes(ifd.GDALNoData)), "\x00 \t\r\n"), 64)
	whole := number >= 0 && number < math.Exp2(float64(p.bits)) && number == math.Trunc(number)
	if err != nil || !p.Float && !whole {
		return raster.Raster{}, false
	}
	one := *p
	one.tileWidth, one.planes, one.alpha, one.premultiplied = 1, 1, 0, false
	d := one.newDecoder(inks, new(atomic.Bool))
	for i := range d.values {
		if p.Float {
			d.values[i] = math.Float32bits(float32(number))
		} else {
			d.values[i] = uint32(number)
		}
	}
	d.scale(0)
	d.assemble(d.row)
	pixel := raster.New(1, 1, raster.Layout{Gray: p.Colors == 1 && p.alpha == 0, Deep: p.Deep})
	pixel.Store(0, 0, d.row)
	return pixel, true
}

// SetNoData declares in dir that samples of the given value hold no data.
func SetNoData(dir *ifd.Dir, value int) {
	dir.Set(ifd.Entry{Tag: ifd.GDALNoData, Type: ifd.ASCII, Data: []byte(strconv.Itoa(value) + "\x00")})
}
