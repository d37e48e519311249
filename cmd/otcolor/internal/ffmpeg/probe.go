package ffmpeg

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// A Description is what ffprobe says of a file, and of its own build.
type Description struct {
	Streams []Stream
	Format  struct {
		Name     string `json:"format_name"`
		Duration string
		Tags     map[string]string
	}
	PixelFormats []PixelFormat `json:"pixel_formats"`
	build
}

type Stream struct {
	Index         int
	Kind          string `json:"codec_type"`
	Codec         string `json:"codec_name"`
	Tag           string `json:"codec_tag_string"`
	Width, Height int
	PixelShape    string `json:"sample_aspect_ratio"`
	PixelFormat   string `json:"pix_fmt"`
	FieldOrder    string `json:"field_order"`
	ColourTags
	TimeBase    string `json:"time_base"`
	Rate        string `json:"avg_frame_rate"`
	Frames      string `json:"nb_frames"`
	Packets     string `json:"nb_read_packets"`
	Duration    string
	Tags        map[string]string
	Disposition struct {
		Cover int `json:"attached_pic"`
	}
	SideData []struct {
		Kind   string `json:"side_data_type"`
		Matrix string `json:"displaymatrix"`
		// These are Dolby Vision's.
		Profile int `json:"dv_profile"`
		Base    int `json:"dv_bl_signal_compatibility_id"`
	} `json:"side_data_list"`
}

func (s Stream) IsMoving() bool { return s.Kind == "video" && s.Disposition.Cover == 0 }

// Specifier selects s for -map.
func (s Stream) Specifier() string { return "0:" + strconv.Itoa(s.Index) }

func (s Stream) Interlaced() bool { return len(s.FieldOrder) == 2 } // tt, bb, tb or bt

// HasSideAlpha reports whether s is VP8 or VP9 with transparency, which lies
// beside the frames, so that the pixel format does not show it.
func (s Stream) HasSideAlpha() bool {
	return (s.Codec == "vp8" || s.Codec == "vp9") && cmp.Or(s.Tags["alpha_mode"], s.Tags["ALPHA_MODE"]) == "1"
}

// Length is in seconds, or 0 if the stream does not state it.
func (s Stream) Length() float64 { return cmp.Or(Number(s.Duration), clockTime(s.Tags["DURATION"])) }

// Describe returns what it could learn even with an error.
func Describe(ctx context.Context, path string, options ...string) (*Description, error) {
	args := strings.Fields("-of json -show_streams -show_format -show_pixel_formats -show_versions")
	out, err := Process{program: "ffprobe", args: slices.Concat(args, options, Input(path))}.Output(ctx)
	if err != nil && strings.Contains(err.Error(), "not on whitelist") {
		err = errors.New("it is a playlist, an image or another kind of file")
	}
	d := new(Description)
	return d, cmp.Or(err, json.Unmarshal(out, d))
}

func HasDecoder(ctx context.Context, name string) bool {
	help, _ := Command([]string{"-h", "decoder=" + name}).Output(ctx)
	return strings.HasPrefix(string(help), "Decoder ")
}

// clockTime reads Matroska's 01:02:03.5 as seconds.
func clockTime(text string) (seconds float64) {
	for part := range strings.SplitSeq(text, ":") {
		seconds = 60*seconds + Number(part)
	}
	return seconds
}

func (s Stream) String() string {
	kind, codec := s.Kind, s.Codec
	if s.Disposition.Cover != 0 {
		kind = "cover picture"
	}
	if s.Kind == "attachment" {
		codec = s.Tags["filename"]
	} else if codec == "" || codec == "bin_data" || s.Tag == "apac" {
		codec = s.Tag
	}
	return fmt.Sprintf("stream %d (%s, %s)", s.Index, kind, codec)
}

// An Orientation takes a stored frame to the one that is shown: first across
// the diagonal, and then left to right and top to bottom.
type Orientation struct{ Transposed, mirrored, flipped bool }

// OrientationOf reads a display matrix to the nearest quarter turn.
func OrientationOf(s Stream) Orientation {
	for _, data := range s.SideData {
		// Three rows, each after a label. A stored (p, q) is shown at (ap+cq, bp+dq).
		if f := strings.Fields(data.Matrix); len(f) == 12 {
			a, b, c, d := Number(f[1]), Number(f[2]), Number(f[5]), Number(f[6])
			if math.Abs(b) > math.Abs(a) {
				return Orientation{Transposed: true, mirrored: c < 0, flipped: b < 0}
			}
			return Orientation{mirrored: a < 0, flipped: d < 0}
		}
	}
	return Orientation{}
}

// Upright returns the filters that turn a stored frame as it is shown.
func (o Orientation) Upright() (filters []string) {
	if o.Transposed {
		filters = append(filters, "transpose=cclock_flip")
	}
	if o.mirrored {
		filters = append(filters, "hflip")
	}
	if o.flipped {
		filters = append(filters, "vflip")
	}
	return filters
}

// Stored returns the filters that undo those.
func (o Orientation) Stored() []string {
	filters := o.Upright()
	slices.Reverse(filters)
	return filters
}
