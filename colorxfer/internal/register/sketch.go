package register

import (
	"context"
	"encoding/binary"
	"image"
	"math"
	"slices"
	"sync"

	"github.com/otcolor/otcolor/colorxfer/internal/mat3"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/colorxfer/internal/pixel"
)

// A Sketch is a view in a tenth of the memory, so that thousands can be kept.
type Sketch struct {
	width, height int
	// pix holds red, green and blue, as places in levels.
	pix    [][3]uint8
	levels [256]uint16
	// weights run from 1 to 255, with 0 for a pixel that is not there. They are nil if all are full.
	weights []uint8
	// The keypoints are those of the view, which had detectedSize.
	keypoints    []keypoint
	detectedSize point
}

const sketchSide = 320

// NewSketch reduces a view. weigh gives the weight of each of its pixels, from 0 to 1.
func NewSketch(ctx context.Context, v *View, weigh func(pixel int) float64) (*Sketch, error) {
	whole := image.NewNRGBA64(image.Rect(0, 0, v.Width, v.Height))
	for i, p := range v.Pix {
		binary.BigEndian.PutUint64(whole.Pix[8*i:], uint64(p[0])<<48|uint64(p[1])<<32|uint64(p[2])<<16|uint64(p[3]))
	}
	small, err := pixel.Shrink(ctx, whole, whole.Rect, nil, sketchSide)
	if err != nil {
		return nil, err
	}
	s := &Sketch{width: small.Width, height: small.Height, keypoints: slices.Clone(v.keypoints()), detectedSize: point{float64(v.Width), float64(v.Height)}}
	s.pack(small.Pix)
	weights := make([]uint8, len(small.Pix))
	for i, p := range small.Pix {
		if x, y := (2*(i%s.width)+1)*v.Width/(2*s.width), (2*(i/s.width)+1)*v.Height/(2*s.height); p[3] >= 0x4000 {
			weights[i] = 1 + uint8(254*num.Clamp(weigh(y*v.Width+x), 0, 1)+0.5)
		}
	}
	if slices.Min(weights) < 255 {
		s.weights = weights
	}
	return s, nil
}

// pack spends the levels on the shadows if most of the picture lies there, as
// linear values and a sensor's raw counts do.
func (s *Sketch) pack(pix [][4]uint16) {
	var peak uint16
	dark := 0
	for _, p := range pix {
		if peak = max(peak, p[0], p[1], p[2]); max(p[0], p[1], p[2]) < 0x3000 {
			dark++
		}
	}
	place := func(v uint16) uint8 { return uint8((int(v) + 128) / 257) }
	for k := range s.levels {
		s.levels[k] = uint16(257 * k)
	}
	if dark > len(pix)/2 && peak > 0 {
		place = func(v uint16) uint8 { return uint8(255*math.Sqrt(float64(v)/float64(peak)) + 0.5) }
		for k := range s.levels {
			s.levels[k] = uint16(float64(peak)*float64(k*k)/(255*255) + 0.5)
		}
	}
	s.pix = make([][3]uint8, len(pix))
	for i, p := range pix {
		s.pix[i] = [3]uint8{place(p[0]), place(p[1]), place(p[2])}
	}
}

// Weight returns that of a pixel in the views of [Sketch.Register].
func (s *Sketch) Weight(pixel int) float64 {
	if s.weights == nil {
		return 1
	}
	return float64(max(s.weights[pixel], 1)-1) / 254
}

func (s *Sketch) view() *View {
	t := &pixel.Thumbnail{Width: s.width, Height: s.height, Pix: make([][4]uint16, len(s.pix))}
	content := make([]uint8, len(s.pix))
	for i, p := range s.pix {
		if s.weights == nil || s.weights[i] != 0 {
			t.Pix[i], content[i] = [4]uint16{s.levels[p[0]], s.levels[p[1]], s.levels[p[2]], 0xffff}, 0xff
		}
	}
	return NewView(t, content)
}

// Register is [Find] for two pictures of a set, which may share only a narrow margin.
// It is quick to refuse. If thorough, it takes ten times as long, and needs no keypoints.
func (s *Sketch) Register(other *Sketch, thorough bool) *Overlap {
	const hypotheses = 3
	views := sync.OnceValues(func() (*View, *View) { return s.view(), other.view() })
	try := func(h homography, matches []match) *Overlap {
		src, ref := views()
		for _, level := range [...]int{0, coarseLevel - 1} {
			o := overlay(src, ref, h, level, matches)
			if e := o.weigh(matches); level == 0 && (e.proves(fineLevel) || e.provesNarrowOverlap()) || e.proves(coarseLevel) {
				return o
			}
		}
		return nil
	}
	from, to := s.fromDetected(), other.fromDetected()
	matches := matchKeypoints(s.keypoints, other.keypoints)
	for range hypotheses {
		h, inliers, outliers := ransac(matches)
		if len(inliers) < minInliers {
			break
		}
		scaled := slices.Concat(inliers, outliers)
		for i, m := range scaled {
			scaled[i].from, scaled[i].to = from.apply(m.from), to.apply(m.to)
		}
		if o := try(homography(mat3.Matrix(to).Mul(mat3.Matrix(h)).Mul(mat3.Matrix(from).Inverse())), scaled); o != nil {
			return o
		}
		matches = outliers
	}
	if thorough {
		for _, h := range shifts(views()) {
			if o := try(h, nil); o != nil {
				return o
			}
		}
	}
	return nil
}

func (s *Sketch) fromDetected() homography {
	return homography(mat3.Diagonal([3]float64{float64(s.width) / s.detectedSize.x, float64(s.height) / s.detectedSize.y, 1}))
}

// provesNarrowOverlap accepts an overlap of any area, if most of it agrees.
func (e evidence) provesNarrowOverlap() bool {
	return e.blocks >= 8 && e.inner >= 0.5 && (e.agreement >= 0.6 && e.spread >= 0.4 || e.agreement >= 0.9 && e.spread >= 0.25)
}
