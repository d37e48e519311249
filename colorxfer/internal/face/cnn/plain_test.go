package cnn

import (
	"encoding/binary"
	"math"
	"testing"
)

// This file defines the operators as TensorFlow does, with no thought for speed.

// A grid is a tensor by row, column and channel.
type grid struct {
	width, height, channels int
	values                  []float64
}

func newGrid(width, height, channels int, value func(x, y, c int) float64) grid {
	g := grid{width, height, channels, make([]float64, width*height*channels)}
	for i := range g.values {
		g.values[i] = value(i/channels%width, i/channels/width, i%channels)
	}
	return g
}

// at is zero outside the grid.
func (g grid) at(x, y, c int) float64 {
	if x < 0 || x >= g.width || y < 0 || y >= g.height || c >= g.channels {
		return 0
	}
	return g.values[(y*g.width+x)*g.channels+c]
}

func plainHalf(bits uint16) float64 {
	exponent, fraction := int(bits>>10&31), float64(bits&1023)/1024
	value := math.Ldexp(1+fraction, exponent-15)
	if exponent == 0 {
		value = math.Ldexp(fraction, -14)
	}
	return math.Copysign(value, float64(int16(bits)))
}

func plainHalves(h halves) []float64 {
	values := make([]float64, h.len())
	for i := range values {
		values[i] = plainHalf(binary.LittleEndian.Uint16(h[2*i:]))
	}
	return values
}

// slide sums term over a window, with "same" padding.
func (g grid) slide(side, stride int, bias []float64, term func(x, y, place, c int) float64) grid {
	before := max(side-stride, 0) / 2
	return newGrid(g.width/stride, g.height/stride, len(bias), func(x, y, c int) float64 {
		sum := bias[c]
		for place := range side * side {
			x, y := x*stride+place%side-before, y*stride+place/side-before
			if x >= 0 && x < g.width && y >= 0 && y < g.height {
				sum += term(x, y, place, c)
			}
		}
		return sum
	})
}

func (g grid) convolve(w weights, side, stride int) grid {
	factors := plainHalves(w.factors)
	return g.slide(side, stride, plainHalves(w.bias), func(x, y, place, c int) (sum float64) {
		pixel := g.values[(y*g.width+x)*g.channels:]
		for i, factor := range factors[(c*side*side+place)*g.channels:][:g.channels] {
			sum += factor * pixel[i]
		}
		return sum
	})
}

func (g grid) depthwise(w weights, stride int) grid {
	factors := plainHalves(w.factors)
	return g.slide(3, stride, plainHalves(w.bias), func(x, y, place, c int) float64 {
		return factors[place*g.channels+c] * g.at(x, y, c)
	})
}

func (g grid) maxPool() grid {
	return newGrid(g.width/2, g.height/2, g.channels, func(x, y, c int) float64 {
		return max(g.at(2*x, 2*y, c), g.at(2*x+1, 2*y, c), g.at(2*x, 2*y+1, c), g.at(2*x+1, 2*y+1, c))
	})
}

func (g grid) enlarge() grid {
	return newGrid(2*g.width, 2*g.height, g.channels, func(x, y, c int) float64 {
		place := func(i, n int) (int, float64) {
			whole, part := math.Modf(min(max((float64(i)+0.5)/2-0.5, 0), float64(n-1)))
			return int(whole), part
		}
		i, u := place(x, g.width)
		j, v := place(y, g.height)
		return (1-v)*((1-u)*g.at(i, j, c)+u*g.at(i+1, j, c)) + v*((1-u)*g.at(i, j+1, c)+u*g.at(i+1, j+1, c))
	})
}

func (g grid) add(h grid) grid {
	return newGrid(g.width, g.height, g.channels, func(x, y, c int) float64 { return g.at(x, y, c) + h.at(x, y, c) })
}

func (g grid) relu() grid {
	return newGrid(g.width, g.height, g.channels, func(x, y, c int) float64 { return max(g.at(x, y, c), 0) })
}

// plainRun runs a file's operators one by one, with nothing fused, and returns
// its outputs flat.
func plainRun(t *testing.T, data []byte, picture grid) (outputs [][]float64) {
	model := (&flatFile{data: data}).root()
	graph := model.list(modelGraphs).table(0)
	tensors, operators := graph.list(graphTensors), graph.list(graphOperators)
	grids, constants := map[int]grid{graph.list(graphInputs).int(0): picture}, map[int]halves{}
	for i := range operators.len {
		op := operators.table(i)
		in, out, step := op.list(opInputs), op.list(opOutputs).int(0), func() int { return stride(op.table(opOptions)) }
		g := grids[in.int(0)]
		switch code := model.list(modelCodes).table(op.int(opCode)).byte(0); code {
		case opDequantize:
			constants[out] = model.list(modelBuffers).table(tensors.table(in.int(0)).int(tensorBuffer)).bytes(0)
		case opConv:
			g = g.convolve(weights{constants[in.int(1)], constants[in.int(2)]}, tensors.table(in.int(1)).list(tensorShape).int(1), step())
		case opDepthwise:
			g = g.depthwise(weights{constants[in.int(1)], constants[in.int(2)]}, step())
		case opMaxPool:
			g = g.maxPool()
		case opResize:
			g = g.enlarge()
		case opAdd:
			g = g.add(grids[in.int(1)])
		case opReLU:
			g = g.relu()
		case opPad:
			g = newGrid(g.width, g.height, tensors.table(out).list(tensorShape).int(3), g.at)
		case opReshape:
		case opConcat:
			g = grid{values: append(g.values, grids[in.int(1)].values...)}
		default:
			t.Fatalf("operator of kind %d", code)
		}
		grids[out] = g
	}
	for ids, i := graph.list(graphOutputs), 0; i < ids.len; i++ {
		outputs = append(outputs, grids[ids.int(i)].values)
	}
	return outputs
}
