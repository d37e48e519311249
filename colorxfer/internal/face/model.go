package face

import (
	_ "embed"
	"math"
	"sync"

	"github.com/otcolor/otcolor/colorxfer/internal/face/cnn"
)

var (
	//go:embed models/face_detection_short_range.tflite
	shortRangeFile []byte
	//go:embed models/face_detection_full_range.tflite
	fullRangeFile []byte
)

// models holds BlazeFace's two networks.
type models struct{ shortRange, fullRange *cnn.Net }

var loadModels = sync.OnceValues(func() (m models, err error) {
	if m.shortRange, err = cnn.Parse(shortRangeFile); err == nil {
		m.fullRange, err = cnn.Parse(fullRangeFile)
	}
	return m, err
})

// decode returns the faces in a model's outputs that score at least least.
//
// The outputs are grids over the view. Each cell has a few anchors at its centre,
// and each anchor a logit and eight pairs of numbers in the view's pixels: the
// box's centre, its size, two eyes, the nose, the mouth and two ears.
func decode(outputs [][]cnn.Tensor, v view, least float64) (faces []Face) {
	leastLogit := float32(math.Log(least / (1 - least)))
	for i, logits := range outputs[1] {
		boxes, cell := outputs[0][i], float64(v.size.X/logits.Width)
		for anchor := range logits.Channels {
			for y := range logits.Height {
				for x, logit := range logits.Row(y, anchor) {
					if logit < leastLogit {
						continue
					}
					number := func(n int) float64 { return float64(boxes.At(x, y, 16*anchor+n)) }
					point := func(n int) Point {
						return v.toPicture((float64(x)+0.5)*cell+number(2*n), (float64(y)+0.5)*cell+number(2*n+1))
					}
					if number(2) < 1 { // no box at all
						continue
					}
					faces = append(faces, Face{
						Centre: point(0), Size: number(2) * v.scale,
						Eyes: [2]Point{point(2), point(3)}, Nose: point(4), Mouth: point(5),
						Score: float64(float32(1 / (1 + math.Exp(-float64(logit))))), // Exp's last bit depends on the processor
					})
				}
			}
		}
	}
	return faces
}
