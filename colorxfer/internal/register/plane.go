package register

import (
	"encoding/binary"
	"math"
	"sync"

	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// A plane is a grey picture.
type plane struct {
	width, height int
	pix           []uint8
}

// spare is room after the last pixel, so that any eight can be read at once.
const spare = 8

func newPlane(width, height int) *plane {
	width, height = max(width, 1), max(height, 1)
	return &plane{width, height, make([]uint8, width*height, width*height+spare)}
}

// row returns the nearest row to y.
func (p *plane) row(y int) []uint8 { return p.pix[num.Clip(y, 0, p.height-1)*p.width:][:p.width] }

// bilinearTaps returns the two pixels, of n, on either side of a position, and how
// far it is from the first in 256ths.
func bilinearTaps(position float64, n int) (first, second, share int) {
	at := num.Clip(int(position*256)-128, 0, (n-1)*256)
	return at >> 8, min(at>>8+1, n-1), at & 255
}

// at interpolates the plane, whose first pixel spans 0 to 1.
func (p *plane) at(x, y float64) uint8 {
	left, right, across := bilinearTaps(x, p.width)
	top, bottom, down := bilinearTaps(y, p.height)
	above, below := p.pix[top*p.width:], p.pix[bottom*p.width:]
	upper := int(above[left])*(256-across) + int(above[right])*across
	lower := int(below[left])*(256-across) + int(below[right])*across
	return uint8((upper*(256-down) + lower*down + 1<<15) >> 16)
}

// A lanes is four values of 16 bits, which one addition or multiplication serves at once.
// Eight pixels make two, of the even and the odd ones.
type lanes = uint64

const lowBytes, ones lanes = 0x00ff00ff00ff00ff, 0x0001000100010001

// eightAt returns eight pixels from x on. A plane has room after its last row.
func eightAt(row []uint8, x int) (even, odd lanes) {
	word := binary.LittleEndian.Uint64(row[x : x+8])
	return word & lowBytes, word >> 8 & lowBytes
}

// resized returns p at half its size or more.
func (p *plane) resized(width, height int) *plane {
	if width == p.width && height == p.height {
		return p
	}
	out := newPlane(width, height)
	type blend struct{ left, share uint32 }
	columns, mixed := make([]blend, out.width), make([]uint8, p.width+spare)
	for x := range columns {
		left, _, share := bilinearTaps((float64(x)+0.5)*float64(p.width)/float64(out.width), p.width)
		columns[x] = blend{uint32(left), uint32(share)}
	}
	for y := range out.height {
		top, bottom, down := bilinearTaps((float64(y)+0.5)*float64(p.height)/float64(out.height), p.height)
		above, below, row := p.row(top), p.row(bottom), out.row(y)[:len(columns)]
		for x, upper, lower := 0, lanes(256-down), lanes(down); x < p.width; x += 8 {
			a, b := eightAt(above, x)
			c, d := eightAt(below, x)
			binary.LittleEndian.PutUint64(mixed[x:], (a*upper+c*lower+128*ones)>>8&lowBytes|(b*upper+d*lower+128*ones)&^lowBytes)
		}
		for x, c := range columns {
			pair := (*[2]uint8)(mixed[c.left:])
			row[x] = uint8((uint32(pair[0])*(256-c.share) + uint32(pair[1])*c.share + 128) >> 8)
		}
	}
	return out
}

// smoothed returns p blurred with weights 1 2 1 each way.
func (p *plane) smoothed() *plane {
	out := newPlane(p.width, p.height)
	words := (p.width + 7) / 8
	// These are the sums across of the last three rows.
	sums, padded := make([][2]lanes, 3*words), make([]uint8, p.width+2+spare)
	above, here, below := sums[:words], sums[words:2*words], sums[2*words:]
	sumAcross := func(dst [][2]lanes, y int) {
		copy(padded[1:], p.row(y))
		padded[0], padded[p.width+1] = padded[1], padded[p.width]
		for i := range dst {
			a, b := eightAt(padded, 8*i)
			c, d := eightAt(padded, 8*i+2)
			dst[i] = [2]lanes{a + 2*b + c, b + 2*c + d}
		}
	}
	sumAcross(above, 0)
	sumAcross(here, 0)
	for y := range p.height {
		sumAcross(below, y+1)
		// What runs past the row is overwritten by the next.
		row := out.row(y)[:8*words]
		for i := range here {
			even, odd := above[i][0]+2*here[i][0]+below[i][0]+8*ones, above[i][1]+2*here[i][1]+below[i][1]+8*ones
			binary.LittleEndian.PutUint64(row[8*i:], even>>4&lowBytes|odd<<4&^lowBytes)
		}
		above, here, below = here, below, above
	}
	return out
}

// A texture is a high-pass of a plane: each pixel less its local mean, in quarters of a level.
type texture struct {
	width int
	pix   []int16
}

// The mean is over a square of textureArea pixels.
const textureRadius, textureArea = 3, 7 * 7

// softened takes a pixel's excess over its mean, times textureArea, and in steps of 4.
// It softens strong edges, which would otherwise make any two blocks with an edge in one
// place correlate.
var softened = sync.OnceValue(func() (table *[1 << 13]int16) {
	const knee = 40
	table = new([1 << 13]int16)
	for i := range table {
		d := int(math.Round(4 * (4*float64(i-len(table)/2) + 1.5) / textureArea))
		table[i] = int16((d + 3*num.Clip(d, -knee, knee)) / 4)
	}
	return table
})

func textureOf(p *plane) texture {
	const radius = textureRadius
	t, table := texture{p.width, make([]int16, len(p.pix))}, softened()
	padded := make([]int32, p.width+2*radius+1)
	columns := padded[radius:][:p.width]
	for y := -radius - 1; y < radius; y++ {
		for x, v := range p.row(y) {
			columns[x] += int32(v)
		}
	}
	for y := range p.height {
		entering, leaving := p.row(y + radius)[:len(columns)], p.row(y - radius - 1)[:len(columns)]
		for x := range columns {
			columns[x] += int32(entering[x]) - int32(leaving[x])
		}
		sum := int32(0)
		for i := range radius {
			padded[i], padded[radius+p.width+i] = columns[0], columns[p.width-1]
		}
		for _, v := range padded[:2*radius] {
			sum += v
		}
		row := p.row(y)
		out, ahead, behind := t.pix[y*p.width:][:len(row)], padded[2*radius:][:len(row)], padded[:len(row)]
		for x, v := range row {
			sum += ahead[x]
			out[x] = table[((int32(v)*textureArea-sum)>>2+int32(len(table))/2)&int32(len(table)-1)]
			sum -= behind[x]
		}
	}
	return t
}
