package ui

import (
	"net/url"
	"slices"

	"github.com/otcolor/otcolor/colorxfer"
	"github.com/otcolor/otcolor/colorxfer/batch"
)

// The flags that the page may set, in the order in which a command shows them.
// None takes a path.
var (
	lookFlags   = []string{"match", "strength", "luminance", "chroma", "skin", "local", "regrain", "smooth", "zones", "grid", "blank"}
	outputFlags = []string{"format", "quality"}
)

// settings are a request's flags, and what the command makes of them.
type settings struct {
	// look shapes the transform, and output the file.
	look, output []string
	options      colorxfer.Options
	batch        batch.Options
}

// parse reads the settings from a query, whose keys are the flags' names.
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
	set.options, set.batch, err = s.config.Parse(slices.Concat(set.look, set.output))
	return set, err
}
