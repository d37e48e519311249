package paired

import (
	"math"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/local"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// A change is a pair as a plain map sees it, in Lab with lightness at half weight,
// since light moves more often than colour does.
type change struct {
	*observation
	// plain is where the map takes the source's colour, and residual is from there to the reference's.
	plain, residual vec
}

func vector(c colorspace.Lab) vec { return vec{c.L / 2, c.A, c.B} }

func (r *regression) changeOf(o *observation) change {
	plain := vector(r.space.ToLab(r.apply(o.at).array()))
	return change{o, plain, minus(vector(o.To), plain)}
}

// relative is the residual against the strength of the colours, so that it is much the same in
// the light and the shade of one object. It is about 1 for a sixth of the circle of hues.
func (c *change) relative() float64 {
	chroma := func(v vec) float64 { return math.Sqrt(v.y*v.y + v.z*v.z) }
	return length(c.residual) / ((chroma(c.plain)+chroma(vector(c.To)))/2 + 6)
}

// mixed reports whether a change is only the mean of edited specks and what lies between them:
// within its own small patch it varies by half its size or more.
func (c *change) mixed() bool {
	const deltaEPerValue = 100
	return deltaEPerValue*c.Unevenness > length(c.residual)/2
}

// A bin holds colours that are alike.
type bin [3]int8

func binOf(v vec, size float64) bin {
	return bin{int8(v.x / size), int8(math.Floor(v.y / size)), int8(math.Floor(v.z / size))}
}

// along reports whether v points nearly the way of a unit vector.
func along(v, direction vec, cosine float64) bool { return dot(v, direction) > cosine*length(v) }

// An edit is something that was given another colour.
type edit struct {
	// direction is that of its residuals.
	direction vec
	// relative is the median of its relative residuals.
	relative float64
	// near marks the cells that it is in or beside.
	near region
}

// edits are those of one pair of shots, with the plain map that showed them.
type edits struct {
	list  []edit
	plain *regression
	// floor is the residual that anything may have.
	floor   float64
	dropped []*Pair
}

// findEdits looks for objects that the map so far misses by much. Those are taken whole
// for edits, or left whole for the map to learn.
func (r *regression) findEdits() {
	r.edits = edits{}
	if r.small || !r.mild() {
		return
	}
	r.takeEdits(r.changes())
}

// changes returns those of all the observations, and the median length of their residuals.
func (r *regression) changes() (changes []change, typical float64) {
	changes, sizes := make([]change, len(r.observed)), make([]float64, len(r.observed))
	for i := range r.observed {
		changes[i] = r.changeOf(&r.observed[i])
		sizes[i] = length(changes[i].residual)
	}
	return changes, num.Quantile(sizes, 0.5)
}

// residualFloor is the residual, in ΔE, that anything may have.
func residualFloor(typical float64) float64 { return 2*typical + 2 }

// takeEdits groups the large residuals by direction, and drops the groups that are deliberate.
func (r *regression) takeEdits(changes []change, typical float64) {
	r.edits.floor = residualFloor(typical)
	far := objects(changes, func(c *change) bool { return length(c.residual) > max(4*typical, 10) })
	const most, fewest = 5, 12
	for range most {
		direction := dominantDirection(far)
		var members []change
		far = slices.DeleteFunc(far, func(c change) bool {
			if along(c.residual, direction, 0.85) {
				members = append(members, c)
			}
			return along(c.residual, direction, 0.85)
		})
		if len(members) < fewest {
			break
		}
		if e := newEdit(members, direction); e.deliberate(members, changes, r.edits.floor) {
			r.edits.list = append(r.edits.list, e)
		}
	}
	if r.edits.list != nil {
		r.edits.plain = &regression{space: r.space, mixer: r.mixer, gainSpace: r.gainSpace, gains: r.gains}
		r.dropEdits()
	}
}

// tightenEdits fits the plain map again without the edits, which had bent it. Their faint
// parts, such as shadows and specks, then stand out from the rest, and are dropped too.
func (r *regression) tightenEdits() {
	const rounds = 2
	for round := 0; round < rounds && r.edits.list != nil; round++ {
		r.updateResiduals(gemanMcClure)
		r.fitPlain(firm)
		_, typical := r.changes()
		r.edits.floor, r.edits.plain.mixer = min(r.edits.floor, residualFloor(typical)), r.mixer
		r.dropEdits()
	}
}

// mild reports whether the map so far is a shift, under which things keep their colours.
// A grade that turns teal to white may do anything to orange.
func (r *regression) mild() bool {
	tame := func(own, a, b float64) bool { return own >= 0.3 && own <= 3 && math.Abs(a)+math.Abs(b) <= own }
	wild := 0
	for i := 0; i < len(r.observed); i += 8 {
		s := r.mixer.slopes(r.observed[i].at)
		if !tame(s.x.x, s.y.x, s.z.x) || !tame(s.y.y, s.x.y, s.z.y) || !tame(s.z.z, s.x.z, s.y.z) {
			wild++
		}
	}
	return 8*wild < len(r.observed)/3
}

// objects returns the changes that pass a test, in the cells where many do.
func objects(changes []change, test func(*change) bool) (passed []change) {
	var all, some [cellCount]int
	for i := range changes {
		cell := cellOf(changes[i].Place)
		if all[cell]++; test(&changes[i]) {
			some[cell]++
			passed = append(passed, changes[i])
		}
	}
	return slices.DeleteFunc(passed, func(c change) bool {
		cell := cellOf(c.Place)
		return some[cell] < 2 || 5*some[cell] < 2*all[cell]
	})
}

// dominantDirection returns the direction in which most of the changes' residuals point.
func dominantDirection(changes []change) (direction vec) {
	gather := func(direction vec) (sum vec) {
		for i := range changes {
			if residual := changes[i].residual; along(residual, direction, 0.85) {
				sum = plus(sum, times(residual, 1/length(residual)))
			}
		}
		return sum
	}
	var best vec
	for i := 0; i < len(changes); i += 1 + len(changes)/16 {
		if sum := gather(times(changes[i].residual, 1/length(changes[i].residual))); length(sum) > length(best) {
			best = sum
		}
	}
	return times(best, 1/max(length(best), 1))
}

func newEdit(members []change, direction vec) edit {
	e, relatives := edit{direction: direction}, make([]float64, len(members))
	for i, c := range members {
		relatives[i] = c.relative()
		e.near.mark(c.Place)
	}
	e.relative = num.Quantile(relatives, 0.5)
	return e
}

// deliberate tells an edit from a grade. A grade treats one colour one way everywhere,
// and fades out over the hues beside it. An edit is abrupt.
func (e *edit) deliberate(members, all []change, floor float64) bool {
	var changed, missed float64
	for _, c := range members {
		changed, missed = changed+length(minus(vector(c.To), vector(c.From))), missed+length(c.residual)
	}
	const alike = 6 // ΔE
	unmoved := map[bin]int{}
	// partly weighs the objects that went part of the way, and twins the members whose
	// colour stayed as it was elsewhere.
	var partly, twins float64
	for i := range all {
		if c := &all[i]; length(c.residual) < floor {
			unmoved[binOf(c.plain, alike)]++
		}
	}
	for _, c := range objects(all, func(c *change) bool {
		return length(c.residual) >= floor && along(c.residual, e.direction, 0.7) && c.relative() < 0.6*e.relative
	}) {
		if !c.mixed() {
			partly += c.Weight
		}
	}
	weight := 0.0
	for _, c := range members {
		if weight += c.Weight; unmoved[binOf(c.plain, alike)] >= 2 {
			twins += c.Weight
		}
	}
	if changed < missed/2 { // it was spared by a grade
		return false
	}
	// Grades seldom turn a hue by more than this, which is about 35 degrees.
	const leastRelative, leastResidual = 0.55, 18
	return partly < 0.15*weight && (e.relative > leastRelative && missed > leastResidual*float64(len(members)) || twins > weight/3)
}

// covers reports whether a change is part of an edit, however faintly.
func (e *edits) covers(c *change) bool {
	if length(c.residual) < e.floor {
		return false
	}
	for i := range e.list {
		if e := &e.list[i]; e.near[cellOf(c.Place)] || along(c.residual, e.direction, 0.7) && c.relative() > e.relative/3 {
			return true
		}
	}
	return false
}

// dropEdits takes the edits out of the observations.
func (r *regression) dropEdits() {
	if r.edits.list == nil {
		return
	}
	plain := r.edits.plain
	var dropped []*Pair
	kept := slices.DeleteFunc(slices.Clone(r.observed), func(o observation) bool {
		if plain.gains != r.gains {
			o.at = plain.lit(o.Pair)
		}
		c := plain.changeOf(&o)
		if !r.edits.covers(&c) {
			return false
		}
		dropped = append(dropped, o.Pair)
		return true
	})
	if len(kept) < len(r.observed)/4 { // the rest would be the exception
		r.edits = edits{}
		return
	}
	r.observed, r.edits.dropped = kept, dropped
	r.normalizePriors()
}

// Edits are the things that were given another colour on purpose.
type Edits struct {
	// Share is of the pairs.
	Share float64
	near  region
	// votes count the pairs of a colour that were edited, less those nearby that were not.
	votes map[bin]int
}

// foundEdits sums up the edits, among so many pairs.
func (r *regression) foundEdits(pairs int) *Edits {
	dropped := r.edits.dropped
	if len(dropped) == 0 {
		return nil
	}
	found := &Edits{Share: float64(len(dropped)) / float64(pairs), votes: map[bin]int{}}
	for _, p := range dropped {
		found.near.mark(p.Place)
		found.votes[binOf(vector(p.From), votingBin)]++
	}
	for i := range r.observed {
		if p := r.observed[i].Pair; found.near[cellOf(p.Place)] {
			found.votes[binOf(vector(p.From), votingBin)]--
		}
	}
	return found
}

const votingBin = 8

// Cover reports whether a colour of the source, at a place, is part of an edit.
func (e *Edits) Cover(p local.Place, c colorspace.Lab) bool {
	return e.near[cellOf(p)] && e.votes[binOf(vector(c), votingBin)] > 0
}
