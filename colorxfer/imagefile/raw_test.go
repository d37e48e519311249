package imagefile_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"image"
	"image/color"
	"image/draw"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/ifd"
	"github.com/otcolor/otcolor/internal/testenv"
)

const sensorWidth, sensorHeight = 96, 64

// The sensor of the test camera has sRGB's primaries, and sees these two colours in linear light.
var leftLight, rightLight = [3]float64{0.4, 0.1, 0.05}, [3]float64{0.18, 0.18, 0.18}

func textEntry(tag ifd.Tag, text string) ifd.Entry {
	return ifd.Entry{Tag: tag, Type: ifd.ASCII, Data: []byte(text + "\x00")}
}

// shootingTags returns a main, a photo and a GPS directory.
func shootingTags() (main, photo, gps *ifd.Dir) {
	dir := func(entries ...ifd.Entry) *ifd.Dir { return &ifd.Dir{Order: binary.LittleEndian, Entries: entries} }
	return dir(textEntry(271, "Maker"), textEntry(272, "Body")),
		dir(textEntry(36867, "2020:01:02 03:04:05"), textEntry(42036, "Lens")),
		dir(textEntry(1, "S"), ifd.Entry{Tag: 2, Type: ifd.Rational, Data: bytes.Repeat([]byte{12, 0, 0, 0, 1, 0, 0, 0}, 3)})
}

// wantShootingTags has ExifTool read those of [shootingTags], and an upright orientation, from f's TIFF.
func wantShootingTags(t *testing.T, f *imagefile.File) {
	t.Helper()
	got, _ := run(t, "exiftool", "-s3", "-n", "-FileType", "-Model", "-DateTimeOriginal", "-LensModel", "-Composite:GPSLatitude", "-Orientation", "-Warning", saveAs(t, f, imagefile.TIFF))
	if want := "TIFF\nBody\n2020:01:02 03:04:05\nLens\n-12.2033333333333\n"; strings.TrimSuffix(string(got), "1\n") != want {
		t.Errorf("ExifTool reads\n%swant\n%s", got, want)
	}
}

// dng returns a raw file as most are built: a thumbnail first, with the sensor data behind it.
// The camera was turned, so that the sensor's left is the top.
func dng(preview []byte) []byte {
	const thumbnailAt, sensorAt = 2048, 4096
	le := binary.LittleEndian
	var mosaic []byte
	for i := range sensorWidth * sensorHeight {
		x, y, light := i%sensorWidth, i/sensorWidth, leftLight
		if x >= sensorWidth/2 {
			light = rightLight
		}
		mosaic = le.AppendUint16(mosaic, uint16(light[x%2+y%2]*0xffff))
	}
	set := func(d *ifd.Dir, values map[ifd.Tag]int) {
		for tag, value := range values {
			d.SetUints(tag, ifd.Short, value)
		}
	}
	sensor := &ifd.Dir{Order: le}
	set(sensor, map[ifd.Tag]int{254: 0, 256: sensorWidth, 257: sensorHeight, 258: 16, 259: 1, 262: 32803, 273: sensorAt, 277: 1, 279: len(mosaic), 50717: 0xffff})
	sensor.SetUints(33421, ifd.Short, 2, 2)
	sensor.Set(ifd.Entry{Tag: 33422, Type: ifd.Byte, Data: []byte{0, 1, 1, 2}})
	ratios := func(tenThousandths ...int32) (data []byte) {
		for _, v := range tenThousandths {
			data, _ = binary.Append(data, le, [2]int32{v, 10_000})
		}
		return data
	}
	main, photo, gps := shootingTags()
	set(main, map[ifd.Tag]int{254: 1, 256: 4, 257: 4, 258: 8, 259: 1, 262: 2, 273: thumbnailAt, 274: 6, 277: 3, 279: 48, 50778: 21})
	const signedRational = 10
	main.Entries = append(main.Entries, ifd.Entry{Tag: 330, Sub: sensor}, ifd.Entry{Tag: 34665, Sub: photo}, ifd.Entry{Tag: 34853, Sub: gps},
		ifd.Entry{Tag: 50706, Type: ifd.Byte, Data: []byte{1, 4, 0, 0}},
		ifd.Entry{Tag: 50721, Type: signedRational, Data: ratios(32406, -15372, -4986, -9689, 18758, 415, 557, -2040, 10570)},
		ifd.Entry{Tag: 50728, Type: ifd.Rational, Data: ratios(10_000, 10_000, 10_000)})
	head := make([]byte, sensorAt)
	copy(head, ifd.Marshal(main))
	return slices.Concat(head, mosaic, preview)
}

// blueJPEG returns a preview of the given width.
func blueJPEG(t testing.TB, width int, exif []byte) []byte {
	m := image.NewRGBA(image.Rect(0, 0, width, width/8))
	draw.Draw(m, m.Rect, image.NewUniform(color.RGBA{0, 0, 200, 255}), image.Point{}, draw.Src)
	return encodeAs(t, &imagefile.File{Image: m, Metadata: imagefile.Metadata{EXIF: exif}}, imagefile.JPEG)
}

func readAsReference(t *testing.T, data []byte) *imagefile.File {
	t.Helper()
	f, err := imagefile.Read(t.Context(), save(t, "a.raw", data), imagefile.ReadOptions{RawPreview: true})
	check(t, err)
	return f
}

