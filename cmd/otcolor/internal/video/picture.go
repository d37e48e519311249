package video

import (
	"context"
	"fmt"
	"image"
	"io"
	"slices"
	"strings"
)

const toneFile, lookFile, weightsFile = "tone.ivf", "look.ivf", "weights.pgm"

// pictureTrack returns the graded picture, and writes the files that its filters read.
func (j *job) pictureTrack(ctx context.Context, e encoding) (track, error) {
	coding, tags := j.codingIn(e.layout)
	var filters []string
	if j.Look != nil || j.Looks != nil || j.HDR != "" || e.layout.Name != j.layout.Name {
		grading, err := j.gradingFilters(ctx, coding, e.layout)
		if err != nil {
			return track{}, err
		}
		filters = slices.Concat([]string{j.coding.toPlanes(j.workingFormat())}, grading)
	}
	if size := j.storedSize(); e.fit(size) != size {
		fitted := e.fit(size)
		filters = append(filters, fmt.Sprintf("crop=%d:%d:0:0", fitted.X, fitted.Y))
		j.warnf("%s needs an even size, so %d×%d was cropped to %d×%d", e.codec, size.X, size.Y, fitted.X, fitted.Y)
	}
	if len(filters) > 0 {
		filters = append(filters, coding.fromPlanes(e.layout.Name))
	}
	t := track{stream: j.picture, filters: strings.Join(append(filters, tags.filter()), ",")}
	t.options = slices.Concat([]string{"-enc_time_base", j.picture.TimeBase}, tags.options(), e.options(j.picture, j.box, j.Quality))
	// Older versions would copy Dolby Vision's record into Matroska.
	if j.HDR == "" || j.box.quickTime || j.file.atLeast(ffmpeg71) {
		t.options, t.filters = append(t.options, "-filter", t.filters), ""
	}
	return t, nil
}

// codingIn returns the coding and the tags of the result.
func (j *job) codingIn(l layout) (coding, colourTags) {
	coding, tags := j.coding, j.picture.colourTags
	if j.HDR != "" {
		coding.matrix, tags.Matrix, tags.Transfer, tags.Primaries = "bt709", "bt709", "bt709", "bt709"
	}
	switch {
	case l.isRGB():
		coding.levels, tags.Range, tags.Matrix = "pc", "pc", "gbr"
	case j.layout.isRGB() || j.layout.isGrey():
		coding.matrix, coding.levels, tags.Matrix, tags.Range = "bt709", "tv", "bt709", "tv"
	case coding.levels == "pc": // which may have been said by the pixel format alone
		tags.Range = "pc"
	}
	if !isSet(tags.Matrix) && j.turn.transposed && !j.box.quickTime {
		// From the turned frame's size, a player might guess another matrix.
		tags.Matrix = strings.Replace(coding.matrix, "bt601", "smpte170m", 1)
	}
	return coding, tags
}

// storedSize is that of the frames that are graded.
func (j *job) storedSize() image.Point {
	if j.turn.transposed && !j.box.quickTime { // ffmpeg has turned them
		return image.Pt(j.picture.Height, j.picture.Width)
	}
	return image.Pt(j.picture.Width, j.picture.Height)
}

// gradingFilters returns the filters that take the clip's planes to those of
// the result. One table changes the coding, where it must, and tone-maps; the
// other grades.
func (j *job) gradingFilters(ctx context.Context, c coding, l layout) (filters []string, err error) {
	quirks, err := j.measureQuirks(ctx, c, l)
	if err != nil {
		return nil, err
	}
	from, to := j.coding.ranging(j.layout), c.ranging(l)
	same := func(rgb [3]float64) [3]float64 { return rgb }
	if j.HDR != "" || j.Weights != nil && from != to {
		recode := same
		if j.HDR != "" {
			recode, filters = j.toneMap.look, []string{dropHDR}
		}
		table := func(v [3]float64) [3]float64 { return quirks.reorder(to.encode(recode(from.decode(v)))) }
		if err := j.putTable(toneFile, fine, table); err != nil {
			return nil, err
		}
		from, filters = to, append(filters, j.throughTables(toneFile))
	}

	inPlanes := func(look Look) func([3]float64) [3]float64 {
		return func(v [3]float64) [3]float64 { return quirks.undo(to.encode(look.beyond(from.decode(v), from))) }
	}
	switch {
	case j.Looks != nil:
		err = j.putTables(ctx, lookFile, inPlanes)
	case j.Look != nil:
		err = j.putTable(lookFile, fine, inPlanes(j.Look))
	default:
		err = j.putTable(lookFile, fine, inPlanes(same))
	}
	if err != nil || j.Weights == nil {
		return append(filters, j.throughTables(lookFile)), err
	}
	return append(filters, "split[before][in];[in]"+j.throughTables(lookFile)+"[after];"+j.weightFilters()+"[weights];[before][after][weights]maskedmerge"),
		j.putScratch(weightsFile, j.writeWeights)
}

// weightFilters returns the filters that lay the weights over a frame.
func (j *job) weightFilters() string {
	filters := []string{"movie=" + weightsFile}
	if j.box.quickTime {
		filters = append(filters, j.turn.stored()...)
	}
	// The one frame of weights comes long before the clip's first, and on the
	// same clock, so that merging neither adds a frame nor moves one.
	size := j.storedSize()
	return strings.Join(append(filters, "format=gbrp", fmt.Sprintf("scale=%d:%d:flags=area", size.X, size.Y), "format="+j.workingFormat(),
		"settb="+j.picture.TimeBase, fmt.Sprint("setpts=", longAgo)), ",")
}

func (j *job) writeWeights(w io.Writer) error {
	r := j.Weights.Rect
	_, err := fmt.Fprintf(w, "P5 %d %d 255\n", r.Dx(), r.Dy())
	for y := 0; y < r.Dy() && err == nil; y++ {
		_, err = w.Write(j.Weights.Pix[y*j.Weights.Stride:][:r.Dx()])
	}
	return err
}
