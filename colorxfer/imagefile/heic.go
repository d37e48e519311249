package imagefile

import (
	"context"
	"errors"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/external"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/heif"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/raster"
)

// convertHEIC leaves all the work to libheif, so the picture comes cropped and upright.
func convertHEIC(ctx context.Context, data []byte, p *heif.Picture) (pixels raster.Raster, said string, err error) {
	said, err = external.PNG(ctx, data, func(png []byte) (err error) {
		var s source
		if !matches(png, pngSignature) || s.openPNG(png) != nil || s.width*s.height == 0 ||
			checkSize(s.width, s.height, int64(p.Width)*int64(p.Height)) != nil {
			return errors.New("the converted picture does not match the HEIC's header")
		}
		pixels, err = s.decode(ctx, nil)
		return err
	})
	if err != nil || !pixels.Deep || p.Bits <= 8 {
		return pixels, said, err
	}
	// Some versions only shift the samples up, which leaves white and opaque short of the top.
	levels := make([]uint16, 1<<p.Bits)
	for i := range levels {
		levels[i] = uint16((i*raster.Max + len(levels)/2 - 1) / (len(levels) - 1))
	}
	err = pixels.Edit(ctx, func(row []raster.Pixel) {
		for x := range row {
			for c, v := range row[x] {
				row[x][c] = levels[v>>(16-p.Bits)]
			}
		}
	})
	return pixels.Trimmed(), said, err
}
