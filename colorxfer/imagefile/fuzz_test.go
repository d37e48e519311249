package imagefile_test

import (
	"bytes"
	"errors"
	"hash/crc32"
	"image"
	"image/color/palette"
	"image/gif"
	"slices"
	"strings"
	"testing"

	"golang.org/x/image/bmp"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/exif"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/ifd"
)

// described returns a tiny picture with every kind of metadata.
func described(layout int) *imagefile.File {
	block := exif.New()
	photoDir := &ifd.Dir{Order: block.Root.Order}
	photoDir.Set(ifd.Entry{Tag: 37500, Type: ifd.Undefined, Data: []byte("a maker's note")})
	block.Root.Set(ifd.Entry{Tag: 34665, Sub: photoDir})
	block.Root.SetUints(274, ifd.Short, 1)
	f := &imagefile.File{Image: layouts(12, 5, 3)[layout], Lossless: layout == 3, Metadata: imagefile.Metadata{
		EXIF: block.Marshal(), XMP: xmpPacket(`tiff:Orientation="1"`, ""), IPTC: []byte("\x1c\x02\x05\x00\x01T"), DPI: [2]float64{72, 72},
	}}
	if layout == 3 {
		f.Space = colorspace.AdobeRGB()
	}
	return f
}

// readAndRewrite checks that data gives a proper error, or a picture that can
// be written and read again.
func readAndRewrite(t *testing.T, data []byte) {
	f, err := imagefile.Decode(t.Context(), bytes.NewReader(data), imagefile.ReadOptions{MaxPixels: 1 << 14})
	if err != nil {
		kinds := []error{imagefile.ErrNotImage, imagefile.ErrMalformed, imagefile.ErrUnsupported, imagefile.ErrTooLarge}
		recovered := strings.Contains(err.Error(), "the decoder failed")
		if recovered || strings.Contains(err.Error(), "\n") || !slices.ContainsFunc(kinds, func(kind error) bool { return errors.Is(err, kind) }) {
			t.Fatalf("error is %q", err)
		}
		return
	}
	format := imagefile.TIFF // the quickest to write
	if crc32.ChecksumIEEE(data)%8 == 0 && f.Format.Writable() && f.Lossless || f.Format == imagefile.JPEG {
		format = f.Format
	}
	back := decode(t, encodeAs(t, f, format))
	if wantSameSize(t, back.Image, f.Image); format != imagefile.JPEG {
		wantPixels(t, back.Image, f.Image, 0)
	}
}

// fuzzFormat fuzzes the files that start as the first seed does.
func fuzzFormat(f *testing.F, magicLength int, repair func([]byte), seeds ...[]byte) {
	for _, seed := range seeds {
		f.Add(seed[magicLength:])
	}
	f.Setenv("PATH", "") // a TIFF that looks raw would start LibRaw
	f.Fuzz(func(t *testing.T, rest []byte) {
		data := slices.Concat(seeds[0][:magicLength], rest)
		if repair != nil {
			repair(data)
		}
		if len(data) < 8 || string(data[4:8]) != "ftyp" { // that would start outside decoders
			readAndRewrite(t, data)
		}
	})
}

func seedsOf(f *testing.F, format imagefile.Format) (seeds [][]byte) {
	for layout := range 6 {
		seeds = append(seeds, encodeAs(f, described(layout), format))
	}
	return seeds
}

func FuzzJPEGSegments(f *testing.F) {
	const id = "0123456789ABCDEF0123456789ABCDEF"
	standard := xmpPacket(`xmlns:n="http://ns.adobe.com/xmp/note/" n:HasExtendedXMP="`+id+`"`, "")
	extended := withSegment(encodeAs(f, &imagefile.File{Image: layouts(1, 1, 1)[0]}, imagefile.JPEG), 0xe1, "http://ns.adobe.com/xap/1.0/\x00"+string(standard))
	extended = withSegment(extended, 0xe1, "http://ns.adobe.com/xmp/extension/\x00"+id+"\x00\x00\x01\x00\x00\x00\x00\x00"+string(xmpPacket(`xmp:Rating="1"`, "")))
	fuzzFormat(f, 3, nil, append(seedsOf(f, imagefile.JPEG)[2:4], extended)...)
}

