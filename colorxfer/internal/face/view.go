package face

import (
	"encoding/binary"
	"image"
	"math"
)

// A view is a part of the picture, resampled for a model.
type view struct {
	centre Point       // in the picture
	right  Point       // the direction of its rows in the picture, of length 1
	scale  float64     // the picture's pixels in one of its own
	size   image.Point // in its own pixels
}

// level is the direction of the picture's own rows.
var level = Point{1, 0}

// wholeView returns the most detailed view of all of a picture that has at most
// side pixels each way and area in all, with sides that are multiples of step.
// A thumbnail gets the smallest view that is enlarged enough.
func wholeView(picture image.Point, side, area, step int) view {
	const finest = 1.0 / 3 // enlarging further costs time and shows nothing more
	width, height := float64(picture.X), float64(picture.Y)
	best := view{centre: Point{width / 2, height / 2}, right: level, scale: math.Inf(1)}
	for x := step; x <= side; x += step {
		for y := step; y <= side && x*y <= area; y += step {
			if scale := max(width/float64(x), height/float64(y)); scale < best.scale && best.scale > finest {
				best.scale, best.size = scale, image.Pt(x, y)
			}
		}
	}
	return best
}

func (v view) toPicture(x, y float64) Point {
	x, y = (x-float64(v.size.X)/2)*v.scale, (y-float64(v.size.Y)/2)*v.scale
	return Point{v.centre.X + float64(x*v.right.X) - float64(y*v.right.Y), v.centre.Y + float64(x*v.right.Y) + float64(y*v.right.X)}
}

// closeUp returns a square view in which f is upright and takes a share of the side.
func closeUp(f Face, side int, share float64) view {
	// Eyes say little of a profile's tilt, so the way down to the mouth counts too.
	left, right := f.Eyes[0], f.Eyes[1]
	x := right.X - left.X + f.Mouth.Y - (left.Y+right.Y)/2
	y := right.Y - left.Y - f.Mouth.X + (left.X+right.X)/2
	v := view{f.Centre, level, f.Size / (share * float64(side)), image.Pt(side, side)}
	if length := math.Sqrt(float64(x*x) + float64(y*y)); length > 0 {
		v.right = Point{x / length, y / length}
	}
	return v
}

// draw samples img into dst, which has the view's size. What lies beyond img's
// edges becomes transparent black.
func (v view) draw(dst, img *image.RGBA) {
	// An interpolated point takes in two pixels each way. Where that would skip too
	// many, four points are averaged, which costs four times as much.
	points := 1
	if v.scale > 3 {
		points = 2
	}
	const fraction = 16 // bits
	fixed := func(x float64) int { return int(math.Round(x * (1 << fraction))) }
	step := v.scale / float64(points)
	dx, dy := fixed(v.right.X*step), fixed(v.right.Y*step)
	start := v.toPicture(0.5/float64(points), 0.5/float64(points))
	x0, y0 := fixed(start.X-0.5), fixed(start.Y-0.5)

	var lines [4][4 * 64]byte
	for y := range v.size.Y {
		row := dst.Pix[y*dst.Stride:][:4*v.size.X]
		if points == 1 {
			sampleLine(row, img, x0-y*dy, y0+y*dx, dx, dy)
			continue
		}
		for x := 0; len(row) > 0; {
			n := min(len(row), len(lines[0]))
			for k := range lines {
				i, j := 2*x+k%2, 2*y+k/2
				sampleLine(lines[k][:n], img, x0+i*dx-j*dy, y0+i*dy+j*dx, 2*dx, 2*dy)
			}
			for at := 0; at < n; at += 4 {
				sum := spread(lines[0][at:]) + spread(lines[1][at:]) + spread(lines[2][at:]) + spread(lines[3][at:])
				gather(row[at:], sum<<6)
			}
			row, x = row[n:], x+n/4
		}
	}
}

// sampleLine interpolates img along a line, whose start and step are in 65536ths
// of a pixel from the centre of the first.
func sampleLine(dst []byte, img *image.RGBA, x, y, dx, dy int) {
	pix, stride := img.Pix, img.Stride
	width, height := uint(img.Rect.Dx()-1), uint(img.Rect.Dy()-1)
	for ; len(dst) >= 4; dst, x, y = dst[4:], x+dx, y+dy {
		var sum uint64
		if uint(x>>16) < width && uint(y>>16) < height {
			at, across, down := y>>16*stride+x>>16*4, uint64(x>>12&15), uint64(y>>12&15)
			above, below := pix[at:at+8:at+8], pix[at+stride:at+stride+8:at+stride+8]
			sum = (spread(above)*(16-across)+spread(above[4:])*across)*(16-down) +
				(spread(below)*(16-across)+spread(below[4:])*across)*down
		}
		gather(dst, sum)
	}
}

// A pixel's channels are worked on together, each in 16 bits of one word.
const lowBytes = 0x00ff_00ff_00ff_00ff

func spread(pixel []byte) uint64 {
	p := uint64(binary.LittleEndian.Uint32(pixel))
	return (p | p<<24) & lowBytes
}

// gather stores a sum of spread pixels whose weights add up to 256.
func gather(pixel []byte, sum uint64) {
	sum = (sum + 0x0080_0080_0080_0080) >> 8 & lowBytes
	binary.LittleEndian.PutUint32(pixel, uint32(sum|sum>>24))
}
