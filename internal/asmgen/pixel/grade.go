package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// These repeat the constants of the Go twins.
const (
	brightnessDiscount = 0.25
	maxSpeckle         = 50
	maxGrain           = 250
)

func energy(v rgb) op {
	sum := add(add(v[0], v[1]), v[2])
	squares := add(add(mul(v[0], v[0]), mul(v[1], v[1])), mul(v[2], v[2]))
	return sub(squares, mul(mul(sum, sum), number(brightnessDiscount)))
}

func luma(v rgb) op {
	return add(add(mul(v[0], number(0.25)), mul(v[1], number(0.65))), mul(v[2], number(0.1)))
}

func size(v rgb) op { return add(add(abs(v[0]), abs(v[1])), abs(v[2])) }

func accumulate() {
	kernel("accumulate", "(sums *columnSums, src *block, share float32, n int)", func() func() {
		sums, src, share := planesOf("sums"), planesOf("src"), floatArgument("share")
		return func() {
			v, alpha := src.colour(), mul(share, src.at(3))
			for i, term := range []op{mul(alpha, v[0]), mul(alpha, v[1]), mul(alpha, v[2]), alpha, mul(alpha, energy(v))} {
				sums.set(i, add(term, sums.at(i)))
			}
		}
	})
	endKernel()
}

func widen() {
	kernel("widen8", "(dst *block, lines *[4]float32, n int)", func() func() {
		dst := planesOf("dst")
		line := operand.Mem{Base: argument("lines")}
		// The first four pixels of a cell lie past the centre of the one before.
		share := do(build.VBLENDPS, imm(0xf0), lanes(sixteenths(1)), load(lanes(sixteenths(9))))
		return func() {
			for c := range 4 {
				at := func(cell int) op { return do(build.VBROADCASTSS, line.Offset(16*cell+4*c)) }
				here := at(1)
				dst.set(c, lerp(do(build.VBLENDPS, imm(0xf0), here, at(0)), do(build.VBLENDPS, imm(0xf0), at(2), here), share))
			}
			build.ADDQ(imm(16), line.Base)
		}
	})
	endKernel()
}

func attract() {
	kernel("attract", "(pulls, src, neighbours *block, n int)", func() func() {
		pulls, src, neighbours := planesOf("pulls"), planesOf("src"), planesOf("neighbours")
		return func() {
			d := each(func(c int) op { return sub(neighbours.at(c), src.at(c)) })
			like := lesser(sub(energy(d), number(maxSpeckle)), word(0))
			weight := mul(mul(like, like), mul(neighbours.at(3), src.at(3)))
			for c := range 3 {
				pulls.set(c, mul(weight, d[c]))
			}
			pulls.set(3, weight)
		}
	})
	endKernel()
}

func despeckle() {
	kernel("despeckle", "(base, src, left, right, up, down *block, amount float32, n int)", func() func() {
		base, src, amount := planesOf("base"), planesOf("src"), floatArgument("amount")
		left, right, up, down := planesOf("left"), planesOf("right"), planesOf("up"), planesOf("down")
		return func() {
			own := add(mul(src.at(3), number(maxSpeckle*maxSpeckle*255)), number(1))
			scale := do(build.VDIVPS, add(own, add(add(left.at(3), right.at(3)), add(up.at(3), down.at(3)))), amount)
			for c := range 3 {
				base.set(c, add(mul(scale, add(sub(right.at(c), left.at(c)), sub(down.at(c), up.at(c)))), src.at(c)))
			}
		}
	})
	endKernel()
}

func soften() {
	kernel("soften", "(base, above, below *block, share float32, n int)", func() func() {
		base, above, below, share := planesOf("base"), planesOf("above"), planesOf("below"), floatArgument("share")
		return func() {
			v, w := base.colour(), lerp(above.at(3), below.at(3), share)
			d := each(func(c int) op { return sub(lerp(above.at(c), below.at(c), share), mul(w, v[c])) })
			keep := positive(sub(number(1), mul(energy(d), number(1.0/maxGrain))))
			for c := range 3 {
				base.set(c, add(v[c], mul(keep, d[c])))
			}
		}
	})
	endKernel()
}

