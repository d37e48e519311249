// Package cnn runs the convolutional networks that find faces.
//
// It reads as much of the TensorFlow Lite format as BlazeFace uses. The first
// run in a process is usually the only one, so it touches little memory: weights
// stay in the file as 16-bit floats until their layer runs, neighbouring
// operators are fused, and tensors share one block of memory. Results have the same bits
// on every processor.
//
// flatbuffer.go and tflite.go parse a model into layers, machine.go plans the memory
// for their tensors (tensor.go), and layers.go runs each through the kernels.
package cnn

// A Net is a network that takes an RGB picture. It is safe for concurrent use.
type Net struct {
	layers  []*layer // the first stands for the input
	outputs [][]*layer
}

// Step returns the number that a picture's width and height must be multiples of.
// Any such size will do, since every layer is a convolution or a change of scale.
func (n *Net) Step() int {
	step := 1
	for _, l := range n.layers {
		step = max(step, l.scale)
	}
	return step
}

type operation int

const (
	// input is the picture at half its size, with a plane for each colour at each
	// corner of a 2×2 block. A stride of 2 over the picture is a stride of 1 here.
	input     operation = iota
	entry               // a convolution of the input, with a stride of 2
	pointwise           // a 1×1 convolution, after the 3×3 depthwise one in window, if any
	shrink              // a 3×3 depthwise convolution, with a stride of 2
	maxPool             // the largest of each 2×2 block
	enlarge             // bilinear, to twice the size
)

// A layer makes one tensor: its operation on from, plus skip, through a ReLU.
type layer struct {
	operation
	from   *layer
	skip   *layer // may be nil, or have fewer channels
	relu   bool
	window weights // depthwise, by row, column and channel
	mix    weights // by output channel, row, column and input channel
	side   int     // of mix's window

	channels int
	scale    int // the picture's width over the tensor's
	index    int // in Net.layers
	lastUse  int // the index of the last layer that needs this one
}

type weights struct{ factors, bias halves }

// unpacked returns how many numbers w would have with the given output channels.
func (w weights) unpacked(channels int) int {
	if w.bias == nil {
		return 0
	}
	return (w.factors.len()/w.bias.len() + 1) * channels
}
