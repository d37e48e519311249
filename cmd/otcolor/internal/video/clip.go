// Package video samples and grades clips by running ffmpeg and ffprobe.
//
// [Open] describes a clip, [Clip.Scan] and [Clip.Sample] give frames to fit a
// grade to, and [Clip.Grade] has one run of ffmpeg decode, grade and encode it.
// The frames never leave that process, so their timing, their captions and the
// other streams stay as they are. What goes in is tables, each with the time
// from which it holds.
//
// clip.go, coding.go, hdr.go and stamp.go describe the source, and sample.go and
// cursor.go read it.
//
// grade.go writes the result: container.go and encoder.go choose how, picture.go
// builds the filter graph, tables.go its Hald tables, quirks.go corrects them, and
// review.go compares the result with the source.
package video

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/ffmpeg"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/mp4"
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
	// Curve is ffmpeg's name for the transfer function of an SDR clip, or empty if the tags do not say.
	Curve string
	// Interval is the mean time between frames, in seconds.
	Interval float64
	// Frames is the number of frames, or an estimate if the file does not say.
	Frames int
	// Stamp is the file's as it was opened.
	Stamp Stamp

	path    string // absolute
	file    *ffmpeg.Description
	movie   mp4.Movie
	picture ffmpeg.Stream // the one that is graded
	pixels  ffmpeg.PixelFormat
	coding  coding
	turn    ffmpeg.Orientation
	// seconds is the stated length.
	seconds float64
	toneMap toneMap
	// times are those of the frames, in the picture's time base, once scanned.
	times []int64
}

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
	if err := ffmpeg.FindPrograms(); err != nil {
		return nil, c.blame(err)
	}
	if c.file, err = ffmpeg.Describe(ctx, c.path); err != nil {
		return nil, c.blame(fmt.Errorf("cannot be read as a video: %w", err))
	}
	if strings.HasPrefix(c.file.Format.Name, "mov,") {
		c.movie, _ = mp4.Read(c.path) // ffmpeg reads some that this cannot, and the review says what is lost
	}
	if err := c.choosePicture(ctx, cmp.Or(maxPixels, imagefile.DefaultMaxPixels)); err != nil {
		return nil, c.blame(err)
	}
	if err := c.measure(ctx); err != nil {
		return nil, c.blame(err)
	}
	c.Interval = c.seconds / float64(max(c.Frames, 1))
	return c, nil
}

func (c *Clip) blame(err error) error { return fmt.Errorf("%s: %w%s", c.Name, err, c.file.Excuse()) }

func (c *Clip) choosePicture(ctx context.Context, maxPixels int64) (err error) {
	at := slices.IndexFunc(c.file.Streams, ffmpeg.Stream.IsMoving)
	if at < 0 {
		return errors.New("the file holds no video")
	}
	s := c.file.Streams[at]
	if !s.Complete() && s.Codec != "h264" && !c.file.AtLeast(ffmpeg.V71) {
		// With most codecs, a frame that has no tags wipes out those of its container.
		if header, err := ffmpeg.Describe(ctx, c.path, "-nofind_stream_info"); err == nil && at < len(header.Streams) {
			s.FillFrom(header.Streams[at].ColourTags)
		}
	}
	if s.HasSideAlpha() && s.PixelFormat == "yuv420p" && ffmpeg.HasDecoder(ctx, alphaDecoders[s.Codec]) {
		s.PixelFormat = "yuva420p"
	}
	c.picture, c.pixels, c.turn = s, c.file.PixelFormat(s.PixelFormat), ffmpeg.OrientationOf(s)
	if s.Width <= 0 || s.Height <= 0 || len(c.pixels.Components) == 0 {
		return fmt.Errorf("ffmpeg cannot decode its video, which is %s", cmp.Or(s.Codec, s.Tag))
	}
	width := math.Ceil(float64(s.Width) * pixelShape(s))
	if max(width, float64(s.Width))*float64(s.Height) > float64(maxPixels) {
		return fmt.Errorf("%w: %.0f×%d pixels is more than the limit of %d", imagefile.ErrTooLarge, width, s.Height, maxPixels)
	}
	if c.Size = image.Pt(int(width), s.Height); c.turn.Transposed {
		c.Size = image.Pt(s.Height, int(width))
	}
	if c.HDR, c.toneMap, err = toneMapOf(s); err != nil {
		return err
	}
	if c.coding, err = codingOf(s, c.pixels, c.HDR != ""); err != nil || c.HDR != "" {
		return err
	}
	if ffmpeg.IsSet(s.Transfer) {
		c.Curve = s.Transfer
	}
	c.Space, err = spaceOf(s)
	return err
}

// pixelShape returns a pixel's width over its height. What is absurd counts as 1.
func pixelShape(s ffmpeg.Stream) float64 {
	if shape := ffmpeg.Number(strings.Replace(s.PixelShape, ":", "/", 1)); shape > 0.25 && shape < 4 {
		return shape
	}
	return 1
}

// alphaDecoders read the transparency that ffmpeg's own pass over.
var alphaDecoders = map[string]string{"vp8": "libvpx", "vp9": "libvpx-vp9"}

// opening returns the arguments that decode the picture alike in every version.
func (c *Clip) opening() (args []string) {
	if c.picture.HasSideAlpha() && c.pixels.HasAlpha() {
		args = []string{"-c:" + strconv.Itoa(c.picture.Index), alphaDecoders[c.picture.Codec]}
	}
	if c.file.AtLeast(ffmpeg.V71) { // which began to apply the container's crop too
		args = append(args, "-apply_cropping", "codec")
	}
	return append(args, ffmpeg.Input(c.path)...)
}

// measure finds the clip's length. A recording that was never closed, such as
// a browser's, does not state it, and is read through.
func (c *Clip) measure(ctx context.Context) error {
	c.seconds = cmp.Or(c.picture.Length(), ffmpeg.Number(c.file.Format.Duration))
	c.Frames = int(cmp.Or(ffmpeg.Number(c.picture.Frames), math.Round(c.seconds*ffmpeg.Number(c.picture.Rate))))
	if c.seconds > 0 && c.Frames > 0 {
		return nil
	}
	count := ffmpeg.Command(ffmpeg.Input(c.path), []string{"-map", c.picture.Specifier(), "-c", "copy", "-f", "null", "-"})
	_, err := count.Follow(ctx, func(end ffmpeg.Position) { c.Frames, c.seconds = end.Frames, end.Seconds })
	return err
}
