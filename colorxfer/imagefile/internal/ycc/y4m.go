package ycc

import (
	"bufio"
	"errors"
	"fmt"
	"image"
	"io"
	"regexp"
	"strconv"
	"strings"
)

// ReadY4M fills one tile of p from the first frame of a YUV4MPEG2 stream, which
// must have the tile's size and p's sampling. A grey picture takes the luma of
// any. The tile starts within p, on a chroma sample, and may reach past its edges.
func (p *Picture) ReadY4M(stream io.Reader, tile image.Rectangle) error {
	r := bufio.NewReaderSize(stream, 64<<10)
	size, sampling, err := readHeader(r)
	if err != nil {
		return err
	}
	if size != tile.Size() || sampling.Bits != p.Bits || !p.Gray && sampling != p.Sampling {
		return fmt.Errorf("the frame is %v of %+v, not %v of %+v", size, sampling, tile.Size(), p.Sampling)
	}
	origins, whole, unit := p.sizes(tile.Min), p.sizes(p.Size), p.sampleBytes()
	for i, size := range p.sizes(size) {
		inside := image.Rectangle{origins[i], origins[i].Add(size)}.Intersect(image.Rectangle{Max: whole[i]})
		for y := range size.Y {
			var row []byte
			if y < inside.Dy() {
				row = p.Planes[i].row(inside.Min.Y + y)[inside.Min.X*unit : inside.Max.X*unit]
			}
			if _, err := io.ReadFull(r, row); err != nil {
				return err
			}
			if _, err := r.Discard(size.X*unit - len(row)); err != nil {
				return err
			}
		}
	}
	return nil
}

var samplingName = regexp.MustCompile(`^C(mono|420|422|444)(?:jpeg|mpeg2|paldv|p?(\d\d))?$`)

// readHeader reads up to the samples of the first frame.
func readHeader(r *bufio.Reader) (size image.Point, s Sampling, err error) {
	errHeader := errors.New("bad YUV4MPEG2 header")
	line, err := r.ReadSlice('\n')
	fields := strings.Fields(string(line))
	if err != nil || len(fields) == 0 || fields[0] != "YUV4MPEG2" {
		return size, s, errHeader
	}
	s = Sampling{Bits: 8, Chroma: image.YCbCrSubsampleRatio420}
	for _, field := range fields {
		switch field[0] {
		case 'W':
			size.X, _ = strconv.Atoi(field[1:])
		case 'H':
			size.Y, _ = strconv.Atoi(field[1:])
		case 'C':
			name := samplingName.FindStringSubmatch(field)
			if name == nil {
				return size, s, errHeader
			}
			s.Gray = name[1] == "mono"
			s.Chroma = map[string]image.YCbCrSubsampleRatio{"420": image.YCbCrSubsampleRatio420, "422": image.YCbCrSubsampleRatio422}[name[1]]
			if name[2] != "" {
				s.Bits, _ = strconv.Atoi(name[2])
			}
		}
	}
	if line, err = r.ReadSlice('\n'); err != nil || !strings.HasPrefix(string(line), "FRAME") {
		return size, s, errHeader
	}
	return size, s, nil
}
