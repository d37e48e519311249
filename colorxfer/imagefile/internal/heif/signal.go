package heif

import (
	"bytes"
	"encoding/binary"
	"image"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/ycc"
)

// A bitReader reads the header of a coded picture. Past the end it gives zeros.
type bitReader struct {
	data []byte
	at   int
}

func (r *bitReader) ok() bool { return r.at <= 8*len(r.data) }

func (r *bitReader) flag() bool {
	r.at++
	return r.ok() && r.data[(r.at-1)/8]>>(-r.at&7)&1 != 0
}

func (r *bitReader) uint(bits int) (v int) {
	for range bits {
		if v <<= 1; r.flag() {
			v |= 1
		}
	}
	return v
}

func (r *bitReader) skip(bits int) { r.at += bits }

// skipIf reads a flag, and skips the bits that it announces.
func (r *bitReader) skipIf(bits int) {
	if r.flag() {
		r.skip(bits)
	}
}

// golomb reads an exponential Golomb code. One too long for a still picture's
// header counts as the end of the data.
func (r *bitReader) golomb() int {
	for zeros := range 18 {
		if r.flag() {
			return 1<<zeros - 1 + r.uint(zeros)
		}
	}
	r.at = 8*len(r.data) + 1
	return 0
}

func (r *bitReader) skipGolombs(n int) {
	for ; n > 0 && r.ok(); n-- {
		r.golomb()
	}
}

// readAV1Header returns the frame size and the signal in the sequence header that
// data starts with (AV1, section 5.5). The signal is nil if there is no such
// header, or if it has the timing or layers of a video.
func readAV1Header(data []byte) (image.Point, *ycc.Signal) {
	const sequenceHeader, delimiter, hasLength = 1 << 3, 2 << 3, 1 << 1
	data = bytes.TrimPrefix(data, []byte{delimiter | hasLength, 0})
	if len(data) < 2 || data[0] != sequenceHeader|hasLength {
		return image.Point{}, nil
	}
	_, lengthBytes := binary.Uvarint(data[1:])
	r := bitReader{data: data[1+max(0, lengthBytes):]}
	profile, _, reduced := r.uint(3), r.flag(), r.flag()
	if reduced {
		r.skip(5) // level
	} else {
		timing, delays, morePoints, layers := r.flag(), r.flag(), r.uint(5), r.uint(12)
		if timing || morePoints != 0 || layers != 0 {
			return image.Point{}, nil
		}
		if level := r.uint(5); level > 7 {
			r.skip(1) // tier
		}
		if delays {
			r.skipIf(4)
		}
	}
	widthBits, heightBits := r.uint(4)+1, r.uint(4)+1
	size := image.Pt(r.uint(widthBits)+1, r.uint(heightBits)+1)
	if !reduced {
		r.skipIf(7) // frame numbers
	}
	r.skip(3) // tools within a frame
	if !reduced {
		r.skipAV1MotionTools()
	}
	r.skip(3) // filters
	if deep := r.flag(); deep && profile == 2 {
		r.skip(1)
	}
	gray := profile != 1 && r.flag()
	signal, isSRGB := ycc.Signal{Matrix: ycc.Unspecified}, false
	if r.flag() {
		primaries, transfer, matrix := r.uint(8), r.uint(8), r.uint(8)
		signal.Matrix, isSRGB = uint16(matrix), !gray && primaries == 1 && transfer == 13 && matrix == ycc.Identity
	}
	if signal.FullRange = isSRGB || r.flag(); !r.ok() {
		return image.Point{}, nil
	}
	return size, &signal
}

func (r *bitReader) skipAV1MotionTools() {
	r.skip(4)
	orderHints := r.flag()
	if orderHints {
		r.skip(2)
	}
	if perFrame := r.flag(); perFrame || r.flag() { // screen content tools
		if perFrame := r.flag(); !perFrame { // whole-pixel motion
			r.skip(1)
		}
	}
	if orderHints {
		r.skip(3)
	}
}

