package imagefile_test

import (
	"bytes"
	"fmt"
	"image"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/exif"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/ifd"
)

func xmpPacket(attributes, elements string) []byte {
	return []byte(`<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
<rdf:Description rdf:about="" xmlns:tiff="http://ns.adobe.com/tiff/1.0/" xmlns:xmp="http://ns.adobe.com/xap/1.0/"
 xmlns:hdrgm="http://ns.adobe.com/hdr-gain-map/1.0/" xmlns:Container="http://ns.google.com/photos/1.0/container/" ` +
		attributes + `>` + elements + `</rdf:Description></rdf:RDF></x:xmpmeta>`)
}

// small reads a file and keeps only a corner of its picture.
func small(t testing.TB, path string) *imagefile.File {
	f := read(t, path)
	f.Image = crop(f.Image, image.Rect(0, 0, 48, 32))
	return f
}

// tour writes f in each format in turn, each time reading the last file, and returns the files.
func tour(t testing.TB, f *imagefile.File) (paths []string) {
	for _, format := range []imagefile.Format{imagefile.JPEG, imagefile.TIFF, imagefile.PNG, imagefile.JPEG, imagefile.WebP} {
		paths = append(paths, saveAs(t, f, format))
		f = read(t, paths[len(paths)-1])
	}
	return paths
}

// wantSameTags checks that the first file's tags in a group are in the others.
func wantSameTags(t *testing.T, files []map[string]any, group string, atLeast int, except ...string) {
	t.Helper()
	compared := 0
	for key, want := range files[0] {
		if _, name, _ := strings.Cut(key, ":"); strings.HasPrefix(key, group) && !slices.Contains(except, name) {
			compared++
			for _, file := range files[1:] {
				if !reflect.DeepEqual(file[key], want) {
					t.Errorf("%s: %s is %.60v, want %.60v", file["SourceFile"], key, file[key], want)
				}
			}
		}
	}
	if compared < atLeast {
		t.Errorf("the source has only %d tags in %s", compared, group)
	}
}

func TestCameraMetadataCrossesFormats(t *testing.T) {
	t.Parallel()
	source := save(t, "canon.jpg", contents(t, shared(t, "camera-exif/canon_hdr_NO.jpg")))
	run(t, "exiftool", "-m", "-overwrite_original", "-IPTC:Keywords=one", "-IPTC:Keywords=two", "-IPTC:By-line=A. Person",
		"-XMP-dc:Title=Smörgås & <co>", "-XMP-tiff:Orientation#=6", "-XMP-exif:ExifImageWidth=4608", "-GPSLatitude=12.5", source)
	files := exiftool(t, append([]string{"-n", source}, tour(t, small(t, source))...)...)
	wantSameTags(t, files, "Canon:", 80)
	wantSameTags(t, files, "IFD0:", 5, "Orientation", "YCbCrPositioning")
	wantSameTags(t, files, "ExifIFD:", 15, "ExifImageWidth", "ExifImageHeight", "CompressedBitsPerPixel", "ComponentsConfiguration")
	wantSameTags(t, files, "GPS:", 1)
	wantSameTags(t, files, "XMP-dc:", 1)
	wantSameTags(t, files[:5], "IPTC:", 2)
	if files[0]["IFD1:ThumbnailImage"] == nil {
		t.Error("the source has no thumbnail to drop")
	}
	for _, file := range files[1:] {
		want := map[string]any{"IFD0:Orientation": 1.0, "XMP-tiff:Orientation": 1.0, "XMP-exif:ExifImageWidth": 48.0,
			"ExifIFD:ExifImageHeight": 32.0, "IFD1:ThumbnailImage": nil, "InteropIFD:RelatedImageWidth": nil, "ExifTool:Warning": nil}
		if file["File:FileType"] == "TIFF" {
			want["ExifIFD:ExifImageHeight"] = nil
		}
		for key, value := range want {
			if file[key] != value {
				t.Errorf("%s: %s is %v, want %v", file["SourceFile"], key, file[key], value)
			}
		}
	}
}

