package ui

import (
	"slices"
	"sync"
)

// A cache keeps the values that were used last, up to its limit. Its methods
// may be called from any goroutine.
type cache[K comparable, V any] struct {
	limit   int
	mu      sync.Mutex
	entries []cached[K, V] // the latest used is last
}

type cached[K comparable, V any] struct {
	key   K
	value V
}

func (c *cache[K, V]) get(key K, compute func() (V, error)) (V, error) {
	if value, ok := c.find(key); ok {
		return value, nil
	}
	c.keep(c.limit - 1) // first, so that an old value's memory can serve the new
	value, err := compute()
	if err == nil {
		c.put(key, value)
	}
	return value, err
}

func (c *cache[K, V]) find(key K) (value V, ok bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	i := slices.IndexFunc(c.entries, func(e cached[K, V]) bool { return e.key == key })
	if i < 0 {
		return value, false
	}
	found := c.entries[i]
	c.entries = append(slices.Delete(c.entries, i, i+1), found)
	return found.value, true
}

func (c *cache[K, V]) put(key K, value V) {
	c.mu.Lock()
	c.entries = append(c.entries, cached[K, V]{key, value})
	c.mu.Unlock()
	c.keep(c.limit)
}

// keep drops all but the n latest.
func (c *cache[K, V]) keep(n int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.entries = slices.Delete(c.entries, 0, max(0, len(c.entries)-n))
}
