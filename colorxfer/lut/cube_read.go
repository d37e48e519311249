package lut

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
)

const maxCurveSize = 65536 // from the specification

// ReadCube reads a .cube file in Adobe's or DaVinci Resolve's dialect: a 3D
// table, a 1D table or both, with DOMAIN_MIN and DOMAIN_MAX, input ranges and
// video-range flags. The table is for sRGB unless the file has the comment that
// [LUT.WriteCube] adds.
//
// It takes the text as editors save it: UTF-8 or UTF-16, any line ending,
// comments, tabs, commas between numbers or in place of decimal points. It
// refuses, naming the line, whatever it would have to guess at, such as an
// unknown keyword or a wrong number of rows.
func ReadCube(r io.Reader) (*LUT, error) { return parse(r, newCubeParser()) }

// keywords gives the count of numbers that each keyword takes.
var keywords = map[string]int{
	"LUT_1D_SIZE": 1, "LUT_3D_SIZE": 1,
	"DOMAIN_MIN": 3, "DOMAIN_MAX": 3,
	"LUT_1D_INPUT_RANGE": 2, "LUT_3D_INPUT_RANGE": 2,
	"LUT_IN_VIDEO_RANGE": 0, "LUT_OUT_VIDEO_RANGE": 0,
}

type cubeParser struct {
	settings            map[string][]float64 // by keyword
	curveSize, cubeSize int
	space               *colorspace.Space
	// rows grows with the data, so that a size line alone allocates nothing.
	rows [][3]float32
}

func newCubeParser() *cubeParser { return &cubeParser{settings: map[string][]float64{}} }

func (p *cubeParser) wantRows() int { return p.curveSize + p.cubeSize*p.cubeSize*p.cubeSize }

func (p *cubeParser) line(text string) error {
	text, comment, _ := strings.Cut(text, "#")
	if name, ok := strings.CutPrefix("# "+strings.Join(strings.Fields(comment), " "), spaceComment); ok {
		if p.space, ok = spaceNamed(name); !ok {
			return fmt.Errorf("%.40q is not a known colour space", name)
		}
	}
	text = strings.TrimFunc(text, isPadding)
	if text == "" {
		return nil
	}
	if c := text[0]; c >= 'A' && c <= 'Z' || c >= 'a' && c <= 'z' {
		return p.keyword(text)
	}
	var row [3]float64
	if err := parseNumbers(text, row[:]); err != nil {
		return err
	}
	switch want := p.wantRows(); {
	case want == 0:
		return errors.New("numbers come before any LUT_3D_SIZE or LUT_1D_SIZE line")
	case len(p.rows) == want:
		return fmt.Errorf("there are more than the %d rows that the size calls for", want)
	}
	p.rows = append(p.rows, [3]float32{float32(row[0]), float32(row[1]), float32(row[2])})
	return nil
}

// isPadding covers what spreadsheets and old editors leave around a line.
func isPadding(r rune) bool {
	const dosEndOfFile = 0x1a
	return unicode.IsSpace(r) || r == ',' || r == ';' || r == dosEndOfFile
}

func (p *cubeParser) keyword(text string) error {
	end := strings.IndexFunc(text+" ", func(r rune) bool { return isPadding(r) || r == '"' })
	word := strings.ToUpper(text[:end])
	if word == "TITLE" {
		return nil
	}
	count, known := keywords[word]
	if !known {
		return fmt.Errorf("%.40q is neither a .cube keyword nor a number", text[:end])
	}
	values := make([]float64, count)
	if err := parseNumbers(strings.TrimFunc(text[end:], isPadding), values); err != nil {
		return fmt.Errorf("%s: %w", word, err)
	}
	old, repeated := p.settings[word]
	for i := range old {
		if old[i] != values[i] {
			return fmt.Errorf("%s is given twice, with different values", word)
		}
	}
	p.settings[word] = values
	switch {
	case word == "LUT_1D_SIZE" && !repeated:
		return p.setSize(&p.curveSize, values[0], maxCurveSize)
	case word == "LUT_3D_SIZE" && !repeated:
		return p.setSize(&p.cubeSize, values[0], MaxSize)
	}
	return nil
}

func (p *cubeParser) setSize(size *int, n float64, limit int) error {
	switch {
	case n != math.Trunc(n) || n < MinSize || n > float64(limit):
		return fmt.Errorf("size %v is not a whole number from %d to %d", n, MinSize, limit)
	case len(p.rows) > 0:
		return errors.New("a second table starts after the first one's rows; put both sizes at the top")
	}
	*size = int(n)
	return nil
}