// ExifTool puts the EXIF data of a TIFF wherever there is room; here that is far from the start.
func TestMakerNoteFromDeepInATIFF(t *testing.T) {
	t.Parallel()
	canon, source := shared(t, "camera-exif/canon_hdr_NO.jpg"), saveAs(t, photo(t), imagefile.TIFF)
	filler := save(t, "filler.txt", bytes.Repeat([]byte("label "), 20_000))
	run(t, "exiftool", "-m", "-overwrite_original", "-tagsFromFile", canon, "-Make", "-Model", "-MakerNotes", "-XMP:Label<="+filler, source)
	jpeg, warnings := encode(t, read(t, source), imagefile.WriteOptions{Format: imagefile.JPEG})
	wantWarnings(t, warnings)
	files := exiftool(t, "-n", source, save(t, "out.jpg", jpeg))
	wantSameTags(t, files, "Canon:", 80)
	if warning := files[1]["ExifTool:Warning"]; warning != nil {
		t.Error(warning)
	}
}

func TestExtendedXMP(t *testing.T) {
	t.Parallel()
	source := shared(t, "libavif/paris_extended_xmp.jpg")
	files := exiftool(t, append([]string{source}, tour(t, small(t, source))...)...)
	wantSameTags(t, files, "XMP-", 15, "XMPToolkit", "HasExtendedXMP", "Format")
	for _, file := range files {
		if extended := file["XMP-xmpNote:HasExtendedXMP"] != nil; extended != (file["File:FileType"] == "JPEG") {
			t.Errorf("%s: extended is %v", file["SourceFile"], extended)
		}
	}
}

func TestMetadataWrittenByOtherPrograms(t *testing.T) {
	t.Parallel()
	var sources, outputs []string
	for _, format := range writable {
		sources = append(sources, saveAs(t, photo(t), format))
	}
	run(t, "exiftool", append([]string{"-overwrite_original", "-Artist=A", "-XMP:Rating=4", "-IPTC:City=C", "-Orientation#=8"}, sources...)...)
	sources = append(sources, produce(t, "magick.png", "convert", sources[0]))
	for _, source := range sources {
		outputs = append(outputs, saveAs(t, read(t, source), imagefile.JPEG))
	}
	for i, file := range exiftool(t, outputs...) {
		hasIPTC := filepath.Ext(sources[i]) != ".webp"
		if file["IFD0:Artist"] != "A" || file["XMP-xmp:Rating"] != 4.0 || hasIPTC && file["IPTC:City"] != "C" || file["File:ImageWidth"] != 61.0 {
			t.Errorf("from %s: %v", sources[i], file)
		}
	}
}

func TestNothingPointsAtDroppedImages(t *testing.T) {
	packet := xmpPacket(`hdrgm:Version="1.0" xmp:Rating="5"`, `<Container:Directory><rdf:Seq/></Container:Directory>
<xmp:Thumbnails><rdf:Alt><rdf:li>OLD PICTURE</rdf:li></rdf:Alt></xmp:Thumbnails>`)
	source := withSegment(encodeAs(t, photo(t), imagefile.JPEG), 0xe1, "http://ns.adobe.com/xap/1.0/\x00"+string(packet))
	source = append(withSegment(source, 0xe2, "MPF\x00MM\x00*"), "\xff\xd8 OLD PICTURE"...)
	f := decode(t, source)
	wantWarnings(t, f.Warnings, "gain map")
	f.Metadata.IPTC = []byte("\x1c\x02\x05\x00\x01T\x1c\x02\xca\x00\x0bOLD PICTURE")
	for _, format := range writable {
		out := encodeAs(t, f, format)
		for _, stale := range []string{"hdr-gain-map", "Container", "OLD PICTURE", "MPF\x00"} {
			if bytes.Contains(out, []byte(stale)) {
				t.Errorf("the %v still has %q", format, stale)
			}
		}
		if !bytes.Contains(out, []byte(`xmp:Rating="5"`)) {
			t.Errorf("the %v has lost its rating", format)
		}
	}
}

