package video

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"io"
	"os"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/ffmpeg"
	"github.com/otcolor/otcolor/internal/parallel"
)

// Samples is the most frames that [Clip.Sample] gives.
const Samples = 12

// A seek decodes from the key frame before, which may be hundreds of frames back,
// so fewer frames than worthSeeking are sooner read through.
const worthSeeking = 600

var errNoFrames = errors.New("the video has no frames that can be decoded")

// Sample calls take with frames spread evenly over the clip, in order. Each has
// the clip's Size and Space, and is take's to keep. among, unless it is empty,
// lists those to choose from, by their indexes in [Clip.Scan]. Otherwise the
// indexes that take gets are estimates.
func (c *Clip) Sample(ctx context.Context, among []int, take func(index int, frame *image.NRGBA64) error) error {
	indexes, times := c.spread(among)
	taken := 0
	counted := func(frame *image.NRGBA64) error {
		taken++
		return take(indexes[taken-1], frame)
	}
	some := func(start float64, expression string, limit int) error {
		var seek []string
		if start > 0 {
			seek = []string{"-ss", fmt.Sprintf("%f", start)}
		}
		return c.decode(ctx, seek, "select='"+expression+"'", c.Size, []string{"-frames:v", fmt.Sprint(limit)}, nil, counted)
	}
	var err error
	if c.Frames <= worthSeeking {
		var terms []string
		for i, t := range times {
			terms = append(terms, fmt.Sprintf("eq(selected_n,%d)*gte(t-start_t,%f)", i, t))
		}
		err = some(0, strings.Join(terms, "+"), len(times))
	} else {
		for i := 0; i < len(times) && err == nil; i++ {
			err = some(c.second(0)+times[i], "1", 1)
		}
	}
	if err == nil && taken == 0 { // there is one frame, or the stated length is wrong
		err = some(0, "1", 1)
	}
	if err == nil && taken == 0 {
		err = errNoFrames
	}
	return c.endPass(err)
}

// spread returns the frames to sample, and their times in seconds from the first.
func (c *Clip) spread(among []int) (indexes []int, times []float64) {
	const early = 1e-4 // so that rounding does not miss a frame
	for i := range Samples {
		share := (float64(i) + 0.5) / Samples
		if len(among) == 0 {
			indexes, times = append(indexes, int(share*float64(c.Frames))), append(times, share*c.seconds)
		} else if frame := among[int(share*float64(len(among)))]; !slices.Contains(indexes, frame) {
			indexes, times = append(indexes, frame), append(times, c.second(frame)-c.second(0)-early)
		}
	}
	return indexes, times
}

// second returns the time of a frame, or 0 if it has not been scanned.
func (c *Clip) second(frame int) float64 {
	if frame >= len(c.times) {
		return 0
	}
	return float64(c.times[frame]) * ffmpeg.Number(c.picture.TimeBase)
}

// Scan calls take with every frame in order, reduced to at most side pixels a
// side. Each is take's to keep. Afterwards Frames is exact.
func (c *Clip) Scan(ctx context.Context, side int, take func(index int, frame *image.NRGBA64) error) error {
	list, err := os.CreateTemp("", "otcolor-")
	if err != nil {
		return c.blame(ffmpeg.InTemp(err))
	}
	defer os.Remove(list.Name())
	defer list.Close()
	listing := slices.Concat([]string{"-map", c.picture.Specifier(), "-c:v", "wrapped_avframe", "-enc_time_base:v", c.picture.TimeBase},
		c.file.EveryFrame(), []string{"-f", "framecrc", ffmpeg.URL(list.Name())}, c.keepClock())
	frames := 0
	err = c.decode(ctx, nil, "null", c.reduced(side), nil, listing, func(frame *image.NRGBA64) error {
		frames++
		return take(frames-1, frame)
	})
	if err == nil {
		c.times, err = readTimes(list)
	}
	switch {
	case errors.As(err, new(ffmpeg.DiskError)):
		err = ffmpeg.InTemp(err)
	case err != nil:
	case frames == 0:
		err = errNoFrames
	case frames != len(c.times):
		err = fmt.Errorf("ffmpeg gave %d frames, but the times of %d", frames, len(c.times))
	default:
		c.Frames = frames
	}
	return c.endPass(err)
}

