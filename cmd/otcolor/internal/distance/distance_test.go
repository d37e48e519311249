package distance

import (
	"bytes"
	"encoding/json"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/cli"
	"github.com/otcolor/otcolor/internal/dotmark"
	"github.com/otcolor/otcolor/internal/testenv"
	"github.com/otcolor/otcolor/ot"
)

// distanceBounds runs the command in this process.
func distanceBounds(t *testing.T, args ...string) ot.Bounds {
	t.Helper()
	var stdout bytes.Buffer
	a := cli.NewApp()
	a.Stdout, a.Stderr = &stdout, t.Output()
	if err := a.Execute(t.Context(), append(args, "--json"), Command(a)); err != nil {
		t.Fatal(args, err)
	}
	var report struct {
		Cost       float64
		LowerBound float64 `json:"lower_bound"`
	}
	if err := json.Unmarshal(stdout.Bytes(), &report); err != nil {
		t.Fatal(err)
	}
	return ot.Bounds(report)
}

func distanceFile(t *testing.T, content []byte) string {
	path := filepath.Join(t.TempDir(), "input")
	if err := os.WriteFile(path, content, 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

// Each solver's plan file must have the inputs' marginals and the printed cost,
// whether the masses come as grids or as points.
func TestDistancePlans(t *testing.T) {
	grid, random := ot.UnitGrid(4, 6), rand.New(rand.NewPCG(5, 7))
	var masses [2][]float64
	var grids, lists []string
	for side := range masses {
		asGrid, asPoints := []byte{}, []byte("x,y,weight\n")
		for bin := range grid.Bins() {
			m, at := max(random.IntN(12)-3, 0), grid.Point(bin)
			masses[side] = append(masses[side], float64(m))
			if asGrid = fmt.Appendf(asGrid, "%d,", m); bin%6 == 5 {
				asGrid = append(asGrid, '\n')
			}
			asPoints = fmt.Appendf(asPoints, "%v,%v,%d\n", at[0], at[1], m)
		}
		grids, lists = append(grids, distanceFile(t, asGrid)), append(lists, distanceFile(t, asPoints))
	}
	exact := distanceBounds(t, grids[0], grids[1], "--solver=exact").Cost

	solvers := []solverName{solverHOT, solverExact, solverADMM, solverSinkhorn, solverGreenkhorn}
	for _, solver := range slices.AppendSeq(solvers, maps.Keys(baselines)) {
		for _, inputs := range [][]string{grids, append(lists, "--points")} {
			path := filepath.Join(t.TempDir(), "plan.csv")
			bounds := distanceBounds(t, append([]string{"--solver", string(solver), "--tol=5e-4", "--plan", path}, inputs...)...)
			if bounds.Gap() > 5e-4 || bounds.LowerBound > exact+1e-12 || bounds.Cost < exact-1e-12 {
				t.Errorf("%s %v: bounds %+v around %v", solver, inputs[2:], bounds, exact)
			}
			plan, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			source, target, cost := shares(masses[0]), shares(masses[1]), bounds.Cost
			for _, row := range strings.Fields(string(plan))[1:] {
				var move ot.Move
				if _, err := fmt.Sscanf(row, "%d,%d,%g", &move.From, &move.To, &move.Mass); err != nil {
					t.Fatal(row, err)
				}
				source[move.From] -= move.Mass
				target[move.To] -= move.Mass
				cost -= move.Mass * grid.Cost(move.From, move.To)
			}
			if left := slices.Concat(source, target, []float64{cost}); max(slices.Max(left), -slices.Min(left)) > 1e-12 {
				t.Errorf("%s %v: the plan leaves %v", solver, inputs[2:], left)
			}
		}
	}
}

// shares scales weights to a sum of 1.
func shares(weights []float64) []float64 {
	scaled, total := slices.Clone(weights), floats.Sum(weights)
	for i := range scaled {
		scaled[i] /= total
	}
	return scaled
}

func TestDistancePixelValues(t *testing.T) {
	left := distanceFile(t, []byte("1,0"))
	for name, c := range map[string]struct {
		img         image.Image
		left, right float64
	}{
		"grey":    {&image.Gray{Pix: []byte{10, 200}, Stride: 2, Rect: image.Rect(0, 0, 2, 1)}, 10, 200},
		"16 bits": {&image.Gray16{Pix: []byte{0, 3, 1, 1}, Stride: 4, Rect: image.Rect(0, 0, 2, 1)}, 3, 257},
		"colour":  {&image.Paletted{Pix: []byte{0, 1}, Stride: 2, Rect: image.Rect(0, 0, 2, 1), Palette: color.Palette{color.RGBA{R: 255, A: 255}, color.RGBA{B: 255, A: 255}}}, 299, 114},
		"alpha":   {&image.NRGBA{Pix: []byte{255, 255, 255, 51, 255, 255, 255, 255}, Stride: 8, Rect: image.Rect(0, 0, 2, 1)}, 1, 5},
	} {
		var file bytes.Buffer
		if err := png.Encode(&file, c.img); err != nil {
			t.Fatal(err)
		}
		got := distanceBounds(t, left, distanceFile(t, file.Bytes()), "--solver=exact").Cost
		if want := c.right / (c.left + c.right); math.Abs(got-want) > 1e-14 {
			t.Errorf("%s: the right pixel holds %v of the mass, want %v", name, got, want)
		}
	}
}

// The reference splits every cell into one piece for each bin.
func TestSumIntoSharesByArea(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		from, to := gridShape{1 + random.IntN(9), 1 + random.IntN(9)}, gridShape{1 + random.IntN(9), 1 + random.IntN(9)}
		cells := make([]float64, from.rows*from.cols)
		for i := range cells {
			cells[i] = float64(1 + random.IntN(255))
		}
		want := make([]float64, to.rows*to.cols)
		for y := range from.rows * to.rows {
			for x := range from.cols * to.cols {
				want[y/from.rows*to.cols+x/from.cols] += cells[y/to.rows*from.cols+x/to.cols]
			}
		}
		got := raster{from, func(y int) []float64 { return cells[y*from.cols:] }}.sumInto(to)
		if !slices.Equal(shares(got), shares(want)) {
			t.Fatalf("%v to %v: got %v, want a multiple of %v", from, to, got, want)
		}
	}
}

func TestDistanceOnDOTmark(t *testing.T) {
	dir := testenv.Shared(t, "dotmark")
	dotmark.Each(t, 32, func(c dotmark.Case, _ ot.GridProblem) {
		got := distanceBounds(t, filepath.Join(dir, c.Source+".png"), filepath.Join(dir, c.Target+".png"), fmt.Sprint("--size=", c.Size), "--solver=exact").Cost
		if math.Abs(got-c.Cost) > 1e-10*c.Cost {
			t.Errorf("%v: got %v, want %v", c, got, c.Cost)
		}
	})
}
