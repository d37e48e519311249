package imagefile

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/otcolor/otcolor/colorxfer/imagefile/internal/fault"
)

// Format is a file format. The zero value is none.
type Format int

// The formats that can be read. The first four can also be written.
const (
	JPEG Format = iota + 1
	PNG
	TIFF
	WebP
	AVIF
	HEIC
	BMP
	GIF
	// Raw is any camera's raw file, DNG included.
	Raw
)

var formats = [...]struct {
	name       string
	extensions []string // the usual one first
}{
	JPEG: {"JPEG", []string{"jpg", "jpeg", "jpe", "jfif"}},
	PNG:  {"PNG", []string{"png", "apng"}},
	TIFF: {"TIFF", []string{"tif", "tiff"}},
	WebP: {"WebP", []string{"webp"}},
	AVIF: {"AVIF", []string{"avif"}},
	HEIC: {"HEIC", []string{"heic", "heif", "hif"}},
	BMP:  {"BMP", []string{"bmp"}},
	GIF:  {"GIF", []string{"gif"}},
	Raw:  {"camera raw", strings.Fields("dng 3fr arw cr2 cr3 crw dcr erf fff gpr iiq kdc mef mos mrw nef nrw orf pef raf raw rw2 rwl sr2 srf srw x3f")},
}

// ParseFormat returns the format with the given name or extension, such as
// "jpeg" or ".JPG", and whether there is one.
func ParseFormat(name string) (Format, bool) {
	name = strings.ToLower(strings.TrimPrefix(name, "."))
	for f, format := range formats {
		if slices.Contains(format.extensions, name) {
			return Format(f), true
		}
	}
	return 0, false
}

// FormatOf returns the format that path's extension stands for, and whether there is one.
func FormatOf(path string) (Format, bool) { return ParseFormat(filepath.Ext(path)) }

func (f Format) known() bool { return f >= JPEG && f <= Raw }

// String returns the format's name, such as "JPEG".
func (f Format) String() string {
	if !f.known() {
		return fmt.Sprintf("Format(%d)", int(f))
	}
	return formats[f].name
}

// Extension returns the format's usual extension, such as ".jpg".
func (f Format) Extension() string {
	if !f.known() {
		return ""
	}
	return "." + formats[f].extensions[0]
}

// Writable reports whether files of this format can be written.
func (f Format) Writable() bool { return f >= JPEG && f <= WebP }

// sniffBytes is how much of a file [sniff] wants to see.
const sniffBytes = 128

const (
	jpegSignature = "\xff\xd8\xff"
	pngSignature  = "\x89PNG\r\n\x1a\n"
)

// signatures are tried in order. One without a format is recognised only in
// order to be refused by name. A question mark matches any byte.
var signatures = []struct {
	magic   string
	format  Format
	refusal string
}{
	{magic: "II*\x00????CR\x02", format: Raw},
	{magic: "II*\x00????IIII", format: Raw},
	{magic: "II\x1a\x00\x00\x00HEAPCCDR", format: Raw},
	{magic: "IIRO", format: Raw},
	{magic: "IIRS", format: Raw},
	{magic: "MMOR", format: Raw},
	{magic: "IIU\x00", format: Raw},
	{magic: "FUJIFILMCCD-RAW", format: Raw},
	{magic: "FOVb", format: Raw},
	{magic: "\x00MRM", format: Raw},
	{magic: "????ftypcrx ", format: Raw},
	{magic: "\xff\x0a", refusal: "JPEG XL" + convertFirst},
	{magic: "\x00\x00\x00\x0cJXL ", refusal: "JPEG XL" + convertFirst},
	{magic: "\x00\x00\x00\x0cjP  ", refusal: "JPEG 2000" + convertFirst},
	{magic: "8BPS\x00", refusal: "a Photoshop document" + convertFirst},
	{magic: "\x76\x2f\x31\x01", refusal: "OpenEXR" + convertFirst},
	{magic: jpegSignature, format: JPEG},
	{magic: pngSignature, format: PNG},
	{magic: "II*\x00", format: TIFF},
	{magic: "MM\x00*", format: TIFF},
	{magic: "II+\x00", format: TIFF},
	{magic: "MM\x00+", format: TIFF},
	{magic: "RIFF????WEBP", format: WebP},
	{magic: "GIF87a", format: GIF},
	{magic: "GIF89a", format: GIF},
	{magic: "BM?????????????\x00\x00\x00", format: BMP},
}

const convertFirst = "; convert it to TIFF or PNG first"

// sniff names the format of the file that starts with head.
func sniff(head []byte) (Format, error) {
	if len(head) == 0 {
		return 0, fmt.Errorf("%w: the file is empty", ErrNotImage)
	}
	for _, s := range signatures {
		if !matches(head, s.magic) {
			continue
		}
		if s.format == 0 {
			return 0, fault.Unsupported("%s", s.refusal)
		}
		return s.format, nil
	}
	if matches(head, "????ftyp????????") {
		brands := head[8:max(8, min(int64(len(head)), int64(binary.BigEndian.Uint32(head))))]
		has := func(brand string) bool { return bytes.Contains(brands, []byte(brand)) }
		switch {
		case has("avif") || has("avis"):
			return AVIF, nil
		case slices.ContainsFunc([]string{"heic", "heix", "heim", "heis", "hevc", "hevx", "mif1", "msf1"}, has):
			return HEIC, nil
		}
	}
	return 0, fmt.Errorf("%w (expected JPEG, PNG, TIFF, WebP, AVIF, HEIC, BMP, GIF or camera raw)", ErrNotImage)
}

func matches(data []byte, magic string) bool {
	if len(data) < len(magic) {
		return false
	}
	for i := range len(magic) {
		if magic[i] != '?' && magic[i] != data[i] {
			return false
		}
	}
	return true
}
