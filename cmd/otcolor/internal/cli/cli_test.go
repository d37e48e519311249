package cli

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/otcolor/otcolor/internal/testenv"
)

const awkward = `.so it's "C:\fB" ` + "`~a^` -b ΔE."

// toy runs a program of two commands, and returns what it printed.
func toy(t *testing.T, args ...string) string {
	var out strings.Builder
	a := NewApp()
	a.Stdout = &out
	echo := func(name string) func(context.Context, []string) error {
		return func(_ context.Context, args []string) error { return a.Print(fmt.Sprint(name, args)) }
	}
	err := a.Execute(t.Context(), args,
		&Command{Summary: "plays", Forms: []string{"FILE"}, Run: echo("main"), Groups: []Group{NewGroup("Toy", Path(new(string), "in", awkward).Or("i"))}},
		&Command{Name: "spin", Summary: "turns", Forms: []string{"TOP"}, Run: echo("spin"), Groups: []Group{
			NewGroup("Top", Choice(func([]byte) error { return nil }, "way", "WAY", []string{"left", "right"}, strings.Repeat("Far. ", 30))),
		}})
	if err != nil {
		t.Fatal(args, err)
	}
	return out.String()
}

func TestOnlyCommonFlagsPrecedeACommand(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("spin", nil, 0o666); err != nil {
		t.Fatal(err)
	}
	for args, want := range map[string]string{
		"spin a": "spin[a]", "-q --device cpu spin a": "spin[a]", "a spin": "main[a spin]",
		"-i x spin a": "main[spin a]", "-- spin": "main[spin]", "-i spin": "main[]", "": "main[]",
	} {
		if got := toy(t, strings.Fields(args)...); got != want {
			t.Errorf("%q ran %s, want %s", args, got, want)
		}
	}
}

func TestHelpAndCompletionComeFromTheDeclaration(t *testing.T) {
	for args, want := range map[string]string{
		"--help":                        "Usage:\n    otcolor FILE\n    otcolor spin TOP\n",
		"help spin":                     "Top:\n    --way WAY           " + strings.Repeat("Far. ", 10) + "Far.\n" + strings.Repeat(" ", 24) + "Far. ",
		"__completeNoDesc spin --way r": "right\n:4\n",
		"__completeNoDesc ro":           ":0\n",
		"__completeNoDesc -q sp":        "spin\n",
		"__completeNoDesc --in x --i":   "--in\n",
	} {
		if got := toy(t, strings.Fields(args)...); !strings.Contains(got, want) {
			t.Errorf("%q printed\n%s\nwithout\n%s", args, got, want)
		}
	}
}

func TestManualKeepsTextAsItIs(t *testing.T) {
	groff := exec.CommandContext(t.Context(), testenv.Program(t, "groff"), "-man", "-ww", "-Tutf8", "-P-cbou")
	groff.Stdin = strings.NewReader(toy(t, "manual"))
	out, err := groff.CombinedOutput()
	if text := string(out); err != nil || !strings.Contains(text, awkward) || !strings.Contains(text, "--way WAY") || strings.Contains(text, "warning:") {
		t.Errorf("%v\n%s", err, out)
	}
}
