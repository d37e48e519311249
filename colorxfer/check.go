package colorxfer

import (
	"fmt"
	"image"
	"reflect"
	"slices"
)

// MaxSide and MaxPixels limit the size of an image or mask. They also turn an
// image without bounds, such as an [image.Uniform], into an error.
const (
	MaxSide   = 1 << 20
	MaxPixels = 1<<31 - 1
)

func (p Picture) validate() error {
	for i, img := range []image.Image{p.Image, p.Mask, p.SampleMask} {
		if img == nil && i > 0 {
			continue
		}
		if fault := faultIn(img); fault != "" {
			return fmt.Errorf("%w: the %s %s", ErrInvalid, [...]string{"image", "mask", "sample mask"}[i], fault)
		}
	}
	return nil
}

// faultIn says why an image cannot be read, or returns "".
func faultIn(img image.Image) string {
	if v := reflect.ValueOf(img); img == nil || v.Kind() == reflect.Pointer && v.IsNil() {
		return "is nil"
	}
	width, height := img.Bounds().Dx(), img.Bounds().Dy()
	switch {
	case width <= 0 || height <= 0:
		return fmt.Sprintf("is %d×%d pixels", width, height)
	case width > MaxSide || height > MaxSide || width > MaxPixels/height:
		return fmt.Sprintf("is %d×%d, past the limit of %d pixels a side and %d in all", width, height, MaxSide, MaxPixels)
	case !holdsItsPixels(img):
		return fmt.Sprintf("lacks the data for its %d×%d pixels", width, height)
	}
	return ""
}

// holdsItsPixels checks the slices of the standard library's images against their bounds.
func holdsItsPixels(img image.Image) bool {
	r := img.Bounds()
	holds := func(pix []byte, stride, pixelBytes int) bool {
		row := r.Dx() * pixelBytes
		return len(pix) >= row && (r.Dy() == 1 || stride >= row && (len(pix)-row)/stride >= r.Dy()-1)
	}
	switch m := img.(type) {
	case *image.Gray:
		return holds(m.Pix, m.Stride, 1)
	case *image.Alpha:
		return holds(m.Pix, m.Stride, 1)
	case *image.Gray16:
		return holds(m.Pix, m.Stride, 2)
	case *image.Alpha16:
		return holds(m.Pix, m.Stride, 2)
	case *image.RGBA:
		return holds(m.Pix, m.Stride, 4)
	case *image.NRGBA:
		return holds(m.Pix, m.Stride, 4)
	case *image.CMYK:
		return holds(m.Pix, m.Stride, 4)
	case *image.RGBA64:
		return holds(m.Pix, m.Stride, 8)
	case *image.NRGBA64:
		return holds(m.Pix, m.Stride, 8)
	case *image.NYCbCrA:
		return holds(m.A, m.AStride, 1) && holdsItsPixels(&m.YCbCr)
	case *image.YCbCr:
		return holds(m.Y, m.YStride, 1) && m.CStride >= 0 && m.COffset(r.Max.X-1, r.Max.Y-1) < min(len(m.Cb), len(m.Cr))
	case *image.Paletted:
		ok := holds(m.Pix, m.Stride, 1) && !slices.Contains(m.Palette, nil)
		for y := 0; ok && y < r.Dy(); y++ {
			ok = int(slices.Max(m.Pix[y*m.Stride:][:r.Dx()])) < len(m.Palette)
		}
		return ok
	}
	return true
}
