package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/otcolor/otcolor/ot/cloud"
)

// A mixture is the centres of equally likely Gaussians.
type mixture [][2]float64

func ring(count int, radius float64) (m mixture) {
	for k := range count {
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / float64(count))
		m = append(m, [2]float64{radius * cos, radius * sin})
	}
	return m
}

func (m mixture) draw(count int, random *rand.Rand) (c cloud.Cloud) {
	const deviation = 0.25
	for range count {
		centre := m[random.IntN(len(m))]
		c.Points = append(c.Points, []float64{centre[0] + deviation*random.NormFloat64(), centre[1] + deviation*random.NormFloat64()})
	}
	return c
}

// pointsTable compares solvers on the two problems of the HOT paper's appendix
// E, with the centres and spread of OTT-JAX's generator.
func (b *bench) pointsTable(ctx context.Context, sizes []int) (string, error) {
	rows := [][]string{{"Problem", "Solver", "Time", "Error", "Certified gap"}}
	for _, size := range sizes {
		for _, shape := range []struct {
			name           string
			source, target mixture
		}{
			{"Ring", mixture{{0, 0}}, ring(8, 5)},
			{"Chessboard", mixture{{0, 0}, {5, 5}, {-5, 5}, {-5, -5}, {5, -5}}, ring(4, 5)},
		} {
			random := rand.New(rand.NewPCG(1, 1))
			p := cloud.Problem{Source: shape.source.draw(size, random), Target: shape.target.draw(size, random)}
			exact, err := cloud.Solve(ctx, p, cloud.Options{Solver: cloud.Exact})
			source, sourceErr := b.writePoints("source", p.Source)
			target, targetErr := b.writePoints("target", p.Target)
			if err := errors.Join(err, sourceErr, targetErr); err != nil {
				return "", err
			}
			names := pair{shape.name, "its target"}
			b.exact[problem{names, size}] = exact.Cost
			for _, solver := range [][2]string{{"exact", "1e-3"}, {"hot", "1e-3"}, {"neural", "0.1"}} {
				s, err := b.summarise(solver[0], []pair{names}, size, func(pair) (outcome, error) {
					return b.distance(ctx, 0, "--points", "--solver", solver[0], "--tol", solver[1], "--", source, target)
				})
				if err != nil {
					return "", err
				}
				rows = append(rows, []string{fmt.Sprint(shape.name, " ", size), "`" + solver[0] + "`", seconds(s.seconds), fraction(s.miss), fraction(s.gap)})
			}
		}
	}
	return markdown(rows) + "\nThe number is of points a side. `neural` has `--tol 0.1`.\n", nil
}

func (b *bench) writePoints(name string, c cloud.Cloud) (path string, err error) {
	var text []byte
	for _, point := range c.Points {
		text = fmt.Appendf(text, "%.17e,%.17e\n", point[0], point[1])
	}
	path = filepath.Join(b.scratch, name+".csv")
	return path, os.WriteFile(path, text, 0o666)
}
