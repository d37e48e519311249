// Package album holds what is on the page. picture.go and mask.go describe the
// pictures and masks, which never change under their names. album.go keeps
// them within their limits, with the shoot that says how they are used.
package album

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// The limits on what is held. docs/ui.md states them.
const (
	MaxPictures          = 2000
	MaxFileBytes   int64 = 1 << 30
	MaxUploadBytes int64 = 4 << 30
	maxMaskBytes   int64 = 256 << 20 // past this, the oldest strokes cannot be undone
)

// A Shoot is the user's work: which pictures have which part, with what masks
// and settings. The server keeps it so that every tab has the same one, and to
// know what is in use. No result depends on it.
type Shoot struct {
	Photos    []int `json:"photos"`
	Reference int   `json:"reference"` // or 0
	// References are all that have been tried.
	References []int             `json:"references"`
	Settings   map[string]string `json:"settings"`
	Edits      map[int]Edit      `json:"edits"`
}

// NewShoot returns a shoot whose lists are empty in JSON too, and not null.
func NewShoot() Shoot {
	return Shoot{Photos: []int{}, References: []int{}, Settings: map[string]string{}, Edits: map[int]Edit{}}
}

// An Edit is what belongs to one photo.
type Edit struct {
	// Settings take the place of those of the shoot that have their names.
	Settings   map[string]string `json:"settings,omitzero"`
	Mask       string            `json:"mask,omitzero"`
	SampleOnly bool              `json:"sampleOnly,omitzero"`
	Patches    Patches           `json:"patches,omitzero"`
}

// Patches are the eyedropper's two masks, and the reference that they were marked for.
type Patches struct {
	Reference     int    `json:"reference"`
	SourceMask    string `json:"sourceMask"`
	ReferenceMask string `json:"referenceMask"`
}

// An Album's methods may be called from any goroutine.
type Album struct {
	mu     sync.Mutex
	now    Contents
	lastID int
}

// Contents are an album at one moment. They never change afterwards.
type Contents struct {
	// Pictures and masks are oldest first. Those that the shoot has ceased to
	// use stay, for Undo, until their room is needed.
	Pictures []*Picture
	masks    []*Mask
	Shoot    Shoot
	Revision int
}

// New returns an empty album.
func New() *Album { return &Album{now: Contents{Shoot: NewShoot()}} }

// Contents returns the album as it is now.
func (a *Album) Contents() Contents {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.now
}

// Save takes a shoot that was made from the given revision, unless another has come since.
func (a *Album) Save(s Shoot, revision int) (saved bool) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if saved = revision == a.now.Revision; saved {
		a.now.Shoot, a.now.Revision = s, revision+1
	}
	return saved
}

// AddPicture gives p its id.
func (a *Album) AddPicture(p *Picture) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if p.Uploaded {
		a.now.Pictures = trim(a.now.Pictures, a.now.InUse(), MaxUploadBytes-p.size())
	}
	a.lastID++
	p.ID = a.lastID
	a.now.Pictures = append(a.now.Pictures, p)
}

// AddMask takes m, unless its id is taken.
func (a *Album) AddMask(m *Mask) (added bool) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.now.Mask(m.ID) != nil {
		return false
	}
	named := map[string]bool{}
	for _, e := range a.now.Shoot.Edits {
		named[e.Mask], named[e.Patches.SourceMask], named[e.Patches.ReferenceMask] = true, true, true
	}
	inUse := slices.DeleteFunc(slices.Clone(a.now.masks), func(m *Mask) bool { return !named[m.ID] })
	a.now.masks = append(trim(a.now.masks, inUse, maxMaskBytes-m.size()), m)
	return true
}

type sized interface {
	comparable
	size() int64
}

// trim drops the oldest items that are not in use, until the rest fit in limit bytes.
func trim[T sized](items, inUse []T, limit int64) []T {
	excess := totalSize(items) - limit
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool {
		drop := excess > 0 && item.size() > 0 && !slices.Contains(inUse, item)
		if drop {
			excess -= item.size()
		}
		return drop
	})
}

func totalSize[T sized](items []T) (total int64) {
	for _, item := range items {
		total += item.size()
	}
	return total
}

// Admit says why a file of this size cannot be uploaded, if it cannot.
func (c Contents) Admit(name string, size int64) error {
	switch inUse := c.InUse(); {
	case len(inUse) >= MaxPictures:
		return fmt.Errorf("%s: the page takes %d pictures; grade more with the command", name, MaxPictures)
	case size > min(MaxUploadBytes-totalSize(inUse), MaxFileBytes):
		return fmt.Errorf("%s: an upload may have %d GiB, and all of them %d GiB; name it on the command line", name, MaxFileBytes>>30, MaxUploadBytes>>30)
	}
	return nil
}

// InUse returns the shoot's photos and references.
func (c Contents) InUse() (inUse []*Picture) {
	for _, id := range slices.Compact(slices.Sorted(slices.Values(slices.Concat(c.Shoot.Photos, c.Shoot.References)))) {
		if p := c.Picture(id); p != nil {
			inUse = append(inUse, p)
		}
	}
	return inUse
}

// Picture returns the picture with an id, or nil.
func (c Contents) Picture(id int) *Picture {
	if i, found := slices.BinarySearchFunc(c.Pictures, id, func(p *Picture, id int) int { return p.ID - id }); found {
		return c.Pictures[i]
	}
	return nil
}

// Version returns what a key names, if the picture is held.
func (c Contents) Version(key string) (_ Version, held bool) {
	number, stamp, _ := strings.Cut(key, "-")
	id, _ := strconv.Atoi(number)
	p := c.Picture(id)
	return Version{Picture: p, stamp: stamp}, p != nil
}

// Mask returns the mask with an id, or nil.
func (c Contents) Mask(id string) *Mask {
	if i := slices.IndexFunc(c.masks, func(m *Mask) bool { return m.ID == id }); i >= 0 {
		return c.masks[i]
	}
	return nil
}
