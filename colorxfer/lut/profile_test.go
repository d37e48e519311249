package lut

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/internal/testenv"
)

func profileOf(t testing.TB, l *LUT, name string) string {
	t.Helper()
	var text strings.Builder
	if err := l.WriteProfile(&text, name); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

// storedTable returns the ID and the bytes of a profile's table.
func storedTable(t *testing.T, profile string) (string, []byte) {
	t.Helper()
	f, err := parseXMP(strings.NewReader(profile))
	if err != nil {
		t.Fatal(err)
	}
	data, err := unpackTable(f.own["Table_"+f.own["RGBTable"]])
	if err != nil {
		t.Fatal(err)
	}
	return f.own["RGBTable"], data
}

func wantMaps(t *testing.T, l *LUT, f func([3]float64) [3]float64) {
	t.Helper()
	for i := range 125 {
		in := gridColor(i, 5)
		for c, got := range l.Map(in) {
			if math.Abs(got-f(in)[c]) > 2e-5 {
				t.Fatalf("%v maps to %v, want %v", in, l.Map(in), f(in))
			}
		}
	}
}

func rotate(c [3]float64) [3]float64 { return [3]float64{c[1], c[2], 1 - c[0]} }

// Adobe's DNG SDK accepts the table of profile.xmp, and renders it as profile.cube.
func TestProfileIsThatWhichAdobeAccepts(t *testing.T) {
	text := func(name string) string {
		data, err := os.ReadFile(testenv.Shared(t, "cases", name))
		if err != nil {
			t.Fatal(err)
		}
		return string(data)
	}
	cube, profile := mustRead(t, text("profile.cube")), mustRead(t, text("profile.xmp"))
	id, table := storedTable(t, profileOf(t, cube, "profile"))
	if wantID, wantTable := storedTable(t, text("profile.xmp")); id != wantID || !bytes.Equal(table, wantTable) {
		t.Errorf("the table has the ID %s, want %s", id, wantID)
	}
	if wantMaps(t, profile, cube.Map); profile.Warnings() != nil {
		t.Error(profile.Warnings())
	}
}

func TestProfileRecordsEachSpace(t *testing.T) {
	l, _ := New(3, rotate)
	want := map[string][2]uint32{"sRGB": {0, 1}, "Adobe RGB": {1, 3}, "ProPhoto RGB": {2, 2}, "Display P3": {3, 1}, "Rec. 2020": {4, 4}}
	for _, named := range namedSpaces {
		text := profileOf(t, l.WithSpace(named.space()), "a")
		_, table := storedTable(t, text)
		trailer := table[16+27*6:]
		if got := [2]uint32{binary.LittleEndian.Uint32(trailer), binary.LittleEndian.Uint32(trailer[4:])}; got != want[named.name] {
			t.Errorf("%s has the primaries and curve %v", named.name, got)
		}
		back := mustRead(t, text)
		if wantMaps(t, back, rotate); SpaceName(back.Space()) != named.name || text != profileOf(t, back, "a") {
			t.Errorf("%s is read as %q, or is not written alike again", named.name, SpaceName(back.Space()))
		}
	}
}

func TestProfileRefusesWhatLightroomWould(t *testing.T) {
	large, _ := New(MaxProfileSize+1, rotate)
	line := func(v float64) float64 { return v }
	linear, _ := colorspace.New(colorspace.SRGB().Matrix(), [3]func(float64) float64{line, line, line})
	for want, l := range map[string]*LUT{"at most 32": large, "colour space": new(LUT).WithSpace(linear)} {
		var out bytes.Buffer
		if err := l.WriteProfile(&out, ""); !errors.Is(err, ErrInvalid) || !strings.Contains(err.Error(), want) || out.Len() > 0 {
			t.Errorf("error is %v, want one with %q", err, want)
		}
	}
}

func TestProfileNameStaysText(t *testing.T) {
	const name = `</rdf:li> & "été" ]]> 100%s`
	l, _ := New(2, rotate)
	path := filepath.Join(t.TempDir(), "a.xmp")
	text := profileOf(t, l, name)
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	wantMaps(t, mustRead(t, profileOf(t, l, "\x00\xff\x1b")), rotate)
	id, _ := storedTable(t, text)
	out, err := exec.Command(testenv.Program(t, "exiftool"), "-s3", "-Name", "-PresetType", "-RGBTable", "-Warning", path).Output()
	if want := name + "\nLook\n" + id + "\n"; err != nil || string(out) != want {
		t.Errorf("ExifTool reads %q, %v; want %q", out, err, want)
	}
}

func TestPackedTableRoundTrips(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		data := rapid.SliceOf(rapid.Byte()).Draw(t, "data")
		if back, err := unpackTable(packTable(data)); err != nil || !bytes.Equal(back, data) {
			t.Fatalf("got %v, %v", back, err)
		}
	})
}

