package blank

import (
	"image"

	"gonum.org/v1/gonum/stat"

	"github.com/otcolor/otcolor/colorxfer/internal/pixel"
)

// A Glance is the little that must be kept of a frame to find fades. The zero
// value stands for a frame that is missing.
type Glance struct {
	// layout is the mean level of each part, in 256ths.
	layout            [glanceSide * glanceSide]uint16
	darkest, lightest float32
	seen              bool
}

const glanceSide = 6

// NewGlance looks at what lies inside an image's bars.
func NewGlance(img image.Image) Glance {
	const samples = 8 * glanceSide
	area := Inside(img, 1)
	if area.Empty() {
		area = img.Bounds()
	} else if area != img.Bounds() {
		area = area.Inset(1) // the edge may be smeared
	}
	g, at := Glance{darkest: 255, seen: true}, pixel.Reader(img)
	var sums [len(g.layout)]int
	for i := range samples * samples {
		x, y := i%samples, i/samples
		c := at(area.Min.X+(2*x+1)*area.Dx()/(2*samples), area.Min.Y+(2*y+1)*area.Dy()/(2*samples))
		sums[y*glanceSide/samples*glanceSide+x*glanceSide/samples] += int(c.R) + 2*int(c.G) + int(c.B)
		g.darkest, g.lightest = min(g.darkest, float32(min(c.R, c.G, c.B))/257), max(g.lightest, float32(max(c.R, c.G, c.B))/257)
	}
	for i, sum := range sums {
		g.layout[i] = uint16(sum / (4 * samples * samples / len(sums)))
	}
	return g
}

func (g *Glance) levels() []float64 {
	levels := make([]float64, len(g.layout))
	for i, v := range g.layout {
		levels[i] = float64(v) / 257
	}
	return levels
}

// continues reports whether two frames could be one picture at two strengths.
func (g *Glance) continues(other *Glance) bool {
	const faint, minCorrelation = 1.5, 0.7
	a, b := g.levels(), other.levels()
	return other.seen && (min(stat.StdDev(a, nil), stat.StdDev(b, nil)) < faint || stat.Correlation(a, b, nil) > minCorrelation)
}

// A Fade is how far a frame has gone towards black or white, from 0 to 1.
type Fade struct {
	Depth float64
	White bool
}

// Fades returns that for each of a run of frames. A fade starts at a blank frame,
// or one that a single step more would make blank, and reaches as far either way
// as the same picture goes on growing at a fair part of the pace.
func Fades(frames []Glance) []Fade {
	fades := make([]Fade, len(frames))
	for _, white := range []bool{false, true} {
		r := ramp{frames, make([]float64, len(frames)), white}
		for i := range frames {
			if r.height[i] = stat.Mean(frames[i].levels(), nil); white {
				r.height[i] = 255 - r.height[i]
			}
		}
		mark := func(i int, depth float64) {
			if depth > fades[i].Depth {
				fades[i] = Fade{min(depth, 1), white}
			}
		}
		for foot := range frames {
			floor, ok := r.foot(foot)
			if !ok {
				continue
			}
			if r.blank(foot) {
				mark(foot, 1)
			}
			for _, way := range []int{-1, 1} {
				top := r.climb(foot, way, floor)
				for i := foot; i != top; i += way {
					mark(i, (r.height[top]-r.height[i])/(r.height[top]-floor))
				}
			}
		}
	}
	return fades
}

// A ramp is frames with their mean distances from black, or from white.
type ramp struct {
	frames []Glance
	height []float64
	white  bool
}

func (r *ramp) has(i int) bool { return i >= 0 && i < len(r.frames) && r.frames[i].seen }

// reach is the distance of a frame's furthest pixel.
func (r *ramp) reach(i int) float32 {
	if r.white {
		return 255 - r.frames[i].darkest
	}
	return r.frames[i].lightest
}

func (r *ramp) blank(i int) bool {
	return r.has(i) && r.reach(i) <= black && r.frames[i].lightest-r.frames[i].darkest <= 2*maxNoise
}

// foot reports whether a fade could start at a frame, and from what height.
func (r *ramp) foot(i int) (floor float64, ok bool) {
	if r.blank(i) {
		// The faintest frames of a slow fade pass for blank too.
		floor = r.height[i]
		for _, way := range []int{-1, 1} {
			for j := i + way; !r.blank(i-way) && r.blank(j); j += way {
				floor = min(floor, r.height[j])
			}
		}
		return floor, true
	}
	if !r.has(i) || r.reach(i) > 2*black {
		return 0, false
	}
	for _, j := range []int{i - 1, i + 1} {
		if r.has(j) && r.height[j] < r.height[i] {
			return 0, false
		}
		ok = ok || r.has(j) && r.height[j] > 1.8*r.height[i] && r.frames[i].continues(&r.frames[j])
	}
	return 0, ok
}

// climb returns the first frame, going one way from a foot, that has not faded.
func (r *ramp) climb(foot, way int, floor float64) (top int) {
	const leastPace, leastRise = 0.2, 0.05
	if r.blank(foot + way) {
		return foot
	}
	top = foot
	for next := foot + way; r.has(next) && r.frames[next-way].continues(&r.frames[next]); next += way {
		// Frames may be repeated, and a slow fade may hide in the noise for a few.
		length, ahead := way*(top-foot), way*(next-top)
		if ahead > max(3, length/6) {
			break
		}
		pace := (r.height[top] - floor) / float64(max(length, 1))
		if r.height[next]-r.height[top] > max(leastPace*pace*float64(ahead), leastRise) {
			top = next
		}
	}
	return top
}
