package mp4

import (
	"bytes"
	"encoding/binary"
	"strings"
	"testing"
)

func FuzzLengthen(f *testing.F) {
	nest := func(kind string, content ...string) string {
		inner := strings.Join(content, "")
		return string(binary.BigEndian.AppendUint32(nil, uint32(8+len(inner)))) + kind + inner
	}
	const zeros, one = "\x00\x00\x00\x00", "\x00\x00\x00\x01"
	f.Add([]byte(nest("edts", nest("elst", zeros, one, one, zeros, one)) +
		nest("mdia", nest("minf", nest("stbl", nest("stts", zeros, one, one, one, one, zeros))))))
	f.Fuzz(func(t *testing.T, trak []byte) {
		box(trak).lengthen(nil, 0.04)
		once := bytes.Clone(trak)
		if box(trak).lengthen(nil, 0.04); !bytes.Equal(trak, once) {
			t.Error("a track that was mended changed again")
		}
	})
}
