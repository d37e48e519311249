package album

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/otcolor/otcolor/colorxfer/imagefile"
)

// A Picture is a file that the command line named or the page sent. It stays
// encoded until it is needed, so that many take little memory.
type Picture struct {
	ID int
	// Name is a path only if the picture was not uploaded.
	Name     string
	Uploaded bool
	Data     []byte           // of an upload
	Format   imagefile.Format // of an upload
}

func (p *Picture) size() int64 { return int64(len(p.Data)) }

// Base returns the name without its folder.
func (p *Picture) Base() string { return filepath.Base(p.Name) }

// Blame puts the picture's name before an error.
func (p *Picture) Blame(err error) error { return fmt.Errorf("%s: %w", p.Name, err) }

// About puts the picture's name before each warning.
func (p *Picture) About(warnings []string) []string {
	named := make([]string, len(warnings))
	for i, warning := range warnings {
		named[i] = p.Name + ": " + warning
	}
	return named
}

// A Version is a picture as its file was at one time.
type Version struct {
	*Picture
	// AsReference takes, from a camera's raw file, the preview that has the camera's look.
	AsReference bool
	stamp       string
}

// Current returns the version that is on disk now. An upload has only one.
func (p *Picture) Current() Version {
	if !p.Uploaded {
		if info, err := os.Stat(p.Name); err == nil {
			return Version{Picture: p, stamp: fmt.Sprintf("%x.%x", info.Size(), info.ModTime().UnixNano())}
		}
	}
	return Version{Picture: p}
}

// Key is the version's name in a request. [Contents.Version] reads it.
func (v Version) Key() string { return fmt.Sprintf("%d-%s", v.ID, v.stamp) }

// Check fails if the file is no longer this version.
func (v Version) Check() error {
	if v.Current().stamp != v.stamp {
		return fmt.Errorf("%s: the file has changed on disk since it was shown; look at it, and try again", v.Name)
	}
	return nil
}

// Read decodes the picture afresh. Errors name it.
func (v Version) Read(ctx context.Context, o imagefile.ReadOptions) (*imagefile.File, error) {
	o.RawPreview = v.AsReference
	if v.Uploaded {
		file, err := imagefile.Decode(ctx, bytes.NewReader(v.Data), o)
		if err != nil {
			return nil, v.Blame(err)
		}
		return file, nil
	}
	file, err := imagefile.Read(ctx, v.Name, o)
	if err := v.Check(); err != nil {
		return nil, err
	}
	return file, err
}
