package subject

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/analysis"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/face"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/internal/parallel"
)

// An rgb is a colour in linear sRGB.
type rgb = [3]float64

// darkest is 3 of 255, below which ratios are noise.
const darkest = 0.001

// A group is the people in one picture, and a sample of what is around them.
type group struct {
	people  []person
	setting []rgb
}

type person struct {
	skin rgb
	size float64 // of the face, in pixels of the thumbnail
	hair cloud
	// clothes run from the collar down, and depths say how far below the face each lies.
	clothes []rgb
	depths  []float64
}

func (p person) depth() float64 { return p.depths[len(p.depths)-1] }

func (p person) clothesTo(depth float64) []rgb {
	n, _ := slices.BinarySearch(p.depths, math.Nextafter(depth, math.Inf(1)))
	// Bare skin agrees for any two people.
	return slices.DeleteFunc(slices.Clone(p.clothes[:n]), func(c rgb) bool { return toneOf(c, p.skin).isSkin() })
}

func groupsOf(ctx context.Context, p *analysis.Palette) ([]group, error) {
	groups := make([]group, len(p.Images))
	return groups, parallel.For(ctx, len(groups), func(_, i int) (err error) {
		groups[i], err = sampler{p.Images[i], p.Shift}.group()
		return err
	})
}

// A sampler reads a thumbnail.
type sampler struct {
	*analysis.Image
	shift colormap.RangeShift
}

// at is false outside the picture, and where it is masked out or transparent.
func (s sampler) at(x, y float64) (c rgb, ok bool) {
	t := s.Thumbnail
	if !(x >= 0 && y >= 0 && x < float64(t.Width) && y < float64(t.Height)) {
		return c, false
	}
	i := int(y)*t.Width + int(x)
	return linear(s.shift.Up(s.Lab(i))), s.Weight(i, false) > 0.5
}

func linear(c colorspace.Lab) rgb {
	v := colorspace.SRGB().LinearFromLab(c)
	return rgb{max(v[0], 0), max(v[1], 0), max(v[2], 0)}
}

// lattice returns point k of a Fibonacci lattice of n, with across from -1 to 1 and down from 0 to 1.
func lattice(k, n int) (across, down float64) {
	return 2*math.Mod(float64(k)*math.Phi, 1) - 1, (float64(k) + 0.5) / float64(n)
}

func (s sampler) group() (g group, err error) {
	const maxPeople, settingPoints = 8, 300 // the largest faces: the time goes with the square of their number
	faces, err := s.Faces()
	faces = slices.SortedStableFunc(slices.Values(faces), func(a, b analysis.Face) int { return cmp.Compare(b.Found.Size, a.Found.Size) })
	for _, f := range faces[:min(len(faces), maxPeople)] {
		if p, ok := s.person(f); ok {
			g.people = append(g.people, p)
		}
	}
	if g.people == nil {
		return g, err
	}
	for k := range settingPoints {
		across, down := lattice(k, settingPoints)
		x, y := (across+1)/2*float64(s.Thumbnail.Width), down*float64(s.Thumbnail.Height)
		onFace := func(f analysis.Face) bool {
			return math.Hypot(x-f.Found.Centre.X, y-f.Found.Centre.Y) < 0.75*f.Found.Size
		}
		if c, ok := s.at(x, y); ok && !slices.ContainsFunc(faces, onFace) {
			g.setting = append(g.setting, c)
		}
	}
	// In a black-and-white or toned picture everything has the hue of skin, and everyone is dressed alike.
	if cloudOf(slices.Concat(g.setting, g.people[0].clothes), g.people[0].skin).monochrome() {
		return group{}, nil
	}
	return g, nil
}

// person is false if too little of the skin or the clothes is in view.
func (s sampler) person(f analysis.Face) (p person, ok bool) {
	// Places are in widths of the face, from its centre.
	const (
		clothesPoints, collar, waist, neck, shoulders = 400, 0.62, 2.2, 0.5, 0.75
		hairPoints, hairline, crown, temple           = 64, -0.55, -0.77, 0.3
	)
	down := downOf(f.Found)
	at := func(x, y float64) (rgb, bool) {
		x, y = x*f.Found.Size, y*f.Found.Size
		return s.at(f.Found.Centre.X+x*down.Y+y*down.X, f.Found.Centre.Y-x*down.X+y*down.Y)
	}
	if _, shown := at(0, 0); !shown || len(f.Colors) < minPoints {
		return p, false
	}
	skin := make([]rgb, len(f.Colors))
	for i, c := range f.Colors {
		skin[i] = linear(s.shift.Up(c))
	}
	p.skin = num.ChannelQuantiles(skin, 0.5)
	for k := range clothesPoints {
		// The points crowd near the collar, which is all that a head shot shows.
		x, y := lattice(k, clothesPoints)
		y = num.Lerp(collar, waist, y*y)
		if c, ok := at(x*min(neck+y-collar, shoulders), y); ok {
			p.clothes, p.depths = append(p.clothes, c), append(p.depths, y)
		}
	}
	var hair []rgb
	for k := range hairPoints {
		x, y := lattice(k, hairPoints)
		if c, ok := at(x*temple, num.Lerp(hairline, crown, y)); ok {
			hair = append(hair, c)
		}
	}
	if len(p.clothes) < minPoints || min(p.skin[0], p.skin[1], p.skin[2]) < darkest {
		return p, false
	}
	p.size, p.hair = f.Found.Size, cloudOf(hair, p.skin)
	return p, true
}

// downOf returns the way from a face to its body, to the nearest quarter turn, since heads tilt and bodies do not follow.
func downOf(f face.Face) face.Point {
	x, y := f.Mouth.X-(f.Eyes[0].X+f.Eyes[1].X)/2, f.Mouth.Y-(f.Eyes[0].Y+f.Eyes[1].Y)/2
	const sideways = 2 // a tangent: most people are upright
	if math.Abs(x) > sideways*math.Abs(y) {
		return face.Point{X: math.Copysign(1, x)}
	}
	return face.Point{Y: math.Copysign(1, y)}
}
