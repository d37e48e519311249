package paired

import (
	"math"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

type rgb = [3]float64

func plus(a, b rgb) rgb          { return rgb{a[0] + b[0], a[1] + b[1], a[2] + b[2]} }
func minus(a, b rgb) rgb         { return rgb{a[0] - b[0], a[1] - b[1], a[2] - b[2]} }
func times(a rgb, k float64) rgb { return rgb{a[0] * k, a[1] * k, a[2] * k} }
func length(a rgb) float64       { return math.Sqrt(a[0]*a[0] + a[1]*a[1] + a[2]*a[2]) }

// An observation is that a colour moved.
type observation struct {
	at, move rgb
	// weight is prior, less what the fit so far has doubted. The priors sum to 1.
	prior, weight float64
}

// regress fits a map to the pairs, in the RGB in which grades are made. Curves
// and a mixer, which carry on well into colours that the pairs lack, take what
// they can; a lattice takes the rest, and fades away from the pairs. Both are
// reweighted against outliers, at first by how far those are from guess.
func regress(pairs []Pair, space *colorspace.Space, guess func(colorspace.Lab) colorspace.Lab) (func(colorspace.Lab) colorspace.Lab, error) {
	seen, misses, total := make([]observation, len(pairs)), make([]float64, len(pairs)), 0.0
	for _, p := range pairs {
		total += p.Weight
	}
	for i, p := range pairs {
		at, to := space.FromLab(p.From), space.FromLab(p.To)
		seen[i] = observation{at: at, move: minus(to, at), prior: p.Weight / total}
		misses[i] = guess(p.From).Distance(p.To) / 100
	}
	reweigh(seen, misses)
	measure := func(move func(rgb) rgb) float64 {
		for i, o := range seen {
			misses[i] = length(minus(move(o.at), o.move))
		}
		return reweigh(seen, misses)
	}

	mixer := new(curveMixer)
	// It starts stiff, or it would bend to a new object whose colours nothing
	// else has. What it still misses once it is supple is the pairs' own error,
	// and that sets its stiffness in the end.
	var noise float64
	for _, stiffness := range []float64{3e4, 1e3, 30, 1} {
		if err := mixer.fit(seen, stiffness); err != nil {
			return nil, err
		}
		noise = measure(mixer.move)
	}
	if err := mixer.fit(seen, noise); err != nil {
		return nil, err
	}
	for i := range seen {
		seen[i].move = minus(seen[i].move, mixer.move(seen[i].at))
	}
	rest := new(lattice)
	for range 3 {
		rest.fit(seen, noise)
		noise = min(noise, measure(rest.move))
	}
	return func(c colorspace.Lab) colorspace.Lab {
		v := space.FromLab(c)
		to := plus(v, plus(mixer.move(v), rest.move(v)))
		for ch, level := range to {
			to[ch] = num.ClipLike(level, v[ch])
		}
		return space.ToLab(to)
	}, nil
}

// reweigh discounts the observations that miss by much more than most do. It
// returns a factor for the smoothing, which rises with that typical miss.
func reweigh(seen []observation, misses []float64) (noise float64) {
	const level = 1.0 / 255
	typical := num.Quantile(slices.Clone(misses), 0.5)
	reach := 3*typical + 2*level
	for i, miss := range misses {
		seen[i].weight = seen[i].prior / (1 + miss*miss/(reach*reach))
	}
	// Misses of several levels are not noise, which averages out, but drifted
	// clouds or moved light. A supple curve would follow them and go flat.
	squared := typical * typical / (level * level)
	return 0.5 + squared*(1+squared)
}
