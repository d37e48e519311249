package cli

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/spf13/pflag"
)

// A Flag is all that is said of one, for parsing, help and completion alike.
type Flag struct {
	Name, Short string
	Value       string // such as FILE; empty for a switch
	Text        string
	Choices     []string // the words that it takes, if they are few
	// Set takes the value. Its error is a hint, such as "use a whole number".
	Set func(string) error

	on        *bool
	takesFile bool
}

// Or gives a flag a letter too.
func (f Flag) Or(letter string) Flag { f.Short = letter; return f }

// Of gives a flag's value another name.
func (f Flag) Of(value string) Flag { f.Value = value; return f }

// spellings returns the flag as it is typed, with the letter first.
func (f Flag) spellings() string {
	if f.Short != "" {
		return "-" + f.Short + ", --" + f.Name
	}
	return "--" + f.Name
}

// A Group is the flags under one heading.
type Group struct {
	Title string
	Flags []Flag
}

// NewGroup keeps the flags in their order.
func NewGroup(title string, flags ...Flag) Group { return Group{title, flags} }

func flagSet(groups ...Group) *pflag.FlagSet {
	set := pflag.NewFlagSet("", pflag.ContinueOnError)
	set.SetOutput(io.Discard)
	for _, g := range groups {
		for _, f := range g.Flags {
			if f.on != nil {
				set.BoolVarP(f.on, f.Name, f.Short, false, f.Text)
			} else {
				set.VarP(setter(f.Set), f.Name, f.Short, f.Text)
			}
		}
	}
	return set
}

// A setter's type lets completion offer the flag again, as --ref may be given.
type setter func(string) error

func (s setter) Set(value string) error { return s(value) }
func (setter) String() string           { return "" }
func (setter) Type() string             { return "stringArray" }

// Switch is a flag without a value.
func Switch(on *bool, name, text string) Flag { return Flag{Name: name, Text: text, on: on} }

// Choice is a flag that takes one of a few words.
func Choice(set func([]byte) error, name, value string, choices []string, text string) Flag {
	return Flag{Name: name, Value: value, Text: text, Choices: choices, Set: func(s string) error {
		if set([]byte(s)) != nil {
			return errors.New("use " + Either(choices))
		}
		return nil
	}}
}

// Either returns a phrase such as "a, b or c".
func Either(words []string) string {
	last := len(words) - 1
	if last < 1 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:last], ", ") + " or " + words[last]
}

// Whole is a flag that takes a whole number from lo to hi.
func Whole(p *int, name string, lo, hi int, text string) Flag {
	return Flag{Name: name, Value: "N", Text: text, Set: func(s string) error {
		n, err := strconv.Atoi(s)
		if err != nil || n < lo || n > hi {
			return fmt.Errorf("use a whole number from %d to %d", lo, hi)
		}
		*p = n
		return nil
	}}
}

// Number is a flag that takes a number from 0 to limit.
func Number(p **float64, name string, limit float64, text string) Flag {
	return Flag{Name: name, Value: "N", Text: text, Set: func(s string) error {
		v, err := strconv.ParseFloat(s, 64)
		if err != nil || !(v >= 0 && v <= limit) {
			return fmt.Errorf("use a number from 0 to %v, such as 0.5", limit)
		}
		*p = &v
		return nil
	}}
}

// Path is a flag that takes one file name.
func Path(p *string, name, text string) Flag {
	return fileFlag(name, text, func(s string) error {
		if *p != "" {
			return fmt.Errorf("it is already %q", *p)
		}
		*p = s
		return nil
	})
}

// Paths is a flag that takes a file name, or on Windows a wildcard, each time it is given.
func Paths(p *[]string, name, text string) Flag {
	return fileFlag(name, text, func(s string) error {
		names, err := expandWildcards(s)
		*p = append(*p, names...)
		return err
	})
}

// fileFlag refuses an empty name, which is most often an unset shell variable
// and must not pass for an absent flag.
func fileFlag(name, text string, set func(string) error) Flag {
	return Flag{Name: name, Value: "FILE", Text: text, takesFile: true, Set: func(s string) error {
		if s == "" {
			return errors.New("give a file name")
		}
		return set(s)
	}}
}
