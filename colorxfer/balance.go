package colorxfer

import (
	"context"
	"math"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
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
	// Change is the mean ΔE by which the picture moves, at full strength.
	Change float64
	// Disagrees says that even at full strength its overlaps differ plainly, and Outlier
	// that it changes far more than the rest of its group. Either is worth a look.
	Disagrees, Outlier bool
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
	correction sets.Correction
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
	stages := stagesIn(b.working, p.correction.Model(b.working.Space), b.amounts)
	if !p.correction.Vignetting.IsZero() {
		stages = b.withoutVignetting(stages, p)
	}
	if p.padded {
		stages = stages.WithModels((*colormap.Model).KeepingBlack)
	}
	return &Transform{stages: stages, report: Report{Local: stages.Spatial()}}
}

// withoutVignetting adds the gains of the picture's light that remove its vignetting.
func (b *Balance) withoutVignetting(stages pipeline.Stages, p *balanced) pipeline.Stages {
	light := func(level float64) float64 {
		return p.Space.ToLinear(p.Space.FromLab(b.working.Lab([3]float64{level, level, level})))[1]
	}
	g := p.correction.Vignetting.Gains(p.Size, light)
	stages.Gains, stages.Local = &pipeline.GainField{Cover: p.cover, Gains: g}, 1 // its share is in the gains
	if b.working.Shift > 0 {
		return stages // dark data has room already
	}

	// Lightened corners must not clip before the map can roll them off. So the gains
	// only darken, and the map begins by taking that back.
	room := 0.0
	for _, log := range g.Log {
		room = max(room, log[0], log[1], log[2])
	}
	for i := range g.Log {
		for ch := range g.Log[i] {
			g.Log[i][ch] -= room
		}
	}
	space, factor := b.working.Space, math.Exp(room)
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
	pictures, given := make([]*balanced, part.Count), make([]sets.Picture, part.Count)
	for i, index := range part.Pictures {
		pictures[i], given[i] = &b.pictures[index], b.pictures[index].Picture
	}
	corrections, stops, err := sets.Balance(ctx, b.working, part.Set, given, b.amounts.Local)
	if err != nil {
		return err
	}
	var free []*balanced
	for i, p := range pictures {
		p.Group, p.correction = len(b.groups), corrections[i]
		key := slices.Contains(part.Keys, i)
		if p.Unchanged = b.amounts.Strength == 0 || key && p.correction.Vignetting.IsZero(); !p.Unchanged {
			p.Change = p.correction.Change
		}
		if !key {
			free = append(free, p)
		}
	}
	markOutliers(free)
	b.groups = append(b.groups, Group{Pictures: part.Pictures, Keyed: len(part.Keys) > 0, Corners: stops, Difference: b.compare(part, pictures)})
	return nil
}

func markOutliers(pictures []*balanced) {
	// A change of 10 ΔE is about two thirds of a stop.
	const large, timesTypical = 10, 2.5
	if len(pictures) < 3 {
		return
	}
	changes := make([]float64, len(pictures))
	for i, p := range pictures {
		changes[i] = p.Change
	}
	limit := max(large, timesTypical*num.Quantile(changes, 0.5))
	for _, p := range pictures {
		p.Outlier = p.Change > limit
	}
}

// compare sets the neighbours and differences of a group's pictures, and returns its own.
func (b *Balance) compare(part sets.Part, pictures []*balanced) (mean Difference) {
	// A picture disagrees if it is glaringly off, or visibly so and far more than is typical.
	const visible, glaring, timesTypical = 3, 5, 2 // the first two in ΔE
	asked, full := b.amounts, pipeline.Amounts{Strength: 1, Luminance: 1, Chroma: 1}
	left := make([]float64, len(pictures))
	for _, e := range part.Edges {
		ends := [2]*balanced{pictures[e.Pictures[0]], pictures[e.Pictures[1]]}
		d := Difference{Before: b.difference(e.Link, ends, pipeline.Amounts{}), After: b.difference(e.Link, ends, asked)}
		least := d.After
		if asked.Strength*asked.Luminance*asked.Chroma != 1 {
			least = b.difference(e.Link, ends, full)
		}
		mean.add(1/float64(len(part.Edges)), d)
		for side, p := range ends {
			p.Neighbours = append(p.Neighbours, part.Pictures[e.Pictures[1-side]])
			p.add(1, d)
			left[e.Pictures[side]] += max(least, e.Uneven)
		}
	}
	for i, p := range pictures {
		slices.Sort(p.Neighbours)
		count := float64(len(p.Neighbours))
		p.Before, p.After, left[i] = p.Before/count, p.After/count, left[i]/count
	}
	limit := num.Clamp(timesTypical*num.Quantile(slices.Clone(left), 0.5), visible, glaring)
	for i, p := range pictures {
		p.Disagrees = left[i] > limit
	}
	return mean
}

// difference returns that in a link, once its pictures have been changed by some amounts.
func (b *Balance) difference(link *sets.Link, ends [2]*balanced, by pipeline.Amounts) float64 {
	lab, vignetting := b.working.Lab, [2]sets.Vignetting{ends[0].correction.Vignetting, ends[1].correction.Vignetting}
	return link.Difference(vignetting, by.Strength*by.Luminance, func(side int, v [3]float64) colorspace.Lab {
		if by.Strength == 0 || ends[side].Unchanged && b.amounts.Strength > 0 {
			return lab(v)
		}
		return colormap.Blend(lab(v), lab(ends[side].correction.Map(v)), by.Strength*by.Luminance, by.Strength*by.Chroma)
	})
}
