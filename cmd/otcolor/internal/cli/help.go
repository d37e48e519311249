package cli

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

const helpWidth, flagWidth = 80, 24

// help is what --help prints for a command.
func (a *App) help(c *Command) string {
	forms, notes := c.forms(), c.Notes
	if c.Name == "" {
		for _, other := range a.commands[1:] {
			forms = append(forms, other.forms()[0])
		}
		notes = wrap("Exit status: "+exitStatus+" Each command says more with --help, as in 'otcolor apply --help'.", "", "")
	}
	list := func(title, mark string, lines []string) string {
		return title + ":\n" + mark + strings.Join(lines, "\n"+mark)
	}
	blocks := []string{c.title() + " " + c.Summary + ".", list("Usage", "    ", forms), c.About}
	for _, g := range append(slices.Clip(c.Groups), a.commonFlags()) {
		var entries []string
		for _, f := range g.Flags {
			entries = append(entries, wrap(f.Text, fmt.Sprintf("    %-*s ", flagWidth-5, f.spellings()+" "+f.Value), strings.Repeat(" ", flagWidth)))
		}
		blocks = append(blocks, list(g.Title, "", entries))
	}
	blocks = append(blocks, list("Examples", "    $ ", c.Examples), notes)
	return strings.Join(slices.DeleteFunc(blocks, func(b string) bool { return b == "" }), "\n\n") + "\n"
}

func (c *Command) forms() (lines []string) {
	for _, form := range c.Forms {
		lines = append(lines, strings.TrimSpace(c.title()+" "+form))
	}
	return lines
}

// wrap breaks text into lines, the first after head and the rest after indent.
func wrap(text, head, indent string) string {
	done, line := "", head
	for i, word := range strings.Fields(text) {
		if i > 0 && utf8.RuneCountInString(line+" "+word) > helpWidth {
			done, line = done+line+"\n", indent
		} else if i > 0 {
			line += " "
		}
		line += word
	}
	return done + line
}
