package preview

import (
	"context"
	"image"
	"image/color"

	"github.com/disintegration/imaging"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/colorspace"
)

// photos fills a frame with one photo, or with several in two columns.
func (s *sheet) photos(ctx context.Context, frame image.Rectangle, photos []Photo, found colorxfer.Areas) error {
	const gap = 6
	s.fill(frame, panel)
	across, down := min(len(photos), 2), (len(photos)+1)/2
	for i, photo := range photos {
		if err := ctx.Err(); err != nil {
			return err
		}
		step := image.Pt((frame.Dx()+gap)/across, (frame.Dy()+gap)/down)
		corner := frame.Min.Add(image.Pt(i%2*step.X, i/2*step.Y))
		drawn := s.photo(image.Rectangle{corner, corner.Add(step).Sub(image.Pt(gap, gap))}, photo)
		if i == 0 {
			s.mark(drawn, photo.Image.Bounds(), found)
		}
	}
	return nil
}

// photo centres the whole of p in frame, in sRGB and over a chequerboard.
func (s *sheet) photo(frame image.Rectangle, p Photo) (drawn image.Rectangle) {
	size := p.Image.Bounds().Size()
	scale := min(float64(frame.Dx())/float64(size.X), float64(frame.Dy())/float64(size.Y))
	fit := func(length, room int) int {
		if scaled := int(float64(length)*scale + 0.5); scaled < room-2 {
			return max(scaled, 1)
		}
		return room // rounding must leave no sliver of the frame
	}
	filter := imaging.CatmullRom
	if scale > 3 {
		filter = imaging.NearestNeighbor
	}
	small := imaging.Resize(p.Image, fit(size.X, frame.Dx()), fit(size.Y, frame.Dy()), filter)
	corner := frame.Min.Add(frame.Size().Sub(small.Rect.Size()).Div(2))
	convert := !p.Space.Equal(nil)
	for y := range small.Rect.Dy() {
		for x := range small.Rect.Dx() {
			c := small.NRGBAAt(x, y)
			rgb := [3]float64{float64(c.R) / 255, float64(c.G) / 255, float64(c.B) / 255}
			if convert {
				rgb = colorspace.Convert(rgb, p.Space, nil)
			}
			s.blend(corner.X+x, corner.Y+y, shade(color.Gray{uint8(0x30 + (x/12+y/12)%2*0x14)}), 1)
			s.blend(corner.X+x, corner.Y+y, rgb, float64(c.A)/255)
		}
	}
	return small.Rect.Add(corner)
}
