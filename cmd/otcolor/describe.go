package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/pflag"
)

// A description is what a command's flags and usage say of it. The manual and
// the completions are made from these, and so cannot fall behind.
type description struct {
	name    string // empty for the main job
	summary string // the usage's first sentence, from its verb on
	blocks  []block
}

// A block is the text between two blank lines of a usage.
type block struct {
	title string   // such as "Output"; empty for a paragraph
	lines []string // those that are not about a flag, without the indent
	flags []flagHelp
}

// A flagHelp is one flag's entry in a usage.
type flagHelp struct {
	name, short string
	value       string // such as FILE; empty for a switch
	text        string
	choices     []string // the words that it takes, if they are few
}

// describeAll describes the main job, and then the other commands by name.
func describeAll(ctx context.Context) ([]description, error) {
	var all []description
	for _, name := range append([]string{""}, slices.Sorted(maps.Keys(commands))...) {
		run := commands[name]
		if name == "" {
			run = runTransfer
		}
		a := &app{name: strings.TrimSpace("otcolor " + name)}
		a.console = console{flags: &a.commonFlags, stdout: io.Discard, stderr: io.Discard}
		help, ok := errors.AsType[helpGiven](run(ctx, a, []string{"--help"}))
		if !ok {
			return nil, fmt.Errorf("%s does not answer --help", a.name)
		}
		d, err := describe(name, help)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", a.name, err)
		}
		all = append(all, d)
	}
	return all, nil
}

var (
	blockTitle = regexp.MustCompile(`^([A-Z][\w ]*):$`)
	flagEntry  = regexp.MustCompile(`^ {4}(?:-(\w), )?--([\w-]+)(?: ([A-Z]\S*))?(?: +(.*))?$`)
	plainWord  = regexp.MustCompile(`\b[a-z][a-z0-9-]*`)
)

// describe fails unless the usage has just the flags that are declared.
func describe(name string, help helpGiven) (description, error) {
	texts := strings.Split(strings.TrimSpace(help.usage), "\n\n")
	summary := strings.TrimPrefix(strings.Join(strings.Fields(texts[0]), " "), strings.TrimSpace("otcolor "+name)+" ")
	d := description{name: name, summary: strings.TrimSuffix(summary, ".")}
	described := map[string]bool{}
	for _, text := range texts[1:] {
		b := parseBlock(text)
		for i, f := range b.flags {
			declared := help.flags.Lookup(f.name)
			switch {
			case declared == nil:
				return d, fmt.Errorf("the usage has --%s, which is not declared", f.name)
			case declared.Shorthand != f.short || (declared.NoOptDefVal == "") != (f.value != ""):
				return d, fmt.Errorf("the usage has --%s with another letter or value than it takes", f.name)
			}
			described[f.name], b.flags[i].choices = true, choicesOf(declared, f.text)
		}
		d.blocks = append(d.blocks, b)
	}
	var err error
	help.flags.VisitAll(func(f *pflag.Flag) {
		if !described[f.Name] {
			err = fmt.Errorf("the usage lacks --%s", f.Name)
		}
	})
	return d, err
}

func parseBlock(text string) (b block) {
	lines := strings.Split(text, "\n")
	title := blockTitle.FindStringSubmatch(lines[0])
	if title == nil {
		return block{lines: lines}
	}
	b.title = title[1]
	for _, line := range lines[1:] {
		if m := flagEntry.FindStringSubmatch(line); m != nil {
			b.flags = append(b.flags, flagHelp{short: m[1], name: m[2], value: m[3], text: m[4]})
		} else if len(b.flags) > 0 {
			last := &b.flags[len(b.flags)-1]
			last.text = strings.TrimSpace(last.text + " " + strings.TrimSpace(line))
		} else {
			b.lines = append(b.lines, strings.TrimPrefix(line, "    "))
		}
	}
	return b
}

// choicesOf tries the flag on each word of its entry and of its refusal. One
// that refuses nothing has no choices.
func choicesOf(flag *pflag.Flag, text string) (choices []string) {
	refusal := flag.Value.Set("nonsense")
	if refusal == nil || flag.NoOptDefVal != "" {
		return nil
	}
	for _, word := range plainWord.FindAllString(refusal.Error()+" "+text, -1) {
		if !slices.Contains(choices, word) && flag.Value.Set(word) == nil {
			choices = append(choices, word)
		}
	}
	return choices
}

func (d description) flags() (flags []flagHelp) {
	for _, b := range d.blocks {
		flags = append(flags, b.flags...)
	}
	return flags
}

// forms returns the lines under "Usage:", without those of other commands.
func (d description) forms() (forms []string) {
	for _, b := range d.blocks {
		for _, line := range b.lines {
			if words := strings.Fields(line); b.title == "Usage" && (d.name != "" || len(words) < 2 || commands[words[1]] == nil) {
				forms = append(forms, line)
			}
		}
	}
	return forms
}

// keywords returns the fixed words that the forms put after the command's name.
// A command with none takes files.
func (d description) keywords() (keywords []string) {
	for _, form := range d.forms() {
		if words := strings.Fields(form); d.name != "" && len(words) > 2 && plainWord.FindString(words[2]) == words[2] {
			keywords = append(keywords, words[2])
		}
	}
	return keywords
}

// spellings returns the flag as it is typed, with the letter first.
func (f flagHelp) spellings() []string {
	if f.short != "" {
		return []string{"-" + f.short, "--" + f.name}
	}
	return []string{"--" + f.name}
}

func (f flagHelp) takesFile() bool {
	return slices.Contains([]string{"FILE", "PATH", "DIR", "REF", "LOOK"}, f.value)
}
