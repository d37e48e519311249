package imagefile_test

import (
	"bytes"
	"context"
	"errors"
	"image"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/internal/testenv"
)

func TestHEIC(t *testing.T) {
	needConverter(t)
	source := saveAs(t, photo(t), imagefile.PNG)
	second := produce(t, "second.png", "convert", source, "-negate")
	data := contents(t, produce(t, "two.heic", "heif-enc", "-q", "95", source, second, "-o"))
	want, scratch := photo(t), t.TempDir()
	t.Chdir(t.TempDir())
	t.Setenv("TMPDIR", scratch)

	const name = "--help $(x) ;.heic"
	check(t, os.WriteFile(name, data, 0o666))
	f := read(t, name)
	wantWarnings(t, f.Warnings, "only the first")
	wantColors(t, f, want, 2.5)

	clear(data[bytes.Index(data, []byte("mdat"))+4:])
	_, err := imagefile.Decode(t.Context(), bytes.NewReader(data), imagefile.ReadOptions{})
	if err == nil || strings.Contains(err.Error(), "\n") {
		t.Errorf("for corrupt data the error is %v", err)
	}
	if left, _ := filepath.Glob(filepath.Join(scratch, "*")); left != nil {
		t.Errorf("%q is left behind", left)
	}

	t.Setenv("PATH", "")
	if _, err = imagefile.Read(t.Context(), name, imagefile.ReadOptions{}); !errors.Is(err, imagefile.ErrUnsupported) || !strings.Contains(err.Error(), "libheif-examples") {
		t.Errorf("without the converter the error is %v", err)
	}
}

// standIn leaves nothing on PATH but a shell script of the given name.
func standIn(t *testing.T, name, script string) {
	if runtime.GOOS == "windows" {
		t.Skip("scripts are not programs here")
	}
	shell, dir := testenv.Program(t, "sh"), t.TempDir()
	check(t, os.WriteFile(filepath.Join(dir, name), []byte("#!"+shell+"\n"+script), 0o777))
	t.Setenv("PATH", dir)
}

// heifEnc returns a HEIC file of f. With "-p chroma=444" or 16 bits, libheif has to make the RGB.
func heifEnc(t *testing.T, f *imagefile.File, options string) []byte {
	needConverter(t)
	return contents(t, produce(t, "image.heic", "heif-enc", append(strings.Fields("-q 95 -p preset=ultrafast "+options), saveAs(t, f, imagefile.PNG), "-o")...))
}

var bothWays = []string{"-p chroma=420", "-p chroma=444"}

// Scripts stand in for other versions of the converter, and for faults.
func TestHEICConverter(t *testing.T) {
	cp, sleep, shell := testenv.Program(t, "cp"), testenv.Program(t, "sleep"), os.Getenv("PATH")
	source := save(t, "a.heic", heifEnc(t, photo(t), bothWays[1]))
	install := func(script string) {
		t.Setenv("PATH", shell)
		standIn(t, "heif-dec", script)
	}
	log := save(t, "log", nil)
	t.Setenv("LOG", log)
	t.Setenv("PICTURE", saveAs(t, photo(t), imagefile.PNG))
	install(`echo "$1 $2" >>"$LOG"; echo --png-compression-level; test "$1" = --help || ` + cp + ` "$PICTURE" "$4"; echo a remark >&2`)
	for range 2 {
		f := read(t, source)
		wantPixels(t, f.Image, photo(t).Image, 0)
		wantWarnings(t, f.Warnings, "heif-dec: a remark")
	}
	if got := string(contents(t, log)); got != "--help \n"+strings.Repeat("--png-compression-level 0\n", 2) {
		t.Errorf("it is run as %q", got)
	}

	for script, want := range map[string]string{
		`echo the cause >&2; echo could not write >&2; echo Written; : >"$2"`: "heif-dec: the cause; could not write",
		`echo the cause; exit 1`: "heif-dec: the cause",
		`exit 3`:                 "heif-dec: exit status 3",
		`: >"$2"`:                "heif-dec: the converted picture does not match the HEIC's header",
	} {
		install(`test "$1" = --help && exit; ` + script)
		if _, err := imagefile.Read(t.Context(), source, imagefile.ReadOptions{}); !errors.Is(err, imagefile.ErrMalformed) || !strings.HasSuffix(err.Error(), want) {
			t.Errorf("error is %v, want %q", err, want)
		}
	}

	install("exec " + sleep + " 600")
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	if _, err := imagefile.Read(ctx, source, imagefile.ReadOptions{}); err != context.DeadlineExceeded {
		t.Errorf("error is %v", err)
	}
}

// The matrix and range are found in the container and, as in an iPhone's files, in the coded data.
func TestHEICMatrices(t *testing.T) {
	program := testenv.Program(t, "heif-convert")
	for options, output := range map[string]string{
		"": "y4m", "--full_range_flag 0 -p x265:scaling-list=default -p x265:sar=5:4": "y4m", "--matrix_coefficients 1": "png",
	} {
		t.Run(options, func(t *testing.T) {
			data := heifEnc(t, photo(t), options)
			standIn(t, "heif-dec", `test "$2" = out.`+output+` && exec `+program+` "$@"`)
			f := decode(t, data)
			wantColors(t, f, photo(t), 2.5)
			wantPixels(t, decode(t, bytes.Replace(data, []byte("colrnclx"), []byte("colrnone"), 1)).Image, f.Image, 0)
		})
	}
}

