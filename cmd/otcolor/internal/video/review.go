package video

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/ffmpeg"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/mp4"
)

// review reads the result back and compares it with the source, since ffmpeg can succeed
// with less than it was asked for, and each version loses other things. A result
// that would be of no use is an error, and any other difference is a warning.
func (j *job) review(ctx context.Context, draft string, e encoding, end ffmpeg.Position, complaint string) error {
	file, err := ffmpeg.Describe(ctx, draft, "-count_packets")
	if err != nil {
		return fmt.Errorf("what ffmpeg wrote cannot be read back: %w", err)
	}
	at := slices.IndexFunc(file.Streams, ffmpeg.Stream.IsMoving)
	if at < 0 {
		return errors.New("ffmpeg wrote no video")
	}
	written := file.Streams[at]
	if err := cmp.Or(j.reviewFrames(written, end, complaint), j.reviewShape(draft, written, e), j.reviewFields(ctx, draft, written)); err != nil {
		return err
	}
	j.reviewCoding(written, e)
	if was, now := j.picture.Projection(), written.Projection(); was != now {
		j.warnf("its 360° or stereo layout was %s, but the result's is %s", cmp.Or(was, "flat"), cmp.Or(now, "flat"))
	}
	if j.movie.SamsungMode() && !j.Strip {
		j.warnf("Samsung's data for slow motion or another special mode was left out, so the phone will play it as an ordinary clip")
	}
	return nil
}

func (j *job) reviewFrames(written ffmpeg.Stream, end ffmpeg.Position, complaint string) error {
	stored := int(ffmpeg.Number(written.Packets))
	if stored < end.Frames {
		return fmt.Errorf("only %d of the %d frames that ffmpeg encoded reached the file; its disk may be full", stored, end.Frames)
	}
	if complaint != "" {
		if written.Length() < j.seconds-max(0.25, 5*j.Interval) {
			return fmt.Errorf("only %.1f of its %.1f seconds can be read: ffmpeg: %s; to keep those, copy them out with 'ffmpeg -i IN -c copy OUT'",
				written.Length(), j.seconds, complaint)
		}
		j.warnf("it may be damaged: ffmpeg: %s", complaint)
	}
	if decoded := cmp.Or(len(j.times), end.Frames-end.Repeated+end.Dropped); stored != decoded {
		j.warnf("it has %d frames, but the result has %d", decoded, stored)
	}
	return nil
}

func (j *job) reviewShape(draft string, written ffmpeg.Stream, e encoding) (err error) {
	var movie mp4.Movie
	var turn ffmpeg.Orientation // in other files, the frames themselves are turned
	if j.box.quickTime {
		turn = j.turn
		if movie, err = mp4.Read(draft); err != nil {
			return err
		}
	}
	if ffmpeg.OrientationOf(written) != turn {
		return errors.New("this ffmpeg changed which way up it is shown; try another version")
	}
	if want := e.fit(j.storedSize()); image.Pt(written.Width, written.Height) != want {
		return fmt.Errorf("this ffmpeg made its %d×%d frames %d×%d; try another version", want.X, want.Y, written.Width, written.Height)
	}
	// An odd size may have been cropped, which was announced, and a pixel's shape rounded.
	const slack = 2
	was, now := shownSize(j.picture, j.movie), shownSize(written, movie)
	if j.turn.Transposed && !turn.Transposed && pixelShape(written) != 1 {
		now = now.Mul(was.X).Div(now.X) // the pixels were turned too, so players stretch the other side
	}
	if apart := now.Sub(was); max(apart.X, -apart.X, apart.Y, -apart.Y) > slack {
		j.warnf("it is shown at %d×%d, but the result at %d×%d", was.X, was.Y, now.X, now.Y)
	}
	return nil
}

// shownSize is that of a frame after the container's crop, with square pixels, and upright.
func shownSize(s ffmpeg.Stream, movie mp4.Movie) image.Point {
	size := cmp.Or(movie.Aperture(), s.Cropped())
	if size.X = max(int(math.Round(float64(size.X)*pixelShape(s))), 1); ffmpeg.OrientationOf(s).Transposed {
		return image.Pt(max(size.Y, 1), size.X)
	}
	return size
}

func (j *job) reviewFields(ctx context.Context, draft string, written ffmpeg.Stream) error {
	if written.FirstField() == j.picture.FirstField() {
		return nil
	}
	frames, err := ffmpeg.ProbeFrames(ctx, draft, written)
	if written.FieldOrder = cmp.Or(frames.FieldOrder, written.FieldOrder); err != nil || written.FirstField() == j.picture.FirstField() {
		return err
	}
	scan := func(s ffmpeg.Stream) string {
		if !s.Interlaced() {
			return "progressive"
		}
		return "interlaced with the " + s.FirstField() + " field first"
	}
	j.warnf("it is %s, but as %s in %s it is marked as %s", scan(j.picture), written.Codec, j.box.muxer, scan(written))
	return nil
}

func (j *job) reviewCoding(written ffmpeg.Stream, e encoding) {
	if written.HasSideAlpha() && e.pixels.HasAlpha() {
		written.PixelFormat = e.pixels.Name
	}
	if written.Codec != j.picture.Codec {
		j.warnf("its %s video was written as %s", j.picture.Codec, written.Codec)
	}
	if written.PixelFormat != j.picture.PixelFormat {
		j.warnf("its pixel format, %s, became %s", j.picture.PixelFormat, written.PixelFormat)
	}
	if (j.pixels.HasAlpha() || j.picture.HasSideAlpha()) && !(j.pixels.HasAlpha() && e.pixels.HasAlpha()) {
		j.warnf("its transparency was left out")
	}
	if j.Quality != 0 && encoders[e.codec].quality == "" {
		j.warnf("%s has no setting for quality", e.codec)
	}
}
