package video

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/otcolor/otcolor/colorxfer/lut"
	"github.com/otcolor/otcolor/internal/atomicfile"
)

// Options say how a clip is graded and written.
type Options struct {
	// Look is a 3D table for the clip's Space.
	Look *lut.LUT
	// Weights, if set, scale the change at each pixel, from none at black to all
	// at white. They are stretched over the frame as it is shown.
	Weights *image.Gray
	// Quality is from 1 to 100. The default, 0, shows no loss.
	Quality int
	// Strip drops the metadata, but for the tracks' languages and the chapters.
	Strip bool
	// Progress, if set, is told now and then how many frames are done.
	Progress func(frames int)
}

// A job is the writing of one clip.
type job struct {
	*Clip
	Options
	box container
	// scratch is ffmpeg's working folder. Filters name the files there without
	// a path, so nothing in a filter graph ever needs quoting.
	scratch  string
	warnings []string
}

const lookFile, weightsFile = "look.cube", "weights.pgm"

func (j *job) warnf(format string, args ...any) {
	j.warnings = append(j.warnings, fmt.Sprintf(format, args...))
}

// Grade writes the graded clip to output, whole or not at all. The warnings
// name what could not be kept as it was, one line each.
func (c *Clip) Grade(ctx context.Context, output string, o Options) (warnings []string, err error) {
	box, ok := containerOf(output)
	if !ok {
		return nil, fmt.Errorf("%s: cannot tell what kind of video to write; %s", output, ExtensionHint)
	}
	j := &job{Clip: c, Options: o, box: box}
	if j.scratch, err = os.MkdirTemp("", "otcolor-"); err != nil {
		return nil, err
	}
	defer os.RemoveAll(j.scratch)
	err = atomicfile.Delegate(ctx, output, func(draft string) error {
		if err := j.write(ctx, draft); err != nil {
			return c.blame(fmt.Errorf("cannot write %s: %w", output, err))
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return j.warnings, nil
}

func (j *job) write(ctx context.Context, draft string) error {
	if err := j.writeScratch(); err != nil {
		return err
	}
	encoding, err := j.chooseEncoding(ctx, j.box)
	if err != nil {
		return err
	}
	tracks, err := j.sideTracks(ctx)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(tracks, track.isMoving) {
		j.warnf("only the first video stream was graded")
	}
	tracks = append(tracks, j.pictureTrack(encoding))
	slices.SortFunc(tracks, func(a, b track) int { return a.Index - b.Index })

	var decoding []string
	if j.box.quickTime {
		decoding = []string{"-noautorotate"}
	}
	grade := ffmpeg(decoding, input(j.path), mapTracks(tracks), j.file.everyFrame(), j.muxing(tracks), []string{url(draft)})
	grade.dir = j.scratch
	var end position
	complaint, err := grade.follow(ctx, func(at position) {
		if end = at; j.Progress != nil {
			j.Progress(at.frames)
		}
	})
	if err != nil {
		return err
	}
	if end.frames == 0 {
		return errors.New("the video has no frames that can be decoded")
	}
	if complaint != "" {
		// An encoder reports its position a few frames behind.
		if end.seconds < j.seconds-max(0.25, 5*j.seconds/float64(j.Frames)) {
			return fmt.Errorf("only %.1f of its %.1f seconds can be read: ffmpeg: %s; to keep those, copy them out with 'ffmpeg -i IN -c copy OUT'",
				max(0, end.seconds), j.seconds, complaint)
		}
		j.warnf("it may be damaged: ffmpeg: %s", complaint)
	}
	return j.review(ctx, draft, encoding)
}

func (j *job) writeScratch() error {
	err := j.putScratch(lookFile, func(w io.Writer) error { return j.Look.WriteCube(w, "otcolor") })
	if err != nil || j.Weights == nil {
		return err
	}
	return j.putScratch(weightsFile, func(w io.Writer) error {
		r := j.Weights.Rect
		_, err := fmt.Fprintf(w, "P5 %d %d 255\n", r.Dx(), r.Dy())
		for y := 0; y < r.Dy() && err == nil; y++ {
			_, err = w.Write(j.Weights.Pix[y*j.Weights.Stride:][:r.Dx()])
		}
		return err
	})
}

func (j *job) putScratch(name string, fill func(io.Writer) error) error {
	file, err := os.Create(filepath.Join(j.scratch, name))
	if err != nil {
		return err
	}
	w := bufio.NewWriter(file)
	return errors.Join(fill(w), w.Flush(), file.Close())
}

func (j *job) pictureTrack(e encoding) track {
	coding, tags := j.coding, j.picture.colourTags
	switch {
	case e.layout.isRGB():
		coding.levels, tags.Range, tags.Matrix = "pc", "pc", "gbr"
	case j.layout.isRGB() || j.layout.isGrey():
		coding.matrix, coding.levels, tags.Matrix, tags.Range = "bt709", "tv", "bt709", "tv"
	case coding.levels == "pc": // which may have been said by the pixel format alone
		tags.Range = "pc"
	}
	if !isSet(tags.Matrix) && j.turn.transposed && !j.box.quickTime {
		// From the turned frame's size, a player might guess another matrix.
		tags.Matrix = strings.Replace(coding.matrix, "bt601", "smpte170m", 1)
	}
	graph := j.coding.toRGB(j.workingFormat()) + "," + j.lookFilters() + "," + coding.fromRGB(e.layout.Name)
	if isSet(tags.Matrix) { // ProRes takes it from the frames, which lose it in RGB
		graph += ",setparams=colorspace=" + tags.Matrix
	}
	return track{j.picture, slices.Concat([]string{"-filter", graph, "-enc_time_base", j.picture.TimeBase},
		tags.options(), e.options(j.picture, j.box, j.Quality))}
}

// lookFilters returns the filters that grade frames in the working format.
func (j *job) lookFilters() string {
	const look = "lut3d=" + lookFile + ":interp=tetrahedral"
	if j.Weights == nil {
		return look
	}
	weights := []string{"movie=" + weightsFile}
	width, height := j.picture.Width, j.picture.Height
	if j.box.quickTime {
		weights = append(weights, j.turn.stored()...)
	} else if j.turn.transposed { // ffmpeg has turned the frames
		width, height = height, width
	}
	// The one frame of weights comes long before the clip's first, and on the
	// same clock, so that merging neither adds a frame nor moves one.
	weights = append(weights, "format=gbrp", fmt.Sprintf("scale=%d:%d:flags=area", width, height), "format="+j.workingFormat(),
		"settb="+j.picture.TimeBase, "setpts=-1e12")
	return "split[before][in];[in]" + look + "[after];" + strings.Join(weights, ",") + "[weights];[before][after][weights]maskedmerge"
}

// muxing returns the options for the file as a whole.
func (j *job) muxing(tracks []track) []string {
	// bitexact leaves out random identifiers, and the long queue lets a sparse
	// or late stream wait for the encoder.
	args := []string{"-f", j.box.muxer, "-fflags", "+bitexact", "-max_muxing_queue_size", "65536"}
	flags := "+faststart"
	if j.Strip {
		args = append(args, "-map_metadata:g", "-1", "-map_metadata:s", "-1")
		for i, t := range tracks {
			if language := t.Tags["language"]; language != "" {
				args = append(args, fmt.Sprintf("-metadata:s:%d", i), "language="+language)
			}
		}
	} else {
		args = append(args, "-map_metadata", "0") // unless asked, ffmpeg drops the date
		if slices.ContainsFunc(slices.Collect(maps.Keys(j.file.Format.Tags)), func(key string) bool { return strings.HasPrefix(key, "com.") }) {
			flags += "+use_metadata_tags" // for the keys of phones
		}
	}
	if j.box.quickTime {
		args = append(args, "-movflags", flags)
	}
	return args
}

// review reads the result back, since ffmpeg can succeed with less than it was
// asked for.
func (j *job) review(ctx context.Context, draft string, e encoding) error {
	file, err := describe(ctx, draft)
	if err != nil {
		return err
	}
	at := slices.IndexFunc(file.Streams, stream.isMoving)
	if at < 0 {
		return errors.New("ffmpeg wrote no video")
	}
	written := file.Streams[at]
	if written.Codec != j.picture.Codec {
		j.warnf("its %s video was written as %s", j.picture.Codec, written.Codec)
	}
	if written.Layout != j.picture.Layout {
		j.warnf("its pixel format, %s, became %s", j.picture.Layout, written.Layout)
	}
	if j.picture.Tags["alpha_mode"]+j.picture.Tags["ALPHA_MODE"] == "1" {
		j.warnf("its transparency was left out")
	}
	if j.Quality != 0 && encoders[e.codec].knob == "" {
		j.warnf("%s has no setting for quality", e.codec)
	}
	return nil
}
