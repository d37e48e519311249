package colorxfer

import (
	"context"
	"image"
	"math"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/pipeline"
	"github.com/otcolor/otcolor/colorxfer/internal/sets"
)

// A Balance is what [Set.Balance] found. It is immutable and safe to share; the
// slices that it gives must not be changed.
type Balance struct {
	working  sets.WorkingSpace
	amounts  pipeline.Amounts
	pictures []balanced
	groups   []Group
}

// A Group is pictures that overlaps lead between. Groups are balanced apart.
type Group struct {
	// Pictures are their indexes, in order. There are at least two.
	Pictures []int
	// Keyed says that one of them is a key.
	Keyed bool
	// Corners is how many stops darker than its centre a picture's corners were,
	// or 0 if they were left alone.
	Corners float64
	Difference
}

// A Placement says where a picture lies in its set.
type Placement struct {
	// Group is its place in [Balance.Groups], or -1 if it overlaps none.
	Group int
	// Neighbours are the pictures with which it was compared and found to overlap, in order.
	Neighbours []int
	// Unchanged says that its transform changes nothing.
	Unchanged bool
	Difference
}

// A Difference is the mean ΔE in overlaps. It is taken between the averages of like
// colours, so it leaves out noise, slight misalignment and things that moved.
type Difference struct{ Before, After float64 }

func (d *Difference) add(share float64, other Difference) {
	d.Before, d.After = d.Before+share*other.Before, d.After+share*other.After
}

type balanced struct {
	member
	Placement
	curves  sets.Curves
	falloff sets.Falloff
	ceiling sets.Ceiling
}

// Groups returns the groups, in the order of their first pictures.
func (b *Balance) Groups() []Group { return b.groups }

// Placement returns that of the picture with an index.
func (b *Balance) Placement(index int) Placement {
	if index < 0 || index >= len(b.pictures) {
		return Placement{Group: -1, Unchanged: true}
	}
	return b.pictures[index].Placement
}

// Transform returns the transform for the picture with an index.
func (b *Balance) Transform(index int) *Transform {
	if b.Placement(index).Unchanged {
		return &Transform{stages: pipeline.Unchanged()}
	}
	p := &b.pictures[index]
	stages := stagesIn(b.working, p.ceiling.Model(b.working.Space, p.curves), b.amounts)
	if p.falloff != (sets.Falloff{}) {
		stages = b.withoutVignetting(stages, p)
	}
	if p.padded {
		stages = stages.WithModels((*colormap.Model).KeepingBlack)
	}
	return &Transform{stages: stages, report: Report{Local: stages.Spatial()}}
}

// withoutVignetting turns a falloff, which acts on the working space's levels, into gains of the picture's light.
func (b *Balance) withoutVignetting(stages pipeline.Stages, p *balanced) pipeline.Stages {
	light := func(level float64) float64 {
		return p.space.ToLinear(p.space.FromLab(b.working.Lab([3]float64{level, level, level})))[1]
	}
	g := p.falloff.Gains(p.size, light)
	stages.Gains = &pipeline.GainField{Cover: p.cover, Gains: g}

	// Corners that the curves will darken must not clip before they get there. So the
	// gains do some of the darkening, and the map begins by taking that back.
	white := p.curves.Map([3]float64{1, 1, 1})
	room := min(-math.Log(light(max(min(white[0], white[1], white[2]), 0.1))/light(1)), slices.Max(g.Log[0][:]))
	if room <= 0 || b.working.Shift > 0 { // dark data has room already
		return stages
	}
	for i := range g.Log {
		for ch := range g.Log[i] {
			g.Log[i][ch] -= room
		}
	}
	space, factor := b.working.Space, math.Exp(room*b.amounts.Local)
	restore := func(c colorspace.Lab) colorspace.Lab {
		v := space.ToLinear(space.FromLab(c))
		return space.ToLab(space.FromLinear([3]float64{factor * v[0], factor * v[1], factor * v[2]}))
	}
	return stages.WithModels(func(m *colormap.Model) *colormap.Model { return m.After(restore) })
}

