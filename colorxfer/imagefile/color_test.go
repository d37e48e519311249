package imagefile_test

import (
	"bytes"
	"compress/zlib"
	"image"
	"image/color"
	"math"
	"slices"
	"testing"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/exif"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/icc"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/ifd"
)

func withProfile(png, profile []byte) []byte {
	body := bytes.NewBufferString("name\x00\x00")
	w, _ := zlib.NewWriterLevel(body, zlib.BestSpeed)
	w.Write(profile)
	w.Close()
	return withChunk(png, "iCCP", body.Bytes())
}

// anyColors returns opaque 16-bit pixels from all over the colour cube.
func anyColors() image.Image {
	m := noise(5, 64, 64)
	for i := 6; i < len(m.Pix); i += 8 {
		m.Pix[i], m.Pix[i+1] = 0xff, 0xff
	}
	return m
}

func TestProfilesAgainstLittleCMS(t *testing.T) {
	t.Parallel()
	colors := saveAs(t, &imagefile.File{Image: anyColors()}, imagefile.PNG)
	for _, c := range []struct {
		profile, model string
		warnings       []string
		kept           bool
	}{
		{"adobergb.icc", "sRGB", nil, true},
		{"displayp3.icc", "sRGB", nil, true},
		{"prophoto.icc", "sRGB", nil, true},
		{"sRGB-v2-nano.icc", "sRGB", nil, true},
		{"sRGB2014.icc", "sRGB", nil, true},
		{"sRGB_ICC_v4_Appearance.icc", "sRGB", []string{"tables"}, false},
		{"lcms-check-lut.icc", "sRGB", []string{"tables"}, false},
		{"gray-v2-gamma1.8-d65.icc", "gray", nil, false},
		{"gray-v2-tabulated-prtr.icc", "gray", nil, false},
		{"gray-v4-lab-gamma2.2.icc", "gray", nil, false},
		{"gray-v4-srgb.icc", "gray", nil, false},
		{"cmyk.icc", "cmyk", []string{"CMYK"}, false},
	} {
		t.Run(c.profile, func(t *testing.T) {
			t.Parallel()
			profile := libraryProfile(t, c.profile)
			// Inverting CMYK brings in heavy inks, which the plain conversion from RGB never uses.
			path := produce(t, "tagged.tif", "convert", colors, "-colorspace", c.model, "-negate", "-profile", profile)
			f := read(t, path)
			wantWarnings(t, f.Warnings, c.warnings...)
			wantColors(t, f, managed(t, f.Image.Bounds().Size(), path), 0.5)
			for _, format := range writable {
				if got := decode(t, encodeAs(t, f, format)).Metadata.ICC; c.kept && !bytes.Equal(got, contents(t, profile)) || !c.kept && got != nil {
					t.Errorf("the %v has a profile of %d bytes", format, len(got))
				}
			}
		})
	}
}

func TestSpaceWithoutAProfileGetsOne(t *testing.T) {
	t.Parallel()
	power := func(g float64) func(float64) float64 { return func(v float64) float64 { return math.Pow(v, g) } }
	uneven, err := colorspace.New(colorspace.AdobeRGB().Matrix(), [3]func(float64) float64{power(1), power(2.4), math.Sqrt})
	check(t, err)
	var paths []string
	for _, space := range []*colorspace.Space{colorspace.DisplayP3(), colorspace.AdobeRGB(), colorspace.ProPhoto(), colorspace.Rec2020(), uneven} {
		// The source's profile is for another space, and must not be written.
		f := &imagefile.File{Image: anyColors(), Space: space, Metadata: imagefile.Metadata{ICC: icc.Make(nil)}}
		paths = append(paths, saveAs(t, f, imagefile.PNG))
		if !read(t, paths[len(paths)-1]).Space.Equal(space) {
			t.Error("the space comes back changed")
		}
		wantColors(t, managed(t, f.Image.Bounds().Size(), paths[len(paths)-1]), f, 0.1)
	}
	wantValid(t, paths...)
}

