package ffmpeg

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"image"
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
		// These are of spherical and of stereoscopic video.
		Projection string
		Packing    string `json:"type"`
		// These are the container's crop, which versions before 7.1 do not read.
		Left   int `json:"crop_left"`
		Right  int `json:"crop_right"`
		Top    int `json:"crop_top"`
		Bottom int `json:"crop_bottom"`
		// These are Dolby Vision's.
		Profile int `json:"dv_profile"`
		Base    int `json:"dv_bl_signal_compatibility_id"`
	} `json:"side_data_list"`
}

func (s Stream) IsMoving() bool { return s.Kind == "video" && s.Disposition.Cover == 0 }

// Specifier selects s for -map.
func (s Stream) Specifier() string { return "0:" + strconv.Itoa(s.Index) }

// FirstField is "top" or "bottom", or empty for progressive video.
func (s Stream) FirstField() string {
	return map[string]string{"tt": "top", "tb": "top", "bb": "bottom", "bt": "bottom"}[s.FieldOrder]
}

// Projection names how a spherical or stereoscopic frame is laid out, and is empty for a flat one.
func (s Stream) Projection() string {
	var words []string
	for _, data := range s.SideData {
		if word := cmp.Or(data.Projection, data.Packing); word != "" && word != "2D" {
			words = append(words, strings.Replace(word, "unspecified", "stereoscopic", 1))
		}
	}
	slices.Sort(words)
	return strings.Join(words, ", ")
}

// Cropped returns the size of a frame after the container's crop.
func (s Stream) Cropped() image.Point {
	size := image.Pt(s.Width, s.Height)
	for _, data := range s.SideData {
		size = size.Sub(image.Pt(data.Left+data.Right, data.Top+data.Bottom))
	}
	return size
}

// DisplayMatrix returns the nine numbers of the display matrix, or nil if there is none.
func (s Stream) DisplayMatrix() (matrix []int32) {
	for _, data := range s.SideData {
		if f := strings.Fields(data.Matrix); len(f) == 12 { // three rows, each after a label
			for _, at := range []int{1, 2, 3, 5, 6, 7, 9, 10, 11} {
				matrix = append(matrix, int32(Number(f[at])))
			}
			break
		}
	}
	return matrix
}

func (s Stream) Interlaced() bool { return s.FirstField() != "" }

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

// Frames is what a stream's frames say, and its header may not.
type Frames struct {
	// FieldOrder is that of the first, in the words of a stream's.
	FieldOrder string
	// OtherSize is the first that differs from the stream's, or 0.
	OtherSize image.Point
}

// ProbeFrames decodes the first frame of a stream, or all its key frames if its codec can change size.
func ProbeFrames(ctx context.Context, path string, s Stream) (f Frames, err error) {
	args := strings.Fields("-of json=c=1 -show_entries frame=width,height,interlaced_frame,top_field_first -select_streams " + strconv.Itoa(s.Index))
	if slices.Contains(strings.Fields("av1 flv1 h264 hevc mpeg2video mpeg4 vp8 vp9"), s.Codec) {
		args = append(args, "-skip_frame", "nokey", "-skip_loop_filter", "all")
	} else {
		args = append(args, "-read_intervals", "%+#1")
	}
	var all struct {
		Frames []struct {
			Width, Height int
			Interlaced    int `json:"interlaced_frame"`
			TopFirst      int `json:"top_field_first"`
		}
	}
	out, err := Process{program: "ffprobe", args: append(args, Input(path)...)}.Output(ctx)
	if err := cmp.Or(err, json.Unmarshal(out, &all)); err != nil {
		return f, err
	}
	for i, frame := range all.Frames {
		if i == 0 && frame.Interlaced != 0 {
			f.FieldOrder = map[int]string{0: "bb", 1: "tt"}[frame.TopFirst]
		}
		if frame.Width != s.Width || frame.Height != s.Height {
			f.OtherSize = cmp.Or(f.OtherSize, image.Pt(frame.Width, frame.Height))
		}
	}
	return f, nil
}

// HasDecoder reports whether this ffmpeg was built with one.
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
	m := s.DisplayMatrix()
	if m == nil {
		return Orientation{}
	}
	// A stored (p, q) is shown at (ap+cq, bp+dq).
	a, b, c, d := float64(m[0]), float64(m[1]), m[3], m[4]
	if math.Abs(b) > math.Abs(a) {
		return Orientation{Transposed: true, mirrored: c < 0, flipped: b < 0}
	}
	return Orientation{mirrored: a < 0, flipped: d < 0}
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
