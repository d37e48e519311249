package video

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/ffmpeg"
)

// defaultQuality is that of stills. It gives x264 and x265 a CRF of 16.
const defaultQuality = 92

// An encoder is one of ffmpeg's, with what it takes to use it well.
type encoder struct {
	name string
	// quality is the option that trades size for quality, from worst to best.
	quality     string
	worst, best float64
	// options fix the number of threads where the bytes depend on it.
	options string
}

// encoders are listed by the codec that they write.
var encoders = map[string]encoder{
	"h264":   {"libx264", "-crf", 51, 13, "-threads 16"},
	"hevc":   {"libx265", "-crf", 51, 13, "-threads 4 -x265-params log-level=error:info=0"},
	"vp9":    {"libvpx-vp9", "-crf", 63, 10, "-b 0 -row-mt 1 -cpu-used 3 -threads 8"},
	"av1":    {"libsvtav1", "-crf", 63, 12, "-preset 8"},
	"prores": {"prores_ks", "-qscale", 32, 1, "-vendor apl0"},
	"dnxhd":  {name: "dnxhd"},
	"ffv1":   {name: "ffv1"},
	"png":    {name: "png"},
	"qtrle":  {name: "qtrle"},
}

// An encoding is how the graded frames are stored.
type encoding struct {
	codec  string
	pixels ffmpeg.PixelFormat
}

var listedFormats = regexp.MustCompile(`Supported pixel formats:(.*)`)

// chooseEncoding keeps the clip's codec if the container and this ffmpeg allow
// it. Otherwise it takes the codec that comes nearest to the pixel format.
func (c *Clip) chooseEncoding(ctx context.Context, box container) (best encoding, err error) {
	own := c.picture.Codec
	candidates := box.codecs
	// ffmpeg writes DNxHD as DNxHR, which is never interlaced.
	if slices.Contains(slices.Concat(box.codecs, box.keeps), own) && !(own == "dnxhd" && c.picture.Interlaced()) {
		candidates = append([]string{own}, candidates...)
	}
	nearest := math.MaxInt
	for _, codec := range candidates {
		help, err := ffmpeg.Command([]string{"-h", "encoder=" + encoders[codec].name}).Output(ctx)
		if err != nil {
			return best, err
		}
		listed := listedFormats.FindSubmatch(help)
		if listed == nil {
			continue
		}
		for _, name := range strings.Fields(string(listed[1])) {
			l := c.file.PixelFormat(name)
			if codec == "vp9" && l.HasAlpha() && box.quickTime { // only Matroska has a place for it
				continue
			}
			if distance := c.pixels.Distance(l); distance < nearest {
				nearest, best = distance, encoding{codec, l}
			}
		}
		if codec == own || nearest <= 1 {
			break
		}
	}
	if best.codec == "" {
		return best, fmt.Errorf("this ffmpeg has no encoder for it; install one that has %s", encoders[box.codecs[0]].name)
	}
	return best, nil
}

// fit returns the largest size within the given one that the encoder takes.
func (e encoding) fit(size image.Point) image.Point {
	if e.codec != "h264" && e.codec != "hevc" {
		return size
	}
	return image.Pt(size.X>>e.pixels.HalvedX<<e.pixels.HalvedX, size.Y>>e.pixels.HalvedY<<e.pixels.HalvedY)
}

// options returns the encoder's options and their values, for frames that come
// from s. Quality is from 1 to 100, or 0 for the default.
func (e encoding) options(s ffmpeg.Stream, box container, quality int) []string {
	enc := encoders[e.codec]
	args := append([]string{"-c", enc.name}, strings.Fields(enc.options)...)
	// A ProRes profile sets its own rate.
	if enc.quality != "" && (e.codec != "prores" || quality != 0) {
		setting := enc.worst + (enc.best-enc.worst)*float64(cmp.Or(quality, defaultQuality)-1)/99
		args = append(args, enc.quality, strconv.Itoa(int(math.Round(setting))))
	}
	switch {
	case e.codec == "hevc" && box.quickTime:
		args = append(args, "-tag", "hvc1") // Apple's players take no other
	case e.codec == "ffv1" && min(s.Width, s.Height) > 1: // version 3 needs room for two slices each way
		args = append(args, "-level", "3")
	case e.codec == "prores":
		profile := map[string]string{"apco": "proxy", "apcs": "lt", "apcn": "standard", "ap4x": "4444xq"}[s.Tag]
		if e.pixels.HalvedX == 0 {
			profile = cmp.Or(profile, "4444")
		}
		args = append(args, "-profile", cmp.Or(profile, "hq"))
	case e.codec == "dnxhd":
		args = append(args, "-profile", cmp.Or(map[string]string{"yuv422p": "dnxhr_hq", "yuv422p10le": "dnxhr_hqx"}[e.pixels.Name], "dnxhr_444"))
	}
	if s.Interlaced() && (e.codec == "h264" || e.codec == "prores") {
		args = append(args, "-flags", "+ildct+ilme")
	}
	return args
}
