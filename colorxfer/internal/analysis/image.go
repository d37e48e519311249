package analysis

import (
	"context"
	"image"
	"image/color"
	"math"
	"sync"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/blank"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/pixel"
	"github.com/otcolor/otcolor/colorxfer/internal/register"
	"github.com/otcolor/otcolor/colorxfer/internal/scanline"
)

// thumbnailSide is enough to find a face a thirtieth as wide as the picture.
const thumbnailSide = 512

// An Image is a small copy of one picture, and what it shows.
type Image struct {
	// The thumbnail covers Area, which is Bounds without any bars.
	Bounds, Area image.Rectangle
	Thumbnail    *pixel.Thumbnail
	Space        *colorspace.Space
	shift        colormap.RangeShift
	sample       sample // of the content
	// Masked has the masks' weight for each pixel, or is nil.
	Masked []float32
	// maskedStays says that where Masked is 0, the picture is not changed either.
	maskedStays bool

	Ground *blank.Ground
	noData *color.NRGBA64
	blank  Blank
	// Content is 0 for the pixels that are ground, transparent or without data.
	Content []uint8
	// whole says that every pixel is opaque, and content.
	whole bool

	View *register.View
	// Faces and sky are looked for when they are first asked for.
	Faces func() ([]Face, error)
	sky   func() *Sky
}

// Blank is colorxfer.Blank.
type Blank struct {
	Bars, Ground, NoData float64
	Picture              image.Rectangle
}

// newImage leaves the area empty, and does no more, for a wholly blank picture.
func newImage(ctx context.Context, pic Picture, shift colormap.RangeShift) (_ *Image, err error) {
	s := &Image{Bounds: pic.Image.Bounds(), Space: pic.Space, shift: shift, Area: blank.Inside(pic.Image, shift.Factor())}
	if s.Area != s.Bounds {
		s.blank = Blank{Bars: 1 - pixelsIn(s.Area)/pixelsIn(s.Bounds), Picture: s.Area}
	}
	if s.Area.Empty() {
		return s, nil
	}
	if s.Thumbnail, err = pixel.Shrink(ctx, pic.Image, s.Area, pic.NoData, thumbnailSide); err != nil {
		return nil, err
	}
	if pic.NoData != nil {
		s.noData = new(scanline.Straight(pic.NoData))
	}
	if shift == 0 { // dark data is all near black
		s.Ground = blank.FindGround(s.Thumbnail, s.Space)
	}
	s.markContent()
	s.readMasks(pic.sampleMasks())
	s.maskedStays = pic.Mask != nil && pic.SampleMask == nil
	s.View, s.Faces = register.NewView(s.Thumbnail, s.Content), sync.OnceValues(s.findFaces)
	s.sky = sync.OnceValue(func() *Sky {
		faces, _ := s.Faces()
		return s.findSky(faces)
	})
	return s, nil
}

// Lab returns the colour of a pixel of the thumbnail.
func (s *Image) Lab(i int) colorspace.Lab { return s.Space.ToLab(s.Thumbnail.Colour(i)) }

func pixelsIn(r image.Rectangle) float64 { return float64(r.Dx()) * float64(r.Dy()) }

func (s *Image) markContent() {
	s.Content = make([]uint8, len(s.Thumbnail.Pix))
	var ground, absent int64
	for i := range s.Thumbnail.Pix {
		p := &s.Thumbnail.Pix[i]
		if absent += int64(0xffff - p[3]); p[3] < 0x4000 {
			continue
		}
		if s.Ground.Covers(p[0], p[1], p[2]) {
			ground++
		} else {
			s.Content[i] = 0xff
		}
	}
	s.whole = ground == 0 && absent == 0
	share := (1 - s.blank.Bars) / float64(len(s.Content))
	if s.blank.Ground = float64(ground) * share; s.noData != nil {
		s.blank.NoData = float64(absent) / 0xffff * share
	}
}

// shows reports whether a pixel of the picture is not blank.
func (s *Image) shows(at image.Point, c color.NRGBA64) bool {
	return at.In(s.Area) && !s.Ground.Covers(c.R, c.G, c.B) &&
		(s.noData == nil || c.R != s.noData.R || c.G != s.noData.G || c.B != s.noData.B)
}

