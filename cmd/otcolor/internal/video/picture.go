package video

import (
	"context"
	"fmt"
	"image"
	"io"
	"slices"
	"strings"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/ffmpeg"
)

const toneFile, lookFile, plainFile, weightsFile = "tone.ivf", "look.ivf", "plain.ivf", "weights.pgm"

// pictureTrack returns the graded picture, and writes the files that its filters read.
func (j *job) pictureTrack(ctx context.Context, e encoding) (track, error) {
	coding, tags := j.codingIn(e.pixels)
	var filters []string
	if j.Look != nil || j.Looks != nil || j.HDR != "" || j.resizes || e.pixels.Name != j.pixels.Name {
		grading, err := j.gradingFilters(ctx, coding, e.pixels)
		if err != nil {
			return track{}, err
		}
		toPlanes := j.coding.toPlanes(j.workingFormat())
		if j.resizes {
			toPlanes = j.coding.toPlanesAt(j.storedSize(), j.workingFormat())
		}
		filters = append([]string{toPlanes}, grading...)
	}
	if size := j.storedSize(); e.fit(size) != size {
		fitted := e.fit(size)
		filters = append(filters, fmt.Sprintf("crop=%d:%d:0:0", fitted.X, fitted.Y))
		j.warnf("%s needs an even size, so %d×%d was cropped to %d×%d", e.codec, size.X, size.Y, fitted.X, fitted.Y)
	}
	if len(filters) > 0 {
		filters = append(filters, j.toSamples(coding, e.pixels))
	}
	if j.markFields {
		filters = slices.Insert(filters, 0, "setparams=field_mode="+j.picture.FirstField()[:1]+"ff")
	}
	t := track{Stream: j.picture, filters: strings.Join(append(filters, tags.Filter()), ",")}
	t.options = slices.Concat([]string{"-enc_time_base", j.picture.TimeBase}, tags.Options(), e.options(j.picture, j.box, j.Quality))
	// Older versions would copy Dolby Vision's record into Matroska.
	if j.HDR == "" || j.box.quickTime || j.file.AtLeast(ffmpeg.V71) {
		t.options, t.filters = append(t.options, "-filter", t.filters), ""
	}
	return t, nil
}

// codingIn returns the coding and the tags of the result.
func (j *job) codingIn(l ffmpeg.PixelFormat) (coding, ffmpeg.ColourTags) {
	coding, tags := j.coding, j.picture.ColourTags
	if j.HDR != "" || j.ToRec709 {
		coding.matrix, tags.Matrix, tags.Transfer, tags.Primaries = "bt709", "bt709", "bt709", "bt709"
	}
	switch {
	case l.IsRGB():
		coding.levels, tags.Range, tags.Matrix = "pc", "pc", "gbr"
	case j.pixels.IsRGB() || j.pixels.IsGrey():
		coding.matrix, coding.levels, tags.Matrix, tags.Range = "bt709", "tv", "bt709", "tv"
	case coding.levels == "pc": // which may have been said by the pixel format alone
		tags.Range = "pc"
	}
	if !ffmpeg.IsSet(tags.Matrix) && j.turn.Transposed && !j.box.quickTime {
		// From the turned frame's size, a player might guess another matrix.
		tags.Matrix = strings.Replace(coding.matrix, "bt601", "smpte170m", 1)
	}
	return coding, tags
}

// toSamples returns the filters that lead from the planes to a pixel format.
func (j *job) toSamples(c coding, l ffmpeg.PixelFormat) string {
	if j.file.AtLeast(ffmpeg.V51) {
		return c.fromPlanes(l.Name)
	}
	// Older versions lift planes by half a level, which no table can undo at black.
	return "format=rgba64le," + c.fromPlanes(l.Name)
}

// storedSize is that of the frames that are graded.
func (j *job) storedSize() image.Point {
	if j.turn.Transposed && !j.box.quickTime { // ffmpeg has turned them
		return image.Pt(j.picture.Height, j.picture.Width)
	}
	return image.Pt(j.picture.Width, j.picture.Height)
}

// gradingFilters returns the filters that take the clip's planes to those of
// the result.
func (j *job) gradingFilters(ctx context.Context, c coding, l ffmpeg.PixelFormat) (filters []string, err error) {
	quirks, err := j.measureQuirks(ctx, c, l)
	if err != nil {
		return nil, err
	}
	from, to := j.coding.ranging(j.pixels), c.ranging(l)
	same := func(rgb [3]float64) [3]float64 { return rgb }
	if j.HDR != "" {
		table := func(v [3]float64) [3]float64 { return quirks.reorder(to.encode(j.toneMap.look(from.decode(v)))) }
		if err := j.putTable(toneFile, fine, table); err != nil {
			return nil, err
		}
		from, filters = to, []string{dropHDR, j.throughTables(toneFile)}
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
	plain := "null"
	if from != to || quirks.biased() { // which what is not graded must be corrected for too
		if err := j.putTable(plainFile, usual, inPlanes(same)); err != nil {
			return nil, err
		}
		plain = j.throughTables(plainFile)
	}
	merge := fmt.Sprintf("split[one][other];[one]%s[before];[other]%s[after];%s[weights];[before][after][weights]maskedmerge",
		plain, j.throughTables(lookFile), j.weightFilters())
	return append(filters, merge), j.putScratch(weightsFile, j.writeWeights)
}

// weightFilters returns the filters that lay the weights over a frame.
func (j *job) weightFilters() string {
	filters := []string{"movie=" + weightsFile}
	if j.box.quickTime {
		filters = append(filters, j.turn.Stored()...)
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
