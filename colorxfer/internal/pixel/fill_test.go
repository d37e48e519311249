package pixel

import (
	"bytes"
	"image"
	"math/rand/v2"
	"sync/atomic"
	"testing"
)

func TestFillingByCellsGivesTheSamePixelsFromFewNodes(t *testing.T) {
	const size = 17
	var calls atomic.Int64
	table := func(power float64) *Table {
		return TableOf(size, func(node int) [3]float64 {
			calls.Add(1)
			c := NodeColour(node, size)
			return [3]float64{c[0] * c[1], c[1] * power / 3, c[2] * c[2]}
		})
	}
	graded := func(filled bool) []byte {
		random, img := rand.New(rand.NewPCG(1, 2)), image.NewRGBA(image.Rect(0, 0, 150, 140))
		for i := range img.Pix {
			if img.Pix[i] = uint8(i/img.Stride*230/140 + random.IntN(26)); i%4 == 3 {
				img.Pix[i] = 0xff
			}
		}
		votes := make([]float32, size*size*size)
		for n := range votes {
			votes[n] = random.Float32() - 0.5
		}
		g := Grade{Table: table(1), Regrain: 1, MaxGain: 2, ChromaGain: 1}
		g.Second = NewSecond(g.Table, table(2), votes, Field{Cover: Cover{Width: 1, Height: 1}, Cols: 2, Rows: 2, Nodes: [][4]float32{{1, 1}, {1, 1}, {}, {}}})
		if filled {
			if err := g.Table.Fill(t.Context()); err != nil {
				t.Fatal(err)
			}
		}
		canvas, _ := Wrap(img)
		if err := g.Apply(t.Context(), canvas); err != nil {
			t.Fatal(err)
		}
		return img.Pix
	}
	want := graded(true)
	all := calls.Swap(0)
	if !bytes.Equal(graded(false), want) {
		t.Error("the pixels differ from those of a full table")
	}
	if all != 2*size*size*size || calls.Load() > all/4 {
		t.Errorf("a grey ramp took %d of %d nodes", calls.Load(), all)
	}
}
