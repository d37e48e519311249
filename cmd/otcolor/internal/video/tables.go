package video

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"strings"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/ffmpeg"
	"github.com/otcolor/otcolor/internal/parallel"
)

// A Look maps colours, given by their values from 0 to 1 in a clip's Space. It
// is called from several goroutines at once.
type Look func(rgb [3]float64) [3]float64

// beyond extends l past black and white. What is lighter than white stays so by
// as much. Other colours carry on as l was going, so that a look without colour
// gives them none, but what is darker than black is never crushed.
func (l Look) beyond(rgb [3]float64, r ranging) [3]float64 {
	inside := clip(rgb)
	out := l(inside)
	if inside == rgb {
		return out
	}
	var excess, mirrored, trend [3]float64
	for c := range rgb {
		excess[c] = rgb[c] - inside[c]
		mirrored[c] = inside[c] - excess[c]
	}
	for c, v := range l(clip(mirrored)) {
		trend[c] = out[c] - v
	}
	grey := r.lumaOf(excess)
	if grey < 0 { // a table would round off a corner at black, and lift or crush it
		grey = min(grey/2, r.lumaOf(trend))
	}
	grey -= r.lumaOf(trend)
	return [3]float64{out[0] + trend[0] + grey, out[1] + trend[1] + grey, out[2] + trend[2] + grey}
}

// A fingerprint is what a look makes of a few colours.
type fingerprint [probes * probes * probes][3]float64

const probes = 7

func (l Look) fingerprint() *fingerprint {
	f := new(fingerprint)
	for i := range f {
		f[i] = l(node(i, probes))
	}
	return f
}

// near reports whether two looks agree within less than half a level in 256.
func (f *fingerprint) near(other *fingerprint) bool {
	for i := range f {
		for c, v := range f[i] {
			if math.Abs(v-other[i][c]) > 0.4/255 {
				return false
			}
		}
	}
	return true
}

// node returns colour i of a cube in which red varies fastest.
func node(i, side int) [3]float64 {
	last := float64(side - 1)
	return [3]float64{float64(i%side) / last, float64(i/side%side) / last, float64(i/side/side) / last}
}

// A precision is how finely a table is sampled and rounded.
type precision struct {
	// level is that of the Hald image, whose cube has level² nodes a side.
	level int
	step  uint32
}

var (
	// A fine table has nodes on video's black and white.
	fine = precision{8, 1}
	// A look that changes now and then gets about as many as a still does. One that
	// changes all the time is smooth, and its tables must be quick and small.
	usual, coarse = precision{6, 16}, precision{5, 16}
)

// draw returns f as a Hald image in a PNG file.
func (g precision) draw(f func([3]float64) [3]float64) ([]byte, error) {
	width := g.level * g.level * g.level
	img := image.NewRGBA64(image.Rect(0, 0, width, width))
	rounded := func(v float64) uint16 { return uint16(min((uint32(code(v))+g.step/2)/g.step*g.step, 0xffff)) }
	parallel.Blocks(width*width, 8, func(from, to int) {
		for i := from; i < to; i++ {
			v := f(node(i, g.level*g.level))
			img.SetRGBA64(i%width, i/width, color.RGBA64{rounded(v[0]), rounded(v[1]), rounded(v[2]), 0xffff})
		}
	})
	encoder := png.Encoder{CompressionLevel: png.BestSpeed}
	if g == fine {
		encoder.CompressionLevel = png.NoCompression
	}
	var file bytes.Buffer
	err := encoder.Encode(&file, img)
	return file.Bytes(), err
}

// A haldVideo writes tables as a video in IVF, the simplest format that gives each
// frame a time. Each holds until the next.
type haldVideo struct {
	io.Writer
	precision
}

// longAgo is before any clip's first frame.
const longAgo = -1 << 40