func TestHEICWithAProfileThatLibpngRefuses(t *testing.T) {
	f := photo(t)
	f.Space = colorspace.AdobeRGB()
	for _, options := range bothWays {
		data := heifEnc(t, f, options)
		intent := bytes.Index(data, []byte("colrprof")) + 8 + 64
		copy(data[intent:], "\x00\x01\x00\x00") // which is out of range
		got := decode(t, data)
		wantWarnings(t, got.Warnings)
		wantColors(t, got, f, 2.5)
	}
}

func TestHEICPropertiesInAnyOrder(t *testing.T) {
	t.Parallel()
	f := photo(t)
	f.Space = colorspace.AdobeRGB()
	data := heifEnc(t, f, bothWays[1])
	copy(data[bytes.Index(data, []byte("colrprof"))+8+64:], "\x00\x01\x00\x00") // so that the original is no way out
	want := decode(t, data)
	list := data[bytes.Index(data, []byte("ipma"))+14:] // of the first item
	indices := slices.Clone(list[1:][:list[0]])
	for _, order := range combin.Permutations(len(indices), 2) {
		i, j := order[0], order[1]
		copy(list[1:], slices.Insert(slices.Delete(slices.Clone(indices), i, i+1), j, indices[i]))
		if bytes.Equal(list[1:][:len(indices)], indices) {
			t.Fatal("the order is unchanged")
		}
		wantPixels(t, decode(t, data).Image, want.Image, 0)
	}
}

func TestHEICOriginalIsTriedWhenTheCopyIsRefused(t *testing.T) {
	f := photo(t)
	f.Space = colorspace.AdobeRGB()
	data := heifEnc(t, f, bothWays[1])
	standIn(t, "heif-dec", testenv.Program(t, "grep")+` -q colrprof "$1" && exec `+testenv.Program(t, "heif-convert")+` "$@"`)
	wantColors(t, decode(t, data), f, 2.5)
}

func TestDeepHEICReachesTheTop(t *testing.T) {
	m := image.NewNRGBA64(image.Rect(0, 0, 64, 64))
	for i := range m.Pix[:len(m.Pix)/2] {
		m.Pix[i] = 0xff
	}
	for _, bits := range []string{"10", "12"} {
		got := decode(t, heifEnc(t, &imagefile.File{Image: m}, "-L -b "+bits)).Image
		if white, clear := pixel(got, 5, 5), pixel(got, 5, 60); white != [4]uint16{0xffff, 0xffff, 0xffff, 0xffff} || clear != [4]uint16{} {
			t.Errorf("at %s bits white is %v, and nothing is %v", bits, white, clear)
		}
	}
}

func TestHEICBurst(t *testing.T) {
	for _, options := range bothWays {
		data := heifEnc(t, photo(t), options)
		want := decode(t, data)
		copy(data[8:], "msf1")
		got := decode(t, append(data, "\x00\x00\x00\x08moov"...))
		wantPixels(t, got.Image, want.Image, 0)
		wantWarnings(t, got.Warnings, "only the first")
	}
}

// withLinks returns a file of heif-enc's with another list of links. So that no
// data moves, the old header is blanked and the new one comes last.
func withLinks(file []byte, links ...string) []byte {
	find := func(data []byte, kind string) (start, end int) {
		start = bytes.Index(data, []byte(kind)) - 4
		return start, start + int(be.Uint32(data[start:]))
	}
	box := func(body []byte) []byte { return append(be.AppendUint32(nil, uint32(4+len(body))), body...) }
	list := []byte("iref\x00\x00\x00\x00")
	for _, link := range links {
		list = append(list, box([]byte(link))...)
	}
	start, end := find(file, "meta")
	meta := file[start+4 : end]
	from, to := find(meta, "iref")
	return slices.Concat(file[:start+4], []byte("free"), file[start+8:], box(slices.Concat(meta[:from], box(list), meta[to:])))
}

func TestHEICWithLinksToTwoPictures(t *testing.T) {
	m := image.NewNRGBA(image.Rect(0, 0, 128, 64))
	for i := range m.Pix {
		m.Pix[i] = byte(i / 4 % 128 * (1 + i%2))
	}
	f := &imagefile.File{Image: m, Metadata: imagefile.Metadata{XMP: xmpPacket(`xmp:Rating="1"`, "")}}
	for _, options := range bothWays {
		data := heifEnc(t, f, options+" -t 64")
		want := decode(t, data)
		// The items are the picture and its alpha, a thumbnail and its alpha, and the XMP data.
		const picture, alpha, thumbnail, other, xmp = "\x00\x01", "\x00\x02", "\x00\x04", "\x00\x05", "\x00\x03"
		const two = "\x00\x02"
		data = withLinks(data, "auxl"+alpha+two+thumbnail+picture, "cdsc"+xmp+two+picture+thumbnail, "auxl"+other+two+thumbnail+xmp)
		got := decode(t, data)
		wantPixels(t, got.Image, want.Image, 0)
		if _, ok := got.Image.(*image.NRGBA); !ok || got.Metadata.XMP == nil {
			t.Errorf("the image is a %T, with XMP %q", got.Image, got.Metadata.XMP)
		}
	}
}
