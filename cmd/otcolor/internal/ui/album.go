package ui

import (
	"slices"
	"sync"
)

// An album is the pictures on the page. Its methods may be called from any
// goroutine, and what they return never changes afterwards.
type album struct {
	mu     sync.Mutex
	now    contents
	lastID int
}

// contents are an album at one moment.
type contents struct {
	sources   []source
	reference *reference // or nil
}

func (a *album) contents() contents {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.now
}

// addSource returns the picture's id, which it may already have had.
func (a *album) addSource(p *picture) int {
	a.mu.Lock()
	defer a.mu.Unlock()
	for _, src := range a.now.sources {
		if src.picture == p {
			return src.id
		}
	}
	a.lastID++
	a.now.sources = append(a.now.sources, source{id: a.lastID, picture: p})
	return a.lastID
}

func (a *album) removeSource(id int) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.now.sources = slices.DeleteFunc(slices.Clone(a.now.sources), func(src source) bool { return src.id == id })
}

func (a *album) setMask(id int, m mask) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.now.sources = slices.Clone(a.now.sources)
	for i := range a.now.sources {
		if a.now.sources[i].id == id {
			a.now.sources[i].mask = m
		}
	}
}

func (a *album) setReference(ref reference) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.lastID++
	ref.id = a.lastID
	a.now.reference = &ref
}

// pictures returns each picture by its ids. One may be both source and reference.
func (c contents) pictures() map[int]*picture {
	all := map[int]*picture{}
	for _, src := range c.sources {
		all[src.id] = src.picture
	}
	if c.reference != nil {
		all[c.reference.id] = c.reference.picture
	}
	return all
}

// A listing is what the page is told of the album.
type listing struct {
	Sources   []entry `json:"sources"`
	Reference *entry  `json:"reference"`
	// Room is the size in bytes of the largest upload that would be taken.
	Room int64 `json:"room"`
}

type entry struct {
	ID       int      `json:"id"`
	Name     string   `json:"name"`
	Warnings []string `json:"warnings,omitempty"`
}

func (c contents) listing() listing {
	l := listing{Sources: []entry{}, Room: c.room()}
	for _, src := range c.sources {
		l.Sources = append(l.Sources, entry{ID: src.id, Name: src.base()})
	}
	if ref := c.reference; ref != nil {
		l.Reference = &entry{ref.id, ref.base(), ref.warnings}
	}
	return l
}
