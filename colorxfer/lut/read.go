package lut

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"strings"

	"github.com/otcolor/otcolor/internal/textfile"
)

const maxLine = 1 << 16

// Read reads a .cube file as [ReadCube] does, a .3dl file as Autodesk's programs
// and Photoshop write it, or the RGB table of a Lightroom .xmp profile, telling them
// apart by content. For a look in another common format, the error names that format.
//
// A profile's table is read at the amount that the file gives it. The sliders beside
// it are left out, and named in [LUT.Warnings].
func Read(r io.Reader) (*LUT, error) {
	data := bufio.NewReader(r)
	head, err := data.Peek(data.Size())
	if err != nil && err != io.EOF {
		return nil, err
	}
	if r = data; err == io.EOF {
		r = bytes.NewReader(head) // a terminal would wait for a second end of file
	}
	if text := squeezed(head); strings.HasPrefix(text, "^<") && (strings.Contains(text, "<x:xmpmeta") || strings.Contains(text, "<rdf:rdf")) {
		return readProfile(r)
	}
	other := otherFormat(head)
	l, err := parse(r, &eitherParser{cube: newCubeParser()})
	if err != nil && other != "" {
		return nil, fmt.Errorf("%w: %s is not read; use a .cube, .3dl or .xmp file, or a Hald image", ErrInvalid, other)
	}
	return l, err
}

// A parser takes the lines of a file, and then gives its table.
type parser interface {
	line(text string) error
	finish() (*LUT, error)
}

func parse(r io.Reader, p parser) (*LUT, error) {
	lines := textfile.NewScanner(r, maxLine)
	for lines.Scan() {
		if err := p.line(lines.Text()); err != nil {
			if lines.Err() != nil { // the line was cut short by a failed read
				break
			}
			return nil, fmt.Errorf("%w: line %d: %v", ErrInvalid, lines.Line(), err)
		}
	}
	if err := lines.Err(); err != nil {
		return nil, err
	}
	l, err := p.finish()
	if err != nil {
		return nil, fmt.Errorf("%w: %v", ErrInvalid, err)
	}
	return l, nil
}

// An eitherParser chooses the format by the first line that is not a comment.
type eitherParser struct {
	cube   *cubeParser
	chosen parser
}

func (p *eitherParser) line(text string) error {
	if p.chosen == nil {
		switch fields := meshFields(text); {
		case len(fields) == 0:
			return p.cube.line(text)
		case startsMesh(fields):
			p.chosen = &meshParser{space: p.cube.space}
		default:
			p.chosen = p.cube
		}
	}
	return p.chosen.line(text)
}

func (p *eitherParser) finish() (*LUT, error) {
	if p.chosen == nil {
		return p.cube.finish()
	}
	return p.chosen.finish()
}

// otherFormats are tried in order, on [squeezed] text.
var otherFormats = []struct{ mark, name string }{
	{"^pk\x03\x04", "a ZIP archive (unpack it first)"},
	{"^csplutv100", "a Cinespace .csp file"},
	{"^spilut", "a Sony Imageworks .spi3d file"},
	{"^version1from", "a Sony Imageworks .spi1d file"},
	{"formatanytype", "a Houdini .lut file"},
	{"^lut:", "a Discreet 1D .lut file"},
	{"#truelightcube", "a Truelight .cub file"},
	{"#inventor", "a Nuke .vf file"},
	{"#panasonicvlt", "a Panasonic .vlt file"},
	{"channel3d", "a Pandora .mga or .m3d file"},
	{"3dlutsize", "a DaVinci .dat file"},
	{"__device__", "a DaVinci .dctl program"},
	{"ocio_profile_version", "an OpenColorIO configuration"},
	{"<processlist", "a .clf or .ctf file"},
	{"<colorcorrection", "an ASC CDL file"},
	{"<colordecision", "an ASC CDL file"},
	{"<look>", "a SpeedGrade .look file"},
	{"^s={", "a Lightroom .lrtemplate preset"},
	{"<darktable_style", "a darktable .dtstyle file"},
	{"<slengine", "a Capture One .costyle file"},
	{"^[version]", "a RawTherapee .pp3 file"},
	{"^iirc", "a .dcp camera profile"},
}

// otherFormat names the kind of look that starts with head, if it is not one that is read.
func otherFormat(head []byte) string {
	if len(head) >= 40 && string(head[36:40]) == "acsp" {
		return "an ICC profile"
	}
	text := squeezed(head)
	for _, format := range otherFormats {
		if strings.Contains(text, format.mark) {
			return format.name
		}
	}
	return ""
}

// squeezed returns "^" and then head in lower case, without white space or zero bytes.
// What is not ASCII goes too, and with it any byte-order mark.
func squeezed(head []byte) string {
	return "^" + strings.ToLower(strings.Map(func(r rune) rune {
		if r == 0 || r > '~' || strings.ContainsRune(" \t\r\n", r) {
			return -1
		}
		return r
	}, string(head)))
}
