package main

func relight() {
	kernel("relight", "(dst, src, above, below *block, share, offset, toe float32, n int)", func() func() {
		dst, src, above, below := planesOf("dst"), planesOf("src"), planesOf("above"), planesOf("below")
		share, offset, toe := floatArgument("share"), floatArgument("offset"), floatArgument("toe")
		return func() {
			for c, v := range src.colour() {
				dst.set(c, positive(add(v, mul(lerp(above.at(c), below.at(c), share), lesser(add(v, offset), mul(v, toe))))))
			}
		}
	})
	endKernel()
}

func mix() {
	kernel("mix", "(out, other, above, below *block, share float32, n int)", func() func() {
		out, other, above, below, share := planesOf("out"), planesOf("other"), planesOf("above"), planesOf("below"), floatArgument("share")
		return func() {
			at := func(c int) op { return lerp(above.at(c), below.at(c), share) }
			vote := lesser(positive(add(at(0), other.at(3))), number(1))
			weight := mul(mul(vote, vote), sub(number(3), add(vote, vote)))
			d := each(func(c int) op { return sub(other.at(c), out.at(c)) })
			grey := mul(sub(at(1), weight), luma(d))
			for c := range 3 {
				out.set(c, add(add(mul(weight, d[c]), grey), out.at(c)))
			}
		}
	})
	endKernel()
}
