package register

import (
	"context"

	"gonum.org/v1/gonum/stat"
)

// Follow is [Find] for neighbouring frames, which need less proof. Clouds and
// water change from one frame to the next, and a clear sky has no texture, so
// the same layout of light and dark is enough. It returns nil at a cut.
func Follow(ctx context.Context, before, after *View) (*Overlap, error) {
	o, err := Find(ctx, before, after)
	if o != nil || err != nil || !sameLayout(before, after) {
		return o, err
	}
	o = &Overlap{src: before, ref: after, homography: stretch(before, after), cols: 1, rows: 1, blocks: []block{{state: adjacent}}}
	o.unit = point{float64(before.Width), float64(before.Height)}.times(1.0 / blockSide)
	return o, nil
}

func sameLayout(a, b *View) bool {
	const side, minCorrelation, flat = 16, 0.9, 4 // the last is a variance, in levels
	var layouts [2][]float64
	for i, v := range [...]*View{a, b} {
		p := v.levels[levelCount-1]()
		for k := range side * side {
			x, y := (float64(k%side)+0.5)/side, (float64(k/side)+0.5)/side
			layouts[i] = append(layouts[i], float64(p.at(x*float64(p.width), y*float64(p.height))))
		}
	}
	return max(stat.Variance(layouts[0], nil), stat.Variance(layouts[1], nil)) < flat ||
		stat.Correlation(layouts[0], layouts[1], nil) > minCorrelation
}
