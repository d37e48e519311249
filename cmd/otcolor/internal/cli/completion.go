package cli

import (
	"context"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/otcolor/otcolor/cmd/otcolor/internal/console"
)

func (a *App) completionCommand(root *cobra.Command) *Command {
	shells := []string{"bash", "zsh", "fish"}
	return &Command{
		Name:     "completion",
		Summary:  "prints a script that teaches a shell the commands and flags",
		Forms:    []string{"SHELL"},
		About:    "SHELL is " + Either(shells) + ".",
		Words:    shells,
		Examples: []string{`eval "$(otcolor completion bash)"`, "otcolor completion fish > ~/.config/fish/completions/otcolor.fish"},
		Run: func(_ context.Context, args []string) error {
			switch strings.Join(args, " ") {
			case "bash":
				return a.Print(bashScript)
			case "zsh":
				return console.StdoutError(root.GenZshCompletion(a.Stdout))
			case "fish":
				return console.StdoutError(root.GenFishCompletion(a.Stdout, true))
			}
			return Usagef("name one shell; use %s", Either(shells))
		},
	}
}

// offerChoices has the flags that take no file complete to their words.
func offerChoices(cmd *cobra.Command, groups ...Group) {
	for _, g := range groups {
		for _, f := range g.Flags {
			if f.Value == "" || f.takesFile {
				continue
			}
			// This fails only for a flag that is unknown, or declared twice.
			_ = cmd.RegisterFlagCompletionFunc(f.Name, func(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
				return slices.DeleteFunc(slices.Clone(f.Choices), func(word string) bool { return !strings.HasPrefix(word, typed) }), cobra.ShellCompDirectiveNoFileComp
			})
		}
	}
}

// acceptAnyValue is for completion, which parses an unfinished line, and twice.
func acceptAnyValue(cmd *cobra.Command) {
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		if _, ok := f.Value.(setter); ok {
			f.Value = setter(func(string) error { return nil })
		}
	})
	for _, sub := range cmd.Commands() {
		acceptAnyValue(sub)
	}
}

// bashScript asks the program, as cobra's own would. Unlike that it needs no
// bash-completion package, which macOS lacks.
const bashScript = `_otcolor() {
	local words=() line i
	for ((i = 1; i < COMP_CWORD; i++)); do
		# bash splits --flag=value into three words.
		[[ ${COMP_WORDS[i]} == = ]] || words+=("${COMP_WORDS[i]}")
	done
	COMPREPLY=()
	while IFS= read -r line; do
		case $line in
		:4) compopt +o default 2>/dev/null ;;
		:*) ;;
		*) COMPREPLY+=("$line") ;;
		esac
	done < <("${1/#\~/$HOME}" __completeNoDesc "${words[@]}" "$2" 2>/dev/null)
	if ((COMP_CWORD == 1 && ${#COMPREPLY[@]} > 0)); then
		compopt -o filenames 2>/dev/null
		while IFS= read -r line; do COMPREPLY+=("$line"); done < <(compgen -f -- "$2")
	fi
	return 0
}
complete -o default -F _otcolor otcolor
`