// atScale returns the size of the whole picture when its area is width by
// height, and where the area then begins.
func (s *Image) atScale(width, height int) (whole, corner image.Point) {
	scale := func(p image.Point) image.Point {
		return image.Pt(int(int64(p.X)*int64(width)/int64(s.Area.Dx())), int(int64(p.Y)*int64(height)/int64(s.Area.Dy())))
	}
	return scale(s.Bounds.Size()), scale(s.Area.Min.Sub(s.Bounds.Min))
}

func (s *Image) readMasks(images []image.Image) {
	if len(images) == 0 {
		return
	}
	t := s.Thumbnail
	whole, corner := s.atScale(t.Width, t.Height)
	masks, row := pixel.NewMasks(images, whole.X, whole.Y), make([]float32, whole.X)
	s.Masked = make([]float32, len(t.Pix))
	for y := range t.Height {
		for x := range row {
			row[x] = 1
		}
		masks.Scale(row, corner.Y+y)
		copy(s.Masked[y*t.Width:][:t.Width], row[corner.X:])
	}
}

// Weight is how much a pixel of the thumbnail counts in a fit.
func (s *Image) Weight(i int, keepBlank bool) float64 {
	w := float64(s.Thumbnail.Pix[i][3]) / 0xffff
	if keepBlank && s.Content[i] == 0 {
		return 0
	}
	if s.Masked != nil {
		w *= float64(s.Masked[i])
	}
	return w
}

// Spread calls visit with n pixels of the thumbnail, at equal steps of running weight.
func (s *Image) Spread(n int, keepBlank bool, visit func(i int)) {
	if s.whole && s.Masked == nil {
		for k := range n {
			visit(int(Stratum(k, n) * float64(len(s.Content))))
		}
		return
	}
	total := 0.0
	for i := range s.Content {
		total += s.Weight(i, keepBlank)
	}
	k, sum, next := 0, 0.0, Stratum(0, n)*total
	for i := range s.Content {
		for sum += s.Weight(i, keepBlank); sum > next && k < n; next = Stratum(k, n) * total {
			visit(i)
			k++
		}
	}
}

// OverWhole extends a mask of the area to the whole picture, with a value for the bars.
func (s *Image) OverWhole(mask *image.Gray, bars uint8) *image.Gray {
	whole, corner := s.atScale(mask.Rect.Dx(), mask.Rect.Dy())
	out := image.NewGray(image.Rectangle{Max: whole})
	for i := range out.Pix {
		out.Pix[i] = bars
	}
	for y := range mask.Rect.Dy() {
		copy(out.Pix[out.PixOffset(corner.X, corner.Y+y):], mask.Pix[y*mask.Stride:][:mask.Rect.Dx()])
	}
	return out
}

// BlankMask is white where the picture is blank, or nil if it is nowhere.
func (s *Image) BlankMask() *image.Gray {
	if s.blank == (Blank{}) {
		return nil
	}
	mask := image.NewGray(image.Rect(0, 0, s.Thumbnail.Width, s.Thumbnail.Height))
	for i, shown := range s.Content {
		mask.Pix[i] = ^shown
	}
	return s.OverWhole(mask, 0xff)
}

// InPicture returns the pixel of the picture at a place in the thumbnail.
func (s *Image) InPicture(x, y float64) image.Point {
	x, y = x*float64(s.Area.Dx())/float64(s.Thumbnail.Width), y*float64(s.Area.Dy())/float64(s.Thumbnail.Height)
	return s.Area.Min.Add(image.Pt(int(math.Round(x)), int(math.Round(y))))
}

// inThumbnail is the reverse of InPicture.
func (s *Image) inThumbnail(p image.Point) image.Point {
	p = p.Sub(s.Area.Min)
	return image.Pt(int(int64(p.X)*int64(s.Thumbnail.Width)/int64(s.Area.Dx())), int(int64(p.Y)*int64(s.Thumbnail.Height)/int64(s.Area.Dy())))
}

// Cover returns the part of the picture that the thumbnail shows.
func (s *Image) Cover() pixel.Cover {
	corner, width, height := s.Area.Min.Sub(s.Bounds.Min), float64(s.Bounds.Dx()), float64(s.Bounds.Dy())
	return pixel.Cover{Left: float64(corner.X) / width, Top: float64(corner.Y) / height, Width: float64(s.Area.Dx()) / width, Height: float64(s.Area.Dy()) / height}
}
