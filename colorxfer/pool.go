package colorxfer

import (
	"fmt"
	"sync"

	"github.com/otcolor/otcolor/colorxfer/internal/analysis"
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

// A Pooler does what [Pool] does for any number of palettes, in bounded memory.
// The zero value is empty and ready, and is safe for concurrent use.
type Pooler struct {
	mu   sync.Mutex
	pool analysis.Pool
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
	pool.pool.Add(index, &p.analysed)
	return nil
}

// Palette returns the pool of the palettes added so far.
func (pool *Pooler) Palette() (*Palette, error) {
	pool.mu.Lock()
	defer pool.mu.Unlock()
	if pool.pool.Empty() {
		return nil, fmt.Errorf("%w: no palettes to pool", ErrInvalid)
	}
	return &Palette{pool.pool.Palette()}, nil
}
