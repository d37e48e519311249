package cli

import (
	"context"
	"fmt"
	"slices"
	"strings"
)

func (a *App) manualCommand() *Command {
	return &Command{
		Name:     "manual",
		Summary:  "prints the manual page, as roff",
		Forms:    []string{""},
		Examples: []string{"otcolor manual > ~/.local/share/man/man1/otcolor.1"},
		Run: func(_ context.Context, args []string) error {
			if len(args) > 0 {
				return Usagef("the manual takes no arguments")
			}
			return a.Print(a.manual())
		},
	}
}

// manual lays out the main job, and then each command.
func (a *App) manual() string {
	var p page
	main := a.commands[0]
	p.request(`TH OTCOLOR 1 "" "otcolor %s"`, roff(a.Version))
	p.request("nh") // a flag must not be broken across lines
	p.request("ad l")
	p.request("SH NAME")
	p.text("otcolor - " + main.Summary)
	p.request("SH SYNOPSIS")
	var forms []string
	for _, c := range a.commands {
		forms = append(forms, c.forms()...)
	}
	p.verbatim("", forms)
	p.request("SH DESCRIPTION")
	p.paragraph(main.About)
	p.request("SH OPTIONS")
	var known []Flag
	for _, g := range append(slices.Clip(main.Groups), a.commonFlags()) {
		p.request("SS %s", g.Title)
		for _, f := range g.Flags {
			p.flag(f)
		}
		known = append(known, g.Flags...)
	}
	p.request("SH COMMANDS")
	p.paragraph("Each takes the general options too.")
	for _, c := range a.commands[1:] {
		p.command(c, known)
	}
	p.request("SH EXAMPLES")
	p.verbatim("$ ", main.Examples)
	p.request(`SH "EXIT STATUS"`)
	p.text(exitStatus)
	return p.String()
}

// A page is a manual page in the making.
type page struct{ strings.Builder }

func (p *page) request(format string, args ...any) { fmt.Fprintf(p, "."+format+"\n", args...) }

// text writes one line. The empty character keeps a leading dot from being a request.
func (p *page) text(line string) { p.WriteString(`\&` + roff(line) + "\n") }

func (p *page) paragraph(text string) {
	if text != "" {
		p.request("PP")
		p.text(strings.ReplaceAll(text, "\n", " "))
	}
}

func (p *page) verbatim(mark string, lines []string) {
	p.request("PP")
	p.request("nf")
	for _, line := range lines {
		p.text(mark + line)
	}
	p.request("fi")
}

func (p *page) flag(f Flag) {
	p.request("TP")
	fmt.Fprintf(p, "\\fB%s\\fR \\fI%s\\fR\n", roff(f.spellings()), roff(f.Value))
	p.text(f.Text)
}

// command only names the flags that mean the same as those in known.
func (p *page) command(c *Command, known []Flag) {
	p.request(`SS "%s"`, roff(c.title()))
	p.text(strings.ToUpper(c.Summary[:1]) + c.Summary[1:] + ".")
	p.paragraph(c.About)
	var shared []string
	for _, g := range c.Groups {
		for _, f := range g.Flags {
			if slices.ContainsFunc(known, func(k Flag) bool { return k.Name == f.Name && k.Text == f.Text }) {
				shared = append(shared, "--"+f.Name)
			} else {
				p.flag(f)
			}
		}
	}
	p.paragraph(c.Notes)
	if len(shared) > 0 {
		p.paragraph("These options are as above: " + strings.Join(shared, ", ") + ".")
	}
	p.verbatim("$ ", c.Examples)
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
