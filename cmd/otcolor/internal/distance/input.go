package distance

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"io/fs"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/cmd/otcolor/internal/table"
	"github.com/otcolor/otcolor/colorxfer/imagefile"
	"github.com/otcolor/otcolor/ot"
	"github.com/otcolor/otcolor/ot/cloud"
)

type gridShape struct{ rows, cols int }

func (s gridShape) String() string { return fmt.Sprintf("%d×%d", s.cols, s.rows) }

func (s gridShape) solvable() bool {
	return max(s.rows, s.cols) <= ot.MaxGridSide && s.rows*s.cols <= ot.MaxGridBins
}

var gridLimit = fmt.Sprintf("%d bins and %d a side", ot.MaxGridBins, ot.MaxGridSide)

// set reads "N" or "WxH".
func (s *gridShape) set(text string) error {
	width, height, both := strings.Cut(strings.NewReplacer("X", "x", "×", "x").Replace(text), "x")
	if !both {
		height = width
	}
	cols, colsErr := strconv.Atoi(width)
	rows, rowsErr := strconv.Atoi(height)
	if *s = (gridShape{rows, cols}); colsErr != nil || rowsErr != nil || min(rows, cols) < 1 || !s.solvable() {
		return errors.New("use a size such as 128 or 160x90, up to " + gridLimit)
	}
	return nil
}

// A raster is an image or a CSV grid, as rows of masses.
type raster struct {
	gridShape
	row func(y int) []float64 // holds until the next call
}

// readInput passes an input to read, and names it in the warnings and errors.
func (j *job) readInput(path string, read func(io.Reader) (warnings []string, err error)) error {
	file, err := cli.OpenInput(path)
	if err != nil {
		return err
	}
	defer file.Close()
	warnings, err := read(file)
	j.WarnAbout(path, warnings)
	if _, named := errors.AsType[*fs.PathError](err); named {
		return err
	}
	return cli.Blame(path, err)
}

// readGrids also sets j.size to the shape of the problem.
func (j *job) readGrids(ctx context.Context) (ot.GridProblem, error) {
	var (
		masses [2][]float64
		shapes [2]gridShape
	)
	for i, path := range j.paths {
		err := j.readInput(path, func(r io.Reader) ([]string, error) {
			input, warnings, err := j.decodeRaster(ctx, r, path)
			if err != nil {
				return nil, err
			}
			if shapes[i] = cmp.Or(j.size, input.gridShape); !shapes[i].solvable() {
				return nil, fmt.Errorf("%v is past the limit of %s; reduce it with --size", shapes[i], gridLimit)
			}
			if masses[i] = input.sumInto(shapes[i]); slices.Max(masses[i]) == 0 {
				return nil, errors.New("there is no mass: every value is 0")
			}
			return append(warnings, stretchWarning(input.gridShape, shapes[i])...), nil
		})
		if err != nil {
			return ot.GridProblem{}, err
		}
	}
	if shapes[0] != shapes[1] {
		return ot.GridProblem{}, fmt.Errorf("%s is %v but %s is %v (width×height); give them one shape with --size",
			cli.InputName(j.paths[0]), shapes[0], cli.InputName(j.paths[1]), shapes[1])
	}
	j.size = shapes[0]
	return ot.GridProblem{Grid: ot.UnitGrid(j.size.rows, j.size.cols), Source: masses[0], Target: masses[1]}, nil
}

// stretchWarning speaks up if a shape that keeps the proportions is to be had.
func stretchWarning(from, to gridShape) []string {
	scaled := func(n, by, over int) int { return max(1, (2*n*by+over)/(2*over)) }
	byWidth := gridShape{scaled(from.rows, to.cols, from.cols), to.cols}
	byHeight := gridShape{to.rows, scaled(from.cols, to.rows, from.rows)}
	if to == byWidth || to == byHeight {
		return nil
	}
	kept := gridShape{min(byWidth.rows, to.rows), min(byHeight.cols, to.cols)}
	return []string{fmt.Sprintf("%v is stretched to %v; --size %dx%d would keep its proportions", from, to, kept.cols, kept.rows)}
}

