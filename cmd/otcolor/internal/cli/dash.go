package cli

import (
	"strings"

	"github.com/spf13/pflag"
)

// minAbbreviation is the fewest letters that are taken for the start of a long
// flag. Two are more likely a pair of switches, such as -qv.
const minAbbreviation = 3

// checkDashes refuses a long flag, or the start of one, that was typed with one
// dash. pflag would read -output as -o with the value "utput".
func checkDashes(flags *pflag.FlagSet, args []string) error {
	for i := 0; i < len(args) && args[i] != "--"; i++ {
		if long, ok := strings.CutPrefix(args[i], "--"); ok {
			if takesValue(flags.Lookup(long)) {
				i++
			}
		} else if letters, ok := strings.CutPrefix(args[i], "-"); ok {
			word, _, _ := strings.Cut(letters, "=")
			if name := longFlag(flags, word); name != "" {
				return Usagef("-%s needs two dashes; did you mean --%s?", word, name)
			}
			if valueFollows(flags, letters) {
				i++
			}
		}
	}
	return nil
}

func takesValue(f *pflag.Flag) bool { return f != nil && f.NoOptDefVal == "" }

// longFlag returns the name of the flag that word spells or begins, or "".
func longFlag(flags *pflag.FlagSet, word string) (name string) {
	flags.VisitAll(func(f *pflag.Flag) {
		if f.Name == word || name == "" && len(word) >= minAbbreviation && strings.HasPrefix(f.Name, word) {
			name = f.Name
		}
	})
	return name
}

// valueFollows reports whether a run of short flags takes the next argument as its value.
func valueFollows(flags *pflag.FlagSet, letters string) bool {
	for i := range len(letters) {
		if takesValue(flags.ShorthandLookup(letters[i : i+1])) {
			return i == len(letters)-1
		}
	}
	return false
}
