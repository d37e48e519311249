package clip

import (
	"context"
	"math"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/console"
	"github.com/otcolor/otcolor/colorxfer"
)

// steadyClip takes the flicker out of a clip, and lists its cuts.
func (g *Grader) steadyClip(ctx context.Context, f *Footage, options colorxfer.Options) (grading, error) {
	var series colorxfer.Series
	dropFlickering(f.fades)
	add := func(ctx context.Context, frame *colorxfer.Palette, _ colorxfer.Fade) error {
		return series.Add(ctx, frame)
	}
	if err := f.measure(ctx, g, add); err != nil {
		return grading{}, err
	}
	cuts := series.Cuts()
	for _, frame := range cuts {
		g.Verbosef("%s: a cut at frame %d: it shares nothing with the frames before", f.Name, frame)
	}
	WarnOfCuts(g.Console, len(cuts), f.Frames)
	return grading{each: func(frame int) (*colorxfer.Transform, error) { return series.Steady(frame, g.Window, options) }}, nil
}

// dropFlickering takes for no fade one that keeps turning back, as a time-lapse
// does on its way into the night.
func dropFlickering(fades []colorxfer.Fade) {
	const visible, most = 0.01, 3
	for first := 0; first < len(fades); first++ {
		end, turns, way := first, 0, 0.0
		for ; end < len(fades) && fades[end].Depth > 0 && fades[end].Depth < 1; end++ {
			if step := fades[end].Depth - fades[max(end-1, first)].Depth; math.Abs(step) > visible {
				if step*way < 0 {
					turns++
				}
				way = step
			}
		}
		if turns > most {
			clear(fades[first:end])
		}
		first = end
	}
}

// WarnOfCuts warns if so many frames begin a shot that deflickering can do little.
func WarnOfCuts(c *console.Console, cuts, frames int) {
	if cuts > 0 && cuts >= frames/2 {
		c.Warnf("%d of %s share nothing with the one before, so little can be steadied; -v lists them", cuts, console.Count(frames, "frame"))
	}
}
