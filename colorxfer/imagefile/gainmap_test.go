package imagefile_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"image"
	"image/color"
	"image/jpeg"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/exif"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/ifd"
	"github.com/otcolor/otcolor/internal/testenv"
	"github.com/otcolor/otcolor/internal/testimage"
)

const (
	xmpName = "http://ns.adobe.com/xap/1.0/\x00"
	isoName = "urn:iso:std:iso:ts:21496:-1\x00\x00\x00\x00\x00"
)

func withXMP(jpeg []byte, attributes, elements string) []byte {
	return withSegment(jpeg, 0xe1, xmpName+string(xmpPacket(attributes, elements)))
}

// isoCoding gives a gain of up to so many stops, for all channels or for each.
func isoCoding(stops ...int32) string {
	fractions := []int32{0, 1, 2, 1}
	for _, top := range stops {
		fractions = append(fractions, 0, 1, top, 1, 1, 1, 0, 1, 0, 1)
	}
	data, _ := binary.Append([]byte{0x40 | byte(len(stops)/3<<7)}, be, fractions)
	return isoName + string(data)
}

// A convention marks a picture and its gain map.
type convention func(picture, gains []byte) ([]byte, []byte)

var conventions = map[string]convention{
	"Ultra HDR": func(picture, gains []byte) ([]byte, []byte) {
		return withXMP(picture, `hdrgm:Version="1.0"`, ""), withXMP(gains, `hdrgm:Version="1.0" hdrgm:GainMapMax="2" hdrgm:HDRCapacityMax="2"`, "")
	},
	"ISO": func(picture, gains []byte) ([]byte, []byte) {
		return withSegment(picture, 0xe2, isoName), withSegment(gains, 0xe2, isoCoding(2))
	},
	"Apple": func(picture, gains []byte) ([]byte, []byte) {
		return picture, withXMP(gains, `xmlns:a="http://ns.apple.com/HDRGainMap/1.0/"`, "<a:HDRGainMapVersion>65536</a:HDRGainMapVersion>")
	},
}

func plainJPEG(t testing.TB, m image.Image) []byte {
	var file bytes.Buffer
	check(t, jpeg.Encode(&file, m, &jpeg.Options{Quality: 100}))
	return file.Bytes()
}

// joined returns one file of several pictures, with a little-endian index at its start.
func joined(pictures ...[]byte) []byte {
	const origin = 10 // of the index, after the markers, its length and its name
	index := func(first int) string {
		dir, next := &ifd.Dir{Order: binary.LittleEndian}, uint32(first-origin)
		entries := []uint32{0x030000, uint32(first), 0, 0}
		for _, picture := range pictures[1:] {
			entries, next = append(entries, 0, uint32(len(picture)), next, 0), next+uint32(len(picture))
		}
		data, _ := binary.Append(nil, dir.Order, entries)
		dir.Set(ifd.Entry{Tag: 0xb002, Type: ifd.Undefined, Data: data})
		return "MPF\x00" + string(ifd.Marshal(dir))
	}
	first := withSegment(pictures[0], 0xe2, index(len(withSegment(pictures[0], 0xe2, index(0)))))
	return slices.Concat(first, slices.Concat(pictures[1:]...))
}

func withOrientation(jpeg []byte, orientation int) []byte {
	block := exif.New()
	block.Root.SetUints(274, ifd.Short, orientation)
	return withSegment(jpeg, 0xe1, "Exif\x00\x00"+string(block.Marshal()))
}

// ramp has no symmetry.
func ramp(width, height int) *image.Gray {
	m := image.NewGray(image.Rect(0, 0, width, height))
	for i := range m.Pix {
		m.Pix[i] = byte(i%width*160/width + i/width*80/height)
	}
	return m
}

// lastPicture returns the gain map of an output, as the standard library reads it.
func lastPicture(t testing.TB, file []byte) ([]byte, image.Image) {
	data := file[bytes.LastIndex(file, []byte("\xff\xd8\xff")):]
	if len(data) == len(file) {
		t.Fatal("there is only one picture")
	}
	m, err := jpeg.Decode(bytes.NewReader(data))
	check(t, err)
	return data, m
}

func wantTurned(t *testing.T, got, stored image.Image, orientation, tolerance int) {
	t.Helper()
	size := stored.Bounds().Size()
	for i := 0; i < size.X*size.Y; i += 1 + size.X/100 {
		x, y := shown(orientation, i%size.X, i/size.X, size)
		if miss := int(pixel(got, x, y)[0]>>8) - int(pixel(stored, i%size.X, i/size.X)[0]>>8); max(miss, -miss) > tolerance {
			t.Fatalf("orientation %d: the gain at (%d, %d) is off by %d", orientation, x, y, miss)
		}
	}
}

