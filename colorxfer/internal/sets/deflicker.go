package sets

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// A Take is a run of frames, each linked to the one before.
type Take struct {
	Frames []Frame

	// The latest stretch to be solved serves the frames that follow.
	mu     sync.Mutex
	first  int
	curves []Curves
	// window is what Window gave when there were windowFor frames.
	window, windowFor int
}

// A Frame is a place in a series, and the link to it from the frame before in
// its take, which the first lacks.
type Frame struct {
	Index int
	Link  *Link
}

// A nearFrame is a frame near the one to be steadied.
type nearFrame struct {
	time, weight float64
	curves       *Curves
	// grey is what the frame shows of one colour near mid grey.
	grey rgb
}

// Steady returns the map that takes the flicker out of a frame. It brings the
// frames around to agree, and then gives back what a straight line through their
// curves took away, which keeps a change that is slower than window frames.
func (t *Take) Steady(own, window int, space *colorspace.Space) *colormap.Model {
	first, curves := t.solved(own, window)
	grey := curves[own-first].Map(midGrey)
	near := around(t.Frames[first:], curves, own-first, window, grey)
	for i, trust := range trustIn(near) {
		near[i].weight *= trust
	}

	var back Curves
	for ch := range back {
		for k := range terms {
			back[ch][k], _ = line(near, func(m *nearFrame) float64 { return -m.curves[ch][k] })
		}
	}
	// A fade is straight in levels, and not in their logarithms.
	for ch, got := range back.Map(grey) {
		want, _ := line(near, func(m *nearFrame) float64 { return m.grey[ch] })
		back[ch][exposure] += math.Log((max(want, 0) + toe) / (max(got, 0) + toe))
	}
	var clipped Channels
	for _, f := range t.Frames[own:min(own+2, len(t.Frames))] {
		if f.Link != nil {
			clipped |= f.Link.Clipped
		}
	}
	return Model(space, clipped, curves[own-first], back)
}

var midGrey = rgb{0.5, 0.5, 0.5}

// around returns the frames near frames[own], with Gaussian weights.
func around(frames []Frame, curves []Curves, own, window int, grey rgb) (near []nearFrame) {
	sigma := float64(window) / 4
	for i := range curves {
		if time := float64(frames[i].Index - frames[own].Index); math.Abs(time) <= 3*sigma {
			back := curves[i].Inverse()
			near = append(near, nearFrame{time, math.Exp(-time * time / (2 * sigma * sigma)), &curves[i], back.Map(grey)})
		}
	}
	return near
}

func ownAmong(near []nearFrame) int {
	return slices.IndexFunc(near, func(m nearFrame) bool { return m.time == 0 })
}

// Window returns the window, up to longest, that suits a short take. A shorter one
// must be plainly better at predicting each frame from the others, which it is
// for a smooth rise and fall, and is not for flicker. Then the shortest that is
// nearly as good is taken, to keep the most of that.
func (t *Take) Window(longest int) int {
	const shortest, plainly, nearly = 5, 0.88, 1.15
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.windowFor == len(t.Frames) {
		return t.window
	}
	curves := solveChain(t.Frames)
	// A short window would foretell a flash of several frames best, and so keep it.
	trust := make([]float64, len(curves))
	for own := range curves {
		near := around(t.Frames, curves, own, longest, midGrey)
		trust[own] = trustIn(near)[ownAmong(near)]
	}
	leaveOneOutError := func(window int) (sum float64) {
		for own := range curves {
			near := around(t.Frames, curves, own, window, midGrey)
			at := ownAmong(near)
			for i := range near {
				near[i].weight *= trust[own-at+i]
			}
			near[at].weight = 1e-6 // which still serves a frame that is alone
			for ch, seen := range near[at].grey {
				predicted, _ := line(near, func(m *nearFrame) float64 { return m.grey[ch] })
				sum += trust[own] * math.Abs(seen-predicted)
			}
		}
		return sum
	}
	t.window, t.windowFor = longest, len(t.Frames)
	usual := leaveOneOutError(longest)
	least, short := usual, longest
	for window := longest * 3 / 4; window >= max(shortest, len(t.Frames)/4); window = window * 3 / 4 {
		s := leaveOneOutError(window)
		if least = min(least, s); s < nearly*least {
			short = window
		}
	}
	const visible = 0.5 / 255 // in each channel of each frame
	if least < plainly*usual && usual-least > visible*float64(3*len(curves)) {
		t.window = short
	}
	return t.window
}

func solveChain(frames []Frame) []Curves {
	set := Set{Count: len(frames)}
	for i := 1; i < len(frames); i++ {
		set.Edges = append(set.Edges, Edge{[2]int{i - 1, i}, frames[i].Link})
	}
	curves, _ := Solve(context.Background(), set) // only its context can stop it
	return curves
}

// solved returns the curves of a stretch that takes in a frame's window. It depends
// only on the frame and the window, whichever frames were asked for before.
func (t *Take) solved(own, window int) (first int, curves []Curves) {
	start := own / window * window
	first, end := max(start-window*3/4, 0), min(start+window+window*3/4, len(t.Frames))
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.first != first || len(t.curves) != end-first {
		t.first, t.curves = first, solveChain(t.Frames[first:end])
	}
	return first, t.curves
}

// trustIn returns a weight for each frame that keeps a flash or a dropout, which is to be mended, from
// pulling at its neighbours. It measures from a Theil–Sen line: at either end of a take, least
// squares would tilt to meet a flash.
func trustIn(near []nearFrame) []float64 {
	const mostFrames = 48 // for the slope, which compares all pairs
	grey := func(i int) float64 { return near[i].grey[0] + near[i].grey[1] + near[i].grey[2] }
	slopes, stride := []float64{0}, 1+len(near)/mostFrames
	for i := 0; i < len(near); i += stride {
		for j := i + stride; j < len(near); j += stride {
			slopes = append(slopes, (grey(j)-grey(i))/(near[j].time-near[i].time))
		}
	}
	slope, residuals := num.Quantile(slopes, 0.5), make([]float64, len(near))
	for i := range near {
		residuals[i] = grey(i) - slope*near[i].time
	}
	at := num.Quantile(slices.Clone(residuals), 0.5)
	for i, residual := range residuals {
		residuals[i] = math.Abs(residual - at)
	}
	// Flicker may hit every other frame, so the scale comes from above the median. It is 4σ of noise.
	scale := 4*num.Quantile(slices.Clone(residuals), 0.7) + 0.03
	for i, residual := range residuals {
		residuals[i] = 1 / (1 + math.Pow(residual/scale, 4))
	}
	return residuals
}

// line fits a straight line to a value of the frames by weighted least squares,
// and returns it at time 0.
func line(near []nearFrame, value func(*nearFrame) float64) (at, slope float64) {
	var total, t, v, tt, tv float64
	for i := range near {
		w, time, level := near[i].weight, near[i].time, value(&near[i])
		total, t, v, tt, tv = total+w, t+w*time, v+w*level, tt+w*time*time, tv+w*time*level
	}
	// Two or three frames show no trend, only flicker.
	const ridge = 2
	slope = (tv - t*v/total) / (tt - t*t/total + ridge)
	return (v - slope*t) / total, slope
}
