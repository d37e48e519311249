package ffmpeg

import (
	"fmt"
	"slices"
)

// ColourTags are a stream's, in ffprobe's words. One that is absent is empty.
type ColourTags struct {
	Range     string `json:"color_range"`
	Matrix    string `json:"color_space"`
	Transfer  string `json:"color_transfer"`
	Primaries string `json:"color_primaries"`
	Siting    string `json:"chroma_location"`
}

func IsSet(tag string) bool {
	return !slices.Contains([]string{"", "unknown", "unspecified", "reserved"}, tag)
}

// Complete reports whether the matrix, the curve and the primaries are all given.
func (t ColourTags) Complete() bool {
	return IsSet(t.Matrix) && IsSet(t.Transfer) && IsSet(t.Primaries)
}

// FillFrom takes from other those three where they are absent.
func (t *ColourTags) FillFrom(other ColourTags) {
	for tag, value := range map[*string]string{&t.Matrix: other.Matrix, &t.Transfer: other.Transfer, &t.Primaries: other.Primaries} {
		if !IsSet(*tag) {
			*tag = value
		}
	}
}

// Filter returns the filter that gives frames these tags and no others. Some
// encoders, and all in recent versions, take them from there.
func (t ColourTags) Filter() string {
	word := func(tag string) string {
		if !IsSet(tag) {
			return "unknown"
		}
		return tag
	}
	return fmt.Sprintf("setparams=range=%s:colorspace=%s:color_trc=%s:color_primaries=%s", word(t.Range), word(t.Matrix), word(t.Transfer), word(t.Primaries))
}

// Options returns the encoder's options that set the same tags.
func (t ColourTags) Options() (args []string) {
	spellings := map[string]string{"-colorspace gbr": "rgb", "-color_trc bt470m": "gamma22", "-color_trc bt470bg": "gamma28"}
	for _, tag := range [][2]string{
		{"-color_range", t.Range}, {"-colorspace", t.Matrix}, {"-color_trc", t.Transfer},
		{"-color_primaries", t.Primaries}, {"-chroma_sample_location", t.Siting},
	} {
		option, value := tag[0], tag[1]
		if spelling, ok := spellings[option+" "+value]; ok {
			value = spelling
		}
		if IsSet(value) {
			args = append(args, option, value)
		}
	}
	return args
}
