package album

import (
	"bytes"
	"cmp"
	"errors"
	"image"
	"image/png"
)

// A Mask is one state of what the brush painted. It never changes: each stroke
// makes another, under an id that the page chooses.
type Mask struct {
	ID string
	// PNG is the file to save, and far smaller than the pixels.
	PNG []byte
}

// NewMask takes weights from black, which is left alone, to white.
func NewMask(id string, weights *image.Gray) (*Mask, error) {
	var data bytes.Buffer
	err := (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&data, weights)
	return &Mask{id, data.Bytes()}, err
}

func (m *Mask) size() int64 { return int64(len(m.PNG)) }

// Weights decodes the mask.
func (m *Mask) Weights() (*image.Gray, error) {
	img, err := png.Decode(bytes.NewReader(m.PNG))
	if weights, ok := img.(*image.Gray); ok {
		return weights, nil
	}
	return nil, cmp.Or(err, errors.New("a mask is not grey"))
}
