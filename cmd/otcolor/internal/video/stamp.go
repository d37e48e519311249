package video

import (
	"errors"
	"hash/crc32"
	"io"
	"os"
)

// ErrChanged is wrapped by the error for a clip that is no longer what an earlier pass measured.
var ErrChanged = errors.New("the file changed while it was being read; run again once nothing else writes to it")

// A Stamp stays equal while a file is unchanged. A copy can keep a file's size and
// time, so it also sums parts of the contents. It is zero if they cannot be read.
type Stamp struct {
	size, modified int64
	sum            uint32
}

func stampOf(path string) Stamp {
	const parts, partSize = 16, 16 << 10
	file, err := os.Open(path)
	if err != nil {
		return Stamp{}
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return Stamp{}
	}
	sum := crc32.NewIEEE()
	for i := range int64(parts) {
		if _, err := io.Copy(sum, io.NewSectionReader(file, info.Size()/parts*i, partSize)); err != nil {
			return Stamp{}
		}
	}
	return Stamp{info.Size(), info.ModTime().UnixNano(), sum.Sum32()}
}

// endPass returns the error, if any, of a pass over the clip. If the file has
// changed, what earlier passes measured no longer holds, and that is the error.
func (c *Clip) endPass(err error) error {
	if stampOf(c.path) != c.Stamp {
		err = ErrChanged
	}
	if err != nil {
		return c.blame(err)
	}
	return nil
}
