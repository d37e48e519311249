package cli

import (
	"context"
	"io"
	"strings"
	"testing"
)

func TestALongFlagWithOneDashIsRefused(t *testing.T) {
	for args, hint := range map[string]string{
		"a b -output x": "--output?", "a -output=x": "--output?", "-out x a": "--output?", "-json spin": "--json?",
		"spin -output x": "--output?", "-q spin -to x": "--to?", "-qo x -help": "--help?", "-ox -verbose": "--verbose?",
		"-o x": "", "-oout.png": "", "-o=output": "", "-qo -output": "", "--output -json": "", "-- -output": "", "- -q": "",
	} {
		ran := false
		run := func(context.Context, []string) error { ran = true; return nil }
		groups := []Group{NewGroup("Toy", Path(new(string), "output", "").Or("o"))}
		a := NewApp()
		a.Stdout = io.Discard
		err := a.Execute(t.Context(), strings.Fields(args), &Command{Run: run, Groups: groups},
			&Command{Name: "spin", Run: run, Groups: append(groups, NewGroup("Top", Path(new(string), "to", "").Or("t")))})
		if ran != (hint == "") || hint != "" && (err == nil || !strings.HasSuffix(err.Error(), hint)) {
			t.Errorf("%q: ran is %v and the error %v, want the hint %q", args, ran, err, hint)
		}
	}
}