// wantListed has ExifTool find the gain map of each file, and check the lengths that lead to it.
func wantListed(t *testing.T, paths ...string) {
	t.Helper()
	for i, tags := range exiftool(t, paths...) {
		file := contents(t, paths[i])
		gains, _ := lastPicture(t, file)
		start, length := float64(len(file)-len(gains)), float64(len(gains))
		if tags["MPImage1:MPImageLength"] != start || tags["MPImage2:MPImageStart"] != start || tags["MPImage2:MPImageLength"] != length ||
			tags["XMP-hdrgm:Version"] != nil && !bytes.Contains(file, fmt.Appendf(nil, `Item:Length="%d"`, len(gains))) {
			t.Errorf("the map has %v bytes at %v, and the tags are %.2000v", length, start, fmt.Sprint(tags))
		}
	}
}

func TestGainMapTurnsWithThePicture(t *testing.T) {
	t.Parallel()
	stored, preview := ramp(24, 16), plainJPEG(t, ramp(8, 8))
	var outputs, validated []string
	for name, mark := range conventions {
		picture, gains := mark(plainJPEG(t, ramp(48, 32)), plainJPEG(t, stored))
		for orientation := 1; orientation <= 8; orientation++ {
			f := decode(t, joined(withOrientation(picture, orientation), preview, gains))
			out, warnings := encode(t, f, imagefile.WriteOptions{})
			wantWarnings(t, append(f.Warnings, warnings...))
			kept, m := lastPicture(t, out)
			wantTurned(t, m, stored, orientation, 2)
			metadata, _, _ := bytes.Cut(gains[2:], []byte("\xff\xdb"))
			if !bytes.Contains(kept, metadata) || orientation == 1 && !bytes.Equal(kept, gains) {
				t.Errorf("%s, orientation %d: the map is changed", name, orientation)
			}
			for sign, by := range map[string]string{`hdrgm:Version="1.0"`: "Ultra HDR", isoName: "ISO", "AMPF": "Apple"} {
				if bytes.Contains(out[:len(out)-len(kept)], []byte(sign)) != (by == name) {
					t.Errorf("%s: the picture is wrong about %q", name, sign)
				}
			}
			if again, _ := lastPicture(t, encodeAs(t, decode(t, out), imagefile.JPEG)); !bytes.Equal(again, kept) {
				t.Errorf("%s: a second pass changes the map", name)
			}
			outputs = append(outputs, save(t, "out.jpg", out))
		}
		if name != "ISO" { // whose segment ExifTool 12 does not know
			validated = append(validated, outputs[len(outputs)-1])
		}
	}
	wantListed(t, outputs...)
	wantValid(t, validated...)
}

func TestGainMapOfAPhone(t *testing.T) {
	t.Parallel()
	source := testenv.Shared(t, "cases", "ultra-hdr.jpg")
	_, stored := lastPicture(t, contents(t, source))
	turned := filepath.Join(t.TempDir(), "turned.jpg")
	run(t, "exiftool", "-Orientation#=6", "-o", turned, source)
	f := read(t, turned)
	wantWarnings(t, f.Warnings)
	out := saveAs(t, f, imagefile.JPEG)
	wantListed(t, out)
	wantValid(t, out)
	gains, _ := run(t, "exiftool", "-b", "-MPImage2", out)
	m, err := jpeg.Decode(bytes.NewReader(gains))
	check(t, err)
	wantTurned(t, m, stored, 6, 8)
}

func TestGainMapIsDroppedWithAWarning(t *testing.T) {
	picture, gains := conventions["Ultra HDR"](plainJPEG(t, ramp(48, 32)), plainJPEG(t, ramp(24, 16)))
	wantDropped := func(name, warning string, f *imagefile.File, o imagefile.WriteOptions) {
		t.Run(name, func(t *testing.T) {
			out, warnings := encode(t, f, o)
			wantWarnings(t, append(warnings, f.Warnings...), "the HDR gain map is dropped"+warning)
			if bytes.Contains(out, []byte("hdr-gain-map")) || bytes.Contains(out, []byte("MPF\x00")) {
				t.Error("the output still announces it")
			}
		})
	}
	f := decode(t, joined(picture, gains))
	wantDropped("stripped", "", f, imagefile.WriteOptions{Strip: true})
	wantDropped("PNG", "", f, imagefile.WriteOptions{Format: imagefile.PNG})
	f.Image = crop(f.Image, image.Rect(0, 0, 24, 16))
	wantDropped("cropped", ": the picture has changed", f, imagefile.WriteOptions{})

	replaced := func(old, new string) []byte { return bytes.Replace(gains, []byte(old), []byte(new), 1) }
	_, large := conventions["ISO"](picture, plainJPEG(t, ramp(49, 32)))
	for want, damaged := range map[string][]byte{
		"it is missing":           nil,
		"it is cut short":         gains[:len(gains)-9],
		"corrupt JPEG":            slices.Concat(gains[:len(gains)-40], gains[len(gains)-2:]),
		"its metadata is damaged": replaced(`GainMapMax="2"`, `GainMapMax="x"`),
		"it leads from an HDR":    withXMP(gains, `hdrgm:GainMapMax="2" hdrgm:HDRCapacityMax="2" hdrgm:BaseRenditionIsHDR="True"`, ""),
		"too large":               large,
	} {
		wantDropped(want, ": "+want, decode(t, joined(picture, damaged)), imagefile.WriteOptions{})
	}
}