// parseNumbers fills into from text, which must hold exactly so many numbers.
// A comma is a decimal point if spaces or semicolons alone give that count.
func parseNumbers(text string, into []float64) error {
	fields := strings.FieldsFunc(text, func(r rune) bool { return unicode.IsSpace(r) || r == ';' })
	decimalComma := len(fields) == len(into)
	for _, field := range fields {
		decimalComma = decimalComma && !strings.HasSuffix(field, ",")
	}
	if !decimalComma {
		// Spaces in some places and bare commas in others could be either
		// kind of comma, so a field is split only when it is the whole line.
		if len(fields) == 1 {
			fields = strings.Split(text, ",")
		}
		for i := range fields {
			fields[i] = strings.TrimSuffix(fields[i], ",")
		}
	}
	if len(fields) != len(into) {
		return fmt.Errorf("%.60q has %d values where %d belong", text, len(fields), len(into))
	}
	for i, field := range fields {
		if decimalComma {
			field = strings.Replace(field, ",", ".", 1)
		}
		v, err := strconv.ParseFloat(field, 64)
		if err != nil || !fitsFloat32(v) || strings.ContainsAny(field, "xX_") {
			return fmt.Errorf("%.40q is not a finite number", fields[i])
		}
		into[i] = v
	}
	return nil
}

func (p *cubeParser) finish() (*LUT, error) {
	switch want := p.wantRows(); {
	case want == 0:
		return nil, errors.New("there is no LUT_3D_SIZE or LUT_1D_SIZE line")
	case len(p.rows) < want:
		return nil, fmt.Errorf("there are %d rows where the size calls for %d; the file may be cut short", len(p.rows), want)
	}
	l := &LUT{
		curves: table{p.curveSize, unitDomain, p.rows[:p.curveSize]},
		cube:   table{p.cubeSize, unitDomain, p.rows[p.curveSize:]},
		space:  p.space,
	}
	first, last := &l.curves, &l.cube
	if p.curveSize == 0 {
		first = last
	} else if p.cubeSize == 0 {
		last = first
	}
	if err := p.setDomains(l, first); err != nil {
		return nil, err
	}
	if top := codeValues(last.rows); top > 0 {
		return nil, fmt.Errorf("the values are whole numbers up to %v; a .cube file has 1 for white, so scale them", top)
	}
	// Our pixels have the full range, so the flags become part of the tables.
	if _, ok := p.settings["LUT_IN_VIDEO_RANGE"]; ok {
		for c := range 3 {
			first.domain.min[c], first.domain.max[c] = fromVideo(first.domain.min[c]), fromVideo(first.domain.max[c])
		}
	}
	if _, ok := p.settings["LUT_OUT_VIDEO_RANGE"]; ok {
		for i, row := range last.rows {
			for c, v := range row {
				last.rows[i][c] = float32(fromVideo(float64(v)))
			}
		}
	}
	return l, cmp.Or(l.curves.check(), l.cube.check())
}

// setDomains applies Resolve's range to each table, and Adobe's domain to the
// one that colours meet first.
func (p *cubeParser) setDomains(l *LUT, first *table) error {
	ranged := map[*table]bool{}
	for word, t := range map[string]*table{"LUT_1D_INPUT_RANGE": &l.curves, "LUT_3D_INPUT_RANGE": &l.cube} {
		if v, ok := p.settings[word]; ok {
			t.domain = domain{[3]float64{v[0], v[0], v[0]}, [3]float64{v[1], v[1], v[1]}}
			ranged[t] = true
		}
	}
	d := first.domain
	if v, ok := p.settings["DOMAIN_MIN"]; ok {
		d.min = [3]float64(v)
	}
	if v, ok := p.settings["DOMAIN_MAX"]; ok {
		d.max = [3]float64(v)
	}
	if ranged[first] && d != first.domain {
		return errors.New("the input range and DOMAIN_MIN or DOMAIN_MAX disagree; keep one")
	}
	first.domain = d
	return nil
}

func (t *table) check() error {
	for c := range 3 {
		if lo, hi := t.domain.min[c], t.domain.max[c]; !(lo < hi && fitsFloat32(lo) && fitsFloat32(hi)) {
			return fmt.Errorf("the inputs run from %v to %v, which is no usable range", lo, hi)
		}
	}
	for _, row := range t.rows {
		if !fitsFloat32(float64(row[0])) || !fitsFloat32(float64(row[1])) || !fitsFloat32(float64(row[2])) {
			return errors.New("a value is too large for the video range")
		}
	}
	return nil
}

// fromVideo stretches the 10-bit video range, 64 to 940, over 0 to 1.
func fromVideo(v float64) float64 { return (float64(v*1023) - 64) / (940 - 64) }

// codeValues returns the largest value if rows look like 8-bit or deeper code
// values, which would come out as a white picture, and otherwise 0.
func codeValues(rows [][3]float32) (top float64) {
	for _, row := range rows {
		for _, v := range row {
			if float64(v) != math.Trunc(float64(v)) {
				return 0
			}
			top = max(top, float64(v))
		}
	}
	if top < 100 {
		return 0
	}
	return top
}
