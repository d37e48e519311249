package video

import (
	"fmt"
	"slices"
	"strings"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
)

// colourTags are a stream's, in ffprobe's words. One that is absent is empty.
type colourTags struct {
	Range     string `json:"color_range"`
	Matrix    string `json:"color_space"`
	Transfer  string `json:"color_transfer"`
	Primaries string `json:"color_primaries"`
	Siting    string `json:"chroma_location"`
}

func isSet(tag string) bool {
	return !slices.Contains([]string{"", "unknown", "unspecified", "reserved"}, tag)
}

// options returns the encoder's options that set the same tags.
func (t colourTags) options() (args []string) {
	spellings := map[string]string{"-colorspace gbr": "rgb", "-color_trc bt470m": "gamma22", "-color_trc bt470bg": "gamma28"}
	for _, tag := range [][2]string{
		{"-color_range", t.Range}, {"-colorspace", t.Matrix}, {"-color_trc", t.Transfer},
		{"-color_primaries", t.Primaries}, {"-chroma_sample_location", t.Siting},
	} {
		option, value := tag[0], tag[1]
		if spelling, ok := spellings[option+" "+value]; ok {
			value = spelling
		}
		if isSet(value) {
			args = append(args, option, value)
		}
	}
	return args
}

// A coding is how Y′CbCr samples stand for R′G′B′, in the scale filter's words.
type coding struct{ matrix, levels string }

// codingOf guesses what the tags leave out as players do: limited range, and
// the matrix of standard or high definition by the size.
func codingOf(s stream, l layout) (coding, error) {
	c := coding{matrix: "bt601", levels: "tv"}
	if s.Range == "pc" || l.isRGB() || strings.HasPrefix(l.Name, "yuvj") || l.isGrey() && !isSet(s.Range) {
		c.levels = "pc"
	}
	switch {
	case !isSet(s.Matrix) || l.isRGB():
		if s.Width >= 1280 || s.Height > 576 {
			c.matrix = "bt709"
		}
	case s.Matrix == "bt470bg" || s.Matrix == "smpte170m":
	case s.Matrix == "bt709" || s.Matrix == "fcc" || s.Matrix == "smpte240m":
		c.matrix = s.Matrix
	case s.Matrix == "bt2020nc":
		c.matrix = "bt2020"
	default:
		return c, fmt.Errorf("its colour matrix, %s, is not supported; convert it to Rec. 709 first", s.Matrix)
	}
	return c, nil
}

// scaling keeps greys neutral and interpolates chroma, which the defaults do not.
const scaling = "flags=bicubic+accurate_rnd+full_chroma_int+full_chroma_inp:interl=-1"

// toRGB returns the filters that give 16-bit planes of the given format.
func (c coding) toRGB(format string) string {
	return fmt.Sprintf("scale=%s:in_color_matrix=%s:in_range=%s,format=%s", scaling, c.matrix, c.levels, format)
}

// fromRGB returns the filters that lead back.
func (c coding) fromRGB(format string) string {
	return fmt.Sprintf("scale=%s:out_color_matrix=%s:out_range=%s,format=%s", scaling, c.matrix, c.levels, format)
}

// spaceOf gives a frame the space that a still of it would have: a camera's
// curve counts as sRGB's, and so do the primaries of SD and HD television. It
// refuses HDR, whose values a look would misread.
func spaceOf(s stream) (*colorspace.Space, error) {
	kind := map[string]string{"smpte2084": "PQ", "arib-std-b67": "HLG"}[s.Transfer]
	for _, data := range s.SideData {
		// Without a curve of its own, no base layer is fit to be seen.
		if strings.HasPrefix(data.Kind, "DOVI") && (kind != "" || !isSet(s.Transfer)) {
			kind = "Dolby Vision"
		}
	}
	if kind != "" {
		return nil, fmt.Errorf("HDR video is not supported, and this is %s; export it as SDR (Rec. 709) first", kind)
	}
	gamut := colorspace.SRGB()
	switch s.Primaries {
	case "smpte431", "smpte432":
		gamut = colorspace.DisplayP3()
	case "bt2020":
		gamut = colorspace.Rec2020()
	}
	curve := func(v float64) float64 { return colorspace.SRGB().ToLinear([3]float64{v})[0] }
	if s.Transfer == "linear" {
		curve = func(v float64) float64 { return v }
	} else if gamut == colorspace.SRGB() {
		return nil, nil
	}
	return colorspace.New(gamut.Matrix(), [3]func(float64) float64{curve, curve, curve})
}

// A layout is one of ffmpeg's pixel formats.
type layout struct {
	Name string
	// Chroma is halved this many times across and down.
	HalvedX    int `json:"log2_chroma_w"`
	HalvedY    int `json:"log2_chroma_h"`
	Flags      struct{ RGB, Alpha, Palette int }
	Components []component
}

type component struct {
	Depth int `json:"bit_depth"`
}

// layout returns one without components for a name that ffmpeg does not know.
func (d *description) layout(name string) layout {
	if at := slices.IndexFunc(d.Layouts, func(l layout) bool { return l.Name == name }); at >= 0 {
		return d.Layouts[at]
	}
	return layout{Name: name}
}

func (l layout) isRGB() bool    { return l.Flags.RGB+l.Flags.Palette > 0 }
func (l layout) isGrey() bool   { return len(l.Components) < 3 && !l.isRGB() }
func (l layout) hasAlpha() bool { return l.Flags.Alpha > 0 }

// distance is 0 if to is l, and otherwise ranks it as a stand-in: whatever it
// would lose counts for more than all that it would waste.
func (l layout) distance(to layout) int {
	const never = 1 << 20
	if len(to.Components) < 3 { // a look needs colour
		return never
	}
	if l.Name == to.Name {
		return 0
	}
	differ := func(have, get, weight int) int { return weight * max(100*(have-get), get-have) }
	distance := 1 + differ(l.Flags.Alpha, to.Flags.Alpha, 20) + differ(l.Components[0].Depth, to.Components[0].Depth, 2)
	if l.isGrey() {
		l.HalvedX, l.HalvedY = 1, 1
	}
	distance += differ(-l.HalvedX-l.HalvedY, -to.HalvedX-to.HalvedY, 2)
	if l.isRGB() != to.isRGB() {
		distance += 50
	}
	return distance
}
