package jpeg

import (
	"cmp"
	"slices"
)

// symbolCounts says how often each symbol occurs.
type symbolCounts [256]int64

// bestCode returns the code that is shortest for the counts, within the format's
// limits. Every symbol of the alphabet gets a code, since the counts come from a sample.
func bestCode(alphabet []byte, counts *symbolCounts) huffmanSpec {
	symbols := slices.Clone(alphabet)
	slices.SortStableFunc(symbols, func(a, b byte) int { return cmp.Compare(counts[b], counts[a]) })
	// The code of all ones is forbidden, so it goes to a symbol of no weight.
	weights := []int64{0}
	for _, symbol := range slices.Backward(symbols) {
		weights = append(weights, counts[symbol]<<10+1)
	}
	spec := huffmanSpec{symbols: symbols}
	for _, length := range codeLengths(weights)[1:] {
		spec.counts[length-1]++
	}
	return spec
}

// codeLengths returns the best lengths up to maxCodeLength for weights that
// ascend, by the package-merge method of Larmore and Hirschberg.
func codeLengths(weights []int64) []int {
	type item struct {
		weight int64
		leaf   bool
	}
	var levels [maxCodeLength][]item
	var below []item
	for i := range levels {
		level := make([]item, 0, len(weights)+len(below)/2)
		for _, w := range weights {
			level = append(level, item{w, true})
		}
		for ; len(below) >= 2; below = below[2:] {
			level = append(level, item{below[0].weight + below[1].weight, false})
		}
		slices.SortStableFunc(level, func(a, b item) int { return cmp.Compare(a.weight, b.weight) })
		levels[i], below = level, level
	}
	// A weight's length is the number of levels at which it is chosen.
	lengths := make([]int, len(weights))
	chosen := 2*len(weights) - 2
	for _, level := range slices.Backward(levels[:]) {
		leaves := 0
		for _, it := range level[:chosen] {
			if it.leaf {
				lengths[leaves]++
				leaves++
			}
		}
		chosen = 2 * (chosen - leaves)
	}
	return lengths
}
