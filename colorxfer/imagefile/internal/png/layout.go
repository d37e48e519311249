package png

import (
	"context"
	"encoding/binary"
	"image"
	"sync/atomic"

	"github.com/otcolor/otcolor/colorxfer/internal/scanline"
	"github.com/otcolor/otcolor/internal/parallel"
)

// stripBytes is about the size of a strip before compression.
const stripBytes = 1 << 19

// layout says how a picture's pixels become the file's samples.
type layout struct {
	image         image.Image
	width, height int
	read          scanline.Func
	sampleBytes   int
	readChannels  int // 1 or 4
	channels      int // in the file: 3 if alpha is dropped
}

func chooseLayout(ctx context.Context, m image.Image) (*layout, error) {
	l := &layout{image: m, width: m.Bounds().Dx(), height: m.Bounds().Dy(), sampleBytes: 1}
	gray, colour, opaque := scanline.Gray8, scanline.RGBA8, scanline.Opaque8
	if scanline.IsDeep(m) {
		gray, colour, opaque, l.sampleBytes = scanline.Gray16, scanline.RGBA16, scanline.Opaque16, 2
	}
	if scanline.IsGray(m) {
		l.read, l.readChannels, l.channels = gray, 1, 1
		return l, nil
	}
	l.read, l.readChannels, l.channels = colour, 4, 4
	var needsAlpha atomic.Bool
	buffers := make([][]byte, parallel.Workers(l.strips()))
	err := parallel.For(ctx, l.strips(), func(worker, n int) error {
		if buffers[worker] == nil {
			buffers[worker] = l.newReadBuffer()
		}
		for y, end := l.rowsOf(n); y < end && !needsAlpha.Load(); y++ {
			if !opaque(l.read(buffers[worker], m, y)) {
				needsAlpha.Store(true)
			}
		}
		return nil
	})
	if !needsAlpha.Load() {
		l.channels = 3
	}
	return l, err
}

func (l *layout) pixelBytes() int { return l.channels * l.sampleBytes }
func (l *layout) rowBytes() int   { return l.width * l.pixelBytes() }
func (l *layout) stripRows() int  { return min(1+stripBytes/l.rowBytes(), l.height) }
func (l *layout) strips() int     { return (l.height-1)/l.stripRows() + 1 }

func (l *layout) rowsOf(strip int) (top, bottom int) {
	top = strip * l.stripRows()
	return top, min(top+l.stripRows(), l.height)
}

func (l *layout) newReadBuffer() []byte { return make([]byte, l.width*l.readChannels*l.sampleBytes) }

// header returns the data of the IHDR chunk.
func (l *layout) header() []byte {
	colourType := [...]byte{1: 0, 3: 2, 4: 6}[l.channels]
	h := binary.BigEndian.AppendUint32(nil, uint32(l.width))
	h = binary.BigEndian.AppendUint32(h, uint32(l.height))
	return append(h, byte(8*l.sampleBytes), colourType, 0, 0, 0)
}

// readRow fills dst with row y as the file holds it.
func (l *layout) readRow(dst, buf []byte, y int) {
	src := l.read(buf, l.image, y)
	if l.channels == l.readChannels {
		copy(dst, src)
		return
	}
	// Alpha is dropped a word at a time: two pixels of 8 bits or one of 16. Each
	// store runs two bytes into the place of the next.
	kept, moved := uint64(0xffffff), uint64(0xffffff<<24)
	if l.sampleBytes == 2 {
		kept, moved = 1<<48-1, 0
	}
	for ; len(dst) >= 8 && len(src) >= 8; dst, src = dst[6:], src[8:] {
		v := binary.LittleEndian.Uint64(src)
		binary.LittleEndian.PutUint64(dst, v&kept|v>>8&moved)
	}
	for n := l.pixelBytes(); len(src) > 0; dst, src = dst[n:], src[n+l.sampleBytes:] {
		copy(dst, src[:n])
	}
}
