//go:build cuda

package cudatest

import "github.com/ebitengine/purego"

// open loads the stand-in. From then on the dynamic linker answers every
// request for its soname with it, before it searches any folder.
func open(path string) (*StandIn, error) {
	library, err := purego.Dlopen(path, purego.RTLD_NOW|purego.RTLD_LOCAL)
	if err != nil {
		return nil, err
	}
	var s StandIn
	purego.RegisterLibFunc(&s.reset, library, "standinReset")
	purego.RegisterLibFunc(&s.counts, library, "standinCounts")
	purego.RegisterLibFunc(&s.mistakes, library, "standinMistakes")
	purego.RegisterLibFunc(&s.failedCall, library, "standinFailedCall")
	return &s, nil
}
