// Package table reads grids and point lists from CSV files, as spreadsheets,
// numpy, pandas and R save them.
//
// Cells may be separated by commas, semicolons, tabs or spaces, and numbers may
// have a decimal point or comma. Titles and column names above the numbers,
// comments, empty rows and named columns of text are skipped. Whatever could be
// read in two ways, and any damaged number, is an error that names the line.
package table

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/otcolor/otcolor/internal/textfile"
)

const (
	// MaxValues limits the numbers in a file.
	MaxValues = 4096 * 4096
	// maxLineBytes allows 65,536 numbers at full precision.
	maxLineBytes = 2 << 20
	// maxPreamble limits the lines of text above the numbers.
	maxPreamble = 100
)

// A table is a rectangle of numbers.
type table struct {
	cols     int
	values   []float64 // by rows
	lines    []int     // of each row
	names    []string  // of the columns, in lower case, or nil
	warnings []string

	// text holds the first cell of each column of text, such as names. Its
	// values are 0 until it is dropped.
	text      map[int]place
	separator rune
	notation  notation
}

type line struct {
	number int
	text   string
}

// read leaves the numbers that depend on the notation to [notation.settle].
func read(r io.Reader, maxValues int) (*table, error) {
	t := new(table)
	var preamble []line
	scanner := textfile.NewScanner(r, maxLineBytes)
	for scanner.Scan() {
		l := line{scanner.Line(), scanner.Text()}
		if strings.ContainsRune(l.text, 0) {
			return nil, fmt.Errorf("line %d is not text; save a spreadsheet or an array as CSV", l.number)
		}
		if isBlank(l.text) {
			continue
		}
		if t.cols == 0 && !t.startsAt(l) && !t.startsWithText(l, preamble) {
			if preamble = append(preamble, l); len(preamble) > maxPreamble {
				break
			}
			continue
		}
		if isComment(l.text) {
			continue
		}
		if len(t.values)+t.cols > maxValues {
			return nil, fmt.Errorf("line %d is past the limit of %d numbers", l.number, maxValues)
		}
		if len(t.values) == 0 {
			if err := t.readPreamble(preamble); err != nil {
				return nil, err
			}
		}
		if err := t.addRow(l); err != nil {
			return nil, err
		}
	}
	if err := scanner.Err(); err != nil {
		return nil, err
	}
	if t.cols == 0 {
		return nil, whyNoNumbers(preamble)
	}
	return t, nil
}

// startsAt reports whether l is the first row of numbers, and if so takes the
// separator and the number of columns from it.
func (t *table) startsAt(l line) bool {
	if separator, ok := declaredSeparator(l.text); ok {
		t.separator = separator
		return false
	}
	candidates := separators
	if t.separator != 0 {
		candidates = []rune{t.separator}
	}
	for _, separator := range candidates {
		cells := split(l.text, separator)
		// Only a separator that is in the line can vouch for a decimal comma.
		absent := len(candidates) > 1 && separator != ',' && !strings.ContainsRune(l.text, separator)
		if !absent && len(cells) > 0 && count(cells, isNumber) == len(cells) {
			t.separator, t.cols = separator, len(cells)
			return true
		}
	}
	return false
}

// startsWithText is like startsAt for a row that also has text, which is allowed
// only under a header. One number is too few: that is a label and its value.
func (t *table) startsWithText(l line, preamble []line) bool {
	if len(preamble) == 0 || isComment(l.text) {
		return false
	}
	for _, separator := range separators[:len(separators)-1] {
		cells, names := split(l.text, separator), split(preamble[len(preamble)-1].text, separator)
		if len(cells) != len(names) || count(cells, isNumber) < 2 || count(names, looksNumeric) > 0 && !isPandasHeader(names) {
			continue
		}
		t.separator, t.cols, t.text = separator, len(cells), map[int]place{}
		for col, cell := range cells {
			if isText(cell) && !isWeight(strings.ToLower(names[col])) {
				t.text[col] = place{l.number, col + 1, cell}
			}
		}
		return true
	}
	return false
}

