package lut

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/color"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/otcolor/otcolor/internal/testenv"
)

// meshRows returns the rows of a .3dl file for f.
func meshRows(size, bits int, f func([3]float64) [3]float64) string {
	var text strings.Builder
	for i := range size * size * size {
		in := gridColor(i, size)
		out, white := f([3]float64{in[2], in[1], in[0]}), math.Exp2(float64(bits))-1
		fmt.Fprintf(&text, "%.0f %.0f %.0f\n", out[0]*white, out[1]*white, out[2]*white)
	}
	return text.String()
}

const inputs17 = "0 64 128 192 256 320 384 448 512 576 640 704 768 832 896 960 1023\n"

func mustRead(t *testing.T, text string) *LUT {
	t.Helper()
	l, err := Read(strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func TestReadAsOthersWriteIt(t *testing.T) {
	plain := "# a comment\n" + inputs17 + "\n" + meshRows(17, 12, swap)
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(plain, "\n", "\r\n"))
	for name, text := range map[string]string{
		"Flame":            plain,
		"UTF-16":           wide,
		"Lustre":           "3DMESH\nMesh 4 14\n" + inputs17 + meshRows(17, 14, swap) + "\nLUT8\ngamma 1.0\n",
		"Lustre, size 10":  "3DMESH\nMesh 3 12\n0 114 227 341 455 568 682 796 909 1023\n" + meshRows(10, 12, swap) + "\nLUT8\ngamma 1.0\n",
		"Lustre, size 4":   "3DMESH\nMesh 1 12\n0 341 682 1023\n" + meshRows(4, 12, swap),
		"10 bits":          "0\t1023\n" + meshRows(2, 10, swap),
		"three inputs":     "0 512 1023\n" + meshRows(3, 16, swap),
		"no inputs":        meshRows(3, 12, swap),
		"a .cube file":     swapCube,
		"a telling remark": "# made from <ProcessList>\n" + swapCube,
	} {
		t.Run(name, func(t *testing.T) { sameMap(t, mustRead(t, text).Map, swap, 1e-3) })
	}
	dark := func(c [3]float64) [3]float64 { return [3]float64{c[0] / 8, c[1] / 8, c[2] / 8} }
	sameMap(t, mustRead(t, "Mesh 0 12\n"+meshRows(2, 12, dark)).Map, dark, 1e-3)
	for _, text := range []string{plain, swapCube} {
		if space := SpaceName(mustRead(t, spaceComment+"Display P3\n"+text).Space()); space != "Display P3" {
			t.Errorf("the space is %q", space)
		}
	}
}

func TestMeshAgainstFFmpeg(t *testing.T) {
	dir, text := t.TempDir(), inputs17+meshRows(17, 12, grade)
	if err := os.WriteFile(filepath.Join(dir, "a.3dl"), []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	cmd := exec.Command(testenv.Program(t, "ffmpeg"), "-f", "lavfi", "-i", "haldclutsrc=4,format=rgb48,lut3d=a.3dl", "-frames:v", "1", "hald.png")
	cmd.Dir = dir
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	sameMap(t, mustRead(t, text).Map, fromHald(t, decodePNG(t, filepath.Join(dir, "hald.png"))).Map, 0.005)
}

func TestReadRefuses(t *testing.T) {
	rows := meshRows(2, 10, swap)
	for text, want := range map[string]string{
		"":                                       "no LUT_3D_SIZE",
		"0.5 0 0\n":                              "before any LUT_3D_SIZE",
		strings.Repeat("0 0 1\n", 8):             "needs a LUT_3D_SIZE",
		inputs17 + rows:                          "cut short",
		rows + "1 2 3\n":                         "cut short",
		"0 1023\n" + rows + "1 2 3\n":            "line 10: there are more",
		"0 100 200 1023\n":                       "not evenly spaced",
		"7\n":                                    "not evenly spaced",
		"0 1023\n0 0\n":                          "line 2: \"0 0\" has 2 values",
		"0 1023\n0 0 0.5\n":                      "line 2: \"0.5\"",
		"Mesh 3 12\n" + inputs17:                 "different sizes",
		"Mesh 40 12\n":                           "Mesh line",
		"Mesh 0 8\n" + rows:                      "highest level is 1023",
		rows + "gamma 2.2\n":                     "gamma",
		"CSPLUTV100\n3D\n":                       ".csp",
		"\xff\xfeS\x00P\x00I\x00L\x00U\x00T\x00": ".spi3d",
		"Version 1\nFrom 0 1\n":                  ".spi1d",
		"# Truelight Cube v2.0\n# width 2 2 2\n0.0 0 0":  "Truelight",
		"<?xml version=\"1.0\"?>\n<ProcessList id=\"\">": ".clf",
		"<x:xmpmeta " + strings.Repeat("x", 2*maxLine):   ".xmp",
		strings.Repeat("\x00", 36) + "acsp":              "ICC",
		"PK\x03\x04":                                     "ZIP",
	} {
		if _, err := Read(strings.NewReader(text)); !errors.Is(err, ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q gives %v, want %q", text, err, want)
		}
	}
}

func TestFromHaldReadsStrips(t *testing.T) {
	negative := func(c [3]float64) [3]float64 { return [3]float64{1 - c[0], 1 - c[1], 1 - c[2]} }
	for name, c := range map[string]struct {
		size  int
		look  func([3]float64) [3]float64
		place func(r, g, b int) (x, y int)
	}{
		"across":      {32, grade, func(r, g, b int) (int, int) { return 32*b + r, g }},
		"negative":    {16, negative, func(r, g, b int) (int, int) { return 16*b + r, g }},
		"upside down": {17, grade, func(r, g, b int) (int, int) { return 17*b + r, -g }},
		"down":        {16, grade, func(r, g, b int) (int, int) { return r, 16*b + g }},
	} {
		t.Run(name, func(t *testing.T) {
			l, last := mustNew(t, c.size, c.look), c.size-1
			bounds := image.Rectangle{Max: image.Pt(c.place(last, last, last))}.Canon()
			img := image.NewRGBA64(image.Rectangle{bounds.Min, bounds.Max.Add(image.Pt(1, 1))})
			for i, v := range l.cube.rows {
				x, y := c.place(i%c.size, i/c.size%c.size, i/c.size/c.size)
				img.Set(x, y, color.RGBA64{uint16(v[0] * 0xffff), uint16(v[1] * 0xffff), uint16(v[2] * 0xffff), 0xffff})
			}
			sameMap(t, fromHald(t, img).Map, l.Map, 1e-4)
		})
	}
}

func FuzzRead(f *testing.F) {
	f.Add([]byte("# x\n3DMESH\nMesh 0 10\n0 1023\n" + meshRows(2, 10, swap) + "LUT8\ngamma 1.0\n"))
	f.Add([]byte("0 512 1023\r\n" + meshRows(3, 12, swap)))
	f.Add([]byte(swapCube))
	f.Add([]byte("CSPLUTV100\n3D\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		l, err := Read(bytes.NewReader(data))
		if _, cubeErr := ReadCube(bytes.NewReader(data)); err != nil {
			if cubeErr == nil || strings.ContainsAny(err.Error(), "\n\r\x1b") {
				t.Fatalf("the error is %q, and that of ReadCube %v", err, cubeErr)
			}
			return
		}
		for i := range 27 {
			if c := l.Map(gridColor(i, 3)); math.IsNaN(c[0]+c[1]+c[2]) || math.IsInf(c[0]+c[1]+c[2], 0) {
				t.Fatalf("%v maps to %v", gridColor(i, 3), c)
			}
		}
	})
}
