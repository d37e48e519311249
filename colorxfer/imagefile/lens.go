package imagefile

import "github.com/otcolor/otcolor/colorxfer/imagefile/internal/exif"

// Lens returns a name that is the same for pictures from one model of camera, one lens and
// one focal length. It is empty if EXIF names none of them.
func (m Metadata) Lens() string { return exif.Parse(m.EXIF).Lens() }
