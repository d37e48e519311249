package jpeg

// Some cameras and transfers drop the last few bytes of a file. Such a file is
// read if the loss stays within the last row of its last scan. One that has an
// end marker is not: there, too little data is the sign of damage further up.

// mayLose reports whether the data is allowed to end before the given MCU does.
func (s *scan) mayLose(mcu int) bool {
	return s.unterminated && s.rows > 1 && mcu >= (s.rows-1)*s.cols
}

// decodeToEnd decodes as many MCUs of r as the data holds, and reports whether
// that was all. The blocks of the others are left as they were.
func (s *scan) decodeToEnd(at *cursor, r run) (whole bool, err error) {
	before := make([]block, len(s.slots))
	for col := r.from; col < r.to; col++ {
		for i, slot := range s.slots {
			before[i] = r.blocks[slot.offset+col*slot.step]
		}
		if s.decodeRun(s, at, run{r.coefficients, col, col + 1}) {
			continue
		}
		if !at.ranOut() || at.end != s.starts[len(s.starts)-1] {
			return false, errBadData
		}
		for i, slot := range s.slots {
			r.blocks[slot.offset+col*slot.step] = before[i]
		}
		s.lost = max(s.lost, s.cols-col)
		return false, nil
	}
	return true, nil
}

// fillLost repeats the pixels above the lost blocks, which would otherwise be
// grey. Interpolated chroma has carried that grey a pixel further.
func (d *decoder) fillLost(s *scan) {
	left, top := (s.cols-s.lost)*s.cell.X, (s.rows-1)*s.cell.Y
	if d.frame.maxH > 1 {
		left = max(0, left-1)
	}
	if d.frame.maxV > 1 {
		top--
	}
	left *= d.stride / d.frame.width
	for y := top; y < d.frame.height; y++ {
		copy(d.pix[y*d.stride:][left:d.stride], d.pix[(y-1)*d.stride+left:])
	}
}