// locate and interpolate are the two halves of the Go lookup. Run as separate
// loops, the loads of the second never wait for the stores of the first.
func lookup() {
	kernel("locate", "(corners, weights, src *block, cube *geometry, n int)", func() func() {
		corners, weights, src := planesOf("corners"), planesOf("weights"), planesOf("src")
		field := fields("cube")
		scale, lastCell, step := field(0), field(1), rgb{word(16), field(2), field(3)}
		diagonal := do(build.VPADDD, step[0], do(build.VPADDD, step[1], step[2]))
		return func() {
			var dark op
			share := each(func(c int) op {
				v := mul(scale, src.at(c))
				cell := wholeBetween(v, lastCell)
				if offset := do(build.VPMULLD, step[c], cell); c == 0 {
					dark = offset
				} else {
					dark = do(build.VPADDD, offset, dark)
				}
				return sub(v, do(build.VCVTDQ2PS, cell))
			})
			high, low := greater(share[0], share[1]), lesser(share[0], share[1])
			most, least, middle := greater(high, share[2]), lesser(low, share[2]), greater(low, lesser(high, share[2]))
			// However ties are broken, the corners in doubt get no weight.
			stepOf := func(value op) op {
				is := func(c int) op { return do(build.VCMPPS, imm(0), share[c], value) }
				return do(build.VBLENDVPS, is(0), step[0], do(build.VBLENDVPS, is(1), step[1], step[2]))
			}
			light := do(build.VPADDD, diagonal, dark)
			corners.set(0, dark)
			corners.set(1, do(build.VPADDD, stepOf(most), dark))
			corners.set(2, do(build.VPSUBD, stepOf(least), light))
			corners.set(3, light)
			weights.set(0, sub(number(1), most))
			weights.set(1, sub(most, middle))
			weights.set(2, sub(middle, least))
			weights.set(3, least)
		}
	})
	endKernel()

	kernel("interpolate", "(dst, corners, weights *block, nodes *[4]float32, n int)", func() func() {
		dst, corners, weights, nodes := planesOf("dst"), planesOf("corners"), planesOf("weights"), argument("nodes")
		return func() {
			var weight, mixed [4]op
			for k := range weight {
				weight[k] = load(weights.at(k))
			}
			// Plain loads beat the gather instructions, as a node is one load.
			for pixel := range mixed {
				term := func(k int) op {
					node := func(pixel int) operand.Mem {
						offset := build.GP64()
						build.MOVL(corners.at(k).Offset(4*pixel), offset.As32())
						return operand.Mem{Base: nodes, Index: offset, Scale: 1}
					}
					return mul(do(build.VPERMILPS, imm(0x55*pixel), weight[k]), halves(node(pixel), node(pixel+4)))
				}
				mixed[pixel] = add(add(term(0), term(1)), add(term(2), term(3)))
			}
			for c, v := range transpose(mixed) {
				dst.set(c, v)
			}
		}
	})
	endKernel()
}

// fields returns a function that broadcasts the i-th 4-byte field of an argument.
func fields(name string) func(i int) op {
	base := argument(name)
	return func(i int) op { return do(build.VBROADCASTSS, operand.Mem{Base: base, Disp: 4 * i}) }
}

func finish() {
	kernel("finish", "(out, src, base *block, noise *plane, f *finishing, n int)", func() func() {
		out, src, base, noise := planesOf("out"), planesOf("src"), planesOf("base"), planesOf("noise")
		field := fields("f")
		minGain, maxGain, chromaGain, deband, fillGaps := field(0), field(1), field(2), field(3), field(4)
		return func() {
			stretch := load(out.at(3))
			moved := size(each(func(c int) op { return sub(out.at(c), base.at(c)) }))
			changed := lesser(add(moved, mul(abs(sub(stretch, number(1))), number(2))), deband)
			d := each(func(c int) op { return sub(src.at(c), base.at(c)) })
			uneven := lesser(mul(size(d), number(16)), number(1))
			gap := positive(lesser(lesser(mul(sub(stretch, number(1.25)), number(4)), stretch), number(4)))
			dither := mul(add(mul(changed, uneven), mul(fillGaps, gap)), noise.at(0))

			d = each(func(c int) op {
				limit := positive(sub(number(1), abs(d[c])))
				rounding := lesser(greater(d[c], do(build.VXORPS, word(1<<31), limit)), limit)
				return sub(d[c], mul(changed, rounding))
			})
			gain := lesser(greater(stretch, minGain), maxGain)
			grey := add(mul(sub(gain, chromaGain), luma(d)), dither)
			for c := range 3 {
				out.set(c, add(add(mul(chromaGain, d[c]), grey), out.at(c)))
			}
		}
	})
	endKernel()
}

func blend() {
	kernel("blend", "(out, src *block, weights *plane, n int)", func() func() {
		out, src, weights := planesOf("out"), planesOf("src"), planesOf("weights")
		return func() {
			weight := load(weights.at(0))
			for c := range 3 {
				out.set(c, lerp(src.at(c), lesser(positive(out.at(c)), number(255)), weight))
			}
		}
	})
	endKernel()
}