func TestGreyPixelsInAnRGBSpaceKeepIt(t *testing.T) {
	f := &imagefile.File{Image: layouts(6, 9, 9)[0], Space: colorspace.ProPhoto()}
	for _, format := range writable {
		if back := decode(t, encodeAs(t, f, format)); !back.Space.Equal(f.Space) || back.Image.ColorModel() == color.GrayModel {
			t.Errorf("the %v comes back as a %T, or in another space", format, back.Image)
		}
	}
}

func TestLinearShadowsSurviveEightBits(t *testing.T) {
	linear := func(v float64) float64 { return v }
	space, err := colorspace.New(colorspace.Rec2020().Matrix(), [3]func(float64) float64{linear, linear, linear})
	check(t, err)
	shadows := image.NewRGBA64(image.Rect(0, 0, 64, 8))
	for i := range 64 * 8 {
		shadows.SetRGBA64(i%64, i/64, color.RGBA64{R: uint16(2 * i), G: uint16(i), B: uint16(i), A: 0xffff})
	}
	f := &imagefile.File{Image: shadows, Space: space, Lossless: true}
	wantColors(t, decode(t, encodeAs(t, f, imagefile.WebP)), f, 0.5)
}

func TestBrokenProfileIsAWarning(t *testing.T) {
	source, sound := photo(t), icc.Make(colorspace.DisplayP3())
	png := encodeAs(t, source, imagefile.PNG)
	patched := func(at int, with string) []byte { return slices.Concat(sound[:at], []byte(with), sound[at+len(with):]) }
	for name, file := range map[string][]byte{
		"text":         withProfile(png, []byte("this is no profile")),
		"truncated":    withProfile(png, sound[:400]),
		"endless tags": withProfile(png, patched(128, "\xff\xff\xff\xff")),
		"long curve":   withProfile(png, patched(bytes.Index(sound, []byte("curv"))+8, "\xff\xff\xff\xff")),
		"no red":       withProfile(png, patched(bytes.Index(sound, []byte("rXYZ")), "zzzz")),
		"CMYK":         withProfile(png, patched(16, "CMYK")),
		"bomb":         withProfile(png, make([]byte, 33<<20)),
		"not deflated": withChunk(png, "iCCP", []byte("name\x00\x00oops")),
		"missing part": withSegment(encodeAs(t, source, imagefile.JPEG), 0xe2, "ICC_PROFILE\x00\x01\x02"+string(sound)),
	} {
		t.Run(name, func(t *testing.T) {
			f := decode(t, file)
			wantWarnings(t, f.Warnings, "ignored")
			if f.Space != nil || f.Metadata.ICC != nil {
				t.Error("the profile is used")
			}
		})
	}
}

func TestCameraAdobeRGBWithoutAProfile(t *testing.T) {
	block := exif.New()
	photoDir, interop := &ifd.Dir{Order: block.Root.Order}, &ifd.Dir{Order: block.Root.Order}
	interop.Set(ifd.Entry{Tag: 1, Type: ifd.ASCII, Data: []byte("R03\x00")})
	photoDir.SetUints(40961, ifd.Short, 0xffff)
	photoDir.Set(ifd.Entry{Tag: 40965, Sub: interop})
	block.Root.Set(ifd.Entry{Tag: 34665, Sub: photoDir})
	f := decode(t, withSegment(encodeAs(t, photo(t), imagefile.JPEG), 0xe1, "Exif\x00\x00"+string(block.Marshal())))
	if back := decode(t, encodeAs(t, f, imagefile.JPEG)); !back.Space.Equal(colorspace.AdobeRGB()) || back.Metadata.ICC == nil {
		t.Error("Adobe RGB is not recognised, or not written as a profile")
	}
	f.Space = nil
	if decode(t, encodeAs(t, f, imagefile.JPEG)).Space != nil {
		t.Error("the EXIF data still says Adobe RGB of an sRGB picture")
	}
}

