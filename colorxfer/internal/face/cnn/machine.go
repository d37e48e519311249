package cnn

import (
	"fmt"
	"image"
	"runtime"
	"slices"
	"unsafe"

	"github.com/otcolor/otcolor/internal/simd"
)

// A Machine holds the memory in which nets run, one at a time.
type Machine struct {
	isa     simd.Level
	levels  Levels
	tensors []Tensor // by layer
	memory  *memory

	// What one layer needs while it runs.
	mix, window, partial []float32
	taps                 []int32
}

// A memory holds all of a machine's numbers.
type memory struct{ floats []float32 }

// NewMachine returns a Machine that uses this processor's best instructions.
func NewMachine() *Machine { return &Machine{isa: simd.Best()} }

// Levels gives, for red, green and blue, the net's input for each byte.
type Levels [3][256]float32

// Run puts a picture through the net. Its sides must be multiples of n.Step().
//
// paint fills in the picture and its levels. read gets each of the net's outputs,
// as the tensors that the model would flatten and join to make it. Both are lent
// the machine's memory, and must not keep it.
func (m *Machine) Run(n *Net, size image.Point, paint func(*image.RGBA, *Levels), read func(outputs [][]Tensor)) {
	if step := n.Step(); size.X < step || size.Y < step || size.X%step != 0 || size.Y%step != 0 {
		panic(fmt.Sprintf("cnn: a picture of %v, for a net whose step is %d", size, step))
	}
	m.place(n, size)
	spare := m.memory.floats[m.tensors[0].size():][:size.X*size.Y] // only the input is in use yet
	canvas := &image.RGBA{Pix: unsafe.Slice((*byte)(unsafe.Pointer(&spare[0])), 4*len(spare)), Stride: 4 * size.X, Rect: image.Rectangle{Max: size}}
	paint(canvas, &m.levels)
	load(&m.tensors[0], canvas, &m.levels)
	for _, l := range n.layers[1:] {
		skip := new(Tensor)
		if l.skip != nil {
			skip = &m.tensors[l.skip.index]
		}
		m.run(l, &m.tensors[l.index], &m.tensors[l.from.index], skip)
	}
	outputs := make([][]Tensor, len(n.outputs))
	for i, parts := range n.outputs {
		for _, l := range parts {
			outputs[i] = append(outputs[i], m.tensors[l.index])
		}
	}
	read(outputs)
	runtime.KeepAlive(m.memory)
}

// place gives each layer's tensor the first room in memory that is free for as
// long as it is needed, and puts the scratch space after them.
func (m *Machine) place(n *Net, picture image.Point) {
	type room struct{ start, end, lastUse int }
	var (
		taken                      []room // in order
		need, mix, window, partial int
	)
	starts := make([]int, len(n.layers))
	m.tensors = slices.Grow(m.tensors[:0], len(n.layers))[:len(n.layers)]
	for i, l := range n.layers {
		m.tensors[i] = shaped(picture.X/l.scale, picture.Y/l.scale, l.channels)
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
		if l.from != nil {
			src := &m.tensors[l.from.index]
			mix, window = max(mix, l.mix.unpacked(m.tensors[i].planes())), max(window, l.window.unpacked(src.Channels))
			partial = max(partial, src.Channels*runLength(src), 2*src.stride)
		}
	}
	need = max(need, m.tensors[0].size()+picture.X*picture.Y) // for Run's canvas
	if all := need + partial + mix + window; m.memory == nil || len(m.memory.floats) < all {
		m.memory = allocate(all)
	}
	part := func(start, n int) []float32 { return m.memory.floats[start : start+n : start+n] }
	for i, start := range starts {
		m.tensors[i].data = part(start, m.tensors[i].size())
	}
	m.partial, m.mix, m.window = part(need, partial), part(need+partial, mix), part(need+partial+mix, window)
}
