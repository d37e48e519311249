//go:build !amd64 || purego

package pixel

func sumQuads(dst []quad, pix []byte, stride, rows, width int) {
	sumQuadsGo(dst, pix, stride, rows, width)
}

func gatherRow(dst [][4]uint16, sums []columnSums, across [][]tap) { gatherRowGo(dst, sums, across) }
