package look

import (
	"context"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/transport"
)

const (
	minSkinSlope   = 0.7  // a face that is both lifted towards white and flattened is washed out
	paletteSamples = 8192 // these match as closely as any more do
	paletteSlack   = 0.5  // less than a look's, as a palette is to match closely
)

// Palette fits the map that gives src the colours of ref, in the same
// proportions. The two are equally long, and any prefix of each is a fair sample.
func Palette(ctx context.Context, src, ref []colorspace.Lab, s transport.Settings) (*colormap.Model, error) {
	n := min(len(src), paletteSamples)
	problem := transport.Problem{Settings: s, Limits: transport.Loose(), Source: src[:n], Reference: ref[:n]}
	problem.Slack = paletteSlack
	problem.Align()
	if skin := newSkinGuard(problem.Source, problem.Reference); skin.weight > 0 {
		problem.Protect = skin.protect
		problem.Highlights = transport.SlopeFloor{Slope: minSkinSlope, Hold: skin.presence(problem.Source)}
	}
	return problem.Solve(ctx)
}
