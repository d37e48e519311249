package table

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// A Grid is a histogram. Only the ratios of its masses have a meaning.
type Grid struct {
	Rows, Cols int
	Mass       []float64 // by rows; none is negative
	Warnings   []string
}

// ReadGrid reads one row of masses from each line.
func ReadGrid(r io.Reader) (*Grid, error) {
	t, err := read(r, MaxValues)
	if err != nil {
		return nil, err
	}
	if err := t.notation.settle(t.values, t.separator, true); err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(t.values, func(v float64) bool { return v < 0 }); i >= 0 {
		return nil, fmt.Errorf("%v: the mass %v is negative", t.place(i), t.values[i])
	}
	if err := t.dropLabels(); err != nil {
		return nil, err
	}
	return &Grid{Rows: len(t.lines), Cols: t.cols, Mass: t.values, Warnings: t.warnings}, nil
}

// Points is a list of weighted points.
type Points struct {
	Dims     int
	Coords   []float64 // Dims for each point
	Weights  []float64 // none is negative; all are 1 if the file has none
	Names    []string  // of the coordinates, in lower case; nil without a header
	Warnings []string
}

// ReadPoints reads one point from each line. A column named "weight" holds the
// weights, and the others hold coordinates.
func ReadPoints(r io.Reader) (*Points, error) {
	t, err := read(r, MaxValues)
	if err != nil {
		return nil, err
	}
	if err := t.notation.settle(t.values, t.separator, false); err != nil {
		return nil, err
	}
	if err := t.checkWeights(); err != nil {
		return nil, err
	}
	if err := t.dropLabels(); err != nil {
		return nil, err
	}
	weights := slices.Repeat([]float64{1}, len(t.lines))
	if col := slices.IndexFunc(t.names, isWeight); col >= 0 {
		weights = t.takeColumn(col)
	}
	if t.cols == 0 {
		return nil, errors.New("there are only weights, and no coordinates")
	}
	for _, name := range t.names {
		if strings.Contains(name, "weight") || slices.Contains([]string{"mass", "count", "w"}, name) {
			t.warn(`column %.40q is read as a coordinate; name it "weight" if it holds weights`, name)
		}
	}
	return &Points{Dims: t.cols, Coords: t.values, Weights: weights, Names: t.names, Warnings: t.warnings}, nil
}

// OrderLike puts p's coordinates in the order of names, if p has the same
// distinct names in any order.
func (p *Points) OrderLike(names []string) {
	sorted := slices.Compact(slices.Sorted(slices.Values(names)))
	if len(names) != p.Dims || !slices.Equal(sorted, slices.Sorted(slices.Values(p.Names))) {
		return
	}
	from := make([]int, p.Dims)
	for dim, name := range names {
		from[dim] = slices.Index(p.Names, name)
	}
	old := make([]float64, p.Dims)
	for point := range slices.Chunk(p.Coords, p.Dims) {
		copy(old, point)
		for dim := range point {
			point[dim] = old[from[dim]]
		}
	}
	p.Names = names
}

func (t *table) checkWeights() error {
	col := slices.IndexFunc(t.names, isWeight)
	if col < 0 {
		return nil
	}
	if count(t.names, isWeight) > 1 {
		return errors.New(`more than one column is named "weight"`)
	}
	for i := col; i < len(t.values); i += t.cols {
		if t.values[i] < 0 {
			return fmt.Errorf("%v: the weight %v is negative", t.place(i), t.values[i])
		}
	}
	return nil
}

// dropLabels removes the columns of text, and a first column of row numbers as
// pandas and R write.
func (t *table) dropLabels() error {
	for col, name := range slices.Backward(slices.Clone(t.names)) {
		if _, inText := t.text[col]; inText {
			t.takeColumn(col)
			if name != "" {
				t.warn("column %.40q holds text and is ignored", name)
			}
		}
	}
	switch {
	case len(t.names) > 0 && t.names[0] == "":
		labels := t.takeColumn(0)
		if slices.ContainsFunc(labels, func(v float64) bool { return v != float64(int64(v)) }) ||
			isPandasHeader(append([]string{""}, t.names...)) && !countsFromZero(labels) {
			return fmt.Errorf("column 1 is empty above line %d, but does not hold row numbers", t.lines[0])
		}
	case len(t.names) > 0 && (t.names[0] == "id" || t.names[0] == "index"):
		t.takeColumn(0)
	case t.names == nil && t.cols > 2 && len(t.lines) > 1 && countsFromZero(t.values[:t.cols]):
		t.warn("line %d counts up from 0 and is read as data; delete it if it numbers the columns", t.lines[0])
	}
	if t.cols == 0 {
		return errors.New("there are only row numbers")
	}
	return nil
}

func countsFromZero(values []float64) bool {
	for i, v := range values {
		if v != float64(i) {
			return false
		}
	}
	return true
}

// takeColumn removes a column and returns its values.
func (t *table) takeColumn(col int) []float64 {
	taken, rest := make([]float64, 0, len(t.lines)), t.values[:0]
	for i, v := range t.values {
		if i%t.cols == col {
			taken = append(taken, v)
		} else {
			rest = append(rest, v)
		}
	}
	t.values, t.cols, t.names = rest, t.cols-1, slices.Delete(t.names, col, col+1)
	return taken
}

func (t *table) place(index int) place {
	return place{line: t.lines[index/t.cols], col: index%t.cols + 1}
}

func (t *table) warn(format string, args ...any) {
	t.warnings = append(t.warnings, fmt.Sprintf(format, args...))
}
