package analysis

import (
	"context"
	"encoding/binary"
	"image"
	"math"
	"math/bits"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/face"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/internal/parallel"
)

// A Face is one that was detected in a picture.
type Face struct {
	Box image.Rectangle
	// Colors are from the middle of it, and so mostly of skin.
	Colors []colorspace.Lab
	// Found is the detection, in pixels of the thumbnail.
	Found face.Face
}

func (s *Image) findFaces() (seen []Face, err error) {
	// The answer is kept for every later caller, so one's context must not end it.
	faces, err := face.Find(context.Background(), s.forDetector())
	for _, f := range faces {
		half := f.Size / 2
		box := image.Rectangle{s.InPicture(f.Centre.X-half, f.Centre.Y-half), s.InPicture(f.Centre.X+half, f.Centre.Y+half)}
		seen = append(seen, Face{box.Intersect(s.Bounds), s.colorsOf(f), f})
	}
	return seen, err
}

// forDetector returns the thumbnail in 8 bits with sRGB's tone curve. The
// detector needs no truer colour than that.
func (s *Image) forDetector() *image.RGBA {
	t := s.Thumbnail
	peak := uint16(0xff)
	for i := 0; i < len(t.Pix) && peak < 0x8000; i++ {
		peak = max(peak, t.Pix[i][1])
	}
	// Dark data is brightened first, or 8 bits would not hold it.
	shift := min(bits.LeadingZeros16(peak), int(colormap.MaxRangeShift))
	var levels [1024]uint8
	for i := range levels {
		v := float64(i) / 1023
		levels[i] = uint8(255*num.Clamp(colorspace.Convert([3]float64{v, v, v}, s.Space, nil)[1], 0, 1) + 0.5)
	}
	gain := uint(1) << shift
	level := func(v uint16) uint32 { return uint32(levels[min(uint(v)*gain>>6, 1023)]) }
	img := image.NewRGBA(image.Rect(0, 0, t.Width, t.Height))
	for i := range t.Pix {
		p := &t.Pix[i]
		binary.LittleEndian.PutUint32(img.Pix[4*i:], level(p[0])|level(p[1])<<8|level(p[2])<<16|0xff<<24)
	}
	return img
}

// colorsOf samples a disc from the brow to the chin, which follows the features
// when the face is turned.
func (s *Image) colorsOf(f face.Face) (colors []colorspace.Lab) {
	const samples, goldenAngle = 400, 2.399963229728653
	x := (f.Eyes[0].X + f.Eyes[1].X + f.Mouth.X + f.Centre.X) / 4
	y := (f.Eyes[0].Y + f.Eyes[1].Y + f.Mouth.Y + f.Centre.Y) / 4
	t := s.Thumbnail
	for k := range samples {
		radius := 0.35 * f.Size * math.Sqrt((float64(k)+0.5)/samples)
		sin, cos := math.Sincos(goldenAngle * float64(k))
		at := image.Pt(int(math.Floor(x+radius*cos)), int(math.Floor(y+radius*sin)))
		if i := at.Y*t.Width + at.X; at.In(image.Rect(0, 0, t.Width, t.Height)) && s.Content[i] != 0 && !(s.maskedStays && s.Masked[i] == 0) {
			colors = append(colors, s.Lab(i))
		}
	}
	return colors
}

// Skin returns the colours of every face in a palette's pictures.
func (p *Palette) Skin(ctx context.Context) (faces [][]colorspace.Lab, err error) {
	err = parallel.For(ctx, len(p.Images), func(_, i int) error {
		_, err := p.Images[i].Faces()
		return err
	})
	if err != nil {
		return nil, err
	}
	for _, s := range p.Images {
		seen, _ := s.Faces()
		for _, f := range seen {
			faces = append(faces, p.Shift.UpAll(f.Colors))
		}
	}
	return faces, nil
}
