package batch

import (
	"errors"
	"fmt"
	"hash/maphash"
	"io"
	"os"
	"sync"
)

// ErrChanged is wrapped by the error for a source that is no longer what an
// earlier pass measured.
var ErrChanged = errors.New("it changed after it was measured")

// Checksums remember what each source held when it was first read. The zero
// value is empty. See [Options.Checksums].
type Checksums struct{ first sync.Map }

// verify records a source the first time, and later compares it with that record.
func (c *Checksums) verify(source string) error {
	if c == nil {
		return nil
	}
	now := checksum(source)
	if first, _ := c.first.LoadOrStore(source, now); first != now {
		if _, err := os.Stat(source); err != nil {
			return err
		}
		return fmt.Errorf("%s: %w; run again once nothing else writes to it", source, ErrChanged)
	}
	return nil
}

var checksumSeed = maphash.MakeSeed()

// checksum hashes the contents, since a copy can keep a file's size and time.
// It is 0 for a pipe, which reading would use up, and for what cannot be read.
func checksum(path string) uint64 {
	if !isFile(path) {
		return 0
	}
	file, err := os.Open(path)
	if err != nil {
		return 0
	}
	defer file.Close()
	var h maphash.Hash
	h.SetSeed(checksumSeed)
	if _, err := io.Copy(&h, file); err != nil {
		return 0
	}
	return h.Sum64()
}
