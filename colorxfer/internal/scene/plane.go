package scene

import "github.com/otcolor/otcolor/colorxfer/internal/num"

// A plane is a grey picture.
type plane struct {
	width, height int
	pix           []uint8
}

func newPlane(width, height int) *plane {
	width, height = max(width, 1), max(height, 1)
	return &plane{width, height, make([]uint8, width*height)}
}

// row returns the nearest row to y.
func (p *plane) row(y int) []uint8 { return p.pix[num.Clip(y, 0, p.height-1)*p.width:][:p.width] }

// between returns the two pixels, of n, on either side of a position, and how
// far it is from the first in 256ths.
func between(position float64, n int) (first, second, share int) {
	at := num.Clip(int(position*256)-128, 0, (n-1)*256)
	return at >> 8, min(at>>8+1, n-1), at & 255
}

// at interpolates the plane, whose first pixel spans 0 to 1.
func (p *plane) at(x, y float64) uint8 {
	left, right, across := between(x, p.width)
	top, bottom, down := between(y, p.height)
	above, below := p.pix[top*p.width:], p.pix[bottom*p.width:]
	upper := int(above[left])*(256-across) + int(above[right])*across
	lower := int(below[left])*(256-across) + int(below[right])*across
	return uint8((upper*(256-down) + lower*down + 1<<15) >> 16)
}

// resized returns a copy, at half the size or more.
func (p *plane) resized(width, height int) *plane {
	out := newPlane(width, height)
	if out.width == p.width && out.height == p.height {
		copy(out.pix, p.pix)
		return out
	}
	type blend struct{ left, right, share int }
	columns, mixed := make([]blend, out.width), make([]int32, p.width)
	for x := range columns {
		c := &columns[x]
		c.left, c.right, c.share = between((float64(x)+0.5)*float64(p.width)/float64(out.width), p.width)
	}
	for y := range out.height {
		top, bottom, down := between((float64(y)+0.5)*float64(p.height)/float64(out.height), p.height)
		above, below, row := p.row(top)[:len(mixed)], p.row(bottom)[:len(mixed)], out.row(y)[:len(columns)]
		for x := range mixed {
			mixed[x] = int32(above[x])*int32(256-down) + int32(below[x])*int32(down)
		}
		for x, c := range columns {
			row[x] = uint8((int(mixed[c.left])*(256-c.share) + int(mixed[c.right])*c.share + 1<<15) >> 16)
		}
	}
	return out
}

// smoothed blurs p in place with weights 1 2 1 each way, and returns it.
func (p *plane) smoothed() *plane {
	sums, above := make([]uint16, p.width+2), append([]uint8(nil), p.row(0)...)
	for y := range p.height {
		row, below, inner := p.row(y), p.row(y + 1)[:len(above)], sums[1:][:len(above)]
		for x, v := range row[:len(above)] {
			inner[x], above[x] = uint16(above[x])+2*uint16(v)+uint16(below[x]), v
		}
		sums[0], sums[p.width+1] = sums[1], sums[p.width]
		left, right := sums[:len(row)], sums[2:][:len(row)]
		for x, middle := range inner[:len(row)] {
			row[x] = uint8((left[x] + 2*middle + right[x] + 8) >> 4)
		}
	}
	return p
}

// A texture is a plane less its local mean, in quarters of a level.
type texture struct {
	width int
	pix   []int16
}

// textureOf also softens strong edges, which would otherwise make any two
// blocks with an edge in one place correlate.
func textureOf(p *plane) texture {
	const reach, area = 3, 7 * 7
	t := texture{p.width, make([]int16, len(p.pix))}
	padded := make([]int32, p.width+2*reach+1)
	columns := padded[reach:][:p.width]
	for y := -reach - 1; y < reach; y++ {
		for x, v := range p.row(y) {
			columns[x] += int32(v)
		}
	}
	for y := range p.height {
		entering, leaving := p.row(y + reach)[:len(columns)], p.row(y - reach - 1)[:len(columns)]
		for x := range columns {
			columns[x] += int32(entering[x]) - int32(leaving[x])
		}
		sum := int32(0)
		for i := range reach {
			padded[i], padded[reach+p.width+i] = columns[0], columns[p.width-1]
		}
		for _, v := range padded[:2*reach] {
			sum += v
		}
		out := t.pix[y*p.width:][:p.width]
		for x, v := range p.row(y) {
			sum += padded[x+2*reach]
			d := 4 * (int32(v)*area - sum) / area
			const knee = 40
			out[x] = int16((d + 3*max(-knee, min(d, knee))) / 4)
			sum -= padded[x]
		}
	}
	return t
}
