// Package paired finds the grade between two shots of one scene, by robust regression (IRLS)
// on the colours that the same things have in both. [Scene] (scene.go) runs regress.go, which
// fits spline curves with a channel mixer (mixer.go), a smooth lattice (lattice.go) and a gain
// field for vignetting and uneven light (gainfield.go). anchors.go steadies a fit to few colours.
// On a grid (cells.go), edits.go and rehue.go find recoloured objects, and patch.go a shifted
// region. margin.go corrects an outpainted strip by the drift (drift.go) across its seam (seam.go).
// negative.go inverts a negative first, and residual.go measures what a grade leaves.
package paired

import (
	"context"
	"image"
	"math"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/local"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/colorxfer/internal/transport"
)

// A Pair is the colour of one thing in the source and in the reference.
type Pair struct {
	From, To colorspace.Lab
	Weight   float64
	// Unevenness is that of a [register.Pair].
	Unevenness float64
	// Place is in the source.
	local.Place
}

// Shots are what two pictures of one scene share.
type Shots struct {
	// Pairs must have weight.
	Pairs []Pair
	// Space has a usual tone curve, and holds the colours.
	Space *colorspace.Space
	// Small says that the pairs are of one small thing, which tells nothing of edits or of light elsewhere.
	Small bool
	// Negative says that one side is a negative of the other. It gets one map.
	Negative bool
	// Aspect, if set, allows gains across the source, which is so many times as wide as
	// high, and whose space is Own.
	Aspect float64
	Own    *colorspace.Space
	// Overlay, if set, allows a grade of only part of the source.
	Overlay *Overlay
}

// A Grade takes one shot to the other.
type Grade struct {
	*colormap.Model
	// Gains come before the map. They are nil where the light is even.
	Gains *local.Gains
	// Within, if set, covers the overlay, and is black where the map must not be applied.
	Within *image.Gray
	// Margin is nil unless a strip beyond the reference has a shift of its own.
	Margin *Margin
	// Edits is nil if nothing was given another colour on purpose.
	Edits *Edits
	// TonesOnly says that a monochrome source was left so, against a reference in colour.
	TonesOnly bool
	// Residual measures the mean ΔE that the grade leaves, without noise and edits.
	Residual func() float64
}

// Scene fits the grade that gives the same things the same colours.
//
// A rough transport gives a first map, which needs no pair to be right. It shows the outliers,
// and a regression on the rest finds the grade. As far as that does not explain the pairs, a
// full transport takes its place: between noon and sunset, a regression would go grey and flat.
func Scene(ctx context.Context, shots Shots, s transport.Settings) (*Grade, error) {
	given := shots.Pairs
	var inverse *inversion
	if shots.Negative {
		inverse = inversionOf(given, shots.Space)
		shots.Pairs, shots.Aspect, shots.Overlay = inverse.positives(given), 0, nil
	}
	monochrome := colourised(shots.Pairs)
	if monochrome {
		shots.Pairs, shots.Overlay = tonesOnly(shots.Pairs, !shots.Negative), nil
	}
	g, r, err := fitGrade(ctx, shots, s)
	if err != nil {
		return nil, err
	}
	fitted := *g
	g.TonesOnly, g.Residual = monochrome, func() float64 { return fitted.residual(r, shots.Pairs, given) }
	if inverse != nil {
		// The source's own grain, which is otherwise put back, would be inverted.
		g.Model = g.After(inverse.apply)
		g.Fidelity = 1
	}
	return g, nil
}

// fitGrade also returns the regression behind the grade.
func fitGrade(ctx context.Context, shots Shots, s transport.Settings) (*Grade, *regression, error) {
	const roughSamples, roughZones, roughGrid = 1024, 2, 12
	rough := s
	rough.Zones, rough.Grid = min(s.Zones, roughZones), min(s.Grid, roughGrid)
	src, ref := samples(shots.Pairs, roughSamples)
	guess, err := transported(ctx, src, ref, rough, 0)
	if err != nil {
		return nil, nil, err
	}
	// Where nothing changed the map is exactly the identity, which a regression is only nearly.
	g, r := new(Grade), &regression{space: shots.Space}
	unchanged := !slices.ContainsFunc(shots.Pairs, func(p Pair) bool { return p.From != p.To })
	if !unchanged {
		r = regress(shots, guess.Map)
	}
	if seams := steppedSeams(shots.Overlay, r); seams != nil {
		inner, untouched := r, mostlyUntouched(shots.Pairs)
		if untouched {
			inner = &regression{space: shots.Space}
		} else if r.gains != nil { // they followed the seam's feather
			inner = regress(Shots{Pairs: shots.Pairs, Space: shots.Space}, guess.Map)
		}
		if g.Margin = findMargin(seams, inner); g.Margin != nil {
			r, unchanged = inner, untouched
		}
	}
	if unchanged {
		g.Model = colormap.Identity()
		g.Effort = guess.Effort
		return g, r, nil
	}
	if shots.Overlay != nil && g.Margin == nil {
		if patch, mask := findPatch(shots, r); patch != nil {
			r, g.Within = patch, mask
		}
	}
	if r.err != nil {
		return nil, nil, r.err
	}
	g.Gains, g.Edits = r.gains, r.foundEdits(len(shots.Pairs))
	g.Model, err = r.model(ctx, guess, s)
	return g, r, err
}

// samples draws n of the pairs by weight.
func samples(pairs []Pair, n int) (src, ref []colorspace.Lab) {
	from, to, weights := make([]colorspace.Lab, len(pairs)), make([]colorspace.Lab, len(pairs)), make([]float64, len(pairs))
	for i, p := range pairs {
		from[i], to[i], weights[i] = p.From, p.To, p.Weight
	}
	return transport.Resample(from, weights, n), transport.Resample(to, weights, n)
}