// An editor may add segments after the index without correcting it, or leave it out.
func TestGainMapIsFoundWithoutItsIndex(t *testing.T) {
	picture, gains := conventions["Ultra HDR"](plainJPEG(t, ramp(48, 32)), plainJPEG(t, ramp(24, 16)))
	shifted := bytes.Replace(joined(picture, gains), []byte("\xff\xdb"), []byte("\xff\xfe\x00\x03x\xff\xdb"), 1)
	for _, source := range [][]byte{shifted, slices.Concat(picture, []byte("padding"), gains, []byte("a video"))} {
		if kept, _ := lastPicture(t, encodeAs(t, decode(t, source), imagefile.JPEG)); !bytes.Equal(kept, gains) {
			t.Error("the map is changed")
		}
	}
}

func TestGainMapIsAnnouncedInTheStandardPacket(t *testing.T) {
	f := decode(t, joined(conventions["Ultra HDR"](plainJPEG(t, ramp(8, 8)), plainJPEG(t, ramp(4, 4)))))
	var many strings.Builder
	for i := range 4000 {
		fmt.Fprintf(&many, "<xmp:P%d>1</xmp:P%[1]d>", i)
	}
	f.Metadata.XMP = xmpPacket("", many.String())
	standard, _, extended := bytes.Cut(encodeAs(t, f, imagefile.JPEG), []byte("http://ns.adobe.com/xmp/extension/"))
	if !extended || !bytes.Contains(standard, []byte(`Item:Semantic="GainMap"`)) || !bytes.Contains(standard, []byte("hdrgm:Version")) {
		t.Error("the directory is not in the standard part of a split packet")
	}
}

// Under any look the gain is the same in each channel, and is what the source's luminance had.
func TestGainMapLosesItsColour(t *testing.T) {
	grey, red := color.Gray{128}, color.RGBA{255, 0, 0, 255}
	byChannel := `<hdrgm:GainMapMax><rdf:Seq><rdf:li>3</rdf:li> <rdf:li>1</rdf:li> <rdf:li>2</rdf:li></rdf:Seq></hdrgm:GainMapMax>`
	redGains, fullGains := plainJPEG(t, testimage.Flat(8, 8, red)), plainJPEG(t, &image.Gray{Pix: []byte{255}, Stride: 1, Rect: image.Rect(0, 0, 1, 1)})
	mixed := 0.2225*8 + 0.7169*2 + 0.0606*4 // by sRGB's luminances under D50
	for name, c := range map[string]struct {
		base        color.Color
		gains       []byte
		want, stops float64
		metadata    string
	}{
		"red gains on red":  {red, withSegment(redGains, 0xe2, isoCoding(2)), 4, 2, isoCoding(2)},
		"red gains on grey": {grey, withSegment(redGains, 0xe2, isoCoding(2)), 1 + 3*0.2225, 2, isoCoding(2)},
		"ISO by channel":    {grey, withSegment(fullGains, 0xe2, isoCoding(3, 1, 2)), mixed, 3, isoName + "\x40"},
		"XMP by channel":    {grey, withXMP(fullGains, `hdrgm:HDRCapacityMax="2"`, byChannel), mixed, 3, `hdrgm:GainMapMax="3.000000"`},
	} {
		f := decode(t, joined(plainJPEG(t, testimage.Flat(16, 16, c.base)), c.gains))
		kept, m := lastPicture(t, encodeAs(t, f, imagefile.JPEG))
		gains, isGrey := m.(*image.Gray)
		if !isGrey || !bytes.Contains(kept, []byte(c.metadata)) {
			t.Fatalf("%s: the map is a %T in %q", name, m, kept)
		}
		if got := math.Exp2(c.stops * float64(gains.Pix[0]) / 255); math.Abs(got/c.want-1) > 0.02 {
			t.Errorf("%s: the gain is %.3f, want %.3f", name, got, c.want)
		}
	}
}

// FuzzGainMap wants the picture read whatever follows it, and a map that is kept to be kept again.
func FuzzGainMap(f *testing.F) {
	picture := plainJPEG(f, ramp(8, 8))
	for _, mark := range conventions {
		_, gains := mark(picture, encodeAs(f, &imagefile.File{Image: ramp(4, 4)}, imagefile.JPEG))
		f.Add(uint8(6), gains)
	}
	f.Add(uint8(1), withSegment(encodeAs(f, &imagefile.File{Image: layouts(1, 2, 2)[2]}, imagefile.JPEG), 0xe2, isoCoding(3, 1, 2)))
	f.Fuzz(func(t *testing.T, orientation uint8, gains []byte) {
		out := encodeAs(t, decode(t, joined(withOrientation(picture, int(orientation%9)), gains)), imagefile.JPEG)
		wantWarnings(t, decode(t, out).Warnings)
	})
}
