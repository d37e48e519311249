package imagefile_test

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/color/palette"
	"image/gif"
	"runtime"
	"slices"
	"testing"

	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/ifd"
)

// claimedSide is within the default limit on pixels, and within every format's own.
const claimedSide = 16000

func patched(file []byte, at int, with []byte) []byte {
	return slices.Concat(file[:at], with, file[at+len(with):])
}

// twice returns the claimed side as a width and a height.
func twice[T uint16 | uint32](order binary.ByteOrder) []byte {
	size, _ := binary.Append(nil, order, [2]T{claimedSide, claimedSide})
	return size
}

func wantRefusedCheaply(t *testing.T, file []byte) {
	path := save(t, "claims", file)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	wantError(t, path, imagefile.ReadOptions{}, imagefile.ErrMalformed, "too little data for 16000x16000 pixels")
	if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > 8<<20 {
		t.Errorf("refusing it took %d bytes", after.TotalAlloc-before.TotalAlloc)
	}
}

func TestClaimedSizeIsRefusedBeforeItIsAllocated(t *testing.T) {
	le, files := binary.LittleEndian, samples(t)
	png := func(colorType byte) []byte {
		file := patched(files[imagefile.PNG], 16, append(twice[uint32](be), 8, colorType))
		return patched(file, 29, be.AppendUint32(nil, crc32.ChecksumIEEE(file[12:29])))
	}
	tiff := func(compression, bits int) []byte {
		return tinyTIFF(func(d *ifd.Dir) {
			for tag, value := range map[ifd.Tag]int{256: claimedSide, 257: claimedSide, 258: bits, 259: compression} {
				d.SetUints(tag, ifd.Long, value)
			}
		})
	}
	canvas := patched(files[imagefile.GIF], 6, twice[uint16](le))
	frame := bytes.Index(canvas, []byte{0x2c, 0, 0, 0, 0, 83, 0, 61, 0})
	lossy, _ := encode(t, photo(t), imagefile.WriteOptions{Format: imagefile.WebP, Quality: 50})
	const last = claimedSide - 1
	extended := slices.Concat(lossy[:12], []byte("VP8X\x0a\x00\x00\x00\x00\x00\x00\x00"), bytes.Repeat([]byte{last & 0xff, last >> 8, 0}, 2), lossy[12:])
	for name, file := range map[string][]byte{
		"colour PNG": png(2), "grey PNG": png(0),
		"plain TIFF": tiff(1, 8), "fax": tiff(4, 1), "LZW": tiff(5, 8), "JPEG in TIFF": tiff(7, 8),
		"ZIP": tiff(8, 16), "PackBits": tiff(32773, 8), "Zstandard": tiff(50000, 8),
		"GIF canvas": canvas, "GIF frame": patched(canvas, frame+5, twice[uint16](le)),
		"WebP frame":  patched(lossy, 26, twice[uint16](le)),
		"WebP canvas": patched(extended, 4, le.AppendUint32(nil, uint32(len(extended)-8))),
		"plain BMP":   patched(files[imagefile.BMP], 18, twice[uint32](le)),
		"BMP of runs": patched(runLengthBMP(), 18, twice[uint32](le)),
	} {
		t.Run(name, func(t *testing.T) { wantRefusedCheaply(t, file) })
	}
	for _, name := range []string{"libavif/sofa_grid1x5_420.avif", "pillow-heif/arrow.heic"} {
		t.Run(name, func(t *testing.T) {
			file := contents(t, shared(t, name))
			for i := range file {
				if bytes.HasPrefix(file[i:], []byte("ispe")) {
					copy(file[i+8:], twice[uint32](be))
				}
			}
			wantRefusedCheaply(t, file)
		})
	}
}

// A flat picture is as dense as a sound file gets.
func TestFlatPictureIsNoFalseClaim(t *testing.T) {
	if testing.Short() {
		t.Skip("the pictures are large")
	}
	flat := image.NewPaletted(image.Rect(0, 0, 6000, 6000), palette.WebSafe[:2])
	var asGIF bytes.Buffer
	check(t, gif.Encode(&asGIF, flat, nil))
	f := &imagefile.File{Image: &image.Gray{Pix: flat.Pix, Stride: flat.Stride, Rect: flat.Rect}}
	for _, file := range [][]byte{asGIF.Bytes(), encodeAs(t, f, imagefile.PNG), encodeAs(t, f, imagefile.TIFF)} {
		wantSameSize(t, decode(t, file).Image, flat)
	}
}
