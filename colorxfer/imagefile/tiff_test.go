package imagefile_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"image"
	"slices"
	"strings"
	"testing"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/ifd"
)

// TestTIFFVariants reads what libtiff writes, against ImageMagick's reading.
func TestTIFFVariants(t *testing.T) {
	t.Parallel()
	opaque, translucent := saveAs(t, photo(t), imagefile.PNG), saveAs(t, &imagefile.File{Image: noise(1, 83, 61)}, imagefile.PNG)
	const deep, step8 = "-gamma 1.1 -depth 16 ", 257
	for _, c := range []struct {
		source, options string
		tolerance       int
	}{
		{opaque, "-compress none", 0},
		{opaque, "-compress lzw -define tiff:predictor=2 -define tiff:rows-per-strip=7", 0},
		{opaque, "-compress rle", 0},
		{opaque, "-compress zstd", 0},
		{opaque, "-compress zip -define tiff:tile-geometry=32x16", 0},
		{opaque, "-compress lzw -interlace plane -define tiff:tile-geometry=128x128", 0},
		{opaque, deep + "-compress lzw -define tiff:predictor=2 -define tiff:endian=msb", 0},
		{opaque, deep + "-compress zip -define tiff:predictor=2 -define tiff:endian=lsb", 0},
		{opaque, deep + "-compress zip -interlace plane -define tiff:rows-per-strip=9", 0},
		{opaque, deep + "-colorspace gray", 0},
		{opaque, "-depth 12 -compress none", 1},
		{opaque, "-depth 32 -compress zip", 1},
		{opaque, "-colorspace gray -depth 4", 0},
		{opaque, "-colorspace gray -define quantum:polarity=min-is-white", 0},
		{opaque, "-colors 16 -type palette", step8 / 2},
		{opaque, "-monochrome -compress group4", 0},
		{opaque, "-compress jpeg -define tiff:rows-per-strip=16", step8},
		{opaque, "-colorspace gray -compress jpeg", step8},
		{opaque, "-colorspace cmyk -compress lzw", step8},
		{opaque, "-colorspace cmyk -compress jpeg", step8},
		{opaque, deep + "-colorspace cmyk -interlace plane", 2},
		{translucent, "-compress zip", 0},
		{translucent, "-depth 8 -interlace plane", 0},
		{translucent, "-colorspace gray -compress lzw", 0},
		{translucent, "-colorspace gray -depth 8", 0},
		{translucent, "-colorspace cmyk", 2},
		{translucent, "-channel A -evaluate max 30% +channel -define tiff:alpha=associated", 4},
	} {
		t.Run(c.options, func(t *testing.T) {
			t.Parallel()
			path := produce(t, "variant.tif", "convert", append([]string{c.source}, strings.Fields(c.options)...)...)
			got := read(t, path).Image
			wantPixels(t, got, magick(t, got.Bounds().Size(), path, "-colorspace", "sRGB")[0], c.tolerance)
		})
	}
	t.Run("BigTIFF", func(t *testing.T) {
		wantPixels(t, read(t, produce(t, "big.tif", "tiffcp", "-8", "-B", saveAs(t, photo(t), imagefile.TIFF))).Image, photo(t).Image, 0)
	})
	t.Run("fax", func(t *testing.T) {
		plain := produce(t, "plain.tif", "convert", opaque, "-monochrome", "-depth", "1")
		wantPixels(t, read(t, produce(t, "fax.tif", "tiffcp", "-c", "g3:1d", "-f", "lsb2msb", plain)).Image, read(t, plain).Image, 0)
	})
	t.Run("JPEG in YCbCr", func(t *testing.T) {
		path := produce(t, "ycc.tif", "tiffcp", "-c", "jpeg:95", "-t", "-w", "32", "-l", "32", saveAs(t, photo(t), imagefile.TIFF))
		got := read(t, path)
		wantPixels(t, got.Image, read(t, produce(t, "rgb.tif", "tiffcp", "-c", "none", path)).Image, step8)
		if got.Lossless {
			t.Error("it is called lossless")
		}
	})
}