// readPreamble finds the column names in the lines above the numbers, and makes
// sure that none of those lines is a damaged row.
func (t *table) readPreamble(preamble []line) error {
	for _, l := range preamble {
		cells := split(l.text, t.separator)
		numbers := count(cells, looksNumeric)
		switch {
		case isComment(l.text):
			if cells = commentedNames(l.text, t.cols); cells == nil {
				continue
			}
		case numbers == 0, len(cells) == t.cols && isPandasHeader(cells):
		case len(cells) == 2 && t.cols > 2 && !looksNumeric(cells[0]) && cells[0] != "":
			continue // a label and its value, such as "Year,2024"
		case t.separator == ' ' && len(cells) != t.cols && 2*numbers <= len(cells):
			continue // a sentence with a number in it
		default:
			return badCell(l, cells)
		}
		for i, cell := range cells {
			cells[i] = strings.ToLower(cell)
		}
		weighted := slices.ContainsFunc(cells, isWeight)
		if weighted && len(cells) != t.cols {
			return fmt.Errorf("line %d names %s, but the first row of numbers has %d", l.number, plural(len(cells), "column"), t.cols)
		}
		// The names may have groups above them and units below them.
		if len(cells) == t.cols && (weighted || !slices.ContainsFunc(t.names, isWeight)) {
			t.names = cells
		}
	}
	return nil
}

func (t *table) addRow(l line) error {
	cells := split(l.text, t.separator)
	for len(cells) < t.cols && t.text[len(cells)] != (place{}) {
		cells = append(cells, "")
	}
	for col, cell := range cells {
		at := place{l.number, col + 1, cell}
		n, ok := parseNumber(cell)
		if first, inText := t.text[col]; inText && ok {
			return first.notNumber() // the column holds numbers after all
		} else if inText {
			n = number{}
		} else if !ok {
			return at.notNumber()
		}
		if err := t.notation.note(n, len(t.values), at); err != nil {
			return err
		}
		t.values = append(t.values, n.value)
	}
	if len(cells) != t.cols {
		return fmt.Errorf("line %d has %s, but line %d has %d", l.number, plural(len(cells), "number"), t.lines[0], t.cols)
	}
	t.lines = append(t.lines, l.number)
	return nil
}

// A place is a cell, for messages.
type place struct {
	line, col int
	text      string
}

func (p place) String() string { return fmt.Sprintf("line %d, column %d", p.line, p.col) }

func (p place) notNumber() error {
	if p.text == "" {
		return fmt.Errorf("%v is empty; write 0 if that is meant", p)
	}
	return fmt.Errorf("%v: %.40q is not a finite number", p, p.text)
}

// badCell describes the first of cells that is not a number.
func badCell(l line, cells []string) error {
	col := slices.IndexFunc(cells, func(cell string) bool { return !isNumber(cell) })
	if col < 0 {
		return fmt.Errorf("line %d is not separated like the rows below it", l.number)
	}
	return place{l.number, col + 1, cells[col]}.notNumber()
}

// whyNoNumbers blames the first line that is partly numbers, if there is one.
func whyNoNumbers(lines []line) error {
	for _, l := range lines {
		for _, separator := range separators[:len(separators)-1] {
			cells := split(l.text, separator)
			if !isComment(l.text) && count(cells, looksNumeric) > 0 && count(cells, isNumber) < len(cells) {
				return badCell(l, cells)
			}
		}
	}
	if len(lines) == 0 {
		return errors.New("the file is empty")
	}
	return fmt.Errorf("no row of numbers up to line %d", lines[len(lines)-1].number)
}

func count(cells []string, is func(string) bool) (n int) {
	for _, cell := range cells {
		if is(cell) {
			n++
		}
	}
	return n
}

func plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
