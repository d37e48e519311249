//go:build !amd64 || purego

package pixel

func sumQuads(dst []quad, pix []byte, stride, rows, width int) {
	sumQuadsGo(dst, pix, stride, rows, width)
}