func transported(ctx context.Context, src, ref []colorspace.Lab, s transport.Settings, rounds int) (*colormap.Model, error) {
	problem := transport.Problem{Settings: s, Limits: transport.Loose(), Source: src, Reference: ref}
	problem.Rounds = rounds
	problem.Align()
	return problem.Solve(ctx)
}

// regress decides on part of the pairs what the grade is made of, and then fits it to all.
func regress(shots Shots, guess func(colorspace.Lab) colorspace.Lab) *regression {
	const some = 2000
	lines := &regression{space: shots.Space, small: shots.Small}
	lines.observe(shots.Pairs, max(len(shots.Pairs)/some, 1))
	lines.initialize(guess)

	r := lines.clone()
	r.fitPlain(stiff)
	r.fitPlain(firm)
	plainError := regionalError(r.observed)
	if rest := lines.withoutRehued(guess); rest != nil {
		r = rest
	} else {
		r.findEdits()
	}
	r.tightenEdits()
	r.relax()
	if shots.Aspect > 0 && !shots.Small && regionalError(r.observed) > invisible {
		lines.gainSpace = newGainSpace(shots.Aspect, shots.Own, shots.Space)
		r = lines.withGainField(r, plainError)
	}

	r.observe(shots.Pairs, 1)
	r.dropEdits()
	r.updateResiduals(cauchy)
	r.refit(2)
	if r.anneal() && !r.mild() {
		r.favourRare()
	}
	return r
}

// model returns the regression as far as it is to be trusted, and transport for the rest.
func (r *regression) model(ctx context.Context, guess *colormap.Model, s transport.Settings) (_ *colormap.Model, err error) {
	const sceneSamples = 4096
	pairs := make([]Pair, len(r.observed))
	for i, o := range r.observed {
		if pairs[i] = *o.Pair; r.gains != nil {
			pairs[i].From = r.space.ToLab(o.at.array())
		}
	}
	src, ref := samples(pairs, sceneSamples)
	regressed := (&regression{space: r.space, mixer: r.mixer, lattice: r.lattice}).mapped
	steep := steepness(src, regressed)
	lightness, chroma := trust(src, ref, regressed, steep)
	m := &colormap.Model{Effort: guess.Effort, ChromaGain: guess.ChromaGain, Alignment: min(lightness, chroma)}
	// Past a gain of about 2, a faithful map brings out the source's noise and bands.
	m.Fidelity = m.Alignment * num.Ramp(steep, 2.4, 1.7)
	m.Map = regressed
	if m.Alignment < 1 {
		transported, err := transported(ctx, src, ref, s, transport.Loose().Rounds)
		if err != nil {
			return nil, err
		}
		m.Effort, m.ChromaGain = transported.Effort, transported.ChromaGain
		m.Map = func(c colorspace.Lab) colorspace.Lab {
			return colormap.Blend(transported.Map(c), regressed(c), lightness, chroma)
		}
	}
	if !slices.ContainsFunc(ref, func(c colorspace.Lab) bool { return colormap.ChromaOf(c).Length() >= 0.1 }) {
		// The reference is grey, so even colours that the pairs lack must keep no trace,
		// unless the pairs have no colours to lose, as on a grey backdrop.
		coloured, backdrop := m.Map, r.anchors != nil
		m.Map = func(c colorspace.Lab) colorspace.Lab {
			c, kept := coloured(c), 0.0
			if backdrop {
				kept = num.Ramp(colormap.ChromaOf(c).Length(), 2, 5)
			}
			return colorspace.Lab{L: c.L, A: kept * c.A, B: kept * c.B}
		}
	}
	return m, nil
}

// trust says, from 0 to 1, how well f explains the pairs' lightness and chroma. It compares the upper quartiles
// of the residuals and of the spread, so that things that moved do not count. A steep f multiplies the noise.
func trust(from, to []colorspace.Lab, f func(colorspace.Lab) colorspace.Lab, steep float64) (lightness, chroma float64) {
	var residuals, spreads [2][]float64
	for i := 0; i < len(from); i += 4 {
		got, want, other := f(from[i]), to[i], to[int(uint(i)*2654435761%uint(len(to)))]
		residuals[0], residuals[1] = append(residuals[0], math.Abs(got.L-want.L)), append(residuals[1], colormap.ChromaOf(got).Minus(colormap.ChromaOf(want)).Length())
		spreads[0], spreads[1] = append(spreads[0], math.Abs(other.L-want.L)), append(spreads[1], colormap.ChromaOf(other).Minus(colormap.ChromaOf(want)).Length())
	}
	explained := func(k int) float64 {
		noise := 3 * max(steep-1, 1) // ΔE, below which nothing needs explaining
		return num.Ramp(num.Quantile(residuals[k], 0.75)/(num.Quantile(spreads[k], 0.75)+noise), 0.32, 0.16)
	}
	return explained(0), explained(1)
}

// steepness is the factor by which f multiplies noise in most of the colours.
func steepness(colors []colorspace.Lab, f func(colorspace.Lab) colorspace.Lab) float64 {
	var gains []float64
	for i := 0; i < len(colors); i += 16 {
		c := colors[i]
		to := f(c)
		l := f(colorspace.Lab{L: c.L + 1, A: c.A, B: c.B}).Distance(to)
		a, b := f(colorspace.Lab{L: c.L, A: c.A + 1, B: c.B}).Distance(to), f(colorspace.Lab{L: c.L, A: c.A, B: c.B + 1}).Distance(to)
		gains = append(gains, math.Sqrt((l*l+a*a+b*b)/3))
	}
	return num.Quantile(gains, 0.75)
}
