package look

import (
	"context"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/colorxfer/internal/transport"
)

// SkyAlone is [Look] for a source of which a mask leaves only the sky. That goes to
// the reference's sky, as far as there is one, and owes nothing to its ground.
func SkyAlone(ctx context.Context, src, ref Sample, o Options) (*colormap.Model, error) {
	weights := make([]float64, len(ref.Colors))
	for i, in := range ref.Sky.In {
		weights[i] = num.Lerp(1, in, ref.Sky.Certainty)
	}
	ref.Colors = transport.Resample(ref.Colors, weights, len(weights))
	ref.Memo, src.Memo = nil, nil
	ref.Sky, src.Sky = allSky(len(ref.Colors)), allSky(len(src.Colors))
	_, sky, err := WithSky(ctx, src, ref, o)
	return sky, err
}

// allSky counts each of n colours fully on both sides, since no ground is left to fit.
func allSky(n int) Sky {
	ones := slices.Repeat([]float64{1}, n)
	return Sky{Certainty: 1, In: ones, Out: ones}
}
