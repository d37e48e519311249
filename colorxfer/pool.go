package colorxfer

import (
	"cmp"
	"fmt"
	"image"
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/otcolor/otcolor/colorxfer/colorspace"
)

// Pool returns a palette to which each of the given ones contributes equally,
// whatever the sizes of their pictures. Shared content and faces are looked for
// in up to 16 of them, evenly spread.
func Pool(palettes ...*Palette) (*Palette, error) {
	var pooler Pooler
	for i, p := range palettes {
		if err := pooler.Add(i, p); err != nil {
			return nil, err
		}
	}
	return pooler.Palette()
}

// maxShots bounds the memory of a pool, and the time to match two.
const maxShots = 16

// A Pooler does what [Pool] does for any number of palettes, in bounded memory.
// The zero value is empty and ready, and is safe for concurrent use.
type Pooler struct {
	mu              sync.Mutex
	colors, content lottery
	shots           []pooledShot
	grounds         [2]ranked[*colorspace.Lab]
	// These leave out the wholly blank pictures, as a fade has.
	count  int64
	gain   gain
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

// A pooledShot is one of a palette's, with its place and its share among those.
type pooledShot struct {
	ranked[*shot]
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
		l.colors, l.lots = make([]colorspace.Lab, paletteSize), make([]uint64, paletteSize)
	}
	for slot, c := range colors {
		if lot := scramble(scramble(uint64(index)) + uint64(slot)); first || lot < l.lots[slot] {
			l.colors[slot], l.lots[slot] = c, lot
		}
	}
}

// Add puts p in the pool. Give each palette its own index, such as its place
// in a list of files: the result depends on the indexes, and not on the order
// of the calls.
func (pool *Pooler) Add(index int, p *Palette) error {
	if err := p.validate(); err != nil {
		return err
	}
	pool.mu.Lock()
	defer pool.mu.Unlock()
	pool.colors.enter(index, p.colors)
	if p.content == nil {
		return nil
	}
	pool.content.enter(index, p.content)
	if pool.count++; pool.count == 1 || p.gain < pool.gain {
		pool.gain = p.gain
	}
	for i, share := range [...]float64{p.blank.Bars, p.blank.Ground, p.blank.NoData} {
		pool.blanks[i] += int64(math.Ceil(share * blankUnits))
	}
	pool.inside, pool.bare = pool.inside.Union(p.blank.Picture), pool.bare || p.blank.Picture.Empty()

	// With their bits reversed, the lowest of any run of indexes are evenly spread.
	rank := bits.Reverse64(uint64(index))
	for i, ground := range p.grounds {
		if kept := &pool.grounds[i]; ground != nil && (kept.value == nil || rank < kept.rank) {
			*kept = ranked[*colorspace.Lab]{new(*ground), rank}
		}
	}
	for i, s := range p.shots {
		pool.shots = append(pool.shots, pooledShot{ranked[*shot]{s, rank}, i, p.shares[i]})
	}
	// Every palette keeps one shot before any keeps two.
	slices.SortStableFunc(pool.shots, func(a, b pooledShot) int { return cmp.Or(cmp.Compare(a.place, b.place), cmp.Compare(a.rank, b.rank)) })
	pool.shots = slices.Delete(pool.shots, min(len(pool.shots), maxShots), len(pool.shots))
	return nil
}

// Blank returns the shares of the picture, or of those pooled, that show nothing.
func (p *Palette) Blank() Blank { return p.blank }

// Palette returns the pool of the palettes added so far.
func (pool *Pooler) Palette() (*Palette, error) {
	pool.mu.Lock()
	defer pool.mu.Unlock()
	if pool.colors.colors == nil {
		return nil, fmt.Errorf("%w: no palettes to pool", ErrInvalid)
	}
	p := &Palette{colors: slices.Clone(pool.colors.colors), content: slices.Clone(pool.content.colors), gain: pool.gain}
	if pool.count == 0 {
		p.blank.Bars = 1
		return p, nil
	}
	mean := func(i int) float64 { return float64(pool.blanks[i]) / float64(pool.count*blankUnits) }
	if p.blank = (Blank{Bars: mean(0), Ground: mean(1), NoData: mean(2)}); !pool.bare {
		p.blank.Picture = pool.inside
	}
	p.grounds = [2]*colorspace.Lab{pool.grounds[0].value, pool.grounds[1].value}
	kept := map[uint64]float64{} // of each palette
	for _, s := range pool.shots {
		kept[s.rank] += s.share
	}
	for _, s := range pool.shots {
		p.shots, p.shares = append(p.shots, s.value), append(p.shares, s.share/kept[s.rank]/float64(len(kept)))
	}
	return p, nil
}

// portion returns a share of n, rounded down unless rounding alone made it fall short.
func portion(n int, share float64) int { return int(float64(n)*share + 1e-6) }
