package shell

import (
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/otcolor/otcolor/internal/testenv"
)

// awkwardWords returns seeded mixtures of all that means something to a shell.
func awkwardWords(pieces ...string) []string {
	pieces = append(pieces, strings.Split("a|B|1|é|猫| |'|\"|\\|$|`|!|*|?|[|]|{|}|(|)|<|>|&|;|#|~|=|%|^|,|-|$(echo x)|$HOME", "|")...)
	random := rand.New(rand.NewPCG(1, 2))
	words := []string{"", "|"}
	for range 300 {
		var word string
		for range 1 + random.IntN(6) {
			word += pieces[random.IntN(len(pieces))]
		}
		words = append(words, word)
	}
	return words
}

func TestShellsReadQuotedWordsBack(t *testing.T) {
	hidden := []string{"\n", "\t", "\x1b", "\x03", "\xff", "\u202e", "\ufffd"}
	for shell, words := range map[string][]string{
		"bash": awkwardWords(hidden...), "zsh": awkwardWords(hidden...), "sh": awkwardWords(), "fish": awkwardWords(),
	} {
		t.Run(shell, func(t *testing.T) {
			line := `printf '%s\0'`
			for _, word := range words {
				line += " " + quotePOSIX(word)
			}
			if !utf8.ValidString(line) || strings.ContainsFunc(line, IsHidden) {
				t.Errorf("the line cannot be shown: %q", line)
			}
			cmd := exec.Command(testenv.Program(t, shell))
			cmd.Stdin = strings.NewReader(line)
			cmd.Env = append(cmd.Environ(), "LC_ALL=C.UTF-8", "HOME="+t.TempDir())
			out, err := cmd.Output()
			if got := strings.Split(string(out), "\x00"); err != nil || !slices.Equal(got[:len(got)-1], words) {
				t.Errorf("%v: got %q, want %q", err, got, words)
			}
		})
	}
}

func TestQuotePowerShell(t *testing.T) {
	for arg, want := range map[string]string{
		"--strength": "--strength", "0.5": "0.5", `shots\a.jpg`: `shots\a.jpg`, "": "''", "1e3": "'1e3'", "007": "'007'",
		"a b;$c.jpg": "'a b;$c.jpg'", "it's.jpg": "'it''s.jpg'", "it’s.jpg": "'it’’s.jpg'", "@a,b": "'@a,b'",
	} {
		if got := quotePowerShell(arg); got != want {
			t.Errorf("%q gives %s, want %s", arg, got, want)
		}
	}
}