func TestPNGColorChunks(t *testing.T) {
	png := encodeAs(t, photo(t), imagefile.PNG)
	numbers := func(values ...uint32) (body []byte) {
		for _, v := range values {
			body = be.AppendUint32(body, v)
		}
		return body
	}
	linear := withChunk(png, "gAMA", numbers(100_000))
	adobe := withChunk(withChunk(png, "gAMA", numbers(45_471)), "cHRM", numbers(31270, 32900, 64000, 33000, 21000, 71000, 15000, 6000))
	for name, c := range map[string]struct {
		file     []byte
		space    *colorspace.Space
		warnings []string
	}{
		"usual gamma":       {withChunk(png, "gAMA", numbers(45_455)), nil, nil},
		"a frame of video":  {withChunk(png, "gAMA", numbers(50_994)), nil, nil},
		"sRGB over gamma":   {withChunk(linear, "sRGB", []byte{0}), nil, nil},
		"Adobe RGB":         {adobe, colorspace.AdobeRGB(), nil},
		"profile over them": {withProfile(adobe, icc.Make(colorspace.ProPhoto())), colorspace.ProPhoto(), nil},
		"cICP over profile": {withChunk(withProfile(png, icc.Make(colorspace.ProPhoto())), "cICP", []byte{12, 13, 0, 1}), colorspace.DisplayP3(), nil},
		"unknown cICP":      {withChunk(png, "cICP", []byte{99, 13, 0, 1}), nil, []string{"primaries 99"}},
		"zero gamma":        {withChunk(png, "gAMA", numbers(0)), nil, []string{"gamma"}},
		"zero primaries":    {withChunk(png, "cHRM", make([]byte, 32)), nil, []string{"chromaticities"}},
	} {
		f := decode(t, c.file)
		wantWarnings(t, f.Warnings, c.warnings...)
		for _, format := range []imagefile.Format{imagefile.PNG, imagefile.JPEG} {
			if !f.Space.Equal(c.space) || !decode(t, encodeAs(t, f, format)).Space.Equal(c.space) {
				t.Errorf("%s: the wrong space is read, or written to %v", name, format)
			}
		}
	}
	if out := encodeAs(t, decode(t, linear), imagefile.PNG); !bytes.Equal(out, linear) {
		t.Error("a PNG with a gamma does not come back as it was")
	}
}

func TestHDRIsToneMapped(t *testing.T) {
	// Signal levels of 18% grey and diffuse white, from ITU-R BT.2408.
	for transfer, levels := range map[byte][2]float64{16: {0.38, 0.58}, 18: {0.38, 0.75}} {
		ramp := image.NewGray16(image.Rect(0, 0, 101, 1))
		for x := range 101 {
			ramp.SetGray16(x, 0, color.Gray16{Y: uint16(x * 0xffff / 100)})
		}
		f := decode(t, withChunk(encodeAs(t, &imagefile.File{Image: ramp}, imagefile.PNG), "cICP", []byte{9, transfer, 0, 1}))
		wantWarnings(t, f.Warnings, "HDR")
		light := func(signal float64) float64 {
			return f.Space.ToLinear(rgbOf(pixel(f.Image, int(math.Round(100*signal)), 0)))[1]
		}
		if grey, white := light(levels[0]), light(levels[1]); math.Abs(grey-26.0/203) > 0.005 || math.Abs(white-0.75) > 0.01 || light(0) != 0 || light(1) < 0.999 {
			t.Errorf("transfer %d: grey is %.3f, white %.3f and the peak %.3f", transfer, grey, white, light(1))
		}
		for x := range 74 {
			if light(float64(x+1)/100) < light(float64(x)/100) || x > 5 && light(float64(x+1)/100) == light(float64(x)/100) {
				t.Errorf("transfer %d: the curve does not rise at %d%%", transfer, x)
			}
		}
	}
}
