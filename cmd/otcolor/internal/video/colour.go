package video

import (
	"fmt"
	"slices"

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

// complete reports whether the matrix, the curve and the primaries are all given.
func (t colourTags) complete() bool {
	return isSet(t.Matrix) && isSet(t.Transfer) && isSet(t.Primaries)
}

// fillFrom takes from other those three where they are absent.
func (t *colourTags) fillFrom(other colourTags) {
	for tag, value := range map[*string]string{&t.Matrix: other.Matrix, &t.Transfer: other.Transfer, &t.Primaries: other.Primaries} {
		if !isSet(*tag) {
			*tag = value
		}
	}
}

// filter returns the filter that gives frames these tags and no others. Some
// encoders, and all in recent versions, take them from there.
func (t colourTags) filter() string {
	word := func(tag string) string {
		if !isSet(tag) {
			return "unknown"
		}
		return tag
	}
	return fmt.Sprintf("setparams=range=%s:colorspace=%s:color_trc=%s:color_primaries=%s", word(t.Range), word(t.Matrix), word(t.Transfer), word(t.Primaries))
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

// spaceOf gives a frame the space that a still of it would have: a camera's
// curve counts as sRGB's, and so do the primaries of SD and HD television.
func spaceOf(s stream) (*colorspace.Space, error) {
	gamut := gamutOf(s)
	curve := func(v float64) float64 { return colorspace.SRGB().ToLinear([3]float64{v})[0] }
	if s.Transfer == "linear" {
		curve = func(v float64) float64 { return v }
	} else if gamut == colorspace.SRGB() {
		return nil, nil
	}
	return colorspace.New(gamut.Matrix(), [3]func(float64) float64{curve, curve, curve})
}

func gamutOf(s stream) *colorspace.Space {
	switch s.Primaries {
	case "smpte431", "smpte432":
		return colorspace.DisplayP3()
	case "bt2020":
		return colorspace.Rec2020()
	}
	return colorspace.SRGB()
}
