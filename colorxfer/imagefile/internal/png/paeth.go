package png

// paethGo fills dst with each byte of row less Paeth's prediction of it. row and
// above start one pixel, of the given size, before the first byte.
func paethGo(dst, row, above []byte, pixelBytes int) {
	n := len(dst)
	lefts, corners, ups := row[:n], above[:n], above[pixelBytes:][:n]
	for i, v := range row[pixelBytes:][:n] {
		// The rule comes down to two thresholds on one number, which need no branch.
		left, up, corner := int(lefts[i]), int(ups[i]), int(corners[i])
		swap := (left - up) & ((left - up) >> 16)
		low, high := up+swap, left-swap
		t := 3*corner - left - up
		guess := low + (corner-low)&((t-high)>>16)
		guess = high + (guess-high)&((low-t)>>16)
		dst[i] = v - byte(guess)
	}
}