func FuzzPNGChunks(f *testing.F) {
	plain := encodeAs(f, &imagefile.File{Image: layouts(1, 1, 1)[0]}, imagefile.PNG)
	fuzzFormat(f, 8, func(png []byte) {
		for rest := png[8:]; len(rest) >= 12 && int64(be.Uint32(rest)) <= int64(len(rest)-12); {
			end := 8 + be.Uint32(rest)
			be.PutUint32(rest[end:], crc32.ChecksumIEEE(rest[4:end]))
			rest = rest[end+4:]
		}
	}, append(seedsOf(f, imagefile.PNG),
		withChunk(withChunk(plain, "gAMA", []byte{0, 1, 0, 0}), "cHRM", bytes.Repeat([]byte{0, 0, 99, 0}, 8)),
		withChunk(withChunk(plain, "cICP", []byte{9, 16, 0, 1}), "tEXt", []byte("Raw profile type exif\x00\nexif\n8\n4d4d002a00000008\n")))...)
}

func FuzzWebPChunks(f *testing.F) {
	seeds := seedsOf(f, imagefile.WebP)
	still := encodeAs(f, &imagefile.File{Image: layouts(1, 2, 2)[3], Lossless: true}, imagefile.WebP)[12:]
	animation := slices.Concat([]byte("RIFF....WEBPVP8X\x0a\x00\x00\x00\x02\x00\x00\x00\x07\x00\x00\x07\x00\x00ANMF"),
		[]byte{byte(16 + len(still)), 0, 0, 0, 1}, make([]byte, 15), still)
	copy(animation[4:], []byte{byte(len(animation) - 8), 0, 0, 0})
	fuzzFormat(f, 4, nil, append(seeds[2:], animation)...)
}

func FuzzTIFF(f *testing.F) {
	seeds := seedsOf(f, imagefile.TIFF)
	for _, tags := range []map[ifd.Tag]int{
		{259: 32773}, {259: 8, 317: 2}, {259: 7}, {259: 4, 258: 1}, {259: 50000}, {258: 12, 279: 8}, {262: 5, 277: 4, 279: 16},
		{322: 16, 323: 16, 324: 0, 325: 64}, {277: 2, 338: 1, 284: 1, 279: 8}, {258: 32, 339: 3, 279: 16, 34675: 0},
	} {
		seeds = append(seeds, tinyTIFF(func(d *ifd.Dir) {
			for tag, value := range tags {
				d.SetUints(tag, ifd.Long, value)
			}
		}))
	}
	fuzzFormat(f, 0, nil, append(seeds, tinyTIFF(func(d *ifd.Dir) {
		d.SetUints(258, ifd.Short, 1)
		d.SetUints(262, ifd.Short, 3)
		d.SetUints(320, ifd.Short, 1, 2, 3, 4, 5, 6)
	}))...)
}

func FuzzBMPAndGIF(f *testing.F) {
	paletted := image.NewPaletted(image.Rect(0, 0, 3, 2), palette.WebSafe[:4])
	var seeds [][]byte
	for _, m := range []image.Image{paletted, layouts(1, 3, 2)[2], layouts(1, 3, 2)[3]} {
		var file bytes.Buffer
		check(f, bmp.Encode(&file, m))
		seeds = append(seeds, file.Bytes())
	}
	var animation bytes.Buffer
	check(f, gif.EncodeAll(&animation, &gif.GIF{Image: []*image.Paletted{paletted, paletted}, Delay: []int{1, 1}}))
	fuzzFormat(f, 0, nil, append(seeds, runLengthBMP(), animation.Bytes())...)
}
