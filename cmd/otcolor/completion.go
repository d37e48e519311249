package main

import (
	"context"
	"fmt"
	"slices"
	"strings"
)

const completionUsage = `otcolor completion prints a script that teaches a shell the commands and flags.

Usage:
    otcolor completion bash
    otcolor completion zsh
    otcolor completion fish

` + commonUsage + `
Examples:
    $ eval "$(otcolor completion bash)"
    $ otcolor completion fish > ~/.config/fish/completions/otcolor.fish
`

// completers write a shell's script from the main job and the named commands.
var completers = map[string]func(main description, named []description) string{
	"bash": bashCompletion, "zsh": zshCompletion, "fish": fishCompletion,
}

func runCompletion(ctx context.Context, a *app, args []string) error {
	args, err := a.parse(a.flagSet(), args, completionUsage)
	if err != nil {
		return err
	}
	if len(args) != 1 || completers[args[0]] == nil {
		return usagef("name one shell; use bash, zsh or fish")
	}
	all, err := describeAll(ctx)
	if err != nil {
		return err
	}
	return a.print(completers[args[0]](all[0], all[1:]))
}

func commandNames(named []description, separator string) string {
	var names []string
	for _, d := range named {
		names = append(names, d.name)
	}
	return strings.Join(names, separator)
}

// bashScript needs no bash-completion package, and runs on the bash 3 of macOS.
const bashScript = `_otcolor() {
	local word=$2 before=$3 command= flags= offers= files=yes i
	# bash splits --flag=value into three words.
	[[ $before == = ]] && before=${COMP_WORDS[COMP_CWORD - 2]}
	for ((i = COMP_CWORD - 1; i > 0; i--)); do
		case ${COMP_WORDS[i]} in %s) command=${COMP_WORDS[i]} ;; esac
	done
	case $command in
%s	esac
	[[ $word == -* ]] && offers=$flags
	COMPREPLY=($(compgen -W "$offers" -- "$word"))
	if [[ $files == no ]]; then
		compopt +o default 2>/dev/null
	elif ((COMP_CWORD == 1)) && COMPREPLY+=($(compgen -W '%s' -- "$word")) && ((${#COMPREPLY[@]} > 0)); then
		compopt -o filenames 2>/dev/null
		while IFS= read -r i; do COMPREPLY+=("$i"); done < <(compgen -f -- "$word")
	fi
	return 0
}
complete -o default -F _otcolor otcolor
`

func bashCompletion(main description, named []description) string {
	var cases strings.Builder
	for _, d := range append(slices.Clone(named), main) {
		var flags []string
		var values strings.Builder
		for _, f := range d.flags() {
			flags = append(flags, f.spellings()...)
			if f.value != "" && !f.takesFile() {
				fmt.Fprintf(&values, "\t\t%s) files=no offers='%s' ;;\n", strings.Join(f.spellings(), "|"), strings.Join(f.choices, " "))
			}
		}
		if keywords := d.keywords(); keywords != nil {
			fmt.Fprintf(&values, "\t\t*) files=no offers='%s' ;;\n", strings.Join(keywords, " "))
		}
		fmt.Fprintf(&cases, "\t'%s')\n\t\tflags='%s'\n\t\tcase $before in\n%s\t\tesac\n\t\t;;\n", d.name, strings.Join(flags, " "), &values)
	}
	return fmt.Sprintf(bashScript, commandNames(named, "|"), &cases, commandNames(named, " "))
}

// zshScript works both as a file on fpath and when it is sourced.
const zshScript = `#compdef otcolor

_otcolor_first() {
	local -a names=(%s
	)
	_alternative 'commands:command:{_describe command names}' 'files:file:_files'
}

_otcolor() {
	local -a before=(${words[2,CURRENT-1]})
	case ${before[(r)(%s)]} in
%s	esac
}

if [[ $funcstack[1] == _otcolor ]]; then _otcolor "$@"; else compdef _otcolor otcolor; fi
`

func zshCompletion(main description, named []description) string {
	quote := func(s string) string { return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'" }
	escape := strings.NewReplacer(`\`, `\\`, "[", `\[`, "]", `\]`, ":", `\:`).Replace
	var names, cases strings.Builder
	for _, d := range append(slices.Clone(named), main) {
		specs := []string{"1: :_otcolor_first", "*:file:_files"}
		if d.name != "" {
			fmt.Fprintf(&names, "\n\t\t%s", quote(d.name+":"+d.summary))
			if keywords := d.keywords(); keywords != nil {
				specs = []string{"1: :", "2:word:(" + strings.Join(keywords, " ") + ")"}
			}
		}
		for _, f := range d.flags() {
			action := " "
			if f.takesFile() {
				action = "_files"
			} else if f.choices != nil {
				action = "(" + strings.Join(f.choices, " ") + ")"
			}
			for _, flag := range f.spellings() {
				joint, value := "", ""
				if f.value != "" {
					joint, value = "+", ":"+escape(f.value)+":"+action
					if strings.HasPrefix(flag, "--") {
						joint = "="
					}
				}
				// The star lets a flag be given again, as --ref may be.
				specs = append(specs, "*"+flag+joint+"["+escape(f.text)+"]"+value)
			}
		}
		fmt.Fprintf(&cases, "\t'%s')\n\t\t_arguments -s -S", d.name)
		for _, spec := range specs {
			fmt.Fprintf(&cases, " \\\n\t\t\t%s", quote(spec))
		}
		cases.WriteString("\n\t\t;;\n")
	}
	return fmt.Sprintf(zshScript, &names, commandNames(named, "|"), &cases)
}

func fishCompletion(main description, named []description) string {
	quote := func(s string) string { return "'" + strings.NewReplacer(`\`, `\\`, "'", `\'`).Replace(s) + "'" }
	var script strings.Builder
	for _, d := range append(slices.Clone(named), main) {
		condition := "not __fish_seen_subcommand_from " + commandNames(named, " ")
		if d.name != "" {
			condition = "__fish_seen_subcommand_from " + d.name
			fmt.Fprintf(&script, "complete -c otcolor -n __fish_use_subcommand -a %s -d %s\n", d.name, quote(d.summary))
		}
		start := "complete -c otcolor -n " + quote(condition)
		if keywords := d.keywords(); keywords != nil {
			fmt.Fprintf(&script, "%s -f -a %s\n", start, quote(strings.Join(keywords, " ")))
		}
		for _, f := range d.flags() {
			line := start + " -l " + f.name
			if f.short != "" {
				line += " -s " + f.short
			}
			if f.takesFile() {
				line += " -r"
			} else if f.value != "" {
				line += " -x -a " + quote(strings.Join(f.choices, " "))
			}
			fmt.Fprintf(&script, "%s -d %s\n", line, quote(f.text))
		}
	}
	return script.String()
}
