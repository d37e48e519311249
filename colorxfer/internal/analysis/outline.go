package analysis

import "slices"

// MarksPatch reports whether masks leave only a small patch of each picture to sample.
// With restFree, they must also leave the rest free to change.
func (p *Palette) MarksPatch(restFree bool) bool {
	const small = 0.05 // of the picture: a grey card, a cheek or a sleeve
	return p.all(func(s *Image) bool {
		sum := 0.0
		for _, w := range s.Masked {
			sum += float64(w)
		}
		return sum < small*float64(len(s.Masked)) && !(restFree && s.maskedStays)
	})
}

// IsCutOut reports whether each picture is a subject on a transparent ground.
func (p *Palette) IsCutOut() bool {
	// Less than this is a panorama's ragged edge or a rounded corner. A bust touches one side or more.
	const clearArea, clearEdge = 0.2, 0.4
	return p.all(func(s *Image) bool {
		t := s.Thumbnail
		var inAll, onEdge float64
		for i, c := range t.Pix {
			if c[3] >= 0x8000 {
				continue
			}
			if inAll++; i < t.Width || i >= len(t.Pix)-t.Width || i%t.Width == 0 || i%t.Width == t.Width-1 {
				onEdge++
			}
		}
		return s.noData == nil && inAll > clearArea*float64(len(t.Pix)) && onEdge > clearEdge*float64(2*(t.Width+t.Height))
	})
}

func (p *Palette) all(are func(*Image) bool) bool {
	return len(p.Images) > 0 && !slices.ContainsFunc(p.Images, func(s *Image) bool { return !are(s) })
}
