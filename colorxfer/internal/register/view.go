// Package register aligns two pictures, and samples pairs of colours from what they share.
// It uses only the local pattern of lightness, which no grade changes.
//
// [Find] (find.go) first takes the pictures as aligned. Otherwise keypoints (keypoints.go)
// from a pyramid (view.go, plane.go) give homographies by RANSAC (homography.go). Dense
// block matching (blocks.go) must confirm either (evidence.go) before pairs.go samples it.
// The fallbacks are for smooth backdrops (smooth.go), colour charts (chart.go, patches.go)
// and small objects (small.go). Clips use follow.go and resume.go. Sets use reduced views
// (sketch.go), a ranking by votes (shortlist.go) and phase correlation (phase.go, fft.go).
package register

import (
	"math"
	"sync"

	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/colorxfer/internal/pixel"
)

// A View is a picture made ready for matching. It is safe to share.
type View struct {
	*pixel.Thumbnail
	// content is 0 for the pixels that are blank.
	content []uint8
	// levels is the pyramid of lightness, each level levelStep times smaller than the last.
	levels [levelCount]func() *plane
	// textures are those of the levels.
	textures  [levelCount]func() texture
	keypoints func() []keypoint
	// denseKeypoints lie so close that a small thing has several.
	denseKeypoints func() []keypoint
	charts         func() []chart
	// span is the range of the brightness, on a scale from 0 to 1.
	span func() float64
}

const (
	levelCount, levelsPerOctave = 9, 3
	levelStep                   = 1.2599210498948732
)

// NewView returns the view of a thumbnail. content has a value for each pixel,
// which is 0 if that is blank. The work is done when it is first needed.
func NewView(t *pixel.Thumbnail, content []uint8) *View { return newView(t, content, 0) }

// Negative returns a view with the same colours, which registers as if light and dark were swapped.
func (v *View) Negative() *View { return newView(v.Thumbnail, v.content, 0xffff) }

// newView flips some bits of every brightness: none, or all for a negative.
func newView(t *pixel.Thumbnail, content []uint8, flip int) *View {
	v := &View{Thumbnail: t, content: content}
	spread := sync.OnceValues(func() (*plane, float64) { return lightness(t, flip) })
	sharp := func() *plane { p, _ := spread(); return p }
	v.span = func() float64 { _, span := spread(); return span }
	for k := range v.levels {
		v.levels[k] = sync.OnceValue(func() *plane {
			scale := math.Pow(levelStep, -float64(k))
			from := sharp
			if k >= levelsPerOctave {
				from = v.levels[k-levelsPerOctave]
			}
			return from().resized(int(float64(t.Width)*scale+0.5), int(float64(t.Height)*scale+0.5)).smoothed()
		})
		v.textures[k] = sync.OnceValue(func() texture { return textureOf(v.levels[k]()) })
	}
	v.keypoints = sync.OnceValue(func() []keypoint { return v.detectKeypoints(keypointCell) })
	v.denseKeypoints = sync.OnceValue(func() []keypoint { return v.detectKeypoints(keypointCell * 2 / 5) })
	v.charts = sync.OnceValue(v.findCharts)
	return v
}

// A point is a place in a thumbnail, whose first pixel spans 0 to 1.
type point struct{ x, y float64 }

func (p point) plus(q point) point    { return point{p.x + q.x, p.y + q.y} }
func (p point) minus(q point) point   { return point{p.x - q.x, p.y - q.y} }
func (p point) times(k float64) point { return point{p.x * k, p.y * k} }
func (p point) squared() float64      { return p.x*p.x + p.y*p.y }

// index returns the pixel at p, or false outside the thumbnail.
func (v *View) index(p point) (int, bool) {
	if !(p.x >= 0 && p.y >= 0 && p.x < float64(v.Width) && p.y < float64(v.Height)) {
		return 0, false
	}
	return int(p.y)*v.Width + int(p.x), true
}

// shows reports whether there is picture at p.
func (v *View) shows(p point) bool {
	i, inside := v.index(p)
	return inside && v.content[i] != 0
}

// lightness spreads a thumbnail's brightness over the levels, with its median
// near the middle, so that one threshold of contrast suits any exposure.
func lightness(t *pixel.Thumbnail, flip int) (out *plane, span float64) {
	brightness := func(p *[4]uint16) int { return (5*int(p[0])+9*int(p[1])+2*int(p[2]))>>4 ^ flip }
	var some []float64
	for i := 0; i < len(t.Pix); i += 1 + len(t.Pix)/2039 {
		if t.Pix[i][3] != 0 {
			some = append(some, float64(brightness(&t.Pix[i])))
		}
	}
	out = newPlane(t.Width, t.Height)
	if len(some) == 0 {
		return out, 1
	}
	low, high := num.Quantile(some, 0.002), num.Quantile(some, 0.998)
	span = max(high-low, high/4, 16) // more gain would turn a flat picture's noise into texture
	middle := num.Clamp((num.Quantile(some, 0.5)-low)/span, 0.01, 0.99)
	gamma := num.Clamp(math.Log(0.45)/math.Log(middle), 0.55, 1)
	var curve [1024]uint8
	for i := range curve {
		curve[i] = uint8(255*math.Pow(float64(i)/1023, gamma) + 0.5)
	}
	first, scale := int(low), int(1023*(1<<16)/span)
	pix := out.pix[:len(t.Pix)]
	for i := range pix {
		pix[i] = curve[num.Clip((brightness(&t.Pix[i])-first)*scale>>16, 0, 1023)]
	}
	return out, span / 0xffff
}
