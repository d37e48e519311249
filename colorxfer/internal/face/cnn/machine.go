package cnn

import (
	"fmt"
	"image"
	"slices"

	"github.com/otcolor/otcolor/internal/simd"
)

// A Machine holds the memory in which nets run, one at a time.
type Machine struct {
	level   simd.Level
	tensors []Tensor // by layer
	arena   []float32

	// What one layer needs while it runs.
	mix, window, filtered []float32
	taps                  []int32
}

// NewMachine returns a Machine that uses this processor's best instructions.
func NewMachine() *Machine { return &Machine{level: simd.Best()} }

// Levels gives, for red, green and blue, the net's input for each byte.
type Levels [3][256]float32

// Run puts img through the net. Its sides must be multiples of n.Step().
//
// It returns each of the net's outputs as the tensors that the model would
// flatten and join to make it. They last until the next call.
func (m *Machine) Run(n *Net, img *image.RGBA, levels *Levels) [][]Tensor {
	size := img.Rect.Size()
	if step := n.Step(); size.X < step || size.Y < step || size.X%step != 0 || size.Y%step != 0 {
		panic(fmt.Sprintf("cnn: a picture of %v, for a net whose step is %d", size, step))
	}
	m.place(n, size)
	load(m.tensors[0], img, levels)
	for _, l := range n.layers[1:] {
		var skip Tensor
		if l.skip != nil {
			skip = m.tensors[l.skip.index]
		}
		m.run(l, m.tensors[l.index], m.tensors[l.from.index], skip)
	}
	outputs := make([][]Tensor, len(n.outputs))
	for i, parts := range n.outputs {
		for _, l := range parts {
			outputs[i] = append(outputs[i], m.tensors[l.index])
		}
	}
	return outputs
}

// place gives each layer's tensor the first room in the arena that is free for
// as long as it is needed.
func (m *Machine) place(n *Net, picture image.Point) {
	type room struct{ start, end, lastUse int }
	var (
		taken []room // in order
		need  int
	)
	starts := make([]int, len(n.layers))
	m.tensors = sized(m.tensors, len(n.layers))
	for i, l := range n.layers {
		m.tensors[i] = Tensor{Width: picture.X / l.scale, Height: picture.Y / l.scale, Channels: l.channels}
		size := m.tensors[i].size()
		// A sum can be written over its skip, which is read only where it is written.
		replaces := l.skip != nil && l.skip.lastUse == i && l.skip != l.from && l.skip.channels == l.channels
		taken = slices.DeleteFunc(taken, func(r room) bool { return r.lastUse < i || replaces && r.start == starts[l.skip.index] })
		at := 0
		if replaces {
			starts[i] = starts[l.skip.index]
		}
		for ; at < len(taken) && taken[at].start < starts[i]+size; at++ {
			starts[i] = max(starts[i], taken[at].end)
		}
		taken = slices.Insert(taken, at, room{starts[i], starts[i] + size, l.lastUse})
		need = max(need, starts[i]+size)
	}
	m.arena = sized(m.arena, need)
	for i, start := range starts {
		end := start + m.tensors[i].size()
		m.tensors[i].data = m.arena[start:end:end]
	}
}

// sized returns a slice of n elements with any contents, in s if it has room.
func sized[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	return s[:n]
}
