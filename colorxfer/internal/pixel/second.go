package pixel

import "slices"

// A Second is another table, for part of a picture such as its sky.
//
// A pixel takes its colour by the sum of two votes, eased from none at 0 to all
// at 1: the colour's, which the table holds in place of the stretch, and the
// place's, which is the field's first value. It takes its brightness by the
// field's second value.
type Second struct {
	Field
	table *Table
	// topVote is the largest of the colours' votes.
	topVote float32
}

// NewSecond pairs two unused tables of one size from [TableOf], given each node's vote.
func NewSecond(first, second *Table, votes []float32, field Field) *Second {
	first.second, first.votes = second, votes
	return &Second{Field: field, table: second, topVote: max(slices.Max(votes), 0)}
}

// reaches reports whether any pixel between a row of nodes and the next can take something.
func (s *Second) reaches(row int) bool {
	for _, node := range s.Nodes[row*s.Cols:][:2*s.Cols] {
		if node[0]+s.topVote > 0 || node[1] > 0 {
			return true
		}
	}
	return false
}

// mix moves out towards other, as [Second] describes.
func mix(out, other, above, below *block, share float32, n int) {
	o, s, p, q := out.planes(), other.planes(), above.planes(), below.planes()
	for i := range min(n, blockSize) {
		vote, brightness := s.w[i]+lerp(p.r[i], q.r[i], share), lerp(p.g[i], q.g[i], share)
		var weight float32
		if vote >= 1 {
			weight = 1
		} else if vote > 0 {
			weight = float32(float32(vote*vote) * (3 - float32(2*vote)))
		}
		dr, dg, db := s.r[i]-o.r[i], s.g[i]-o.g[i], s.b[i]-o.b[i]
		grey := float32((brightness - weight) * luma(dr, dg, db))
		o.r[i] += float32(weight*dr) + grey
		o.g[i] += float32(weight*dg) + grey
		o.b[i] += float32(weight*db) + grey
	}
}
