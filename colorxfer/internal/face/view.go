package face

import (
	"encoding/binary"
	"image"
	"math"

	"github.com/otcolor/otcolor/colorxfer/internal/face/cnn"
)

// A view is a part of the picture, resampled for a model.
type view struct {
	corner Point       // its top left, in the picture
	scale  float64     // the picture's pixels in one of its own
	size   image.Point // in its own pixels
}

// viewAbout returns a view with the given centre.
func viewAbout(centre Point, scale float64, size image.Point) view {
	v := view{centre, scale, size}
	v.corner = v.toPicture(-float64(size.X)/2, -float64(size.Y)/2)
	return v
}

// wholeView returns a view of all of a picture, side pixels along its longer
// side. The shorter is padded only up to a multiple of step.
func wholeView(picture image.Point, side, step int) view {
	long := max(picture.X, picture.Y)
	padded := func(n int) int { return (n*side + long*step - 1) / (long * step) * step }
	centre := Point{float64(picture.X) / 2, float64(picture.Y) / 2}
	return viewAbout(centre, float64(long)/float64(side), image.Pt(padded(picture.X), padded(picture.Y)))
}

func (v view) toPicture(x, y float64) Point {
	return Point{v.corner.X + float64(x*v.scale), v.corner.Y + float64(y*v.scale)}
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

// draw resamples img into dst, reusing its pixels, and returns the part of dst
// that img covers. The rest is black.
func (v view) draw(dst, img *image.RGBA) image.Rectangle {
	dst.Pix = append(dst.Pix[:0], make([]byte, 4*v.size.X*v.size.Y)...)
	dst.Stride, dst.Rect = 4*v.size.X, image.Rectangle{Max: v.size}
	columns, left, right := spans(v.corner.X, v.scale, v.size.X, img.Rect.Dx())
	rows, top, bottom := spans(v.corner.Y, v.scale, v.size.Y, img.Rect.Dy())
	if left >= right || top >= bottom {
		return image.Rectangle{}
	}
	// A pixel's channels are summed together, each in 16 bits of one word.
	const bytes, half = 0x00ff_00ff_00ff_00ff, 0x0080_0080_0080_0080
	from, last := columns[left].first, columns[right-1]
	sums := make([]uint64, last.first+len(last.weights)-from)
	for y := top; y < bottom; y++ {
		for x := range sums {
			sums[x] = half
		}
		for k, weight := range rows[y].weights {
			row := img.Pix[(rows[y].first+k)*img.Stride+4*from:]
			for x := range sums {
				p := uint64(binary.LittleEndian.Uint32(row[4*x : 4*x+4]))
				sums[x] += (p | p<<24) & bytes * uint64(weight)
			}
		}
		out := dst.Pix[y*dst.Stride:]
		for x := left; x < right; x++ {
			sum, in := uint64(half), sums[columns[x].first-from:]
			for k, weight := range columns[x].weights {
				sum += in[k] >> 8 & bytes * uint64(weight)
			}
			sum = sum >> 8 & bytes
			binary.LittleEndian.PutUint32(out[4*x:4*x+4], uint32(sum|sum>>24))
		}
	}
	return image.Rect(left, top, right, bottom)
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
