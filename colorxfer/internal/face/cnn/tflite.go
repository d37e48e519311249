package cnn

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
)

// Operators, by their numbers in TensorFlow Lite's schema.
const (
	opAdd        = 0
	opConcat     = 2
	opConv       = 3
	opDepthwise  = 4
	opDequantize = 6
	opMaxPool    = 17
	opReLU       = 19
	opReshape    = 22
	opResize     = 23
	opPad        = 34
)

// Fields of the schema's tables.
const (
	modelCodes, modelGraphs, modelBuffers                   = 1, 2, 4
	graphTensors, graphInputs, graphOutputs, graphOperators = 0, 1, 2, 3
	tensorShape, tensorType, tensorBuffer                   = 0, 1, 2
	opCode, opInputs, opOutputs, opOptions                  = 0, 1, 2, 4
	windowPadding, windowStrideX, windowStrideY             = 0, 1, 2
	convActivation, depthwiseActivation, addActivation      = 3, 4, 0
	poolWidth, poolHeight, poolActivation                   = 3, 4, 5
	resizeAlignCorners, resizeHalfPixel                     = 2, 3
)

const (
	typeFloat16 = 1
	paddingSame = 0

	maxChannels, maxScale, maxOperators = 512, 32, 1024
)

var errDamaged = errors.New("cnn: the model is damaged")

// A value is what a tensor of the file has become.
type value struct {
	layer    *layer
	window   *weights  // a depthwise convolution of layer, left for the 1×1 that follows
	parts    [2]*layer // an output
	channels int32     // more than the layer's, after padding with zeros
	buffer   int32     // of weights; the first is empty
	readers  int32
}

type parser struct {
	net              Net
	tensors, buffers list
	values           []value
}

// Parse reads a model in TensorFlow Lite's format. The Net keeps data.
func Parse(data []byte) (*Net, error) {
	if len(data) < 8 || string(data[4:8]) != "TFL3" {
		return nil, errors.New("cnn: not a TensorFlow Lite model")
	}
	file := &flatFile{data: data}
	model := file.root()
	graph := model.list(modelGraphs).table(0)
	codes, operators := model.list(modelCodes), graph.list(graphOperators)
	p := parser{tensors: graph.list(graphTensors), buffers: model.list(modelBuffers)}
	if operators.len > maxOperators || p.tensors.len > 4*maxOperators {
		return nil, errors.New("cnn: the model is too large")
	}
	p.values = make([]value, p.tensors.len)
	for i := range operators.len {
		inputs := operators.table(i).list(opInputs)
		for k := range min(inputs.len, 3) {
			p.value(inputs, k).readers++
		}
	}
	p.value(graph.list(graphInputs), 0).layer = p.add(layer{operation: input, channels: 4 * 3, scale: 2}).layer

	for i := range operators.len {
		op := operators.table(i)
		code := codes.table(op.int(opCode)).byte(0)
		result, ok := p.operator(code, op.list(opInputs), op.list(opOutputs), op.table(opOptions))
		if file.damaged {
			return nil, errDamaged
		}
		if !ok || result.channels > maxChannels || result.layer != nil && result.layer.scale > maxScale {
			return nil, fmt.Errorf("cnn: operator %d, of kind %d, is not supported in this form", i, code)
		}
		out := p.value(op.list(opOutputs), 0)
		result.readers = out.readers
		*out = result
	}
	for outputs, i := graph.list(graphOutputs), 0; i < outputs.len; i++ {
		both := p.value(outputs, i).parts
		parts := slices.DeleteFunc(both[:], func(l *layer) bool { return l == nil })
		for _, part := range parts {
			part.lastUse = math.MaxInt
		}
		p.net.outputs = append(p.net.outputs, parts)
	}
	if file.damaged {
		return nil, errDamaged
	}
	return &p.net, nil
}

func (p *parser) value(tensors list, i int) *value {
	if id := tensors.int(i); p.tensors.has(id) {
		return &p.values[id]
	}
	return new(value)
}

func (p *parser) tensor(tensors list, i int) table { return p.tensors.table(tensors.int(i)) }

func (p *parser) contents(buffer int) []byte { return p.buffers.table(buffer).bytes(0) }

func (p *parser) constant(tensors list, i int) halves {
	return p.contents(int(p.value(tensors, i).buffer))
}

func (p *parser) add(l layer) value {
	l.index = len(p.net.layers)
	l.lastUse = l.index
	if l.from != nil {
		l.from.lastUse = l.index
	}
	p.net.layers = append(p.net.layers, &l)
	return value{layer: &l, channels: int32(l.channels)}
}

// plain reports whether v is just its layer's tensor.
func (v *value) plain() bool {
	return v.layer != nil && int(v.channels) == v.layer.channels && v.window == nil
}

