package imagefile_test

import (
	"bytes"
	"image/color"
	"io"
	"slices"
	"testing"

	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/ifd"
)

func noDataTag(t *testing.T, tiff []byte) string {
	r, err := ifd.NewReader(io.NewSectionReader(bytes.NewReader(tiff), 0, int64(len(tiff))))
	check(t, err)
	dir, _, err := r.Dir(r.First)
	check(t, err)
	return string(bytes.TrimSuffix(dir.Bytes(42113), []byte{0}))
}

func TestNoData(t *testing.T) {
	const whiteIsZero, blackIsZero, rgb = 0, 1, 2
	for _, c := range []struct {
		tag                        string
		bits, samples, photometric int
		want                       color.Color
		written                    string
	}{
		{"0", 8, 3, rgb, color.RGBA{0, 0, 0, 255}, "0"},
		{"255", 8, 3, rgb, color.RGBA{255, 255, 255, 255}, "255"},
		{"7", 8, 4, rgb, color.RGBA{7, 7, 7, 255}, "7"},
		{" 0.0 ", 8, 1, blackIsZero, color.Gray{0}, "0"},
		{"0", 8, 1, whiteIsZero, color.Gray{255}, "255"},
		{"255", 16, 3, rgb, color.RGBA64{255, 255, 255, 65535}, "255"},
		{"6.5535e+04", 16, 1, blackIsZero, color.Gray16{65535}, "65535"},
		{"4095", 12, 1, blackIsZero, color.Gray16{65535}, "65535"},
		{"65535", 12, 1, blackIsZero, nil, ""},
		{"256", 8, 3, rgb, nil, ""},
		{"-9999", 16, 3, rgb, nil, ""},
		{"nan", 16, 3, rgb, nil, ""},
		{"0.5", 8, 3, rgb, nil, ""},
		{"", 8, 3, rgb, nil, ""},
	} {
		f := decode(t, tinyTIFF(func(d *ifd.Dir) {
			d.SetUints(258, ifd.Short, c.bits)
			d.SetUints(262, ifd.Short, c.photometric)
			d.SetUints(277, ifd.Short, c.samples)
			d.SetUints(279, ifd.Long, 32)
			d.Set(ifd.Entry{Tag: 42113, Type: ifd.ASCII, Data: []byte(c.tag + "\x00")})
		}))
		if written := noDataTag(t, encodeAs(t, f, imagefile.TIFF)); f.NoData != c.want || written != c.written {
			t.Errorf("%+v: NoData is %#v, and is written as %q", c, f.NoData, written)
		}
	}
}

func TestNoDataFollowsTheOutput(t *testing.T) {
	f := &imagefile.File{Image: noise(1, 4, 4), NoData: color.Gray{255}}
	if got := noDataTag(t, encodeAs(t, f, imagefile.TIFF)); got != "65535" {
		t.Errorf("white at 16 bits is written as %q", got)
	}
	f.NoData = color.RGBA{255, 0, 255, 255}
	data, warnings := encode(t, f, imagefile.WriteOptions{Format: imagefile.TIFF})
	wantWarnings(t, warnings, "no-data")
	if got := noDataTag(t, data); got != "" {
		t.Errorf("magenta is written as %q", got)
	}
}

func TestStackedBands(t *testing.T) {
	const samples = "\x01\x02\x03\x04\x05"
	for name, c := range map[string]struct {
		bands    int
		extras   []int
		tag      ifd.Tag
		want     color.Color
		warnings []string
	}{
		"three":           {3, []int{0, 0}, 0, color.RGBA{1, 2, 3, 255}, []string{"bands"}},
		"undescribed":     {4, nil, 0, color.RGBA{1, 2, 3, 255}, []string{"bands", "extra"}},
		"with alpha":      {4, []int{0, 0, 2}, 0, color.NRGBA{1, 2, 3, 4}, []string{"bands"}},
		"with infrared":   {5, []int{0, 0, 0, 2}, 0, color.NRGBA{1, 2, 3, 5}, []string{"bands", "extra"}},
		"grey with alpha": {3, []int{2, 0}, 0, color.NRGBA{1, 1, 1, 2}, []string{"extra"}},
		"from Photoshop":  {3, []int{0, 0}, 34377, color.Gray{1}, []string{"extra"}},
	} {
		t.Run(name, func(t *testing.T) {
			const start = 512
			data := tinyTIFF(func(d *ifd.Dir) {
				d.SetUints(273, ifd.Long, start)
				d.SetUints(277, ifd.Short, c.bands)
				d.SetUints(279, ifd.Long, 4*c.bands)
				if c.extras != nil {
					d.SetUints(338, ifd.Short, c.extras...)
				}
				if c.tag != 0 {
					d.SetUints(c.tag, ifd.Byte, 0)
				}
			})
			f := decode(t, slices.Concat(data, make([]byte, start-len(data)), bytes.Repeat([]byte(samples[:c.bands]), 4)))
			if got := f.Image.At(1, 1); got != c.want {
				t.Errorf("the pixel is %#v, want %#v", got, c.want)
			}
			wantWarnings(t, f.Warnings, c.warnings...)
		})
	}
}
