package imagefile

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/iptc"
	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/png"
)

const (
	xmpKeyword = "XML:com.adobe.xmp"
	// rawKeyword starts the keywords under which ImageMagick, GIMP and ExifTool
	// store other formats' metadata, in hexadecimal.
	rawKeyword = "Raw profile type "
)

// staleKeywords start the keywords under which ImageMagick and others repeat
// facts about the old file, such as its orientation.
var staleKeywords = []string{"exif:", "tiff:", "date:", "icc:", "Thumb::"}

func (r *pngReader) readText(kind string, body []byte) error {
	key, rest, _ := bytes.Cut(body, []byte{0})
	keyword, m := string(key), &r.Metadata
	rawType, isRaw := strings.CutPrefix(keyword, rawKeyword)
	if !isRaw && keyword != xmpKeyword {
		if !slices.ContainsFunc(staleKeywords, func(stale string) bool { return strings.HasPrefix(keyword, stale) }) {
			m.native.pngText = append(m.native.pngText, png.Chunk{Type: kind, Data: bytes.Clone(body)})
		}
		return nil
	}
	text, err := r.text(kind, rest)
	if err == nil && isRaw {
		text, err = unhex(text)
	}
	if err != nil {
		return err
	}
	packet, isXMP := bytes.CutPrefix(text, []byte(xmpSegment.name))
	switch rawType = strings.ToLower(rawType); {
	case !isRaw || isXMP || rawType == "xmp":
		m.XMP = packet
	case (rawType == "exif" || rawType == "app1" && startsAsEXIF(text)) && m.EXIF == nil:
		m.EXIF = text
	case (rawType == "iptc" || rawType == "8bim") && m.IPTC == nil:
		m.IPTC = iptc.Unwrap(text)
	case (rawType == "icc" || rawType == "icm") && m.ICC == nil:
		m.ICC = text
	}
	return nil
}

// startsAsEXIF tells EXIF from the other things that an APP1 segment can hold.
func startsAsEXIF(data []byte) bool {
	return slices.ContainsFunc([]string{exifPrefix, "II", "MM"}, func(start string) bool { return bytes.HasPrefix(data, []byte(start)) })
}

// text returns the text of a chunk, given what follows its keyword.
func (r *pngReader) text(kind string, rest []byte) ([]byte, error) {
	if kind == "tEXt" {
		return rest, nil
	}
	if kind == "zTXt" {
		return r.inflate(rest[min(1, len(rest)):])
	}
	// After two bytes on compression come a language and a translated keyword.
	fields := bytes.SplitN(rest[min(2, len(rest)):], []byte{0}, 3)
	if len(fields) < 3 {
		return nil, errors.New("it is incomplete")
	}
	if rest[0] != 0 {
		return r.inflate(fields[2])
	}
	return fields[2], nil
}

// unhex decodes a raw profile: a blank line, a name, a length and lines of digits.
func unhex(text []byte) ([]byte, error) {
	lines := bytes.SplitN(text, []byte("\n"), 4)
	return hex.AppendDecode(nil, bytes.ReplaceAll(bytes.TrimSpace(lines[len(lines)-1]), []byte("\n"), nil))
}

func (out *output) textChunks() (chunks []png.Chunk) {
	if out.xmp != nil {
		chunks = append(chunks, png.Chunk{Type: "iTXt", Data: append([]byte(xmpKeyword+"\x00\x00\x00\x00\x00"), out.xmp.Marshal()...)})
	}
	if out.meta.IPTC != nil {
		resource := iptc.Wrap(out.meta.IPTC)
		text := fmt.Appendf(nil, "\nIPTC profile\n%8d\n", len(resource))
		for line := range slices.Chunk(resource, 36) {
			text = append(hex.AppendEncode(text, line), '\n')
		}
		chunks = append(chunks, png.Chunk{Type: "zTXt", Data: append([]byte(rawKeyword+"iptc\x00\x00"), deflate(text)...)})
	}
	return append(chunks, out.meta.native.pngText...)
}
