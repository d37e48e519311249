package colorxfer

import (
	"context"
	"image"
	"math"
	"math/bits"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/face"
	"github.com/otcolor/otcolor/colorxfer/internal/num"
	"github.com/otcolor/otcolor/internal/parallel"
)

// A sighting is a face in a picture.
type sighting struct {
	box image.Rectangle
	// colors are from the middle of it, and so mostly of skin.
	colors []colorspace.Lab
}

func (s *shot) findFaces() (seen []sighting, err error) {
	// The answer is kept for every later caller, so one's context must not end it.
	faces, err := face.Find(context.Background(), s.forDetector())
	for _, f := range faces {
		half := f.Size / 2
		box := image.Rectangle{s.inPicture(f.Centre.X-half, f.Centre.Y-half), s.inPicture(f.Centre.X+half, f.Centre.Y+half)}
		seen = append(seen, sighting{box.Intersect(s.bounds), s.colorsOf(f)})
	}
	return seen, err
}

// forDetector returns the thumbnail in 8 bits with sRGB's tone curve. The
// detector needs no truer colour than that.
func (s *shot) forDetector() *image.RGBA {
	t := s.thumbnail
	peak := uint16(0xff)
	for _, p := range t.Pix {
		peak = max(peak, p[1])
	}
	// Dark data is brightened first, or 8 bits would not hold it.
	shift := min(bits.LeadingZeros16(peak), int(maxGain))
	var levels [1024]uint8
	for i := range levels {
		v := float64(i) / 1023
		levels[i] = uint8(255*num.Clamp(colorspace.Convert([3]float64{v, v, v}, s.space, nil)[1], 0, 1) + 0.5)
	}
	level := func(v uint16) uint8 { return levels[min(int(v)<<shift>>6, 1023)] }
	img := image.NewRGBA(image.Rect(0, 0, t.Width, t.Height))
	for i, p := range t.Pix {
		*(*[4]uint8)(img.Pix[4*i:]) = [4]uint8{level(p[0]), level(p[1]), level(p[2]), 0xff}
	}
	return img
}

// colorsOf samples a disc from the brow to the chin, which follows the features
// when the face is turned.
func (s *shot) colorsOf(f face.Face) (colors []colorspace.Lab) {
	const samples, goldenAngle = 400, 2.399963229728653
	x := (f.Eyes[0].X + f.Eyes[1].X + f.Mouth.X + f.Centre.X) / 4
	y := (f.Eyes[0].Y + f.Eyes[1].Y + f.Mouth.Y + f.Centre.Y) / 4
	t := s.thumbnail
	for k := range samples {
		radius := 0.35 * f.Size * math.Sqrt((float64(k)+0.5)/samples)
		sin, cos := math.Sincos(goldenAngle * float64(k))
		at := image.Pt(int(math.Floor(x+radius*cos)), int(math.Floor(y+radius*sin)))
		if i := at.Y*t.Width + at.X; at.In(image.Rect(0, 0, t.Width, t.Height)) && s.content[i] != 0 && !(s.maskedStays && s.masked[i] == 0) {
			colors = append(colors, s.space.ToLab(t.Colour(i)))
		}
	}
	return colors
}

// skin returns the colours of every face in a palette's pictures.
func (p *Palette) skin(ctx context.Context) (faces [][]colorspace.Lab, err error) {
	err = parallel.For(ctx, len(p.shots), func(_, i int) error {
		_, err := p.shots[i].faces()
		return err
	})
	if err != nil {
		return nil, err
	}
	for _, s := range p.shots {
		seen, _ := s.faces()
		for _, f := range seen {
			faces = append(faces, p.gain.brightenAll(f.colors))
		}
	}
	return faces, nil
}