// reduced returns the size of a frame that has at most side pixels a side.
func (c *Clip) reduced(side int) image.Point {
	longer := max(c.Size.X, c.Size.Y, side)
	return image.Pt(max(c.Size.X*side/longer, 1), max(c.Size.Y*side/longer, 1))
}

// keepClock returns an output that only keeps the sound in use. A camcorder's
// or a DVD's clock starts with the first stream that is, as it will in the grade.
func (c *Clip) keepClock() (args []string) {
	for _, s := range c.file.Streams {
		if s.Kind == "audio" && s.Codec != "" && slices.Contains([]string{"mpeg", "mpegts", "ogg"}, c.file.Format.Name) {
			args = append(args, "-map", s.Specifier())
		}
	}
	if args == nil {
		return nil
	}
	return append(args, "-c", "copy", "-f", "null", "-")
}

// readTimes reads the times of showing from the framecrc format.
func readTimes(r io.Reader) (times []int64, err error) {
	lines := bufio.NewScanner(r)
	for lines.Scan() {
		if strings.HasPrefix(lines.Text(), "#") {
			continue
		}
		var index, decoded, shown int64
		if _, err := fmt.Sscanf(lines.Text(), "%d, %d, %d,", &index, &decoded, &shown); err != nil {
			return nil, fmt.Errorf("ffmpeg gave no time in %q", lines.Text())
		}
		times = append(times, shown)
	}
	return times, lines.Err()
}

// decode gives take the frames that pass a filter, upright and at a size. The
// lists are options for the input, options for that output, and other outputs.
func (c *Clip) decode(ctx context.Context, seek []string, filter string, size image.Point, limit, others []string, take func(*image.NRGBA64) error) error {
	stored := size
	if c.turn.Transposed {
		stored = image.Pt(size.Y, size.X)
	}
	scale := c.coding.toPlanesAt(stored, c.workingFormat())
	if size != c.Size {
		scale = strings.Replace(scale, "bicubic", "area", 1)
	}
	output := []string{"-map", c.picture.Specifier(), "-vf", strings.Join(append([]string{filter, scale}, c.turn.Upright()...), ","),
		"-enc_time_base", c.picture.TimeBase, "-pix_fmt", "rgba64be", "-f", "rawvideo", "pipe:1"}
	// If the frames change size, only the scaler starts again, and the filter keeps its count.
	_, err := ffmpeg.Command([]string{"-noautorotate", "-reinit_filter", "0"}, seek, c.opening(), c.file.EveryFrame(), limit, output, others).Run(ctx, func(r io.Reader) error {
		// The next frame is read while one is taken, or ffmpeg would stand waiting.
		var taking errgroup.Group
		for {
			frame := image.NewNRGBA64(image.Rectangle{Max: size})
			_, err := io.ReadFull(r, frame.Pix)
			if err == io.EOF {
				return taking.Wait()
			}
			if err == nil {
				err = c.develop(ctx, frame)
			}
			if err := cmp.Or(taking.Wait(), err); err != nil {
				return err
			}
			taking.Go(func() error { return take(frame) })
		}
	})
	return err
}

// develop turns the values of the planes into colours in the clip's Space.
func (c *Clip) develop(ctx context.Context, frame *image.NRGBA64) error {
	decode := c.coding.ranging(c.pixels).wholeDecoder()
	return parallel.Runs(ctx, len(frame.Pix)/8, func(first, end int) {
		for pixels := frame.Pix[8*first : 8*end]; len(pixels) >= 8; pixels = pixels[8:] {
			p := binary.BigEndian.Uint64(pixels)
			r, g, b := decode.pixel(int64(p>>48), int64(p>>32&0xffff), int64(p>>16&0xffff))
			if c.HDR != "" {
				rgb := c.toneMap.table.Map([3]float64{float64(r) / 0xffff, float64(g) / 0xffff, float64(b) / 0xffff})
				r, g, b = uint64(code(rgb[0])), uint64(code(rgb[1])), uint64(code(rgb[2]))
			}
			binary.BigEndian.PutUint64(pixels, r<<48|g<<32|b<<16|p&0xffff)
		}
	})
}

// workingFormat is the pixel format of the planes.
func (c *Clip) workingFormat() string {
	if c.pixels.HasAlpha() {
		return "gbrap16le"
	}
	return "gbrp16le"
}