// decodeRaster tells an image from a CSV grid by its contents.
func (j *job) decodeRaster(ctx context.Context, r io.Reader, path string) (raster, []string, error) {
	limit := cmp.Or(j.MaxPixels, imagefile.DefaultMaxPixels)
	needsSize := j.size == gridShape{} && limit > ot.MaxGridBins
	if needsSize {
		limit = ot.MaxGridBins
	}
	var seen bytes.Buffer // a pipe cannot be read twice
	file, err := imagefile.Decode(ctx, io.TeeReader(r, &seen), imagefile.ReadOptions{MaxPixels: limit})
	_, namedAsImage := imagefile.FormatOf(path)
	switch {
	case err == nil:
		return greyRaster(file.Image), file.Warnings, nil
	case errors.Is(err, imagefile.ErrTooLarge) && needsSize:
		// Not wrapped, since --max-pixels would be the wrong advice.
		return raster{}, nil, fmt.Errorf("%v; reduce it with --size", err)
	case !errors.Is(err, imagefile.ErrNotImage) || namedAsImage:
		return raster{}, nil, err
	}
	grid, err := table.ReadGrid(io.MultiReader(&seen, r))
	if err != nil {
		if !slices.Contains([]string{"", ".csv", ".tsv", ".txt"}, strings.ToLower(filepath.Ext(path))) {
			err = fmt.Errorf("neither an image in a known format nor a CSV grid: %w", err)
		}
		return raster{}, nil, err
	}
	row := func(y int) []float64 { return grid.Mass[y*grid.Cols:][:grid.Cols] }
	return raster{gridShape{grid.Rows, grid.Cols}, row}, grid.Warnings, nil
}

// greyRaster takes each pixel's stored value, times its opacity, as its mass.
// Colour counts by its BT.601 luma. The masses are whole numbers, so their sums
// are exact and an image gives the same problem as its values in a CSV file.
func greyRaster(img image.Image) raster {
	pixels, bounds := img.(image.RGBA64Image), img.Bounds() // as imagefile promises
	masses := make([]float64, bounds.Dx())
	return raster{gridShape{bounds.Dy(), bounds.Dx()}, func(y int) []float64 {
		for x := range masses {
			c := pixels.RGBA64At(bounds.Min.X+x, bounds.Min.Y+y)
			masses[x] = float64(299*int(c.R) + 587*int(c.G) + 114*int(c.B))
		}
		return masses
	}}
}

// sumInto shares each cell's mass among the bins that it overlaps, by area. The
// result is right up to a constant factor.
func (r raster) sumInto(shape gridShape) []float64 {
	bins, sums := make([]float64, shape.rows*shape.cols), make([]float64, shape.cols)
	across, summed := overlaps(r.cols, shape.cols), -1
	for _, down := range overlaps(r.rows, shape.rows) {
		if down.cell != summed {
			summed = down.cell
			clear(sums)
			cells := r.row(down.cell)
			for _, o := range across {
				sums[o.bin] += cells[o.cell] * o.length
			}
		}
		for col, sum := range sums {
			bins[down.bin*shape.cols+col] += sum * down.length
		}
	}
	return bins
}

// An overlap is the part of a line that a cell and a bin have in common.
type overlap struct {
	cell, bin int
	length    float64 // a whole number
}

// overlaps cuts one line both into cells and into bins.
func overlaps(cells, bins int) (parts []overlap) {
	unit, rest := cells, bins
	for rest > 0 {
		unit, rest = rest, unit%rest
	}
	cellLength, binLength := bins/unit, cells/unit
	for at := 0; at < cells*cellLength; {
		cell, bin := at/cellLength, at/binLength
		end := min((cell+1)*cellLength, (bin+1)*binLength)
		parts, at = append(parts, overlap{cell, bin, float64(end - at)}), end
	}
	return parts
}

func (j *job) readClouds() (cloud.Problem, error) {
	var lists [2]*table.Points
	for i, path := range j.paths {
		err := j.readInput(path, func(r io.Reader) (_ []string, err error) {
			if lists[i], err = table.ReadPoints(r); err != nil {
				return nil, err
			}
			if slices.Max(lists[i].Weights) == 0 {
				return nil, errors.New("there is no mass: every weight is 0")
			}
			return lists[i].Warnings, nil
		})
		if err != nil {
			return cloud.Problem{}, err
		}
	}
	if lists[0].Dims != lists[1].Dims {
		return cloud.Problem{}, fmt.Errorf(`the points of %s have %d coordinates but those of %s have %d; a column of weights must be named "weight"`,
			cli.InputName(j.paths[0]), lists[0].Dims, cli.InputName(j.paths[1]), lists[1].Dims)
	}
	lists[1].OrderLike(lists[0].Names)
	asCloud := func(list *table.Points) cloud.Cloud {
		return cloud.Cloud{Points: slices.Collect(slices.Chunk(list.Coords, list.Dims)), Weights: list.Weights}
	}
	return cloud.Problem{Source: asCloud(lists[0]), Target: asCloud(lists[1])}, nil
}
