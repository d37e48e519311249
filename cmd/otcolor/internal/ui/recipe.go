package ui

import (
	"cmp"
	"net/http"
	"net/url"
	"slices"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/ui/album"
	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/batch"
)

// A recipe is all that decides one result. Every request for a view, a file or
// a command carries one as its query, so what it gets cannot depend on what
// another request, another tab or another program has done meanwhile.
type recipe struct {
	source, reference subject
	chain             *chain // or nil, if the source is matched on its own
	settings
}

// A subject is a picture with its mask, if it has one.
type subject struct {
	album.Version
	mask *album.Mask
	// sampleOnly makes the mask a --sample-mask rather than a --mask.
	sampleOnly bool
}

// settings are a request's flags, and what the command makes of them.
type settings struct {
	// look shapes the transform, and output the file.
	look, output []string
	// lookType is the extension of a look that is wanted in place of the picture, if one is.
	lookType string
	options  colorxfer.Options
	batch    batch.Options
}

// The flags that the page may set, in the order in which a command shows them.
// None takes a path.
var (
	lookFlags   = []string{"match", "strength", "luminance", "chroma", "repaint", "skin", "local", "regrain", "smooth", "zones", "grid", "blank"}
	outputFlags = []string{"format", "quality"}
)

var errNotHeld = refuse(http.StatusNotFound, "that picture or mask was dropped to make room for newer ones; add it again")

// recipe reads a query. Its keys are source and reference, which are the keys
// of versions; mask, ref-mask and chain, which are ids; sample; look, which is a lookType; and the flags' names.
// With as-reference, the source is read as a reference would be.
func (s *Server) recipe(query url.Values, needsReference bool) (r recipe, err error) {
	held := s.album.Contents()
	if r.source, err = subjectIn(held, query.Get("source"), query.Get("mask"), query.Has("sample")); err != nil {
		return r, err
	}
	if needsReference || query.Has("reference") {
		r.reference, err = subjectIn(held, query.Get("reference"), query.Get("ref-mask"), true)
	}
	r.source.AsReference, r.reference.AsReference = query.Has("as-reference"), true
	var errFlags error
	if r.settings, errFlags = s.parse(query); errFlags != nil {
		errFlags = refuse(http.StatusBadRequest, "%v", errFlags)
	}
	if query.Has("chain") && err == nil {
		if c, ok := s.chains.find(query.Get("chain")); !ok {
			err = refuse(http.StatusNotFound, "the list of photos has expired; reload the page")
		} else if c.leads(r) {
			r.chain = c
		}
	}
	return r, cmp.Or(err, errFlags)
}

func subjectIn(held album.Contents, key, maskID string, sampleOnly bool) (subject, error) {
	v, ok := held.Version(key)
	m := held.Mask(maskID)
	if !ok || m == nil && maskID != "" {
		return subject{}, errNotHeld
	}
	return subject{v, m, sampleOnly && m != nil}, nil
}

func (s *Server) parse(query url.Values) (_ settings, err error) {
	flags := func(names []string) (args []string) {
		for _, name := range names {
			if query.Has(name) {
				args = append(args, "--"+name, query.Get(name))
			}
		}
		return args
	}
	set := settings{look: slices.Concat(s.config.Flags, flags(lookFlags)), output: flags(outputFlags)}
	if query.Has("strip") {
		set.output = append(set.output, "--strip")
	}
	set.options, set.batch, err = s.config.Parse(set.flags())
	if extension := query.Get("look"); extension == cube || extension == xmp {
		set = set.forLook(extension)
	}
	return set, err
}

// The types of look that the page saves.
const cube, xmp = ".cube", ".xmp"

// forLook returns the settings that save the look, which is the same across the picture.
func (s settings) forLook(extension string) settings {
	if at := slices.Index(s.look, "--local"); at >= 0 {
		s.look = slices.Concat(s.look[:at], s.look[at+2:])
	}
	s.lookType, s.output = extension, nil
	return s
}

func (s settings) flags() []string { return slices.Concat(s.look, s.output) }
