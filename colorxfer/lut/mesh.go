package lut

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
)

// A meshParser reads a .3dl file: a line of input levels, and then rows of
// whole output levels in which blue varies fastest. Lustre's dialect adds a
// "Mesh" line that gives the depth, and the size if that is 2ⁿ+1.
type meshParser struct {
	size, bits int // 0 until a line gives them
	meshSize   int
	hasInputs  bool
	space      *colorspace.Space
	rows       [][3]float32
	top        float32
}

func meshFields(text string) []string {
	text, _, _ = strings.Cut(text, "#")
	return strings.FieldsFunc(text, isPadding)
}

func startsMesh(fields []string) bool {
	_, err := wholeNumbers(fields)
	return err == nil || strings.EqualFold(fields[0], "3DMESH") || strings.EqualFold(fields[0], "Mesh")
}

func wholeNumbers(fields []string) ([]int, error) {
	numbers := make([]int, len(fields))
	for i, field := range fields {
		n, err := strconv.ParseInt(field, 10, 24)
		if err != nil {
			return nil, fmt.Errorf("%.40q is neither a .3dl keyword nor a whole level", field)
		}
		numbers[i] = int(n)
	}
	return numbers, nil
}

func (p *meshParser) line(text string) error {
	fields := meshFields(text)
	if len(fields) == 0 {
		return nil
	}
	switch strings.ToUpper(fields[0]) {
	case "3DMESH", "LUT8":
		return nil
	case "GAMMA":
		var gamma [1]float64
		if parseNumbers(strings.Join(fields[1:], " "), gamma[:]) != nil || gamma[0] != 1 {
			return errors.New("only a gamma of 1 is read")
		}
		return nil
	case "MESH":
		return p.mesh(fields[1:])
	}
	levels, err := wholeNumbers(fields)
	switch {
	case err != nil:
		return err
	// Three input levels look like a row, but no look turns black into that colour.
	case len(p.rows) == 0 && !p.hasInputs && (len(levels) != 3 || evenlySpaced(levels)):
		if p.hasInputs = true; !evenlySpaced(levels) {
			return errors.New("the input levels are not evenly spaced from black to white; export the look as a .cube file")
		}
		if p.size = len(levels); p.size > MaxSize {
			return fmt.Errorf("size %d is more than %d", p.size, MaxSize)
		}
		return p.checkSizes()
	case len(levels) != 3:
		return fmt.Errorf("%.60q has %d values where 3 belong", text, len(levels))
	case len(p.rows) == MaxSize*MaxSize*MaxSize || p.size > 0 && len(p.rows) == p.size*p.size*p.size:
		return fmt.Errorf("there are more than the %d rows that the size allows", len(p.rows))
	}
	p.rows = append(p.rows, [3]float32{float32(levels[0]), float32(levels[1]), float32(levels[2])})
	p.top = max(p.top, float32(slices.Max(levels)))
	return nil
}

func (p *meshParser) mesh(fields []string) error {
	n, err := wholeNumbers(fields)
	if err != nil || len(n) != 2 || n[0] < 0 || n[0] > 7 || n[1] < 8 || n[1] > 16 || p.bits > 0 || len(p.rows) > 0 {
		return errors.New("one Mesh line belongs before the rows, with 0 to 7 bits for the input and 8 to 16 for the output")
	}
	p.bits, p.meshSize = n[1], 1<<n[0]+1
	p.size = cmp.Or(p.size, p.meshSize)
	return p.checkSizes()
}

// checkSizes allows any size that rounds down to the Mesh line's, as OpenColorIO writes them.
func (p *meshParser) checkSizes() error {
	if p.meshSize > 0 && (p.size < p.meshSize || p.size >= 2*p.meshSize-1) {
		return errors.New("the Mesh line and the input levels give different sizes")
	}
	return nil
}

// evenlySpaced reports whether levels run in equal steps over all the codes of
// some depth, but for the rounding that writers differ on.
func evenlySpaced(levels []int) bool {
	last := float64(levels[len(levels)-1])
	white := math.Exp2(math.Round(math.Log2(last))) - 1
	for i, level := range levels {
		if !(math.Abs(float64(level)-white*float64(i)/float64(len(levels)-1)) <= 2) {
			return false
		}
	}
	return white >= 255
}

func (p *meshParser) finish() (*LUT, error) {
	size := p.size
	if size == 0 {
		size = max(MinSize, int(math.Round(math.Cbrt(float64(len(p.rows))))))
	}
	if len(p.rows) != size*size*size {
		return nil, fmt.Errorf("there are %d rows where a .3dl table of size %d has %d; the file may be cut short", len(p.rows), size, size*size*size)
	}
	// Without a Mesh line only the values show the depth. Like OpenColorIO, allow them up to twice white.
	depths := []int{8, 10, 12, 16}
	if p.bits > 0 {
		depths = []int{p.bits}
	}
	i := slices.IndexFunc(depths, func(bits int) bool { return p.top < float32(int(2)<<bits) })
	if i < 0 || p.bits == 0 && p.top < 128 {
		return nil, fmt.Errorf("the highest level is %v, which does not suit the depth of a .3dl file; a .cube file needs a LUT_3D_SIZE line", p.top)
	}
	white := float32(int(1)<<depths[i] - 1)
	return cubeOf(size, func(r, g, b int) [3]float32 {
		row := p.rows[(r*size+g)*size+b]
		return [3]float32{row[0] / white, row[1] / white, row[2] / white}
	}).WithSpace(p.space), nil
}
