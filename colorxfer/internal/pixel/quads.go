package pixel

// A quad holds the sums of four columns of 8-bit pixels, over at most 8 rows.
// The assembly knows its layout.
type quad struct {
	red, blue, green, alpha uint16
	energy, _               uint32 // four times the [energy], which makes it whole
}

// sumQuadsGo fills dst from so many rows and columns of pixels. The last quad may be narrow.
func sumQuadsGo(dst []quad, pix []byte, stride, rows, width int) {
	clear(dst)
	for y := range rows {
		row := pix[y*stride:][:4*width]
		for x := range width {
			p, q := (*[4]byte)(row[4*x:]), &dst[x/4]
			r, g, b := uint32(p[0]), uint32(p[1]), uint32(p[2])
			q.red, q.blue, q.green, q.alpha = q.red+uint16(r), q.blue+uint16(b), q.green+uint16(g), q.alpha+uint16(p[3])
			q.energy += 4*(r*r+g*g+b*b) - (r+g+b)*(r+g+b)
		}
	}
}

// setFromQuads sets the moments of cells of so many quads, and reports whether
// all the pixels are opaque. If they are not, the moments are wrong.
func (m momentRow) setFromQuads(quads []quad, perCell, pixels int) (opaque bool) {
	alpha := 0
	red, green, blue, weight, energy := m[0], m[1][:len(m[0])], m[2][:len(m[0])], m[3][:len(m[0])], m[4][:len(m[0])]
	for x := range red {
		var sum quad
		for _, q := range quads[x*perCell:][:perCell] {
			sum.red, sum.green, sum.blue, sum.alpha, sum.energy = sum.red+q.red, sum.green+q.green, sum.blue+q.blue, sum.alpha+q.alpha, sum.energy+q.energy
		}
		red[x], green[x], blue[x] = 255*float32(sum.red), 255*float32(sum.green), 255*float32(sum.blue)
		weight[x], energy[x] = float32(sum.alpha), 255.0/4*float32(int32(sum.energy))
		alpha += int(sum.alpha)
	}
	return alpha == 255*pixels
}
