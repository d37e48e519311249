// Package memo keeps what has been worked out about one thing, such as a reference that
// many pictures are matched to.
package memo

import "sync"

// A Cache holds results by key. The zero value is empty and ready, and is safe for
// concurrent use. A nil Cache keeps nothing.
type Cache struct{ results sync.Map }

// Get returns what compute gave when it was first called for a key. As with the values
// of a context, each use has a type of key to itself. Results are shared, and must not be changed.
func Get[K comparable, V any](c *Cache, key K, compute func() V) V {
	if c == nil {
		return compute()
	}
	result, _ := c.results.LoadOrStore(key, sync.OnceValue(compute))
	return result.(func() V)()
}
