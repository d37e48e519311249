package video

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/ffmpeg"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/mp4"
	"github.com/otcolor/otcolor/internal/atomicfile"
)

// Options say how a clip is graded and written.
type Options struct {
	// Look maps the colours of every frame, unless Looks is set. With neither,
	// the frames go to the encoder as they are.
	Look Look
	// Looks gives a look to each frame that [Clip.Scan] saw, counted from 0. It
	// is called from several goroutines at once.
	Looks func(frame int) (Look, error)
	// ToRec709 says that the look converts the frames to Rec. 709, which the tags must then say.
	ToRec709 bool
	// Weights, if set, scale the change at each pixel, from none at black to all
	// at white. They are stretched over the frame as it is shown.
	Weights *image.Gray
	// Quality is from 1 to 100. The default, 0, shows no loss.
	Quality int
	// Strip drops the metadata, but for the tracks' languages and the chapters.
	Strip bool
	// Progress, if set, is told now and then how many frames a stage has done.
	Progress func(stage string, frames int)
}

// A job is the writing of one clip.
type job struct {
	*Clip
	Options
	box container
	// resizes says that the frames change size on the way, and markFields that
	// they are interlaced but do not say so.
	resizes, markFields bool
	// scratch is ffmpeg's working folder. Filters name the files there without
	// a path, so nothing in a filter graph ever needs quoting.
	scratch  string
	warnings []string
}

func (j *job) warnf(format string, args ...any) {
	j.warnings = append(j.warnings, fmt.Sprintf(format, args...))
}

func (j *job) tell(stage string, frames int) {
	if j.Progress != nil {
		j.Progress(stage, frames)
	}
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
		return nil, c.blame(ffmpeg.InTemp(err))
	}
	defer os.RemoveAll(j.scratch)
	err = atomicfile.Delegate(ctx, output, func(draft string) error {
		err := j.write(ctx, draft)
		if err != nil {
			err = fmt.Errorf("cannot write %s: %w", output, err)
		}
		return c.endPass(err)
	})
	if err != nil {
		return nil, err
	}
	return j.warnings, nil
}

func (j *job) write(ctx context.Context, draft string) error {
	frames, err := ffmpeg.ProbeFrames(ctx, j.path, j.picture)
	if err != nil {
		return err
	}
	if j.resizes = frames.OtherSize != (image.Point{}); j.resizes {
		j.warnf("its frames change size from %d×%d to %d×%d, and were all scaled to the first", j.picture.Width, j.picture.Height, frames.OtherSize.X, frames.OtherSize.Y)
	}
	// DV states its fields only in the frames, and HEVC only in the container.
	j.markFields = frames.FieldOrder == "" && j.picture.Interlaced()
	j.picture.FieldOrder = cmp.Or(frames.FieldOrder, j.picture.FieldOrder)
	encoding, err := j.chooseEncoding(ctx, j.box)
	if err != nil {
		return err
	}
	tracks, err := j.sideTracks(ctx)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(tracks, track.IsMoving) {
		j.warnf("only the first video stream was graded")
	}
	picture, err := j.pictureTrack(ctx, encoding)
	if err != nil {
		return err
	}
	tracks = append(tracks, picture)
	slices.SortFunc(tracks, func(a, b track) int { return a.Index - b.Index })

	var decoding []string
	if j.box.quickTime {
		decoding = []string{"-noautorotate"}
	}
	grade := ffmpeg.Command(decoding, j.opening(), mapTracks(tracks), j.file.EveryFrame(), j.muxing(tracks), []string{ffmpeg.URL(draft)})
	grade.Dir = j.scratch
	var end ffmpeg.Position
	complaint, err := grade.Follow(ctx, func(at ffmpeg.Position) {
		end = at
		j.tell("grading", at.Frames)
	})
	if err != nil {
		return err
	}
	if end.Frames == 0 {
		return errNoFrames
	}
	if j.box.quickTime {
		if err := j.editHeader(draft, encoding); err != nil {
			return err
		}
	}
	return j.review(ctx, draft, encoding, end, complaint)
}

func (j *job) putScratch(name string, fill func(io.Writer) error) error {
	file, err := os.Create(filepath.Join(j.scratch, name))
	if err != nil {
		return ffmpeg.InTemp(err)
	}
	w := bufio.NewWriter(file)
	return ffmpeg.InTemp(cmp.Or(fill(w), w.Flush(), file.Close()))
}

// editHeader gives an MP4 or MOV file what some or all versions of ffmpeg lose.
func (j *job) editHeader(draft string, e encoding) error {
	err := mp4.Edit(draft, mp4.Edits{
		Source: j.movie, Aperture: e.fit(j.storedSize()) == j.storedSize(), Keys: !j.Strip,
		Matrix: j.picture.DisplayMatrix(), LastFrame: !j.file.AtLeast(ffmpeg.V51), Interval: j.Interval,
	})
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		return failed.Err // the draft's name tells the user nothing
	}
	return err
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
		for i, t := range tracks {
			args = append(args, fmt.Sprint("-map_metadata:s:", i), fmt.Sprint("0:s:", t.Index))
		}
		if !j.movie.HasKeys() && slices.ContainsFunc(slices.Collect(maps.Keys(j.file.Format.Tags)), func(key string) bool { return strings.HasPrefix(key, "com.") }) {
			flags += "+use_metadata_tags" // for a phone's keys, where its own box cannot be copied
		}
	}
	if j.picture.Complete() && !j.file.AtLeast(ffmpeg.V51) {
		flags += "+write_colr"
	}
	if j.box.quickTime {
		args = append(args, "-movflags", flags)
		if j.picture.Projection() != "" {
			args = append(args, "-strict", "unofficial")
		}
	}
	return args
}
