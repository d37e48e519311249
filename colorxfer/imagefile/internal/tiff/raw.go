package tiff

import (
	"io"
	"slices"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/ifd"
)

// A RawLayout is what the directories of a raw file say of its sensor data.
type RawLayout struct {
	// Width and Height are those of the largest picture.
	Width, Height int
	// Truncated says that the file ends before its data does.
	Truncated bool
	// Pieces holds the offsets of sensor data and of tiles, which may be JPEGs but are no previews.
	Pieces map[uint64]bool
}

// SurveyRaw returns the layout of a raw file, or the zero value if it is not built as a TIFF.
func SurveyRaw(file *io.SectionReader) (l RawLayout) {
	r, err := ifd.NewReader(file)
	if err != nil {
		return l
	}
	l.Pieces = map[uint64]bool{}
	// The makers' own formats may give false lengths, so only a DNG is held to its word.
	isDNG := false
	for i, offsets := 0, []uint64{r.First}; i < min(len(offsets), maxDirs); i++ {
		dir, next, err := r.Dir(offsets[i])
		if err != nil {
			l.Truncated = l.Truncated || isDNG
			continue
		}
		isDNG = isDNG || dir.Find(tagDNGVersion) != nil
		if offsets = append(offsets, dir.Uints(tagSubDirs)...); next != 0 && !isDNG {
			offsets = append(offsets, next)
		}
		p := Page{Reader: r, Dir: dir}
		if p.readTiling() != nil {
			continue
		}
		if int64(p.Width)*int64(p.Height) > int64(l.Width)*int64(l.Height) {
			l.Width, l.Height = p.Width, p.Height
		}
		l.Truncated = l.Truncated || isDNG && (p.checkPieces() != nil || slices.ContainsFunc(dir.Entries, isLostLayout))
		if isRaw(dir) || len(p.offsets) > 1 {
			for _, offset := range p.offsets {
				l.Pieces[offset] = true
			}
		}
	}
	return l
}

// checkPieces returns an error if a listed strip or tile lies past the end of the file.
func (p *Page) checkPieces() error {
	for i := range min(len(p.offsets), len(p.lengths)) {
		if _, err := p.Reader.Section(p.offsets[i], p.lengths[i]); err != nil {
			return err
		}
	}
	return nil
}
