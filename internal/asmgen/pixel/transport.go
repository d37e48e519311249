package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These repeat the constants of the Go twins.
const (
	stiffest  = 1e20
	sliceBins = 2048
)

// beyond returns the values of p that lie so many further on.
func (p planes) beyond(count reg.Register) planes {
	base := build.GP64()
	build.LEAQ(operand.Mem{Base: p.base, Index: count, Scale: 4}, base)
	return planes{base}
}

func tighten() {
	kernel("tighten", "(now, rest, perLimit, a, b *float32, stride int, ownA, ownB float32, n int)", func() func() {
		now, rest, perLimit, a, b := planesOf("now"), planesOf("rest"), planesOf("perLimit"), planesOf("a"), planesOf("b")
		stride, ownA, ownB := argument("stride"), floatArgument("ownA"), floatArgument("ownB")
		nextA, nextB := a.beyond(stride), b.beyond(stride)
		return func() {
			da, db := add(sub(nextA.at(0), a.at(0)), ownA), add(sub(nextB.at(0), b.at(0)), ownB)
			strain := lesser(greater(mul(add(mul(da, da), mul(db, db)), perLimit.at(0)), number(0.5)), number(8))
			now.set(0, greater(lesser(mul(strain, now.at(0)), number(stiffest)), rest.at(0)))
		}
	})
	endKernel()
}

// relax works out all eight nodes, and keeps the even ones.
func relax() {
	kernel("relax", "(a, b, pullA, pullB, mass, alongL, alongA, alongB *float32, layer, row, n int)", func() func() {
		shifts, pulls, mass := [2]planes{planesOf("a"), planesOf("b")}, [2]planes{planesOf("pullA"), planesOf("pullB")}, planesOf("mass")
		edges := [3]planes{planesOf("alongL"), planesOf("alongA"), planesOf("alongB")}
		strides := [2]reg.Register{argument("layer"), argument("row")}
		return func() {
			sums, hold := [2]op{load(pulls[0].at(0)), load(pulls[1].at(0))}, load(mass.at(0))
			for axis, edge := range edges {
				// neighbour reads p one step along the axis, forwards or back.
				neighbour := func(forwards bool) func(p planes) operand.Mem {
					if axis == 2 {
						return func(p planes) operand.Mem { return p.at(0).Offset(map[bool]int{true: 4, false: -4}[forwards]) }
					}
					index := build.GP64()
					build.MOVQ(strides[axis], index)
					if !forwards {
						build.NEGQ(index)
					}
					build.LEAQ(operand.Mem{Base: position, Index: index, Scale: 4}, index)
					return func(p planes) operand.Mem { return operand.Mem{Base: p.base, Index: index, Scale: 1} }
				}
				next, ahead := load(edge.at(0)), neighbour(true)
				onward := [2]op{mul(next, ahead(shifts[0])), mul(next, ahead(shifts[1]))}
				behind := neighbour(false)
				before := load(behind(edge))
				for c, shift := range shifts {
					sums[c] = add(sums[c], add(onward[c], mul(before, behind(shift))))
				}
				hold = add(hold, add(next, before))
			}
			for c, shift := range shifts {
				shift.set(0, do(build.VBLENDPS, imm(0xaa), shift.at(0), do(build.VDIVPS, hold, sums[c])))
			}
		}
	})
	endKernel()
}

func project() {
	kernel("project", "(bins *int32, l, a, b *float32, alongL, alongA, alongB float32, n int)", func() func() {
		bins, l, a, b := planesOf("bins"), planesOf("l"), planesOf("a"), planesOf("b")
		alongL, alongA, alongB := floatArgument("alongL"), floatArgument("alongA"), floatArgument("alongB")
		return func() {
			along := add(add(add(mul(alongL, l.at(0)), mul(alongA, a.at(0))), mul(alongB, b.at(0))), number(sliceBins/2+0.5))
			bins.set(0, do(build.VCVTTPS2DQ, lesser(positive(along), number(sliceBins-1))))
		}
	})
	endKernel()
}
