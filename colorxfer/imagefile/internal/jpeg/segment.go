package jpeg

import (
	"bytes"
	"encoding/binary"
	"iter"
)

// Markers of the segments that hold metadata. APPn is APP0+n, up to APP15.
const (
	APP0  = 0xe0
	APP15 = 0xef
	COM   = 0xfe
)

const (
	markerTEM  = 0x01
	markerSOF0 = 0xc0 // baseline
	markerSOF1 = 0xc1 // extended sequential
	markerSOF2 = 0xc2 // progressive
	markerDHT  = 0xc4
	markerRST0 = 0xd0
	markerRST7 = 0xd7
	markerSOI  = 0xd8
	markerEOI  = 0xd9
	markerSOS  = 0xda
	markerDQT  = 0xdb
	markerDRI  = 0xdd
)

// MaxSegmentData is the most that one segment can hold, in bytes.
const MaxSegmentData = 0xffff - 2

// Segment is a marker with its payload.
type Segment struct {
	Marker byte   // the byte after 0xff
	Data   []byte // without the two length bytes
	Offset int    // of Data in the file, if it was read from one
}

func (s Segment) isMetadata() bool { return s.Marker >= APP0 && s.Marker <= APP15 || s.Marker == COM }

// Segments yields, in file order, the APPn and COM segments that come before
// the first scan. Their Data points into data. An error ends the sequence.
func Segments(data []byte) iter.Seq2[Segment, error] {
	return func(yield func(Segment, error) bool) {
		r, err := newSegmentReader(data)
		for err == nil {
			var s Segment
			s, err = r.next()
			if s.Marker == markerSOS || s.Marker == markerEOI || s.isMetadata() && !yield(s, nil) {
				return
			}
		}
		yield(Segment{}, err)
	}
}

// Length returns the bytes of the picture with which data starts, or 0 if it has no end.
func Length(data []byte) int {
	r, err := newSegmentReader(data)
	for s := (Segment{}); err == nil; s, err = r.next() {
		if s.Marker == markerEOI {
			return len(data) - len(r.rest) + 1
		}
	}
	return 0
}

// segmentReader walks the markers of a file.
type segmentReader struct {
	rest []byte
	size int // of the file
}

func newSegmentReader(data []byte) (segmentReader, error) {
	start := []byte{0xff, markerSOI}
	if rest, ok := bytes.CutPrefix(data, start); ok {
		return segmentReader{rest, len(data)}, nil
	}
	if bytes.HasPrefix(start, data) {
		return segmentReader{}, truncated("in its header")
	}
	return segmentReader{}, malformed("no start-of-image marker")
}

// next returns the next segment, or the end-of-image marker. It steps over the
// padding and stray restart markers that some cameras leave between segments.
func (r *segmentReader) next() (Segment, error) {
	for {
		i := bytes.IndexByte(r.rest, 0xff)
		if i < 0 || i+1 == len(r.rest) {
			return Segment{}, truncated("in its header")
		}
		marker := r.rest[i+1]
		r.rest = r.rest[i+1:]
		switch {
		case marker == 0, marker == 0xff, marker == markerTEM, isRestart(marker):
		case marker == markerSOI:
			return Segment{}, malformed("a second picture starts inside the first")
		case marker == markerEOI:
			return Segment{Marker: marker}, nil
		default:
			r.rest = r.rest[1:]
			return r.payload(marker)
		}
	}
}

func (r *segmentReader) payload(marker byte) (Segment, error) {
	if len(r.rest) < 2 {
		return Segment{}, truncated("in its header")
	}
	n := max(int(binary.BigEndian.Uint16(r.rest)), 2) // some writers give an empty segment length 0
	if n > len(r.rest) {
		return Segment{}, truncated("in its header")
	}
	s := Segment{marker, r.rest[2:n:n], r.size - len(r.rest) + 2}
	r.rest = r.rest[n:]
	return s, nil
}

func isRestart(marker byte) bool { return marker >= markerRST0 && marker <= markerRST7 }

func appendSegment(dst []byte, marker byte, data []byte) []byte {
	dst = binary.BigEndian.AppendUint16(append(dst, 0xff, marker), uint16(len(data)+2))
	return append(dst, data...)
}
