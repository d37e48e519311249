package ffmpeg

import "fmt"

// A Release is known by the version of its libavformat, since a build from
// source has no number of its own.
type Release int

const (
	V43 Release = 58<<16 | 45<<8 // the oldest that is tested
	V51 Release = 59<<16 | 27<<8
	V71 Release = 61<<16 | 7<<8
)

// A build is what ffprobe says of itself.
type build struct {
	Program   struct{ Version string } `json:"program_version"`
	Libraries []struct {
		Name    string
		Version Release
	} `json:"library_versions"`
}

// AtLeast takes a build that does not say for a recent one.
func (b build) AtLeast(r Release) bool {
	for _, library := range b.Libraries {
		if library.Name == "libavformat" {
			return library.Version >= r
		}
	}
	return true
}

// Excuse returns what to add to an error if ffmpeg's age may be the cause.
func (d *Description) Excuse() string {
	if d == nil || d.AtLeast(V43) {
		return ""
	}
	return fmt.Sprintf("; ffmpeg %s is old, so try 4.3 or later", d.Program.Version)
}

// EveryFrame returns the option that keeps ffmpeg from dropping or repeating
// frames to make their rate constant.
func (b build) EveryFrame() []string {
	if b.AtLeast(V51) {
		return []string{"-fps_mode", "passthrough"}
	}
	return []string{"-vsync", "passthrough"}
}
