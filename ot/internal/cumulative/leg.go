package cumulative

import "github.com/otcolor/otcolor/internal/parallel"

// A leg holds the lines of one side.
type leg struct {
	midAt []float64
	lines []line
	sign  float64 // of its potentials
	// Middle node k of line j has the index j×lineStride + k×nodeStride.
	lineStride, nodeStride int
}

// work is one goroutine's scratch space, and its view of one line.
type work struct {
	in, out []float64
	pools   []pool
}

// block lines at a time use whole cache lines when they run across the arrays.
const block = 8

// eachLine calls do for every line, in parallel. do may read the line's part of
// in from w.in. Unless out is nil it must fill w.out, which is added to out.
func (l *leg) eachLine(in, out []float64, do func(j int, w *work)) {
	length := len(l.midAt)
	parallel.Blocks((len(l.lines)+block-1)/block, block*length, func(from, to int) {
		var w work
		ins, outs := make([]float64, block*length), make([]float64, block*length)
		for first := from * block; first < min(to*block, len(l.lines)); first += block {
			count, start := min(block, len(l.lines)-first), first*l.lineStride
			l.gather(ins[:count*length], in[start:])
			for j := range count {
				w.in, w.out = ins[j*length:][:length], outs[j*length:][:length]
				do(first+j, &w)
			}
			if out != nil {
				l.scatter(out[start:], outs[:count*length])
			}
		}
	})
}

// gather fills lines, one after another, from the first lines of array.
func (l *leg) gather(lines, array []float64) {
	if l.nodeStride == 1 {
		copy(lines, array)
		return
	}
	length, stride := len(l.midAt), l.nodeStride
	count := len(lines) / length
	for k := range length {
		for j, v := range array[k*stride:][:count] {
			lines[j*length+k] = v
		}
	}
}

// scatter adds lines to the first lines of array.
func (l *leg) scatter(array, lines []float64) {
	if l.nodeStride == 1 {
		for n, v := range lines {
			array[n] += v
		}
		return
	}
	length, stride := len(l.midAt), l.nodeStride
	count := len(lines) / length
	for k := range length {
		sums := array[k*stride:][:count]
		for j := range sums {
			sums[j] += lines[j*length+k]
		}
	}
}
