package video

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/internal/filemode"
	"github.com/otcolor/otcolor/internal/samefile"
)

var clipExtensions = strings.Fields(".3gp .avi .dv .flv .m2ts .m4v .mkv .mov .mp4 .mpeg .mpg .mts .mxf .ogv .ts .vob .webm .wmv .y4m")

// IsClip reports whether a file is named as a video.
func IsClip(name string) bool {
	return slices.Contains(clipExtensions, strings.ToLower(filepath.Ext(name)))
}

// A Clip is a video file that can be sampled and graded.
type Clip struct {
	// Name is the path that was given to [Open].
	Name string
	// Size is that of a frame as it is shown: upright, and with square pixels.
	Size image.Point
	// Space is the colour space of the frames. Nil means sRGB.
	Space *colorspace.Space
	// HDR names the kind of HDR from which the frames are tone-mapped, if any.
	HDR string
	// Frames is the number of frames, or an estimate if the file does not say.
	Frames int
	// Stamp is the file's as it was opened.
	Stamp Stamp

	path    string // absolute
	file    *description
	picture stream // the one that is graded
	layout  layout
	coding  coding
	turn    orientation
	// seconds is the stated length, and beat the mean time between frames.
	seconds, beat float64
	toneMap       toneMap
	// times are those of the frames, in the picture's time base, once scanned.
	times []int64
}

// A description is what ffprobe says of a file, and of its own build.
type description struct {
	Streams []stream
	Format  struct {
		Name     string `json:"format_name"`
		Duration string
		Tags     map[string]string
	}
	Layouts []layout `json:"pixel_formats"`
	build
}

