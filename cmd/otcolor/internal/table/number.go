package table

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// A number is a cell's value and what its spelling says about the file.
type number struct {
	value float64
	mark  byte // the decimal mark that it has or implies: '.', ',' or 0
	// doubtful is set for the likes of 1.234, where the mark could also group
	// thousands. The value takes it as decimal.
	doubtful bool
}

// groupings are the ways to write thousands, with the decimal mark that each implies.
var groupings = []struct {
	pattern    *regexp.Regexp
	separators string
	mark       byte
}{
	{groupedBy(",", "."), ",", '.'},
	{groupedBy(".", ","), ".", ','},
	{groupedBy(neutralSeparators, ".,"), neutralSeparators, 0},
}

// neutralSeparators are apostrophes and the spaces that do not separate cells.
const neutralSeparators = "'’\u00a0\u202f\u2009"

func groupedBy(separators, marks string) *regexp.Regexp {
	return regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([` + separators + `]\d{3})+([` + marks + `]\d*)?$`)
}

func isNumber(cell string) bool {
	_, ok := parseNumber(cell)
	return ok
}

func parseNumber(cell string) (number, bool) {
	cell = strings.Replace(cell, "−", "-", 1)
	if n, ok := parsePlain(cell); ok {
		return n, true
	}
	for _, g := range groupings {
		if g.pattern.MatchString(cell) {
			groups := strings.FieldsFunc(cell, func(r rune) bool { return strings.ContainsRune(g.separators, r) })
			n, ok := parsePlain(strings.Join(groups, ""))
			n.mark = cmp.Or(n.mark, g.mark)
			return n, ok
		}
	}
	return number{}, false
}

// parsePlain reads a finite decimal number with at most one point or comma.
func parsePlain(cell string) (n number, ok bool) {
	at, exponent := 0, false
	for i := range len(cell) {
		switch c := cell[i]; {
		case c == '.' || c == ',':
			n.mark, at = c, i
		case c == 'e' || c == 'E':
			exponent = true
		case (c < '0' || c > '9') && c != '-' && c != '+':
			return n, false
		}
	}
	value, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	whole := strings.TrimLeft(cell[:at], "-+")
	n.value = value
	n.doubtful = !exponent && len(cell)-at == 4 && len(whole) >= 1 && len(whole) <= 3 && whole[0] != '0'
	return n, err == nil
}

// A notation collects the evidence for a file's decimal mark.
type notation struct {
	mark  byte  // 0 until a number proves it
	proof place // that number
	// The doubtful numbers with a point and with a comma.
	points, commas doubts
}

type doubts struct {
	first   place
	indices []int32
}

// note takes account of the number with the given index among the values.
func (nt *notation) note(n number, index int, at place) error {
	switch {
	case n.doubtful:
		d := &nt.points
		if n.mark == ',' {
			d = &nt.commas
		}
		if d.indices == nil {
			d.first = at
		}
		d.indices = append(d.indices, int32(index))
	case nt.mark == 0:
		nt.mark, nt.proof = n.mark, at
	case n.mark != 0 && n.mark != nt.mark:
		return fmt.Errorf("%v: %.40q and %.40q (%v) use different decimal marks", at, at.text, nt.proof.text, nt.proof)
	}
	return nil
}

// settle gives the doubtful numbers their values, or fails if nothing in the
// file decides them. If only the ratios of the values matter, a doubt that
// touches them all alike is harmless.
func (nt *notation) settle(values []float64, separator rune, onlyRatios bool) error {
	doubt, thousands := nt.commas, nt.commas
	if doubt.indices == nil {
		doubt = nt.points
	}
	switch {
	case nt.mark == ',':
		thousands = nt.points
	case nt.mark == '.', doubt.indices == nil:
	case nt.commas.indices == nil && (separator == ',' || separator == ' '):
		// No program writes a decimal comma's thousands with these separators.
	case onlyRatios && len(doubt.indices) == nonZero(values):
		return nil
	default:
		at := doubt.first
		return fmt.Errorf("%v: %q could have three decimals or a thousands separator; write %s0 or %s",
			at, at.text, at.text, strings.NewReplacer(".", "", ",", "").Replace(at.text))
	}
	for _, i := range thousands.indices {
		values[i] = math.Round(values[i] * 1000)
	}
	return nil
}

func nonZero(values []float64) (n int) {
	for _, v := range values {
		if v != 0 {
			n++
		}
	}
	return n
}
