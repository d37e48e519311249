//go:build !amd64 || purego

package png

func paeth(dst, row, above []byte, pixelBytes int) { paethGo(dst, row, above, pixelBytes) }
