package colorxfer

import (
	"context"
	"image"
	"image/color"
	"math"
	"sync"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/blank"
	"github.com/otcolor/otcolor/colorxfer/internal/pixel"
	"github.com/otcolor/otcolor/colorxfer/internal/scanline"
	"github.com/otcolor/otcolor/colorxfer/internal/scene"
)

// thumbnailSide is enough to find a face a thirtieth as wide as the picture.
const thumbnailSide = 512

// A shot is a small copy of one picture, and what it shows.
type shot struct {
	// The thumbnail covers area, which is bounds without any bars.
	bounds, area image.Rectangle
	thumbnail    *pixel.Thumbnail
	space        *colorspace.Space
	gain         gain
	sample       sample // of the content
	// masked has the masks' weight for each pixel, or is nil.
	masked []float32
	// maskedStays says that where masked is 0, the picture is not changed either.
	maskedStays bool

	ground *blank.Ground
	noData *color.NRGBA64
	blank  Blank
	// content is 0 for the pixels that are ground, transparent or without data.
	content []uint8

	view  *scene.View
	faces func() ([]sighting, error)
	sky   func() *skySighting
}

// newShot leaves the area empty, and does no more, for a wholly blank picture.
func newShot(ctx context.Context, pic Picture, g gain) (_ *shot, err error) {
	s := &shot{bounds: pic.Image.Bounds(), space: pic.Space, gain: g, area: blank.Inside(pic.Image, g.factor())}
	if s.area != s.bounds {
		s.blank = Blank{Bars: 1 - pixelsIn(s.area)/pixelsIn(s.bounds), Picture: s.area}
	}
	if s.area.Empty() {
		return s, nil
	}
	if s.thumbnail, err = pixel.Shrink(ctx, pic.Image, s.area, pic.NoData, thumbnailSide); err != nil {
		return nil, err
	}
	if pic.NoData != nil {
		s.noData = new(scanline.Straight(pic.NoData))
	}
	if g == 0 { // dark data is all near black
		s.ground = blank.FindGround(s.thumbnail, s.space)
	}
	s.markContent()
	s.readMasks(pic.sampleMasks())
	s.maskedStays = pic.Mask != nil && pic.SampleMask == nil
	s.view, s.faces = scene.NewView(s.thumbnail, s.content), sync.OnceValues(s.findFaces)
	s.sky = sync.OnceValue(func() *skySighting {
		faces, _ := s.faces()
		return s.findSky(faces)
	})
	return s, nil
}

func pixelsIn(r image.Rectangle) float64 { return float64(r.Dx()) * float64(r.Dy()) }

func (s *shot) markContent() {
	s.content = make([]uint8, len(s.thumbnail.Pix))
	var ground, absent int64
	for i, p := range s.thumbnail.Pix {
		if absent += int64(0xffff - p[3]); p[3] < 0x4000 {
			continue
		}
		if s.ground.Covers(p[0], p[1], p[2]) {
			ground++
		} else {
			s.content[i] = 0xff
		}
	}
	share := (1 - s.blank.Bars) / float64(len(s.content))
	if s.blank.Ground = float64(ground) * share; s.noData != nil {
		s.blank.NoData = float64(absent) / 0xffff * share
	}
}

// shows reports whether a pixel of the picture is not blank.
func (s *shot) shows(at image.Point, c color.NRGBA64) bool {
	return at.In(s.area) && !s.ground.Covers(c.R, c.G, c.B) &&
		(s.noData == nil || c.R != s.noData.R || c.G != s.noData.G || c.B != s.noData.B)
}

// atScale returns the size of the whole picture when its area is width by
// height, and where the area then begins.
func (s *shot) atScale(width, height int) (whole, corner image.Point) {
	scale := func(p image.Point) image.Point {
		return image.Pt(int(int64(p.X)*int64(width)/int64(s.area.Dx())), int(int64(p.Y)*int64(height)/int64(s.area.Dy())))
	}
	return scale(s.bounds.Size()), scale(s.area.Min.Sub(s.bounds.Min))
}

func (s *shot) readMasks(images []image.Image) {
	if len(images) == 0 {
		return
	}
	t := s.thumbnail
	whole, corner := s.atScale(t.Width, t.Height)
	masks, row := pixel.NewMasks(images, whole.X, whole.Y), make([]float32, whole.X)
	s.masked = make([]float32, len(t.Pix))
	for y := range t.Height {
		for x := range row {
			row[x] = 1
		}
		masks.Scale(row, corner.Y+y)
		copy(s.masked[y*t.Width:][:t.Width], row[corner.X:])
	}
}

// weight is how much a pixel of the thumbnail counts in a fit.
func (s *shot) weight(i int, keepBlank bool) float64 {
	w := float64(s.thumbnail.Pix[i][3]) / 0xffff
	if keepBlank && s.content[i] == 0 {
		return 0
	}
	if s.masked != nil {
		w *= float64(s.masked[i])
	}
	return w
}

// overWhole extends a mask of the area to the whole picture, with a value for the bars.
func (s *shot) overWhole(mask *image.Gray, bars uint8) *image.Gray {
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

// blankMask is white where the picture is blank, or nil if it is nowhere.
func (s *shot) blankMask() *image.Gray {
	if s.blank == (Blank{}) {
		return nil
	}
	mask := image.NewGray(image.Rect(0, 0, s.thumbnail.Width, s.thumbnail.Height))
	for i, shown := range s.content {
		mask.Pix[i] = ^shown
	}
	return s.overWhole(mask, 0xff)
}

// inPicture returns the pixel of the picture at a place in the thumbnail.
func (s *shot) inPicture(x, y float64) image.Point {
	x, y = x*float64(s.area.Dx())/float64(s.thumbnail.Width), y*float64(s.area.Dy())/float64(s.thumbnail.Height)
	return s.area.Min.Add(image.Pt(int(math.Round(x)), int(math.Round(y))))
}

// inThumbnail is the reverse of inPicture.
func (s *shot) inThumbnail(p image.Point) image.Point {
	p = p.Sub(s.area.Min)
	return image.Pt(int(int64(p.X)*int64(s.thumbnail.Width)/int64(s.area.Dx())), int(int64(p.Y)*int64(s.thumbnail.Height)/int64(s.area.Dy())))
}