func TestWhatIsLeftBehindIsNamed(t *testing.T) {
	jpeg := encodeAs(t, photo(t), imagefile.JPEG)
	indexed := func(kind byte) []byte {
		index := &ifd.Dir{Order: be}
		index.Set(ifd.Entry{Tag: 0xb002, Type: ifd.Undefined, Data: append([]byte{0, kind, 0, 2}, make([]byte, 12)...)})
		return withSegment(jpeg, 0xe2, "MPF\x00"+string(ifd.Marshal(index)))
	}
	motion := xmpPacket(`xmlns:c="http://ns.google.com/photos/1.0/camera/" c:MotionPhoto="1"`, "")
	const mp4Start = "\x00\x00\x00\x10ftypisom\x00\x00\x02\x00"
	wantWarnings(t, decode(t, indexed(1)).Warnings) // a preview
	wantWarnings(t, decode(t, slices.Concat(withSegment(jpeg, 0xfe, mp4Start), []byte("Image_UTC_Data ftyp SEFT"))).Warnings)
	wantWarnings(t, decode(t, append(indexed(1), "http://ns.apple.com/HDRGainMap/1.0/"...)).Warnings, "gain map")
	for want, data := range map[string][]byte{
		"only the first": indexed(2),
		"video":          withSegment(jpeg, 0xe1, "http://ns.adobe.com/xap/1.0/\x00"+string(motion)),
		"motion photo":   slices.Concat(jpeg, []byte("\x00\x000\n\x10\x00\x00\x00MotionPhoto_Data"+mp4Start)),
		"layers": tinyTIFF(func(d *ifd.Dir) {
			d.Set(ifd.Entry{Tag: ifd.PhotoshopLayers, Type: ifd.Undefined, Data: make([]byte, 9)})
		}),
	} {
		f := decode(t, data)
		wantWarnings(t, f.Warnings, want)
		if back := decode(t, encodeAs(t, f, f.Format)); !f.MoreFrames || back.MoreFrames {
			t.Errorf("%s: MoreFrames is %v, and then %v", want, f.MoreFrames, back.MoreFrames)
		}
	}
}

func TestMotionPhotoInHEIFIsNamed(t *testing.T) {
	still := contents(t, shared(t, "libavif/sofa_grid1x5_420.avif"))
	for _, box := range []string{"\x00\x00\x00\x08mpvd", "\x00\x00\x00\x18sefdMotionPhoto_Data"} {
		wantWarnings(t, decode(t, slices.Concat(still, []byte(box))).Warnings, "motion photo")
	}
}

func TestStripKeepsOnlyANeededProfile(t *testing.T) {
	f := decode(t, withSegment(encodeAs(t, photo(t), imagefile.JPEG), 0xfe, "a comment"))
	block := exif.New()
	block.Root.Set(ifd.Entry{Tag: 315, Type: ifd.ASCII, Data: []byte("an artist\x00")})
	f.Metadata.EXIF, f.Metadata.XMP, f.Metadata.IPTC = block.Marshal(), xmpPacket(`xmp:Label="a label"`, ""), []byte("\x1c\x02\x05\x00\x07a title")
	for _, f.Space = range []*colorspace.Space{nil, colorspace.DisplayP3()} {
		for _, format := range writable {
			out, warnings := encode(t, f, imagefile.WriteOptions{Format: format, Strip: true})
			wantWarnings(t, warnings)
			back := decode(t, out)
			if m := back.Metadata; m.XMP != nil || m.IPTC != nil || (m.ICC != nil) != (f.Space != nil) || !back.Space.Equal(f.Space) ||
				bytes.Contains(out, []byte("an artist")) || bytes.Contains(out, []byte("a comment")) {
				t.Errorf("the stripped %v has %+v", format, m)
			}
		}
	}
	if !bytes.Contains(encodeAs(t, f, imagefile.JPEG), []byte("a comment")) {
		t.Error("the comment is lost without Strip")
	}
}

func TestResolutionAndTextAreKept(t *testing.T) {
	f := decode(t, withChunk(encodeAs(t, photo(t), imagefile.PNG), "tEXt", []byte("Title\x00Coffee")))
	f.Metadata.DPI = [2]float64{300, 150}
	for _, path := range tour(t, f) {
		if got := read(t, path).Metadata.DPI; got != f.Metadata.DPI {
			t.Errorf("%s has %v DPI", path, got)
		}
	}
	if png := encodeAs(t, f, imagefile.PNG); decode(t, png).Metadata.DPI != f.Metadata.DPI || !bytes.Contains(png, []byte("Title\x00Coffee")) {
		t.Error("the PNG has lost its title or resolution")
	}
}