type stream struct {
	Index         int
	Kind          string `json:"codec_type"`
	Codec         string `json:"codec_name"`
	Tag           string `json:"codec_tag_string"`
	Width, Height int
	PixelShape    string `json:"sample_aspect_ratio"`
	Layout        string `json:"pix_fmt"`
	FieldOrder    string `json:"field_order"`
	colourTags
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

func (s stream) isMoving() bool { return s.Kind == "video" && s.Disposition.Cover == 0 }

// specifier selects s for -map.
func (s stream) specifier() string { return "0:" + strconv.Itoa(s.Index) }

func (s stream) interlaced() bool { return len(s.FieldOrder) == 2 } // tt, bb, tb or bt

// hasSideAlpha reports whether s is VP8 or VP9 with transparency, which lies
// beside the frames, so that the pixel format does not show it.
func (s stream) hasSideAlpha() bool {
	return (s.Codec == "vp8" || s.Codec == "vp9") && cmp.Or(s.Tags["alpha_mode"], s.Tags["ALPHA_MODE"]) == "1"
}

// length is in seconds, or 0 if the stream does not state it.
func (s stream) length() float64 { return cmp.Or(number(s.Duration), clockTime(s.Tags["DURATION"])) }

// Open describes the clip at path. It refuses one whose frames have more than
// maxPixels, where 0 is the limit for images. Its errors, like those of a
// clip's methods, name the file.
func Open(ctx context.Context, path string, maxPixels int64) (*Clip, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	c := &Clip{Name: path, path: samefile.Resolve(path)}
	if !filemode.IsFile(info.Mode()) {
		return nil, c.blame(errors.New("a clip is read more than once, so it must be a regular file"))
	}
	c.Stamp = stampOf(c.path)
	if err := findPrograms(); err != nil {
		return nil, c.blame(err)
	}
	if c.file, err = describe(ctx, c.path); err != nil {
		return nil, c.blame(fmt.Errorf("cannot be read as a video: %w", err))
	}
	if err := c.choosePicture(ctx, cmp.Or(maxPixels, imagefile.DefaultMaxPixels)); err != nil {
		return nil, c.blame(err)
	}
	if err := c.measure(ctx); err != nil {
		return nil, c.blame(err)
	}
	c.beat = c.seconds / float64(max(c.Frames, 1))
	return c, nil
}

func (c *Clip) blame(err error) error { return fmt.Errorf("%s: %w%s", c.Name, err, c.file.excuse()) }

// describe returns what it could learn even with an error.
func describe(ctx context.Context, path string, options ...string) (*description, error) {
	args := strings.Fields("-of json -show_streams -show_format -show_pixel_formats -show_versions")
	out, err := process{program: "ffprobe", args: slices.Concat(args, options, input(path))}.output(ctx)
	if err != nil && strings.Contains(err.Error(), "not on whitelist") {
		err = errors.New("it is a playlist, an image or another kind of file")
	}
	d := new(description)
	return d, cmp.Or(err, json.Unmarshal(out, d))
}

func (c *Clip) choosePicture(ctx context.Context, maxPixels int64) (err error) {
	at := slices.IndexFunc(c.file.Streams, stream.isMoving)
	if at < 0 {
		return errors.New("the file holds no video")
	}
	s := c.file.Streams[at]
	if !s.complete() && s.Codec != "h264" && !c.file.atLeast(ffmpeg71) {
		// With most codecs, a frame that has no tags wipes out those of its container.
		if header, err := describe(ctx, c.path, "-nofind_stream_info"); err == nil && at < len(header.Streams) {
			s.fillFrom(header.Streams[at].colourTags)
		}
	}
	if s.hasSideAlpha() && s.Layout == "yuv420p" && hasDecoder(ctx, alphaDecoders[s.Codec]) {
		s.Layout = "yuva420p"
	}
	c.picture, c.layout, c.turn = s, c.file.layout(s.Layout), orientationOf(s)
	if s.Width <= 0 || s.Height <= 0 || len(c.layout.Components) == 0 {
		return fmt.Errorf("ffmpeg cannot decode its video, which is %s", cmp.Or(s.Codec, s.Tag))
	}
	width := float64(s.Width)
	if shape := number(strings.Replace(s.PixelShape, ":", "/", 1)); shape > 0.25 && shape < 4 {
		width = math.Ceil(width * shape)
	}
	if max(width, float64(s.Width))*float64(s.Height) > float64(maxPixels) {
		return fmt.Errorf("%w: %.0f×%d pixels is more than the limit of %d", imagefile.ErrTooLarge, width, s.Height, maxPixels)
	}
	if c.Size = image.Pt(int(width), s.Height); c.turn.transposed {
		c.Size = image.Pt(s.Height, int(width))
	}
	if c.HDR, c.toneMap, err = toneMapOf(s); err != nil {
		return err
	}
	if c.coding, err = codingOf(s, c.layout); err != nil || c.HDR != "" {
		return err
	}
	c.Space, err = spaceOf(s)
	return err
}

// alphaDecoders read the transparency that ffmpeg's own pass over.
var alphaDecoders = map[string]string{"vp8": "libvpx", "vp9": "libvpx-vp9"}

func hasDecoder(ctx context.Context, name string) bool {
	help, _ := ffmpeg([]string{"-h", "decoder=" + name}).output(ctx)
	return strings.HasPrefix(string(help), "Decoder ")
}

// opening returns the arguments that decode the picture alike in every version.
func (c *Clip) opening() (args []string) {
	if c.picture.hasSideAlpha() && c.layout.hasAlpha() {
		args = []string{"-c:" + strconv.Itoa(c.picture.Index), alphaDecoders[c.picture.Codec]}
	}
	if c.file.atLeast(ffmpeg71) { // which began to apply the container's crop too
		args = append(args, "-apply_cropping", "codec")
	}
	return append(args, input(c.path)...)
}

// measure finds the clip's length. A recording that was never closed, such as
// a browser's, does not state it, and is read through.
func (c *Clip) measure(ctx context.Context) error {
	c.seconds = cmp.Or(c.picture.length(), number(c.file.Format.Duration))
	c.Frames = int(cmp.Or(number(c.picture.Frames), math.Round(c.seconds*number(c.picture.Rate))))
	if c.seconds > 0 && c.Frames > 0 {
		return nil
	}
	count := ffmpeg(input(c.path), []string{"-map", c.picture.specifier(), "-c", "copy", "-f", "null", "-"})
	_, err := count.follow(ctx, func(end position) { c.Frames, c.seconds = end.frames, end.seconds })
	return err
}

// clockTime reads Matroska's 01:02:03.5 as seconds.
func clockTime(text string) (seconds float64) {
	for part := range strings.SplitSeq(text, ":") {
		seconds = 60*seconds + number(part)
	}
	return seconds
}