func newBalance(ctx context.Context, w sets.WorkingSpace, set sets.Set, members []member, opts Options) (*Balance, error) {
	b := &Balance{working: w, amounts: opts.smoothAmounts(), pictures: make([]balanced, len(members))}
	for i := range members {
		b.pictures[i] = balanced{member: members[i], Placement: Placement{Group: -1, Unchanged: true}}
	}
	for _, part := range set.Parts() {
		if len(part.Pictures) > 1 {
			if err := b.solve(ctx, part); err != nil {
				return nil, err
			}
		}
	}
	return b, nil
}

// solve balances one group, and adds it.
func (b *Balance) solve(ctx context.Context, part sets.Part) error {
	group, pictures := Group{Pictures: part.Pictures, Keyed: len(part.Keys) > 0}, make([]*balanced, part.Count)
	for i, index := range part.Pictures {
		pictures[i] = &b.pictures[index]
	}
	part.Alike = true
	curves, err := sets.Solve(ctx, part.Set)
	if err != nil {
		return err
	}
	falloffs := make([]sets.Falloff, part.Count)
	if through, count := commonLens(pictures); b.amounts.Local > 0 && count > 1 {
		under, found, err := sets.SolveWithLens(ctx, part.Set, through)
		if err != nil {
			return err
		}
		for i, falloff := range found {
			curves[i], falloffs[i] = curves[i].Plus(b.amounts.Local, under[i].Plus(-1, curves[i])), falloff
			group.Corners += falloff.Stops() / float64(count)
		}
	}
	for i, ceiling := range part.Ceilings(curves, falloffs) {
		p := pictures[i]
		p.Group, p.curves, p.falloff, p.ceiling = len(b.groups), curves[i], falloffs[i], ceiling
		p.Unchanged = b.amounts.Strength == 0 || slices.Contains(part.Keys, i) && p.falloff == sets.Falloff{}
	}
	group.Difference = b.compare(part, pictures)
	b.groups = append(b.groups, group)
	return nil
}

// compare sets the neighbours and differences of a group's pictures, and returns its own.
func (b *Balance) compare(part sets.Part, pictures []*balanced) (mean Difference) {
	for _, e := range part.Edges {
		d := b.difference(e.Link, pictures[e.Pictures[0]], pictures[e.Pictures[1]])
		mean.add(1/float64(len(part.Edges)), d)
		for side, own := range e.Pictures {
			p := pictures[own]
			p.Neighbours = append(p.Neighbours, part.Pictures[e.Pictures[1-side]])
			p.add(1, d)
		}
	}
	for _, p := range pictures {
		slices.Sort(p.Neighbours)
		p.Before, p.After = p.Before/float64(len(p.Neighbours)), p.After/float64(len(p.Neighbours))
	}
	return mean
}

// commonLens takes the pictures of about the commonest size, either way up, to come
// from one lens.
func commonLens(pictures []*balanced) (through []bool, count int) {
	lying := func(p *balanced) image.Point { return image.Pt(max(p.size.X, p.size.Y), min(p.size.X, p.size.Y)) }
	counts, commonest := map[image.Point]int{}, image.Point{}
	for _, p := range pictures {
		if counts[lying(p)]++; counts[lying(p)] > counts[commonest] {
			commonest = lying(p)
		}
	}
	near := func(a, b int) bool { return math.Abs(float64(a-b)) <= 0.05*float64(b) }
	for _, p := range pictures {
		same := near(lying(p).X, commonest.X) && near(lying(p).Y, commonest.Y)
		if through = append(through, same); same {
			count++
		}
	}
	return through, count
}

func (b *Balance) difference(link *sets.Link, pictures ...*balanced) Difference {
	s, lab := b.amounts, b.working.Lab
	graded := func(side int, v [3]float64) colorspace.Lab {
		to := pictures[side].curves.Map(v)
		return colormap.Blend(lab(v), lab(colormap.Clip(to)), s.Strength*s.Luminance, s.Strength*s.Chroma)
	}
	return Difference{
		Before: link.Difference([2]sets.Falloff{}, 0, func(_ int, v [3]float64) colorspace.Lab { return lab(v) }),
		After:  link.Difference([2]sets.Falloff{pictures[0].falloff, pictures[1].falloff}, s.Strength*s.Luminance*s.Local, graded),
	}
}
