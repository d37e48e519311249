package table

import (
	"encoding/csv"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// separators are tried in this order, so that a comma is a decimal mark
// wherever something else separates the cells. A space stands for any run of
// white space.
var separators = []rune{';', '\t', ',', '|', ' '}

// split returns a line's cells, trimmed and unquoted, without empty ones at the end.
func split(text string, separator rune) []string {
	var cells []string
	switch {
	case separator == ' ':
		cells = strings.FieldsFunc(text, func(r rune) bool { return r == ' ' || r == '\t' })
		for i, cell := range cells {
			cells[i] = strings.Trim(cell, `"`)
		}
	case strings.Contains(text, `"`):
		r := csv.NewReader(strings.NewReader(strings.TrimRight(text, " ")))
		r.Comma, r.LazyQuotes, r.TrimLeadingSpace = separator, true, separator != '\t'
		cells, _ = r.Read() // lazy quotes make any one line valid
	default:
		cells = strings.Split(text, string(separator))
	}
	for i, cell := range cells {
		cells[i] = strings.TrimSpace(cell)
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// isBlank is true of an empty row, a Markdown code fence and DOS's end-of-file mark.
func isBlank(text string) bool {
	return strings.Trim(text, " \t,;|\"\u00a0\x1a") == "" || strings.HasPrefix(text, "```")
}

var (
	separatorLine = regexp.MustCompile(`^"?(?i:sep)=([,;|:\t ])"?[,;\t ]*$`)
	// noValue matches what programs write where a number is missing.
	noValue = regexp.MustCompile(`^(?:(?i:[-+]?(?:nan|inf|infinity)|n/?a|null|none)$|#(?:N/A|NV\b|[A-Z/0]+[!?]|##+(?:$|[,;\t])))`)
)

// declaredSeparator reads Excel's "sep=;" line.
func declaredSeparator(text string) (rune, bool) {
	match := separatorLine.FindStringSubmatch(text)
	if match == nil {
		return 0, false
	}
	return rune(match[1][0]), true
}

// isComment is true of a line that starts with #, unless that belongs to a
// spreadsheet's error such as #DIV/0!.
func isComment(text string) bool {
	text = strings.TrimLeft(text, " ")
	return strings.HasPrefix(text, "#") && (!noValue.MatchString(text) || strings.Trim(text, "#") == "")
}

// commentedNames returns the column names in a comment, which is where numpy
// puts them, or nil if it does not hold one for each column.
func commentedNames(text string, cols int) []string {
	for _, separator := range separators {
		if cells := split(strings.TrimLeft(text, "# "), separator); len(cells) == cols && count(cells, looksNumeric) == 0 {
			return cells
		}
	}
	return nil
}

// looksNumeric is true of a cell that belongs in a row of numbers, even if it
// holds none.
func looksNumeric(cell string) bool { return isNumber(cell) || noValue.MatchString(cell) }

// isText is true of a word, but not of a number with a unit or a currency.
func isText(cell string) bool {
	first, _ := utf8.DecodeRuneInString(cell)
	return unicode.IsLetter(first) && !looksNumeric(cell)
}

// isPandasHeader is true of ",0,1,2", which pandas writes above an array.
func isPandasHeader(cells []string) bool {
	for i, cell := range cells[1:] {
		if cell != strconv.Itoa(i) {
			return false
		}
	}
	return cells[0] == ""
}

func isWeight(name string) bool { return name == "weight" || name == "weights" }
