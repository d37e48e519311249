package main

import (
	"context"
	"fmt"
	"slices"
	"strings"
)

// These two describe all the commands, so the table cannot name them directly.
func init() {
	commands["manual"] = runManual
	commands["completion"] = runCompletion
}

const manualUsage = `otcolor manual prints the manual page, as roff.

Usage:
    otcolor manual

` + commonUsage + `
Examples:
    $ otcolor manual > ~/.local/share/man/man1/otcolor.1
`

func runManual(ctx context.Context, a *app, args []string) error {
	args, err := a.parse(a.flagSet(), args, manualUsage)
	if err != nil {
		return err
	}
	if len(args) > 0 {
		return usagef("the manual takes no arguments")
	}
	all, err := describeAll(ctx)
	if err != nil {
		return err
	}
	return a.print(manualPage(all))
}

// manualPage lays out the main job, which comes first, and then each command.
func manualPage(all []description) string {
	var p page
	main := all[0]
	p.request(`TH OTCOLOR 1 "" "otcolor %s"`, roff(version()))
	p.request("nh") // a flag must not be broken across lines
	p.request("ad l")
	p.request("SH NAME")
	p.text("otcolor - " + main.summary)
	p.request("SH SYNOPSIS")
	var forms []string
	for _, d := range all {
		forms = append(forms, d.forms()...)
	}
	p.verbatim(forms)

	p.request("SH DESCRIPTION")
	var exitStatus string
	for _, b := range main.blocks {
		if text, ok := strings.CutPrefix(strings.Join(b.lines, " "), "Exit status: "); ok {
			exitStatus = text
		} else if b.title == "" {
			p.block(b)
		}
	}
	p.request("SH OPTIONS")
	for _, b := range main.blocks {
		if len(b.flags) > 0 {
			p.request("SS %s", b.title)
			p.block(b)
		}
	}
	p.request("SH COMMANDS")
	for _, d := range all[1:] {
		p.command(d, main.flags())
	}
	p.request("SH EXAMPLES")
	for _, b := range main.blocks {
		if b.title == "Examples" {
			p.block(b)
		}
	}
	p.request(`SH "EXIT STATUS"`)
	p.text(exitStatus)
	return p.String()
}

// A page is a manual page in the making.
type page struct{ strings.Builder }

func (p *page) request(format string, args ...any) { fmt.Fprintf(p, "."+format+"\n", args...) }

// text writes one line. The empty character keeps a leading dot from being a request.
func (p *page) text(line string) { p.WriteString(`\&` + roff(line) + "\n") }

func (p *page) verbatim(lines []string) {
	p.request("nf")
	for _, line := range lines {
		p.text(line)
	}
	p.request("fi")
}

// command only names the flags that mean the same as those in known.
func (p *page) command(d description, known []flagHelp) {
	p.request(`SS "otcolor %s"`, roff(d.name))
	p.text(strings.ToUpper(d.summary[:1]) + d.summary[1:] + ".")
	var shared []string
	var examples []block
	for _, b := range d.blocks {
		b.flags = slices.DeleteFunc(slices.Clone(b.flags), func(f flagHelp) bool {
			same := slices.ContainsFunc(known, func(k flagHelp) bool { return k.name == f.name && k.text == f.text })
			if same {
				shared = append(shared, "--"+f.name)
			}
			return same
		})
		if b.title == "Examples" {
			examples = append(examples, b)
		} else if b.title != "Usage" {
			p.block(b)
		}
	}
	p.block(block{lines: []string{"These options are as above: " + strings.Join(shared, ", ") + "."}})
	for _, b := range examples {
		p.block(b)
	}
}

func (p *page) block(b block) {
	if len(b.lines) > 0 {
		p.request("PP")
		if b.title == "" {
			p.text(strings.Join(b.lines, " "))
		} else {
			p.verbatim(b.lines)
		}
	}
	for _, f := range b.flags {
		p.request("TP")
		fmt.Fprintf(p, `\fB%s\fR`, roff(strings.Join(f.spellings(), ", ")))
		if f.value != "" {
			fmt.Fprintf(p, ` \fI%s\fR`, roff(f.value))
		}
		p.WriteString("\n")
		p.text(f.text)
	}
}

// roff escapes text, so that what is copied from the page can be typed.
func roff(text string) string {
	var out strings.Builder
	for _, r := range text {
		if escape, ok := roffEscapes[r]; ok {
			out.WriteString(escape)
		} else if r > '~' {
			fmt.Fprintf(&out, `\[u%04X]`, r)
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

var roffEscapes = map[rune]string{'\\': `\e`, '-': `\-`, '\'': `\(aq`, '"': `\(dq`, '`': `\(ga`, '~': `\(ti`, '^': `\(ha`}
