package video

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/ffmpeg"
	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/colorxfer/lut"
	"github.com/otcolor/otcolor/internal/hdr"
)

// A toneMap takes HDR to Rec. 709. It is zero for a clip that needs none.
type toneMap struct {
	curve hdr.Curve
	// space is that of the curve's results, which keep the clip's primaries.
	space *colorspace.Space
	// table is a quicker look, for samples.
	table *lut.LUT
}

// toneMapOf also names the kind of HDR. Dolby Vision is read by its base layer,
// if that is fit to be seen alone.
func toneMapOf(s ffmpeg.Stream) (kind string, t toneMap, err error) {
	t.curve = map[string]hdr.Curve{"smpte2084": hdr.PQ, "arib-std-b67": hdr.HLG}[s.Transfer]
	dolby, compatible := "", false
	if slices.Contains([]string{"dvh1", "dvhe", "dva1", "dvav"}, s.Tag) {
		dolby = "Dolby Vision"
	}
	for _, data := range s.SideData {
		if strings.HasPrefix(data.Kind, "DOVI") {
			dolby, compatible = fmt.Sprint("Dolby Vision profile ", data.Profile), data.Base != 0
			t.curve = cmp.Or(t.curve, map[int]hdr.Curve{1: hdr.PQ, 4: hdr.HLG, 6: hdr.PQ}[data.Base])
		}
	}
	switch kind = string(t.curve); {
	case dolby != "" && !compatible:
		return "", t, fmt.Errorf("%s is not supported, as it has no HDR10, HLG or SDR base; export the clip as one of those", dolby)
	case kind == "":
		return "", t, nil
	case dolby != "":
		kind = dolby + " over " + kind
	}
	if !ffmpeg.IsSet(s.Primaries) {
		s.Primaries = "bt2020"
	}
	if t.space, err = spaceOf(s); err == nil {
		t.table, err = lut.New(65, t.look)
	}
	return kind, t, err
}

func (t toneMap) look(rgb [3]float64) [3]float64 {
	var pixel [1][4]uint16
	for c, v := range rgb {
		pixel[0][c] = code(v)
	}
	t.curve.ToneMap(pixel[:])
	for c := range rgb {
		rgb[c] = float64(pixel[0][c]) / 0xffff
	}
	return clip(colorspace.Convert(rgb, t.space, nil))
}

// dropHDR are the filters that take from frames what describes HDR: the
// mastering display, the light levels, HDR10+, Dolby Vision twice, and the
// viewing room. Older versions have no names for some.
const dropHDR = "sidedata=delete:11,sidedata=delete:14,sidedata=delete:17,sidedata=delete:23,sidedata=delete:24,sidedata=delete:26"
