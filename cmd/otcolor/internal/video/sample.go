package video

import (
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"slices"
	"strings"
)

// Samples is the most frames that [Clip.Sample] gives.
const Samples = 12

// Sample calls take with frames spread evenly over the clip's time, in order.
// Each has the clip's Size and Space, and is take's to keep.
func (c *Clip) Sample(ctx context.Context, take func(*image.NRGBA64) error) error {
	// A seek decodes from the key frame before, which may be hundreds of frames
	// back, so a short clip is sooner read through.
	const shortClip = 600
	taken := 0
	counted := func(frame *image.NRGBA64) error {
		taken++
		return take(frame)
	}
	step := c.seconds / Samples
	var err error
	if c.Frames <= shortClip {
		err = c.decode(ctx, 0, fmt.Sprintf("gte(t-start_t,(selected_n+0.5)*%f)", step), Samples, counted)
	} else {
		for i := 0; i < Samples && err == nil; i++ {
			err = c.decode(ctx, (float64(i)+0.5)*step, "1", 1, counted)
		}
	}
	if err == nil && taken == 0 { // there is one frame, or the stated length is wrong
		err = c.decode(ctx, 0, "1", 1, counted)
	}
	if err == nil && taken == 0 {
		err = errors.New("the video has no frames that can be decoded")
	}
	if err != nil {
		return c.blame(err)
	}
	return nil
}

// decode gives take up to limit frames for which the expression holds, from
// the time start on.
func (c *Clip) decode(ctx context.Context, start float64, expression string, limit int, take func(*image.NRGBA64) error) error {
	seek := []string{"-noautorotate"}
	if start > 0 {
		seek = append(seek, "-ss", fmt.Sprintf("%f", start))
	}
	filters := slices.Concat([]string{"select='" + expression + "'", c.coding.toRGB(c.workingFormat())}, c.turn.upright(),
		[]string{fmt.Sprintf("scale=%d:%d", c.Size.X, c.Size.Y)})
	output := []string{"-map", c.picture.specifier(), "-vf", strings.Join(filters, ","), "-frames:v", fmt.Sprint(limit),
		"-pix_fmt", "rgba64be", "-f", "rawvideo", "pipe:1"}
	_, err := ffmpeg(seek, input(c.path), c.file.everyFrame(), output).run(ctx, func(r io.Reader) error {
		for {
			frame := image.NewNRGBA64(image.Rectangle{Max: c.Size})
			if _, err := io.ReadFull(r, frame.Pix); err == io.EOF {
				return nil
			} else if err != nil {
				return err
			}
			if err := take(frame); err != nil {
				return err
			}
		}
	})
	return err
}

// workingFormat is the pixel format in which frames are sampled and graded.
func (c *Clip) workingFormat() string {
	if c.layout.hasAlpha() {
		return "gbrap16le"
	}
	return "gbrp16le"
}