// open reports whether v is a convolution that nothing else needs as it is, so
// that a sum or a ReLU can become part of it.
func (v *value) open() bool {
	return v.plain() && v.readers == 1 && v.layer.mix.bias != nil && !v.layer.relu
}

// operator adds one of the file's operators to the net, and returns its result.
func (p *parser) operator(code int, inputs, outputs list, options table) (result value, ok bool) {
	in := p.value(inputs, 0)
	switch code {
	case opDequantize:
		tensor := p.tensor(inputs, 0)
		return value{buffer: int32(tensor.int(tensorBuffer))}, tensor.byte(tensorType) == typeFloat16
	case opConv, opDepthwise:
		return p.convolution(code, inputs, options)
	case opConcat:
		first, second := in.parts, p.value(inputs, 1).parts
		ok = inputs.len == 2 && first[0] != nil && second[0] != nil && first[1] == nil && second[1] == nil
		return value{parts: [2]*layer{first[0], second[0]}}, ok
	case opAdd:
		return p.sum(in, p.value(inputs, 1), options)
	}
	if !in.plain() {
		return value{}, false
	}
	l := in.layer
	switch code {
	case opReLU:
		ok = in.open()
		l.relu = true
		return *in, ok
	case opReshape:
		return value{parts: [2]*layer{l}}, true
	case opPad: // only after the last channel
		amounts, channels := p.contents(p.tensor(inputs, 1).int(tensorBuffer)), p.tensor(outputs, 0).list(tensorShape).int(3)
		return value{layer: l, channels: int32(channels)}, bytes.HasPrefix(amounts, make([]byte, 7*4)) && channels >= l.channels
	case opMaxPool:
		ok = stride(options) == 2 && options.int(poolWidth) == 2 && options.int(poolHeight) == 2 && options.byte(poolActivation) == 0
		return p.add(layer{operation: maxPool, from: l, channels: l.channels, scale: 2 * l.scale}), ok
	case opResize:
		from, to := p.tensor(inputs, 0).list(tensorShape), p.tensor(outputs, 0).list(tensorShape)
		ok = to.int(1) == 2*from.int(1) && to.int(2) == 2*from.int(2) && l.scale > 2 &&
			options.byte(resizeAlignCorners) == 0 && options.byte(resizeHalfPixel) == 1
		return p.add(layer{operation: enlarge, from: l, channels: l.channels, scale: l.scale / 2}), ok
	}
	return value{}, false
}

// stride returns a window's stride, or 0 if it differs between the axes.
func stride(options table) int {
	if x := options.int(windowStrideX); x == options.int(windowStrideY) {
		return x
	}
	return 0
}

func (p *parser) convolution(code int, inputs list, options table) (result value, ok bool) {
	in, shape := p.value(inputs, 0), p.tensor(inputs, 1).list(tensorShape)
	w := weights{p.constant(inputs, 1), p.constant(inputs, 2)}
	from, channels, side, step := in.layer, w.bias.len(), shape.int(1), stride(options)
	if from == nil || channels == 0 || side != shape.int(2) || side != 1 && options.byte(windowPadding) != paddingSame {
		return value{}, false
	}
	if code == opDepthwise {
		ok = in.plain() && side == 3 && channels == from.channels && w.factors.len() == 9*channels && options.byte(depthwiseActivation) == 0
		if step == 2 {
			return p.add(layer{operation: shrink, from: from, window: w, channels: channels, scale: 2 * from.scale}), ok
		}
		return value{layer: from, channels: in.channels, window: &weights{w.factors, w.bias}}, ok && step == 1
	}
	l := layer{operation: pointwise, from: from, mix: w, side: side, channels: channels, scale: from.scale}
	if in.window != nil {
		l.window = *in.window
	}
	if from.operation == input {
		l.operation = entry
		ok = in.window == nil && step == 2 && (side == 3 || side == 5) && w.factors.len() == channels*side*side*3
	} else {
		ok = step == 1 && side == 1 && int(in.channels) == from.channels && w.factors.len() == channels*from.channels
	}
	return p.add(l), ok && options.byte(convActivation) == 0
}

// sum makes the earlier of two values the skip of the later.
func (p *parser) sum(a, b *value, options table) (result value, ok bool) {
	if a.layer == nil || b.layer == nil {
		return value{}, false
	}
	if a.layer.index > b.layer.index {
		a, b = b, a
	}
	skip, l := a.layer, b.layer
	ok = (b.open() || b.plain() && b.readers == 1 && l.operation == enlarge && a.plain()) && l.skip == nil &&
		skip != l && skip.scale == l.scale && a.channels == b.channels && a.window == nil && options.byte(addActivation) == 0
	l.skip, skip.lastUse = skip, max(skip.lastUse, l.index)
	return *b, ok
}
