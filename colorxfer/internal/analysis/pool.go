package analysis

import (
	"cmp"
	"image"
	"math"
	"math/bits"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/internal/colormap"
	"github.com/otcolor/otcolor/colorxfer/internal/memo"
)

// MaxImages bounds the memory of a pool, and the time to match two.
const MaxImages = 16

// A Pool merges palettes, each of which counts equally. The zero value is empty and ready.
type Pool struct {
	colors, content lottery
	images          []pooledImage
	grounds         [2]ranked[*colorspace.Lab]
	// These leave out the wholly blank pictures, as a fade has.
	count  int64
	shift  colormap.RangeShift
	blanks [3]int64 // in blankUnits, so that the order of the sum does not matter
	inside image.Rectangle
	bare   bool // some picture has no bars
}

const blankUnits = 1 << 20

// Of ranked things, those of the lowest rank are kept.
type ranked[T any] struct {
	value T
	rank  uint64
}

// A pooledImage is one of a palette's, with its place and its share among those.
type pooledImage struct {
	ranked[*Image]
	place int
	share float64
}

// In a lottery, every palette draws a lot for every slot, and the lowest fills it.
type lottery struct {
	colors []colorspace.Lab
	lots   []uint64
}

func (l *lottery) enter(index int, colors []colorspace.Lab) {
	first := l.colors == nil
	if first {
		l.colors, l.lots = make([]colorspace.Lab, sampleSize), make([]uint64, sampleSize)
	}
	for slot, c := range colors {
		if lot := scramble(scramble(uint64(index)) + uint64(slot)); first || lot < l.lots[slot] {
			l.colors[slot], l.lots[slot] = c, lot
		}
	}
}

// Add puts p in the pool. The result depends on the indexes, and not on the order of the calls.
func (pool *Pool) Add(index int, p *Palette) {
	pool.colors.enter(index, p.Colors)
	if p.Content == nil {
		return
	}
	pool.content.enter(index, p.Content)
	if pool.count++; pool.count == 1 || p.Shift < pool.shift {
		pool.shift = p.Shift
	}
	for i, share := range [...]float64{p.Blank.Bars, p.Blank.Ground, p.Blank.NoData} {
		pool.blanks[i] += int64(math.Ceil(share * blankUnits))
	}
	pool.inside, pool.bare = pool.inside.Union(p.Blank.Picture), pool.bare || p.Blank.Picture.Empty()

	// With their bits reversed, the lowest of any run of indexes are evenly spread.
	rank := bits.Reverse64(uint64(index))
	for i, ground := range p.Grounds {
		if kept := &pool.grounds[i]; ground != nil && (kept.value == nil || rank < kept.rank) {
			*kept = ranked[*colorspace.Lab]{new(*ground), rank}
		}
	}
	for i, s := range p.Images {
		pool.images = append(pool.images, pooledImage{ranked[*Image]{s, rank}, i, p.Shares[i]})
	}
	// Every palette keeps one image before any keeps two.
	slices.SortStableFunc(pool.images, func(a, b pooledImage) int { return cmp.Or(cmp.Compare(a.place, b.place), cmp.Compare(a.rank, b.rank)) })
	pool.images = slices.Delete(pool.images, min(len(pool.images), MaxImages), len(pool.images))
}

// Empty reports whether nothing has been added.
func (pool *Pool) Empty() bool { return pool.colors.colors == nil }

// Palette returns the pool of the palettes added so far.
func (pool *Pool) Palette() Palette {
	p := Palette{Colors: slices.Clone(pool.colors.colors), Content: slices.Clone(pool.content.colors), Shift: pool.shift, Memo: new(memo.Cache)}
	if pool.count == 0 {
		p.Blank.Bars = 1
		return p
	}
	mean := func(i int) float64 { return float64(pool.blanks[i]) / float64(pool.count*blankUnits) }
	if p.Blank = (Blank{Bars: mean(0), Ground: mean(1), NoData: mean(2)}); !pool.bare {
		p.Blank.Picture = pool.inside
	}
	p.Grounds = colormap.Grounds{pool.grounds[0].value, pool.grounds[1].value}
	kept := map[uint64]float64{} // of each palette
	for _, s := range pool.images {
		kept[s.rank] += s.share
	}
	for _, s := range pool.images {
		p.Images, p.Shares = append(p.Images, s.value), append(p.Shares, s.share/kept[s.rank]/float64(len(kept)))
		p.Indexes = append(p.Indexes, int(bits.Reverse64(s.rank)))
	}
	return p
}

// Portion returns a share of n, rounded down unless rounding alone made it fall short.
func Portion(n int, share float64) int { return int(float64(n)*share + 1e-6) }
