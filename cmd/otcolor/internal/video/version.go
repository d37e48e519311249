package video

import "fmt"

// A release is known by the version of its libavformat, since a build from
// source has no number of its own.
type release int

const (
	ffmpeg43 release = 58<<16 | 45<<8 // the oldest that is tested
	ffmpeg51 release = 59<<16 | 27<<8
	ffmpeg71 release = 61<<16 | 7<<8
)

// A build is what ffprobe says of itself.
type build struct {
	Program   struct{ Version string } `json:"program_version"`
	Libraries []struct {
		Name    string
		Version release
	} `json:"library_versions"`
}

// atLeast takes a build that does not say for a recent one.
func (b build) atLeast(r release) bool {
	for _, library := range b.Libraries {
		if library.Name == "libavformat" {
			return library.Version >= r
		}
	}
	return true
}

// excuse returns what to add to an error if ffmpeg's age may be the cause.
func (d *description) excuse() string {
	if d == nil || d.atLeast(ffmpeg43) {
		return ""
	}
	return fmt.Sprintf("; ffmpeg %s is old, so try 4.3 or later", d.Program.Version)
}

// everyFrame returns the option that keeps ffmpeg from dropping or repeating
// frames to make their rate constant.
func (b build) everyFrame() []string {
	if b.atLeast(ffmpeg51) {
		return []string{"-fps_mode", "passthrough"}
	}
	return []string{"-vsync", "passthrough"}
}