func xmpOf(attributes, elements string) string {
	return `<?xpacket begin="" id="W5M0MpCehiHzreSzNTczkc9d"?><x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
<rdf:Description xmlns:c="` + cameraRawNamespace + `" ` + attributes + `>` + elements + `</rdf:Description></rdf:RDF></x:xmpmeta>`
}

// curveTable returns a 1D table of two points that inverts each channel.
func curveTable(trailer tableTrailer) []byte {
	data, _ := binary.Append(nil, binary.LittleEndian, tableHeader{1, 1, 1, 2})
	data, _ = binary.Append(data, binary.LittleEndian, []uint16{0xfffe, 0xfffe, 0xfffe, 0, 0, 0}) // the identity of two points is 1 and 0
	data, _ = binary.Append(data, binary.LittleEndian, trailer)
	return data
}

var (
	usualTrailer = tableTrailer{Curve: srgbCurve, MaxAmount: 2}
	inverting    = packTable(curveTable(usualTrailer))
)

func holding(table string) string { return `c:RGBTable="A" c:Table_A="` + table + `" ` }

// othersProfiles are the forms in which other programs hold the inverting table.
var othersProfiles = []struct {
	text    string
	amount  float64
	ignored string
}{
	{"\ufeff" + xmpOf(holding(inverting)+`c:Exposure2012="0.00" c:WhiteBalance="As Shot" c:Copyright="x"`, ""), 1, ""},
	{xmpOf(holding(packTable(append(curveTable(usualTrailer), 1, 0, 0, 0))), ""), 1, ""}, // with flags
	{xmpOf(holding(inverting)+`c:RGBTableAmount="0.25" c:Clarity2012="+10" c:LookTable="B"`, ""), 0.25, "Clarity2012, LookTable"},
	{xmpOf(holding(packTable(curveTable(tableTrailer{MinAmount: 0.75, MaxAmount: 1})))+`c:RGBTableAmount="0"`, ""), 0.75, ""},
	{xmpOf("", "<c:RGBTable>A</c:RGBTable><c:Table_A>\n"+inverting[:9]+"\n"+inverting[9:]+"</c:Table_A>"+
		"<c:ToneCurvePV2012><rdf:Seq><rdf:li>0, 0</rdf:li><rdf:li>255, 255</rdf:li></rdf:Seq></c:ToneCurvePV2012>"+
		"<c:ToneCurvePV2012Red><rdf:Seq><rdf:li>0, 9</rdf:li><rdf:li>255, 255</rdf:li></rdf:Seq></c:ToneCurvePV2012Red>"), 1, "ToneCurvePV2012Red"},
	{xmpOf(`c:Table_A="`+inverting+`"`, `<c:Look><rdf:Description c:Amount="0.5"><c:Parameters>`+
		`<rdf:Description c:RGBTable="A" c:RGBTableAmount="0.5" c:ConvertToGrayscale="True"/></c:Parameters></rdf:Description></c:Look>`), 0.25, "ConvertToGrayscale"},
}

func TestProfilesOfOthers(t *testing.T) {
	for i, c := range othersProfiles {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			l := mustRead(t, c.text)
			wantMaps(t, l, func(in [3]float64) (out [3]float64) {
				for k, v := range in {
					out[k] = v + c.amount*(1-2*v)
				}
				return out
			})
			if _, ignored, _ := strings.Cut(strings.Join(l.Warnings(), "\n"), ": "); ignored != c.ignored {
				t.Errorf("warnings are %q, want %q named", l.Warnings(), c.ignored)
			}
		})
	}
	mixed := mustRead(t, xmpOf(holding(packTable(curveTable(tableTrailer{Primaries: 2, Curve: gamma22, MaxAmount: 1}))), "")).Space()
	if grey := mixed.ToLinear([3]float64{0.5})[0]; math.Abs(grey-math.Pow(0.5, 2.2)) > 1e-3 || math.Abs(mixed.Matrix()[1][0]-0.288) > 1e-3 {
		t.Errorf("ProPhoto's primaries with a gamma of 2.2 are read as %v, with a grey of %v", mixed.Matrix(), grey)
	}
}

