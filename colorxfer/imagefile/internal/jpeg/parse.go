package jpeg

import (
	"bytes"
	"encoding/binary"
	"errors"
)

// tableSlots is how many tables of one kind can be in force at once.
const tableSlots = 4

// maxScans bounds the passes that a small file can demand over a large picture.
// Encoders write about ten.
const maxScans = 256

// parser takes a file apart into its frame and scans, and decodes nothing.
type parser struct {
	segmentReader
	frame *frame
	scans []*scan
	// steps are each component's quantisation steps, in row order. They are fixed
	// by its first scan, and nil until then.
	steps [maxComponents]*block
	// known counts the bits of each coefficient that the scans so far give, from
	// none to fullyKnown.
	known [maxComponents][64]uint8
	// coded holds the entropy-coded data of the scans, without byte stuffing.
	coded []byte
	// sequential is the decodeRun of scans that are not progressive.
	sequential runDecoder

	// What the segments so far have set.
	quantisers      [tableSlots]*block
	codes           [2][tableSlots]huffmanSpec
	restartInterval int
	jfif, adobe     bool
	adobeTransform  byte
}

// parseHeader reads data as far as the frame header.
func parseHeader(data []byte) (*parser, error) {
	r, err := newSegmentReader(data)
	if err != nil {
		return nil, err
	}
	p := &parser{segmentReader: r}
	for class := range p.codes {
		copy(p.codes[class][:], standardCodes[class][:])
	}
	for p.frame == nil {
		s, err := p.next()
		if err != nil {
			return nil, err
		}
		if s.Marker == markerSOS || s.Marker == markerEOI {
			return nil, malformed("no frame header")
		}
		if err := p.apply(s); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// parseScans reads on until the picture is complete; what follows is ignored.
func (p *parser) parseScans(k *kernels) error {
	p.sequential = k.decodeSequential
	for !p.complete() {
		s, err := p.next()
		if errors.Is(err, ErrTruncated) && len(p.scans) > 0 {
			return errCutShort
		}
		if err != nil {
			return err
		}
		if s.Marker == markerEOI {
			break // a progressive file may leave out fine detail
		}
		if err := p.apply(s); err != nil {
			return err
		}
	}
	for i := range p.frame.components {
		if p.steps[i] == nil {
			return malformed("no data for channel %d", i+1)
		}
	}
	return nil
}

func (p *parser) complete() bool {
	for i := range p.frame.components {
		if bytes.Count(p.known[i][:], []byte{fullyKnown}) < 64 {
			return false
		}
	}
	return true
}

func (p *parser) apply(s Segment) (err error) {
	switch s.Marker {
	case markerSOF0, markerSOF1, markerSOF2:
		if p.frame != nil {
			return malformed("a second frame header")
		}
		p.frame, err = parseFrame(s)
	case markerDQT:
		err = p.parseQuantisers(s.Data)
	case markerDHT:
		err = p.parseCodes(s.Data)
	case markerDRI:
		if len(s.Data) != 2 {
			return malformed("the restart interval has the wrong length")
		}
		p.restartInterval = int(binary.BigEndian.Uint16(s.Data))
	case markerSOS:
		err = p.parseScan(s.Data)
	case APP0:
		p.jfif = p.jfif || bytes.HasPrefix(s.Data, []byte(jfifName))
	case APP0 + 14:
		if len(s.Data) >= 12 && bytes.HasPrefix(s.Data, []byte("Adobe")) {
			p.adobe, p.adobeTransform = true, s.Data[11]
		}
	default:
		if process := otherProcess(s.Marker); process != "" && p.frame == nil {
			err = unsupported("%s coding", process)
		}
	}
	return err
}

// otherProcess names the kind of JPEG that a marker announces, if it is one
// that this package does not read.
func otherProcess(marker byte) string {
	switch marker {
	case 0xc3, 0xcb:
		return "lossless"
	case 0xc9, 0xca:
		return "arithmetic"
	case 0xc5, 0xc6, 0xc7, 0xcd, 0xce, 0xcf, 0xde:
		return "hierarchical"
	case 0xf7:
		return "JPEG-LS"
	}
	return ""
}

func (p *parser) parseQuantisers(data []byte) error {
	for len(data) > 0 {
		width, number := int(data[0]>>4)+1, data[0]&15
		if width > 2 || number >= tableSlots || len(data) < 1+64*width {
			return malformed("bad quantisation table")
		}
		steps := new(block)
		for k, at := range zigzag {
			for _, b := range data[1+k*width:][:width] {
				steps[at] = steps[at]<<8 | int16(b)
			}
		}
		p.quantisers[number] = steps
		data = data[1+64*width:]
	}
	return nil
}

func (p *parser) parseCodes(data []byte) error {
	for len(data) > 0 {
		class, number := data[0]>>4, data[0]&15
		if class > classAC || number >= tableSlots || len(data) < 1+maxCodeLength {
			return errBadTable
		}
		spec := huffmanSpec{counts: [maxCodeLength]uint8(data[1:])}
		data = data[1+maxCodeLength:]
		n := 0
		for _, count := range spec.counts {
			n += int(count)
		}
		if n > 256 || n > len(data) {
			return errBadTable
		}
		spec.symbols, data = data[:n], data[n:]
		p.codes[class][number] = spec
	}
	return nil
}

// model follows libjpeg's guesses, since the format itself does not say.
func (p *parser) model() colourModel {
	c := p.frame.components
	switch {
	case len(c) == 1:
		return modelGray
	case len(c) == 4 && p.adobe && p.adobeTransform != 0:
		return modelYCCK
	case len(c) == 4:
		return modelCMYK
	case p.jfif:
		return modelYCbCr
	case p.adobe && p.adobeTransform == 0, !p.adobe && c[0].id == 'R' && c[1].id == 'G' && c[2].id == 'B':
		return modelRGB
	}
	return modelYCbCr
}