// readHEVCHeader returns the frame size and the signal in the sequence parameters
// of an "hvcC" box. The signal is nil if they have none; iPhones state it nowhere else.
func readHEVCHeader(config []byte) (image.Point, *ycc.Signal) {
	const sequenceParameters = 33
	c := cursor{config, new(bool)}
	c.take(22)
	for range c.times(c.uint(1)) {
		kind := c.uint(1) & 63
		for range c.times(c.uint(2)) {
			if unit := c.take(c.uint(2)); kind == sequenceParameters {
				r := bitReader{data: bytes.ReplaceAll(unit, []byte{0, 0, 3}, []byte{0, 0})}
				if size := r.hevcSize(); size != (image.Point{}) && r.ok() {
					return size, r.hevcSignal()
				}
				return image.Point{}, nil
			}
		}
	}
	return image.Point{}, nil
}

// hevcSize follows H.265, section 7.3.2.2. It gives zero for the layers of a video.
func (r *bitReader) hevcSize() image.Point {
	r.skip(16 + 4)
	if moreLayers := r.uint(3); moreLayers > 0 {
		return image.Point{}
	}
	r.skip(1 + 96) // profile, tier and level
	r.golomb()
	if chroma := r.golomb(); chroma == 3 {
		r.skip(1)
	}
	return image.Pt(r.golomb(), r.golomb())
}

// hevcSignal reads on from the size, and into section E.2.1.
func (r *bitReader) hevcSignal() *ycc.Signal {
	if cropped := r.flag(); cropped {
		r.skipGolombs(4)
	}
	r.skipGolombs(2) // depths
	orderBits := r.golomb() + 4
	r.skip(1)
	r.skipGolombs(3 + 6) // buffering and block sizes
	if scaled := r.flag(); scaled && r.flag() {
		r.skipHEVCScalingLists()
	}
	r.skip(2)
	if rawBlocks := r.flag(); rawBlocks {
		r.skip(8)
		r.skipGolombs(2)
		r.skip(1)
	}
	r.skipHEVCReferences(orderBits)
	r.skip(2)
	if usability := r.flag(); !usability {
		return nil
	}
	if aspect := r.flag(); aspect && r.uint(8) == 255 {
		r.skip(32)
	}
	r.skipIf(1) // overscan
	stated, _ := r.flag(), r.uint(3)
	signal := ycc.Signal{Matrix: ycc.Unspecified, FullRange: r.flag()}
	if described := r.flag(); described {
		r.skip(16)
		signal.Matrix = uint16(r.uint(8))
	}
	if !stated || !r.ok() {
		return nil
	}
	return &signal
}

func (r *bitReader) skipHEVCScalingLists() {
	// For each block size, the count of lists and of the codes in one that is not a copy.
	for _, size := range [][2]int{{6, 16}, {6, 64}, {6, 65}, {2, 65}} {
		for range size[0] {
			if explicit := r.flag(); explicit {
				r.skipGolombs(size[1])
			} else {
				r.golomb()
			}
		}
	}
}

func (r *bitReader) skipHEVCReferences(orderBits int) {
	pictures := 0 // in the set before
	for set, sets := 0, r.golomb(); set < sets && r.ok(); set++ {
		if predicted := set > 0 && r.flag(); !predicted {
			pictures = r.golomb() + r.golomb()
			for i := 0; i < pictures && r.ok(); i++ {
				r.golomb()
				r.skip(1)
			}
			continue
		}
		r.skip(1)
		r.golomb()
		candidates := pictures + 1
		for pictures = 0; candidates > 0; candidates-- {
			if used := r.flag(); used || r.flag() {
				pictures++
			}
		}
	}
	if longTerm := r.flag(); longTerm {
		r.skip(min(r.golomb(), 64) * (orderBits + 1))
	}
}
