package fault

// The most bytes that one byte of each coding can expand to.
const (
	DeflateExpansion = 1032 // two bits for a match of 258 bytes
	LZWExpansion     = 2731 // twelve bits for a string of 4,096 bytes
)

// maxBlankPixels is how much of a picture may have no data behind it. An
// animation's first frame may leave part of its canvas blank, and a smaller
// shortfall costs little and is left for the decoder to describe.
const maxBlankPixels = 1 << 24

// CheckClaim refuses a header that claims far more pixels than the most that
// the file's data could fill. Readers call it before they allocate the picture.
func CheckClaim(width, height int, most int64) error {
	if int64(width)*int64(height)-maxBlankPixels > most {
		return Malformed("the file is truncated, or its header is wrong: it has too little data for %dx%d pixels", width, height)
	}
	return nil
}