func TestRawIsDevelopedUprightWithItsTags(t *testing.T) {
	testenv.Program(t, "dcraw_emu")
	data := dng(blueJPEG(t, 640, nil))
	path := save(t, "misnamed.tif", data)
	info, err := imagefile.Probe(path)
	if want := (imagefile.Info{Format: imagefile.Raw, Width: sensorWidth, Height: sensorHeight, Depth: 16}); err != nil || info != want {
		t.Errorf("Probe gives %+v, %v", info, err)
	}
	f := read(t, path)
	wantWarnings(t, f.Warnings)
	if m, deep := f.Image.(*image.RGBA64); !deep || m.Rect.Size() != image.Pt(sensorHeight, sensorWidth) || f.Format != imagefile.Raw {
		t.Fatalf("it is read as a %v, %T of %v", f.Format, f.Image, f.Image.Bounds())
	}
	for y, light := range map[int][3]float64{20: leftLight, 76: rightLight} {
		srgb := colorspace.SRGB()
		if off := f.Space.ToLab(rgbOf(pixel(f.Image, 32, y))).Distance(srgb.ToLab(srgb.FromLinear(light))); off > 0.3 {
			t.Errorf("row %d is %.2f ΔE from the light that the sensor saw", y, off)
		}
	}
	wantPixels(t, decode(t, data).Image, f.Image, 0)
	wantShootingTags(t, f)
	wantError(t, path, imagefile.ReadOptions{MaxPixels: 1000}, imagefile.ErrTooLarge, "96x64")

	small := readAsReference(t, dng(blueJPEG(t, 320, nil)))
	wantWarnings(t, small.Warnings, "no large preview")
	wantPixels(t, small.Image, f.Image, 0)
}

func TestRawReferenceIsItsLargestPreview(t *testing.T) {
	previews := slices.Concat(blueJPEG(t, 160, nil), blueJPEG(t, 640, nil), blueJPEG(t, 520, nil), blueJPEG(t, 800, nil)[:700])
	box := func(kind string, dir *ifd.Dir) []byte {
		data := ifd.Marshal(dir)
		return slices.Concat(be.AppendUint32(nil, uint32(8+len(data))), []byte(kind), data)
	}
	main, photo, gps := shootingTags()
	main.SetUints(274, ifd.Short, 6)
	cr3 := slices.Concat([]byte("\x00\x00\x00\x10ftypcrx \x00\x00\x00\x01"), box("CMT1", main), box("CMT2", photo), box("CMT4", gps), previews)
	main.Entries = append(main.Entries, ifd.Entry{Tag: 34665, Sub: photo}, ifd.Entry{Tag: 34853, Sub: gps})
	tags := ifd.Marshal(main)
	for name, data := range map[string][]byte{
		"DNG": dng(previews), "CR3": cr3, "ORF": slices.Concat([]byte("IIRO"), tags[4:], previews),
		"RAF": append([]byte("FUJIFILMCCD-RAW 0201"), withSegment(blueJPEG(t, 640, nil), 0xe1, "Exif\x00\x00"+string(tags))...),
	} {
		t.Run(name, func(t *testing.T) {
			f := readAsReference(t, data)
			if wantWarnings(t, f.Warnings); f.Image.Bounds().Size() != image.Pt(80, 640) || pixel(f.Image, 9, 9)[2]>>8 < 195 || f.Format != imagefile.Raw {
				t.Errorf("it is read as a %v of %v", f.Format, f.Image.Bounds())
			}
			wantShootingTags(t, f)
		})
	}
}

func TestRawCutAnywhereIsNeverItsThumbnail(t *testing.T) {
	t.Setenv("PATH", "")
	data := dng(nil)
	for length := 8; length < len(data); length += 1 + length/20 {
		if _, err := imagefile.Decode(t.Context(), bytes.NewReader(data[:length]), imagefile.ReadOptions{}); !errors.Is(err, imagefile.ErrMalformed) {
			t.Fatalf("at %d bytes the error is %v", length, err)
		}
	}
}

func TestRawProgramFaults(t *testing.T) {
	path, shell := save(t, "a.dng", dng(nil)), os.Getenv("PATH")
	for script, want := range map[string]string{
		"exit 0": "dcraw_emu: it wrote no picture",
		"echo 'Cannot open in.heif: Unsupported file format' >&2": "Cannot open it: Unsupported",
		"echo 'in.heif: Unexpected end of file' >&2":              "truncated",
		"kill -9 $$":                        "killed",
		`printf 'II*\0\10\0\0\0' >out.tiff`: "temporary folder is full",
	} {
		t.Setenv("PATH", shell)
		standIn(t, "dcraw_emu", script)
		if _, err := imagefile.Read(t.Context(), path, imagefile.ReadOptions{}); err == nil || !strings.Contains(err.Error(), want) || !strings.HasPrefix(err.Error(), path) {
			t.Errorf("%s: error is %v, want one with %q", script, err, want)
		}
	}
	t.Setenv("PATH", "")
	wantError(t, path, imagefile.ReadOptions{}, imagefile.ErrUnsupported, "install libraw-bin")
}

func FuzzRaw(f *testing.F) {
	preview := blueJPEG(f, 512, nil)
	f.Add(dng(preview))
	f.Add(append([]byte("\x00\x00\x00\x10ftypcrx \x00\x00\x00\x01\x00\x00\x00\x16CMT2II*\x00\x08\x00\x00\x00\x00\x00\x00\x00\x00\x00"), preview...))
	f.Setenv("PATH", "") // only our own parsers are tried
	f.Fuzz(func(t *testing.T, data []byte) {
		_, err := imagefile.Decode(t.Context(), bytes.NewReader(data), imagefile.ReadOptions{MaxPixels: 1 << 16, RawPreview: true})
		if err != nil && strings.Contains(err.Error(), "the decoder failed") {
			t.Fatal(err)
		}
	})
}
