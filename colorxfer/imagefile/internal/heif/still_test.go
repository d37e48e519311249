package heif

import (
	"bytes"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/combin"
)

func TestStillKeepsAllButTheProfileInAnyOrder(t *testing.T) {
	properties := [][]byte{
		pack("colr", "prof", "a profile"), pack("hvcC", hevcConfig()), pack("ispe", []uint32{0, 16, 16}), pack("colr", "nclx", make([]byte, 7)), pack("irot", "\x01"),
	}
	for _, order := range combin.Permutations(len(properties), len(properties)) {
		var ordered [][]byte
		for _, i := range order {
			ordered = append(ordered, properties[i])
		}
		it := newItem{kind: "hvc1", properties: ordered, data: [][]byte{[]byte("coded")}}
		file := newFile([]newItem{it, it}, nil)
		still, err := Still(file, true)
		if err != nil {
			t.Fatal(err)
		}
		m, err := parseMeta(still)
		if err != nil || len(still) != len(file) || bytes.Contains(still, []byte("a profile")) {
			t.Fatalf("order %v gives %q, %v", order, still, err)
		}
		want := slices.Delete(ordered, slices.Index(order, 0), slices.Index(order, 0)+1)
		for _, it := range m.items {
			same := func(b box, want []byte) bool { return bytes.Equal(b.whole, want) }
			if got := m.propertiesOf(it); len(it.properties) != len(want) || !slices.EqualFunc(got, want, same) || string(m.contents(it)) != "coded" {
				t.Fatalf("order %v leaves the indices %x", order, it.properties)
			}
		}
	}
}
