package imagefile

import (
	"bytes"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/jpeg"
)

// hasVideoTrailer reports whether a video follows the picture of a JPEG file.
// Samsung's and Huawei's motion photos need not announce it in their XMP data.
func hasVideoTrailer(file []byte) bool {
	length := jpeg.Length(file)
	if length == 0 {
		return false
	}
	// An MP4 or QuickTime file starts with a short box of this kind.
	const kind, start = "ftyp", "\x00\x00\x00?ftyp"
	for rest := file[length:]; ; {
		at := bytes.Index(rest, []byte(kind))
		if at < 0 {
			return false
		}
		if matches(rest[max(0, at+len(kind)-len(start)):], start) {
			return true
		}
		rest = rest[at+len(kind):]
	}
}
