package lut

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
	"strings"
)

// WriteCube writes l as a .cube file, with six decimal places. The title may
// be empty. The format is ASCII and has no escapes, so quotation marks and
// other characters become underscores, and a long title is cut short. A comment
// records the table's space, if one was declared and it has a [SpaceName].
func (l *LUT) WriteCube(w io.Writer, title string) error {
	if l.curves.size == 0 && l.cube.size == 0 {
		identity, _ := New(MinSize, l.Map) // a file must have a table
		l = identity.WithSpace(l.space)
	}
	out := bufio.NewWriterSize(w, 1<<16)
	if title != "" {
		fmt.Fprintf(out, "TITLE \"%.200s\"\n", strings.Map(titleRune, title))
	}
	if name := SpaceName(l.space); name != "" && l.space != nil {
		fmt.Fprintf(out, "%s%s\n", spaceComment, name)
	}
	both := l.curves.size > 0 && l.cube.size > 0
	l.curves.writeHeader(out, "LUT_1D", both)
	l.cube.writeHeader(out, "LUT_3D", both)
	var line []byte
	for _, rows := range [][][3]float32{l.curves.rows, l.cube.rows} {
		for _, row := range rows {
			line = line[:0]
			for c, v := range row {
				line = append(strconv.AppendFloat(line, float64(v), 'f', 6, 64), "  \n"[c])
			}
			if _, err := out.Write(line); err != nil {
				return err
			}
		}
	}
	return out.Flush()
}

func titleRune(r rune) rune {
	if r < ' ' || r > '~' || r == '"' {
		return '_'
	}
	return r
}

// writeHeader uses Adobe's keywords, which more programs read, unless the file
// has two tables, which only Resolve's can tell apart.
func (t *table) writeHeader(out *bufio.Writer, prefix string, resolve bool) {
	if t.size == 0 {
		return
	}
	fmt.Fprintf(out, "%s_SIZE %d\n", prefix, t.size)
	lo, hi := t.domain.min, t.domain.max
	switch {
	case t.domain == unitDomain:
	case resolve && lo[0] == lo[1] && lo[1] == lo[2] && hi[0] == hi[1] && hi[1] == hi[2]:
		fmt.Fprintf(out, "%s_INPUT_RANGE %v %v\n", prefix, lo[0], hi[0])
	default:
		fmt.Fprintf(out, "DOMAIN_MIN %v %v %v\nDOMAIN_MAX %v %v %v\n", lo[0], lo[1], lo[2], hi[0], hi[1], hi[2])
	}
}
