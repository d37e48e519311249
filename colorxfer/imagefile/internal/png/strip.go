package png

import (
	"bytes"
	"hash/adler32"

	"github.com/klauspost/compress/flate"
)

// The filters, by their numbers in the file.
const (
	filterNone  = 0
	filterSub   = 1
	filterPaeth = 4
)

// matchingLevel is the lowest that packs text and flat colour as tightly as zlib does.
const matchingLevel = 7

// stripCoder is a worker's scratch space for one strip at a time.
type stripCoder struct {
	*layout
	buffer []byte
	// rows starts with the row above the strip. Each has a pixel of zeros before
	// it, and blank is such a row of zeros.
	rows, blank []byte
	pitch       int
	height      int // of the strip
	filtered    [filterPaeth + 1][]byte

	compressors map[int]*flate.Writer // by level
	compressed  bytes.Buffer
	chunk       []byte
}

func newStripCoder(l *layout) *stripCoder {
	pitch := l.pixelBytes() + l.rowBytes()
	return &stripCoder{
		layout: l, buffer: l.newReadBuffer(), pitch: pitch,
		rows: make([]byte, (1+l.stripRows())*pitch), blank: make([]byte, pitch),
		compressors: map[int]*flate.Writer{},
	}
}

func (c *stripCoder) row(i int) []byte { return c.rows[i*c.pitch:][:c.pitch] }

// strip returns the IDAT chunk of strip n, and the checksum of what it inflates to.
func (c *stripCoder) strip(n int) ([]byte, checksum) {
	top, bottom := c.rowsOf(n)
	c.height = bottom - top
	clear(c.row(0))
	for y := max(top-1, 0); y < bottom; y++ {
		c.readRow(c.row(1 + y - top)[c.pixelBytes():], c.buffer, y)
	}
	data, level := c.choose()
	c.compressed.Reset()
	if n == 0 {
		c.compressed.WriteString("\x78\x01") // the zlib header
	}
	c.compress(data, level)
	c.chunk = appendChunk(c.chunk[:0], "IDAT", c.compressed.Bytes())
	return c.chunk, checksum{adler32.Checksum(data), len(data)}
}

// choose tries ways of coding the strip on a sample, and returns the best one's
// filtered data and level. In a photograph a search for repeats takes twenty
// times as long as Huffman coding and gains nothing; in graphics it is everything.
func (c *stripCoder) choose() (data []byte, level int) {
	const worthSearching = 0.75
	predicted := c.filter(filterPaeth)
	plain := c.filter(filterNone)
	quick := min(c.trial(predicted, flate.BestSpeed), c.trial(plain, flate.BestSpeed))
	if float64(quick) > worthSearching*float64(c.trial(predicted, flate.HuffmanOnly)) {
		return predicted, flate.HuffmanOnly
	}
	data, least := predicted, c.trial(predicted, matchingLevel)
	for _, other := range [][]byte{plain, c.filter(filterSub)} {
		if size := c.trial(other, matchingLevel); size < least {
			data, least = other, size
		}
	}
	return data, matchingLevel
}

// trial returns the compressed size of evenly spaced pieces of data.
func (c *stripCoder) trial(data []byte, level int) int {
	const pieces, pieceBytes = 7, 2048
	if len(data) > pieces*pieceBytes {
		c.chunk = c.chunk[:0]
		for i := range pieces {
			c.chunk = append(c.chunk, data[i*(len(data)-pieceBytes)/(pieces-1):][:pieceBytes]...)
		}
		data = c.chunk
	}
	c.compressed.Reset()
	c.compress(data, level)
	return c.compressed.Len()
}

// compress appends to c.compressed deflate blocks that refer to nothing before
// them and end on a whole byte. The levels are valid and a buffer takes every
// write, so there are no errors.
func (c *stripCoder) compress(data []byte, level int) {
	z := c.compressors[level]
	if z == nil {
		z, _ = flate.NewWriter(nil, level)
		c.compressors[level] = z
	}
	z.Reset(&c.compressed)
	_, _ = z.Write(data)
	_ = z.Flush()
}

// filter returns the strip with each row filtered and headed by the filter's number.
func (c *stripCoder) filter(kind byte) []byte {
	size := 1 + c.rowBytes()
	if c.filtered[kind] == nil {
		c.filtered[kind] = make([]byte, c.stripRows()*size)
	}
	for y := range c.height {
		dst, row := c.filtered[kind][y*size:][:size], c.row(1+y)
		dst[0] = kind
		switch kind {
		case filterNone:
			copy(dst[1:], row[c.pixelBytes():])
		case filterSub: // under a row of zeros, Paeth's rule always picks the left
			paeth(dst[1:], row, c.blank, c.pixelBytes())
		case filterPaeth:
			paeth(dst[1:], row, c.row(y), c.pixelBytes())
		}
	}
	return c.filtered[kind][:c.height*size]
}
