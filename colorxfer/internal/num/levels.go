package num

// Cell places a level between two of n even knots from 0 to 1.
func Cell(level float64, n int) (knot int, share float64) {
	x := Clamp(level, 0, 1) * float64(n-1)
	knot = min(int(x), n-2)
	return knot, x - float64(knot)
}

// ClipLike clips one channel, as cameras and grades do. A level that was
// outside the range already may stay there.
func ClipLike(level, was float64) float64 { return Clamp(level, min(was, 0), max(was, 1)) }