// base85Of codes bytes whose length is a multiple of four.
func base85Of(data []byte) (text string) {
	for word := range slices.Chunk(data, 4) {
		for value, i := binary.LittleEndian.Uint32(word), 0; i < 5; value, i = value/85, i+1 {
			text += base85[value%85:][:1]
		}
	}
	return text
}

func TestFaultyProfiles(t *testing.T) {
	var zeros bytes.Buffer
	stream, _ := zlib.NewWriterLevel(&zeros, zlib.BestSpeed)
	stream.Write(make([]byte, 8<<20))
	stream.Close()
	bomb := base85Of(append(zeros.Bytes(), make([]byte, -zeros.Len()&3)...))
	with := func(at int, value byte) string {
		table := curveTable(usualTrailer)
		table[at] = value
		return xmpOf(holding(packTable(table)), "")
	}
	cases := map[string]string{
		xmpOf(`c:Exposure2012="1"`, ""):                              "no colour table",
		xmpOf(`c:PresetType="Look" c:LookTable="A"`, ""):             "no RGB table",
		xmpOf(`c:RGBTable="A"`, ""):                                  "does not hold it",
		xmpOf(holding(inverting)+`c:RGBTableAmount="NaN"`, ""):       "not a finite number",
		xmpOf(holding(inverting), "")[:300]:                          "cut short",
		xmpOf(holding(inverting[:len(inverting)-3]), ""):             "damaged",
		xmpOf(holding("~"+inverting), ""):                            "damaged",
		xmpOf(holding(packTable(curveTable(usualTrailer)[:40])), ""): "cut short",
		xmpOf(holding(base85Of([]byte{0, 0, 0, 0x7f})+bomb), ""):     "claims",
		xmpOf(holding(base85Of([]byte{64, 0, 0, 0})+bomb), ""):       "damaged",
		with(0, 0): "unknown kind", with(8, 2): "2 dimensions", with(12, 1): "1 points", with(28, 9): "unknown colour space",
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for text, want := range cases {
		if _, err := Read(strings.NewReader(text)); !errors.Is(err, ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("error is %v, want one with %q", err, want)
		}
	}
	if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > 4<<20 {
		t.Errorf("refusing them took %d bytes", after.TotalAlloc-before.TotalAlloc)
	}
}

func TestOnlyAProfileIsOne(t *testing.T) {
	for text, want := range map[string]bool{
		profileOf(t, new(LUT), ""): true, xmpOf("", "<c:PresetType>Look</c:PresetType>"): true,
		"": false, "<a": false, xmpOf(`c:PresetType="Normal"`, ""): false,
		xmpOf("", `<c:Look><rdf:Description c:PresetType="Look" `+holding(inverting)+`/></c:Look>`): false, // a sidecar
	} {
		if got, err := IsProfile(strings.NewReader(text)); got != want || err != nil {
			t.Errorf("%.200q: got %v, %v", text, got, err)
		}
	}
}

// The table is fuzzed apart from the text, since changed text seldom passes its checksum.
func FuzzProfile(f *testing.F) {
	small, _ := New(2, rotate)
	cube, _ := marshalTable(small.cube, nil)
	f.Add(profileOf(f, small, "a"), cube)
	for _, c := range othersProfiles {
		f.Add(c.text, curveTable(usualTrailer))
	}
	f.Fuzz(func(t *testing.T, text string, table []byte) {
		check := func(l *LUT, err error) {
			if err != nil && strings.ContainsAny(err.Error(), "\n\r\x1b") {
				t.Fatalf("error is %q", err)
			} else if err != nil {
				return
			}
			for _, v := range l.Map([3]float64{0.2, 0.5, 1}) {
				if !(v >= 0 && v <= 1+1e-9) {
					t.Fatalf("a colour maps to %v", v)
				}
			}
		}
		check(readProfile(strings.NewReader(text)))
		check(unmarshalTable(table, 1.5))
	})
}
