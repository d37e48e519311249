package face

import (
	"encoding/binary"
	"image"
	"math"

	"github.com/otcolor/otcolor/colorxfer/internal/face/cnn"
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

// wholeView returns a view of all of a picture, as large as fits in side pixels
// each way and area in all. Its sides are padded up to multiples of step.
func wholeView(picture image.Point, side, area, step int) view {
	long := max(picture.X, picture.Y)
	for ; ; side -= step {
		padded := func(n int) int { return (n*side + long*step - 1) / (long * step) * step }
		if size := image.Pt(padded(picture.X), padded(picture.Y)); size.X*size.Y <= area {
			return view{Point{float64(picture.X) / 2, float64(picture.Y) / 2}, level, float64(long) / float64(side), size}
		}
	}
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

// A pixel's channels are worked on together, each in 16 bits of one word.
const lowBytes, half = 0x00ff_00ff_00ff_00ff, 0x0080_0080_0080_0080

func spread(pixel []byte) uint64 {
	p := uint64(binary.LittleEndian.Uint32(pixel))
	return (p | p<<24) & lowBytes
}

// gather stores a sum of pixels whose weights add up to 256.
func gather(pixel []byte, sum uint64) {
	sum = sum >> 8 & lowBytes
	binary.LittleEndian.PutUint32(pixel, uint32(sum|sum>>24))
}

func blacken(dst *image.RGBA, size image.Point) {
	dst.Pix = append(dst.Pix[:0], make([]byte, 4*size.X*size.Y)...)
	dst.Stride, dst.Rect = 4*size.X, image.Rectangle{Max: size}
}

// drawTurned samples img into dst for a view at any angle, at four points for
// each pixel. Beyond img's edges it is black.
func (v view) drawTurned(dst, img *image.RGBA) {
	blacken(dst, v.size)
	const one = 1 << 16
	fixed := func(x float64) int { return int(math.Round(x * one)) }
	dx, dy := fixed(v.right.X*v.scale/2), fixed(v.right.Y*v.scale/2)
	start := v.toPicture(0.25, 0.25)
	x0, y0 := fixed(start.X-0.5), fixed(start.Y-0.5)
	width, height := uint(img.Rect.Dx()-1), uint(img.Rect.Dy()-1)
	for y := range v.size.Y {
		for x := range v.size.X {
			sum := uint64(half)
			for j := 2 * y; j < 2*y+2; j++ {
				for i := 2 * x; i < 2*x+2; i++ {
					px, py := x0+i*dx-j*dy, y0+i*dy+j*dx
					if uint(px>>16) >= width || uint(py>>16) >= height {
						continue
					}
					at, across, down := py>>16*img.Stride+px>>16*4, uint64(px>>12&15), uint64(py>>12&15)
					above, below := img.Pix[at:at+8], img.Pix[at+img.Stride:at+img.Stride+8]
					point := (spread(above)*(16-across)+spread(above[4:])*across)*(16-down) +
						(spread(below)*(16-across)+spread(below[4:])*across)*down
					sum += point >> 2 & 0x3fff_3fff_3fff_3fff
				}
			}
			gather(dst.Pix[y*dst.Stride+4*x:], sum)
		}
	}
}

// A span is the pixels along one axis of the picture that make one of a view.
type span struct {
	first   int
	weights []uint16 // they add up to 256, or there are none outside the picture
}

// spans averages over each of n pixels of a view, or interpolates where they are
// smaller than the picture's. It also returns the range of those in the picture.
func spans(start, scale float64, n, limit int) (all []span, first, end int) {
	all, first = make([]span, n), n
	reach := max(scale, 1) / 2
	weights := make([]uint16, 0, n*(int(scale)+2))
	for i := range all {
		centre := start + float64((float64(i)+0.5)*scale)
		from, to := max(centre-reach, 0), min(centre+reach, float64(limit))
		if to-from < reach/2 {
			continue
		}
		first, end = min(first, i), i+1
		begin, given := len(weights), uint16(0)
		for p := math.Floor(from); p < to; p++ {
			share := uint16(math.Round(256 * (min(p+1, to) - from) / (to - from)))
			weights, given = append(weights, share-given), share
		}
		all[i] = span{int(from), weights[begin:]}
	}
	return all, first, end
}

// draw resamples img into dst for a level view, and returns the part of dst that
// img covers. The rest is black.
func (v view) draw(dst, img *image.RGBA) image.Rectangle {
	blacken(dst, v.size)
	corner := v.toPicture(0, 0)
	columns, left, right := spans(corner.X, v.scale, v.size.X, img.Rect.Dx())
	rows, top, bottom := spans(corner.Y, v.scale, v.size.Y, img.Rect.Dy())
	if left >= right || top >= bottom {
		return image.Rectangle{}
	}
	line := make([]byte, 4*img.Rect.Dx())
	for y := top; y < bottom; y++ {
		blendRows(line, img.Pix[rows[y].first*img.Stride:], img.Stride, rows[y].weights)
		out := dst.Pix[y*dst.Stride:]
		for x := left; x < right; x++ {
			sum, at := uint64(half), 4*columns[x].first
			for _, weight := range columns[x].weights {
				sum += spread(line[at:at+4:at+4]) * uint64(weight)
				at += 4
			}
			gather(out[4*x:4*x+4:4*x+4], sum)
		}
	}
	return image.Rect(left, top, right, bottom)
}

// blendRows sets line to the weighted mean of the rows that start pix.
func blendRows(line, pix []byte, stride int, weights []uint16) {
	x := 0
	for ; x+8 <= len(line); x += 8 { // two pixels at a time
		even, odd, at := uint64(half), uint64(half), x
		for _, weight := range weights {
			pair := binary.LittleEndian.Uint64(pix[at : at+8 : at+8])
			even += pair & lowBytes * uint64(weight)
			odd += pair >> 8 & lowBytes * uint64(weight)
			at += stride
		}
		binary.LittleEndian.PutUint64(line[x:x+8:x+8], even>>8&lowBytes|odd&^lowBytes)
	}
	if x < len(line) {
		sum := uint64(half)
		for k, weight := range weights {
			sum += spread(pix[x+k*stride:]) * uint64(weight)
		}
		gather(line[x:], sum)
	}
}

// stretch returns levels that spread each channel of a part of img from -1 to 1,
// which undoes a wrong exposure, haze and a colour cast.
func stretch(img *image.RGBA, part image.Rectangle) *cnn.Levels {
	const (
		clipped  = 100 // one pixel in this many, at each end
		minRange = 16  // below which there is only noise to bring out
	)
	var counts [3][256]int
	total := 0
	for y := part.Min.Y; y < part.Max.Y; y += 2 {
		for x := part.Min.X; x < part.Max.X; x += 2 {
			for c, value := range img.Pix[y*img.Stride+4*x:][:3] {
				counts[c][value]++
			}
			total++
		}
	}
	var levels cnn.Levels
	for c := range counts {
		low, high := 0, 255
		for n := counts[c][low]; n < total/clipped; n += counts[c][low] {
			low++
		}
		for n := counts[c][high]; n < total/clipped; n += counts[c][high] {
			high--
		}
		for value := range levels[c] {
			levels[c][value] = min(max(float32(2*(value-low))/float32(max(high-low, minRange)), 0), 2) - 1
		}
	}
	return &levels
}
