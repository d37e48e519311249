package imagefile

import (
	"context"
	"fmt"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/cicp"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/exif"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/icc"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/raster"
)

// chooseColor sets the colour space from the best evidence that the file gives.
// It returns the conversion that the pixels need to be in that space, or nil.
func (s *source) chooseColor(block *exif.Block) (convert func([]raster.Pixel)) {
	profile := s.usableProfile()
	if profile == nil || profile.ToSRGB != nil || profile.Model != icc.RGB {
		s.Metadata.ICC = nil
	}
	if s.model == icc.CMYK {
		if profile == nil {
			s.warn("CMYK without a profile is converted to sRGB by a plain formula")
			return icc.PlainInks
		}
		s.warn("CMYK is converted to sRGB")
		return profile.ToSRGB
	}

	tags := s.cicp
	if profile != nil && profile.CICP.HDR() != "" {
		tags = &profile.CICP
	}
	if tags != nil && (profile == nil || s.cicpFirst || tags.HDR() != "") {
		if convert, ok := s.useTags(*tags); ok {
			return convert
		}
	}
	switch gamma := s.Metadata.native.pngColor; {
	case profile != nil:
		if profile.Model == icc.RGB && profile.ToSRGB != nil {
			s.warn("the ICC profile is made of tables, so the colours are converted to sRGB")
		}
		s.Space, convert = profile.Space, profile.ToSRGB
	case gamma != nil:
		var err error
		if s.Space, err = pngSpace(gamma); err != nil {
			s.warn("the PNG's gamma and chromaticities are ignored, and sRGB is assumed: %v", err)
		}
	case block.AdobeRGB():
		s.Space = colorspace.AdobeRGB()
	}
	return convert
}

// usableProfile returns the file's profile, if it is sound and suits the pixels.
func (s *source) usableProfile() *icc.Profile {
	if s.Metadata.ICC == nil {
		return nil
	}
	profile, err := icc.Parse(s.Metadata.ICC)
	// Grey pixels are also RGB pixels, and grey pictures often come with sRGB's profile.
	if err == nil && profile.Model != s.model && (s.model != icc.Gray || profile.Model != icc.RGB) {
		err = fmt.Errorf("it is for %v, and the picture is %v", profile.Model, s.model)
	}
	if err != nil {
		s.warnProfile(err)
		return nil
	}
	return profile
}

func (s *source) warnProfile(cause error) { s.warn("the ICC profile is ignored: %v", cause) }

func (s *source) useTags(tags cicp.Tags) (convert func([]raster.Pixel), ok bool) {
	var err error
	if s.Space, err = tags.Space(); err != nil {
		s.warn("the colour tags are ignored: %v", err)
		return nil, false
	}
	if tags.HDR() == "" {
		return nil, true
	}
	s.warn("HDR (%s) is tone-mapped to SDR", tags.HDR())
	s.Metadata.ICC = nil
	return tags.HDR().ToneMap, true
}

// leaveLinearLight gives sRGB's curve to a space whose own is nearly linear,
// because 8 bits of linear light leave only a few levels for the shadows.
func (out *output) leaveLinearLight(ctx context.Context) (err error) {
	old := out.file.Space
	if !old.NearlyLinear() {
		return nil
	}
	if out.file.Space, err = colorspace.New(old.Matrix(), [3]func(float64) float64{cicp.SRGBCurve, cicp.SRGBCurve, cicp.SRGBCurve}); err != nil {
		return err
	}
	levels := make([][3]uint16, raster.Max+1)
	for i := range levels {
		v := float64(i) / raster.Max
		for c, encoded := range out.file.Space.FromLinear(old.ToLinear([3]float64{v, v, v})) {
			levels[i][c] = uint16(max(0, min(1, encoded))*raster.Max + 0.5)
		}
	}
	linear := out.pixels
	out.pixels = raster.New(linear.Width, linear.Height, linear.Layout)
	return out.pixels.Fill(ctx, func(y int, row []raster.Pixel) {
		linear.Load(y, row)
		for x, p := range row {
			row[x] = raster.Pixel{levels[p[0]][0], levels[p[1]][1], levels[p[2]][2], p[3]}
		}
	})
}

// describeSpace leaves in the output's metadata what tells readers the colour
// space: what the source had if that is still true, and otherwise a new profile.
func (out *output) describeSpace() {
	space, old := out.file.Space, out.file.Metadata
	isSRGB := space.Equal(nil)
	out.meta.ICC, out.meta.native.pngColor = nil, nil
	if isSRGB && out.options.Strip {
		return
	}
	if old.ICC != nil {
		if p, err := icc.Parse(old.ICC); err == nil && p.Model == icc.RGB && p.ToSRGB == nil && p.Space.Equal(space) {
			out.meta.ICC = old.ICC
			return
		}
	}
	// Readers that ignore these chunks obey a profile, so swapping one for the
	// other would make the output look unlike its source.
	if chunks := old.native.pngColor; chunks != nil && out.options.Format == PNG {
		if described, err := pngSpace(chunks); err == nil && described.Equal(space) {
			out.meta.native.pngColor = chunks
			return
		}
	}
	if !isSRGB {
		out.meta.ICC = icc.Make(space)
	}
}
