package video

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/ffmpeg"
)

// quirks are what an ffmpeg gets wrong between a table and the encoder, for red,
// green and blue. They differ between versions, so they are measured.
type quirks [3]struct {
	// from is the channel of the table that haldclut reads for this one.
	from int
	// Planes return to samples off by up to a level in 256, which is a visible cast.
	offset, gain float64
}

// measureQuirks sends a ramp through a table, to a pixel format and back.
func (j *job) measureQuirks(ctx context.Context, c coding, l ffmpeg.PixelFormat) (q quirks, err error) {
	const name, width, height = "probe.ivf", 512, 8
	// The table marks each channel by lifting it a little more than the last.
	const lift, mark, span = 0.12, 0.03, 0.7
	err = j.putTable(name, precision{level: 2, step: 1}, func(v [3]float64) [3]float64 {
		return [3]float64{lift + span*v[0], lift + mark + span*v[1], lift + 2*mark + span*v[2]}
	})
	if err != nil {
		return q, err
	}
	ramp := func(i int) float64 { return float64(i%width) / width }
	planes := make([]uint16, 3*width*height)
	for i := range planes {
		planes[i] = code(ramp(i))
	}
	raw, _ := binary.Append(nil, binary.LittleEndian, planes) // which takes any numbers
	trip := ffmpeg.Command(strings.Fields(fmt.Sprintf("-f rawvideo -pix_fmt gbrp16le -s %dx%d -i pipe:0 -vf %s,format=gbrp16le,%s,%s -f rawvideo pipe:1",
		width, height, j.throughTables(name), j.toSamples(c, l), c.toPlanes("gbrp16le"))))
	trip.Dir, trip.Stdin = j.scratch, bytes.NewReader(raw)
	if raw, err = trip.Output(ctx); err != nil {
		return q, err
	}
	if _, err := binary.Decode(raw, binary.LittleEndian, planes); err != nil {
		return q, fmt.Errorf("ffmpeg cannot convert to %s", l.Name)
	}
	sent, got := make([]float64, width*height), make([]float64, width*height)
	for plane, channel := range [...]int{1, 2, 0} {
		for i := range got {
			sent[i], got[i] = lift+span*ramp(i), float64(planes[plane*len(got)+i])/0xffff
		}
		from := int(math.Round((stat.Mean(got, nil) - stat.Mean(sent, nil)) / mark))
		if from < 0 || from > 2 {
			return q, fmt.Errorf("ffmpeg changes colours on the way to %s", l.Name)
		}
		offset, gain := stat.LinearRegression(sent, got, nil, false)
		q[channel].from, q[channel].offset, q[channel].gain = from, offset-gain*mark*float64(from), gain
	}
	return q, nil
}

// biased reports whether any level is out by a fifth of one in 256.
func (q *quirks) biased() bool {
	for _, quirk := range q {
		if max(math.Abs(quirk.offset), math.Abs(quirk.offset+quirk.gain-1)) > 0.2/255 {
			return true
		}
	}
	return false
}

// undo returns what a table must hold for v to come out.
func (q *quirks) undo(v [3]float64) (held [3]float64) {
	for c, quirk := range q {
		held[quirk.from] = (v[c] - quirk.offset) / quirk.gain
	}
	return held
}

// reorder is undo for a table whose results stay in the planes.
func (q *quirks) reorder(v [3]float64) (held [3]float64) {
	for c, quirk := range q {
		held[quirk.from] = v[c]
	}
	return held
}
