package ottest

import (
	"os/exec"
	"testing"

	"github.com/otcolor/otcolor/internal/testenv"
)

// POT returns a Python interpreter that has the POT library, or ends the test
// with [testenv.Missing].
func POT(t testing.TB) string {
	t.Helper()
	// Debian's own interpreter may not be the first on the path.
	for _, python := range []string{"python3", "/usr/bin/python3"} {
		if exec.Command(python, "-c", "import importlib.util as u; assert u.find_spec('ot')").Run() == nil {
			return python
		}
	}
	testenv.Missing(t, "Python with POT")
	return ""
}