func TestFloatTIFF(t *testing.T) {
	t.Parallel()
	f := photo(t)
	f.Space = colorspace.DisplayP3()
	source := saveAs(t, f, imagefile.PNG)
	for _, compression := range []string{"none", "zip:3"} {
		for _, order := range []string{"-L", "-B"} {
			if compression != "none" && order == "-B" {
				continue // libtiff 4.5 swaps the bytes before the predictor as well as in it
			}
			plain := produce(t, "plain.tif", "convert", source, "-depth", "32", "-define", "quantum:format=floating-point", "-compress", "zip")
			got := read(t, produce(t, "float.tif", "tiffcp", order, "-c", compression, plain))
			wantPixels(t, got.Image, f.Image, 1)
			wantWarnings(t, got.Warnings)
		}
	}
}

// tinyTIFF returns a grey picture of two by two pixels, after edit has changed its directory.
func tinyTIFF(edit func(*ifd.Dir)) []byte {
	dir := &ifd.Dir{Order: binary.LittleEndian}
	for tag, value := range map[ifd.Tag]int{256: 2, 257: 2, 258: 8, 262: 1, 273: 0, 279: 4} {
		dir.SetUints(tag, ifd.Long, value)
	}
	edit(dir)
	return ifd.Marshal(dir)
}

func TestTIFFRefusedByName(t *testing.T) {
	t.Setenv("PATH", "") // so that what is taken for raw goes no further
	set := func(values ...int) func(*ifd.Dir) {
		return func(d *ifd.Dir) {
			for pair := range slices.Chunk(values, 2) {
				d.SetUints(ifd.Tag(pair[0]), ifd.Long, pair[1])
			}
		}
	}
	behindThumbnail := func(subfileType int, sensor func(*ifd.Dir)) func(*ifd.Dir) {
		return func(d *ifd.Dir) {
			sub := &ifd.Dir{Order: d.Order}
			sensor(sub)
			set(254, subfileType)(d)
			d.Set(ifd.Entry{Tag: 330, Sub: sub})
		}
	}
	read(t, save(t, "sound.tif", tinyTIFF(set())))
	for _, c := range []struct {
		want string
		edit func(*ifd.Dir)
	}{
		{"camera raw", behindThumbnail(1, set(256, 6000, 262, 32803))},
		{"camera raw", behindThumbnail(0, set(256, 6000))},
		{"camera raw", behindThumbnail(0, set(262, 34892))},
		{"camera raw", set(262, 32803)},
		{"camera raw", set(259, 65535)},
		{"Lab", set(262, 8, 277, 3)},
		{"YCbCr", set(262, 6, 277, 3)},
		{"old-style JPEG", set(259, 6)},
		{"LZMA", set(259, 34925)},
		{"signed", set(339, 2)},
		{"64-bit floating-point", set(339, 3, 258, 64)},
		{"without an ICC profile", set(339, 3, 258, 32)},
	} {
		_, err := imagefile.Decode(t.Context(), bytes.NewReader(tinyTIFF(c.edit)), imagefile.ReadOptions{})
		if !errors.Is(err, imagefile.ErrUnsupported) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("error is %v, want a refusal with %q", err, c.want)
		}
	}
}

func TestTIFFSpareChannelIsNotAlpha(t *testing.T) {
	f := decode(t, tinyTIFF(func(d *ifd.Dir) {
		d.SetUints(277, ifd.Short, 2)
		d.SetUints(279, ifd.Long, 8)
		d.SetUints(338, ifd.Short, 0)
	}))
	if _, ok := f.Image.(*image.Gray); !ok {
		t.Errorf("the image is a %T", f.Image)
	}
	wantWarnings(t, f.Warnings, "extra channels")
}

// Noise fills LZW's table many times over, and a flat picture makes its longest strings.
func TestLargeTIFFIsReadByLibtiff(t *testing.T) {
	t.Parallel()
	size := image.Pt(700, 300)
	flat, random := image.NewGray(image.Rectangle{Max: size}), image.NewNRGBA(image.Rectangle{Max: size})
	copy(random.Pix, noise(2, size.X, size.Y).Pix)
	for _, m := range []image.Image{flat, random, noise(3, size.X, size.Y)} {
		path := saveAs(t, &imagefile.File{Image: m}, imagefile.TIFF)
		wantPixels(t, magick(t, size, path)[0], m, 0)
		if _, messages := run(t, "tiffinfo", "-D", path); messages != "" {
			t.Errorf("libtiff says %s", messages)
		}
	}
}
