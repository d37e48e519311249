package main

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/otcolor/otcolor/internal/testenv"
)

// describeAll fails when any command's usage and flags disagree.
func described(t *testing.T) []description {
	t.Helper()
	all, err := describeAll(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return all
}

func TestEveryFlagReachesTheManualAndTheShells(t *testing.T) {
	all := described(t)
	if len(all) != len(commands)+1 {
		t.Fatalf("%d descriptions of %d commands and the main job", len(all), len(commands))
	}
	manual := manualPage(all)
	bash, zsh, fish := bashCompletion(all[0], all[1:]), zshCompletion(all[0], all[1:]), fishCompletion(all[0], all[1:])
	for _, d := range all {
		if len(d.forms()) == 0 || strings.HasPrefix(d.summary, "otcolor") {
			t.Errorf("the usage of %q must start with its name, and have a part called Usage", d.name)
		}
		for _, f := range d.flags() {
			if !strings.Contains(manual, roff(f.text)) || !strings.Contains(manual, roff("--"+f.name)+`\fR`) ||
				!strings.Contains(bash, "--"+f.name) || !strings.Contains(zsh, "*--"+f.name) || !strings.Contains(fish, "-l "+f.name+" ") {
				t.Errorf("--%s of %q is missing", f.name, d.name)
			}
		}
	}
}

func TestChoicesAreWhatTheFlagTakes(t *testing.T) {
	want := map[string]string{
		"device": "auto cpu cuda", "solver": "admm exact greenkhorn hot sinkhorn", "match": "auto look palette scene",
		"format": "jpeg png tiff webp", "strength": "", "tol": "", "mask": "", "ref": "", "json": "",
	}
	for _, d := range described(t) {
		for _, f := range d.flags() {
			if want, ok := want[f.name]; ok && strings.Join(slices.Sorted(slices.Values(f.choices)), " ") != want {
				t.Errorf("--%s of %q offers %q, want %s", f.name, d.name, f.choices, want)
			}
		}
	}
}

func toyHelp(entries string) helpGiven {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	pathFlag(flags, new(string), "in", "i")
	flags.Bool("all", false, "")
	return helpGiven{flags, "otcolor toy plays.\n\nUsage:\n    otcolor toy\n\nToy:\n" + entries}
}

func TestUsageAndFlagsMustAgree(t *testing.T) {
	const in, all = "    -i, --in FILE   Read it.\n", "    --all           Do all.\n"
	for entries, want := range map[string]string{
		in:                                   "lacks --all",
		in + all + "    --more   Do more.\n": "--more, which is not declared",
		all + "    --in FILE   Read it.\n":   "--in with another",
		all + "    -i, --in    Read it.\n":   "--in with another",
		in + "    --all N     Do all.\n":     "--all with another",
	} {
		if _, err := describe("toy", toyHelp(entries)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", entries, err, want)
		}
	}
}

func TestManualKeepsTextAsItIs(t *testing.T) {
	const first, second = `.so it's "C:\fB"`, "`~a^` -b ΔE."
	d, err := describe("toy", toyHelp("    -i, --in FILE   "+first+"\n                    "+second+"\n    --all   Do all.\n"))
	if err != nil {
		t.Fatal(err)
	}
	groff := exec.CommandContext(t.Context(), testenv.Program(t, "groff"), "-man", "-ww", "-Tutf8", "-P-cbou")
	groff.Stdin = strings.NewReader(manualPage(append(described(t), d)))
	out, err := groff.CombinedOutput()
	if text := string(out); err != nil || !strings.Contains(text, first+" "+second) || strings.Contains(text, "warning:") {
		t.Errorf("%v\n%s", err, out)
	}
}