func TestOnlyEXIFIsTakenFromAPNGsAPP1Text(t *testing.T) {
	block := exif.New()
	block.Root.SetUints(274, ifd.Short, 1)
	want := block.Marshal()
	withAPP1 := func(png, data []byte) []byte {
		return withChunk(png, "tEXt", fmt.Appendf(nil, "Raw profile type app1\x00\napp1\n%d\n%x\n", len(data), data))
	}
	plain := encodeAs(t, &imagefile.File{Image: image.NewGray(image.Rect(0, 0, 2, 2))}, imagefile.PNG)
	for _, prefix := range []string{"", "Exif\x00\x00"} {
		// The chunk added last comes first.
		png := withAPP1(withAPP1(plain, append([]byte(prefix), want...)), []byte("FLIR\x00 thermal data"))
		if got := decode(t, png).Metadata.EXIF; !bytes.Equal(got, want) {
			t.Errorf("prefix %q: EXIF is %q, want %q", prefix, got, want)
		}
	}
}

func TestMetadataThatCannotBeCarriedIsAWarning(t *testing.T) {
	block := exif.New()
	block.Root.Set(ifd.Entry{Tag: 315, Type: ifd.ASCII, Data: []byte("an artist\x00")})
	block.Root.Set(ifd.Entry{Tag: 270, Type: ifd.ASCII, Data: bytes.Repeat([]byte("x"), 70_000)})
	for _, c := range []struct {
		meta       imagefile.Metadata
		format     imagefile.Format
		want, kept string
	}{
		{imagefile.Metadata{EXIF: block.Marshal()}, imagefile.JPEG, "64 KB", "an artist"},
		{imagefile.Metadata{EXIF: []byte("II*\x00\xff\xff\x00\x00")}, imagefile.PNG, "EXIF data is damaged", ""},
		{imagefile.Metadata{XMP: []byte("<x:xmpmeta><oops")}, imagefile.TIFF, "XMP data is damaged", ""},
		{imagefile.Metadata{IPTC: []byte("\x1c\x02\x05\x00\x01T")}, imagefile.WebP, "IPTC", ""},
	} {
		out, warnings := encode(t, &imagefile.File{Image: photo(t).Image, Metadata: c.meta}, imagefile.WriteOptions{Format: c.format})
		wantWarnings(t, warnings, c.want)
		wantWarnings(t, decode(t, out).Warnings)
		if !bytes.Contains(out, []byte(c.kept)) {
			t.Errorf("%q is lost", c.kept)
		}
	}
}

// shown returns where the EXIF standard shows stored pixel (x, y) of a picture of the given size.
func shown(orientation, x, y int, size image.Point) (int, int) {
	fromRight, fromBottom := size.X-1-x, size.Y-1-y
	at := [...][2]int{1: {x, y}, {fromRight, y}, {fromRight, fromBottom}, {x, fromBottom},
		{y, x}, {fromBottom, x}, {fromBottom, fromRight}, {y, fromRight}}[orientation]
	return at[0], at[1]
}

func TestOrientationIsAppliedExactlyOnce(t *testing.T) {
	for _, stored := range layouts(4, 67, 131) {
		png, size := encodeAs(t, &imagefile.File{Image: stored}, imagefile.PNG), stored.Bounds().Size()
		for orientation := 1; orientation <= 8; orientation++ {
			block := exif.New()
			block.Root.SetUints(274, ifd.Short, orientation)
			asXMP := func(n int) []byte {
				return append([]byte("XML:com.adobe.xmp\x00\x00\x00\x00\x00"), xmpPacket("", fmt.Sprint("<tiff:Orientation>", n, "</tiff:Orientation>"))...)
			}
			f := decode(t, withChunk(withChunk(png, "iTXt", asXMP(3)), "eXIf", block.Marshal())) // EXIF wins
			for i := range size.X * size.Y {
				x, y := shown(orientation, i%size.X, i/size.X, size)
				if pixel(f.Image, x, y) != pixel(stored, i%size.X, i/size.X) {
					t.Fatalf("%T, orientation %d: pixel (%d, %d) is wrong", stored, orientation, x, y)
				}
			}
			if orientation == 6 {
				fromXMP := decode(t, withChunk(png, "iTXt", asXMP(orientation)))
				wantPixels(t, decode(t, encodeAs(t, fromXMP, imagefile.PNG)).Image, f.Image, 0)
				wantPixels(t, decode(t, encodeAs(t, f, imagefile.TIFF)).Image, f.Image, 0)
			}
		}
	}
}
