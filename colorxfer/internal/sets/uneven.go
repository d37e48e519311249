package sets

import (
	"math"

	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// unevenness returns about how many ΔE no curves can remove from an overlap, as under the shadow
// of a cloud. Clusters of like colours would average that away, so it takes the median residual
// in each cell of a grid, outliers included, and then the mean of the cells.
func unevenness(samples []sample) float64 {
	const side, enough, fewest = 5, 1000, 5
	const deltaEPerLevel = 100 // as between greys
	low, high := [2]float64{1, 1}, [2]float64{}
	for i := range samples {
		for axis, at := range samples[i].Offsets[0][rightward:] {
			low[axis], high[axis] = min(low[axis], at), max(high[axis], at)
		}
	}
	var cells [side * side][3][]float64
	for i := 0; i < len(samples); i += 1 + len(samples)/enough {
		cell := 0
		for axis, at := range samples[i].Offsets[0][rightward:] {
			cell = cell*side + num.Clip(int(side*(at-low[axis])/(high[axis]-low[axis]+1e-9)), 0, side-1)
		}
		for ch, residual := range samples[i].residual {
			cells[cell][ch] = append(cells[cell][ch], residual)
		}
	}
	var sum, count float64
	for _, cell := range cells {
		if len(cell[0]) >= fewest {
			r, g, b := num.Quantile(cell[0], 0.5), num.Quantile(cell[1], 0.5), num.Quantile(cell[2], 0.5)
			sum, count = sum+math.Sqrt((r*r+g*g+b*b)/3), count+1
		}
	}
	return deltaEPerLevel * sum / max(count, 1)
}
