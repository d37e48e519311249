package external

import (
	"context"
	"fmt"
	"image"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/heif"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/raster"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/ycc"
	"github.com/otcolor/otcolor/internal/parallel"
)

// A planeDecoder writes the planes of tiles to .y4m files.
type planeDecoder struct {
	program
	args     []string
	maxTiles int // in one run
}

func planeDecoderFor(l *heif.Layer) (d planeDecoder, ok bool) {
	if l.AV1 {
		threads := max(1, parallel.Workers(64)/len(l.Tiles))
		d = planeDecoder{find("avifdec"), []string{"--no-strict", "--jobs", strconv.Itoa(threads)}, 1}
		return d, d.program != ""
	}
	// libheif writes only 8 bits at 4:2:0. Old versions go there by way of RGB and
	// BT.601, which would clip colours that are within the gamut of another matrix.
	d = planeDecoder{findLibheif(), nil, 64}
	return d, d.program != "" && l.Bits == 8 && (l.Gray || l.Chroma == image.YCbCrSubsampleRatio420 && l.Signal.IsBT601())
}

// HasPlanes reports whether a program is installed for [Planes] to use on p.
func HasPlanes(p *heif.Picture) bool {
	has := func(l *heif.Layer) bool {
		_, ok := planeDecoderFor(l)
		return ok
	}
	return p.Color != nil && has(p.Color) && (p.Opacity == nil || has(p.Opacity))
}

// Planes returns the stored pixels of p, neither cropped nor turned, and what the
// program complained of. avifdec only decodes, which the standard fixes to the bit,
// so the pixels of an AVIF are those that the built-in decoder gives.
func Planes(ctx context.Context, p *heif.Picture) (pixels raster.Raster, said string, err error) {
	var complaints []string
	decode := func(l *heif.Layer) (planes *ycc.Picture) {
		if l != nil && err == nil {
			var more []string
			planes, more, err = decodeLayer(ctx, l)
			complaints = append(complaints, more...)
		}
		return planes
	}
	color, alpha := decode(p.Color), decode(p.Opacity)
	if said = oneLine(strings.Join(complaints, "\n")); err != nil {
		return pixels, said, err
	}
	method := ycc.Repeat
	if p.Color.AV1 {
		method = ycc.Libavif // which is the built-in decoder
	}
	pixels, err = color.RGB(ctx, p.Color.Signal, method, alpha)
	return pixels, said, err
}

// decodeLayer shares the tiles out among runs of the program, one for each core at a time.
func decodeLayer(ctx context.Context, l *heif.Layer) (planes *ycc.Picture, said []string, err error) {
	d, _ := planeDecoderFor(l)
	workers := parallel.Workers(len(l.Tiles))
	runs := slices.Collect(slices.Chunk(l.Tiles, min(d.maxTiles, (len(l.Tiles)+workers-1)/workers)))
	said = make([]string, len(runs))
	// Headers can claim any size, so the planes wait until the program has decoded something.
	allocate := sync.OnceFunc(func() { planes = ycc.New(l.Sampling, l.Size) })
	err = parallel.For(ctx, len(runs), func(_, run int) (err error) {
		tiles := runs[run]
		said[run], err = d.convert(ctx, l.Pack(tiles), d.args, ".y4m", func(paths []string) error {
			if len(paths) != len(tiles) {
				return fmt.Errorf("it wrote %d of %d tiles", len(paths), len(tiles))
			}
			allocate()
			for i, path := range paths {
				if err := readTile(planes, path, tiles[i].Place); err != nil {
					return err
				}
			}
			return nil
		})
		return err
	})
	return planes, said, err
}

func readTile(planes *ycc.Picture, path string, place image.Rectangle) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	return planes.ReadY4M(file, place)
}