func (r haldVideo) begin(timeBase string) error {
	var tick, second uint32
	if _, err := fmt.Sscanf(timeBase, "%d/%d", &tick, &second); err != nil {
		return fmt.Errorf("its time base, %q, makes no sense", timeBase)
	}
	width := uint16(r.level * r.level * r.level)
	return binary.Write(r, binary.LittleEndian, struct {
		magic                   [4]byte
		version, length         uint16
		codec                   [4]byte
		width, height           uint16
		second, tick, frames, _ uint32
	}{[4]byte([]byte("DKIF")), 0, 32, [4]byte([]byte("MPNG")), width, width, second, tick, 0, 0})
}

func (r haldVideo) add(time int64, table []byte) error {
	header := binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint32(nil, uint32(len(table))), uint64(time))
	_, err := r.Write(append(header, table...))
	return err
}

// putTable writes a Hald video of one table.
func (j *job) putTable(name string, g precision, f func([3]float64) [3]float64) error {
	table, err := g.draw(f)
	if err != nil {
		return err
	}
	return j.putScratch(name, func(w io.Writer) error {
		r := haldVideo{w, g}
		if err := r.begin(j.picture.TimeBase); err != nil {
			return err
		}
		return r.add(longAgo, table)
	})
}

// inBatches calls work on runs of n items in parallel, and then use on each in order.
func inBatches[T any](ctx context.Context, n int, work func(i int) (T, error), use func(i int, result T) error) error {
	var results [32]T
	for first := 0; first < n; first += len(results) {
		count := min(len(results), n-first)
		err := parallel.For(ctx, count, func(_, i int) (err error) {
			results[i], err = work(first + i)
			return err
		})
		for i := 0; i < count && err == nil; i++ {
			err = use(first+i, results[i])
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// changes returns the frames whose look has moved on from that of the last such frame.
func (j *job) changes(ctx context.Context) (frames []int, err error) {
	var last *fingerprint
	err = inBatches(ctx, len(j.times), func(frame int) (*fingerprint, error) {
		look, err := j.Looks(frame)
		if err != nil {
			return nil, err
		}
		return look.fingerprint(), nil
	}, func(frame int, now *fingerprint) error {
		if last == nil || !now.near(last) {
			frames, last = append(frames, frame), now
		}
		return nil
	})
	return frames, err
}

// putTables writes a Hald video with a table for each change of look. inPlanes turns a
// look into the function to tabulate.
func (j *job) putTables(ctx context.Context, name string, inPlanes func(Look) func([3]float64) [3]float64) error {
	changes, err := j.changes(ctx)
	if err != nil {
		return err
	}
	g := usual
	if len(changes) > len(j.times)/3 {
		g = coarse
	}
	return j.putScratch(name, func(w io.Writer) error {
		r, time := haldVideo{w, g}, int64(longAgo)
		if err := r.begin(j.picture.TimeBase); err != nil {
			return err
		}
		return inBatches(ctx, len(changes), func(i int) ([]byte, error) {
			look, err := j.Looks(changes[i])
			if err != nil {
				return nil, err
			}
			return g.draw(inPlanes(look))
		}, func(i int, table []byte) error {
			frame := changes[i]
			if frame > 0 { // half way, in case ffmpeg mends a broken clock a little differently now
				time = max(time+1, j.times[frame]-(j.times[frame]-j.times[frame-1])/2)
			}
			j.tell("preparing", frame)
			return r.add(time, table)
		})
	})
}

// throughTables returns the filters that send frames through a Hald video.
func (j *job) throughTables(name string) string {
	options := "interp=tetrahedral"
	if (name != lookFile || j.Looks == nil) && j.file.AtLeast(ffmpeg.V51) {
		options += ":clut=first" // or the one table is loaded again for every frame
	}
	return fmt.Sprintf("null[%s_in];movie=%s:f=ivf[%[1]s];[%[1]s_in][%[1]s]haldclut=%[3]s", strings.TrimSuffix(name, ".ivf"), name, options)
}
