package cli

import (
	"cmp"
	"context"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// A Command is one of the program's jobs. Its help, its part of the manual and
// its completion all come from this.
type Command struct {
	Name    string // empty for the main job
	Summary string // a sentence that the name begins, without its full stop
	// Forms are the ways to call it, from after the name.
	Forms []string
	// About comes before the flags, and Notes after the examples.
	About, Notes string
	Groups       []Group
	Examples     []string
	// Words, if any, are all that it takes as arguments. Otherwise it takes files.
	Words []string
	// Run gets the arguments that are not flags, with wildcards expanded on Windows.
	Run func(ctx context.Context, args []string) error
}

func (c *Command) title() string { return strings.TrimSpace("otcolor " + c.Name) }

// Execute runs the one of the commands that args name, or else the first.
func (a *App) Execute(ctx context.Context, args []string, commands ...*Command) error {
	cobra.MousetrapHelpText = "" // files may be dropped on the program in Explorer
	root := new(cobra.Command)
	a.commands = append(slices.Clip(commands), a.completionCommand(root), a.manualCommand())
	var helpErr error
	for i, c := range a.commands {
		cmd := root
		if i > 0 {
			cmd = new(cobra.Command)
			root.AddCommand(cmd)
		}
		a.declare(cmd, c)
		cmd.SetHelpFunc(func(*cobra.Command, []string) { helpErr = a.Print(a.help(c)) })
	}
	root.PersistentFlags().AddFlagSet(flagSet(a.commonFlags()))
	offerChoices(root, a.commonFlags())
	root.SilenceErrors, root.SilenceUsage, root.CompletionOptions.DisableDefaultCmd = true, true, true
	root.SetHelpCommand(&cobra.Command{Hidden: true})
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error { return flagError(cmd.Flags(), err) })
	root.SetOut(a.Stdout)
	root.SetErr(io.Discard)

	if len(args) > 0 && args[0] == "help" {
		args = append(args[1:len(args):len(args)], "--help")
	}
	var err error
	switch name := commandName(args); {
	case a.named(name) != nil:
		a.running += " " + name
		err = checkDashes(a.flags(a.named(name).Groups), args)
	case strings.HasPrefix(name, cobra.ShellCompRequestCmd):
		acceptAnyValue(root)
	default:
		// Anywhere else, a command's name is a file's.
		root.ResetCommands()
		err = checkDashes(a.flags(a.commands[0].Groups), args)
	}
	if err != nil {
		return err
	}
	root.SetArgs(append([]string{}, args...))
	err = root.ExecuteContext(ctx)
	return cmp.Or(err, helpErr)
}

// commandName returns the first argument, which only the common flags may precede.
func commandName(args []string) string {
	flags := flagSet(NewApp().commonFlags())
	flags.SetInterspersed(false)
	if flags.Parse(args) != nil || flags.ArgsLenAtDash() >= 0 {
		return ""
	}
	return flags.Arg(0)
}

// named returns the command of that name, or nil. The main job has no name.
func (a *App) named(name string) *Command {
	for _, c := range a.commands[1:] {
		if c.Name == name {
			return c
		}
	}
	return nil
}

// flags returns the common flags and those of the groups.
func (a *App) flags(groups []Group) *pflag.FlagSet {
	return flagSet(append(slices.Clip(groups), a.commonFlags())...)
}

func (a *App) declare(cmd *cobra.Command, c *Command) {
	cmd.Use, cmd.Short, cmd.ValidArgs, cmd.Args = cmp.Or(c.Name, "otcolor"), c.Summary, c.Words, cobra.ArbitraryArgs
	if c.Words == nil { // cobra would offer no files in the place where a command may stand
		cmd.ValidArgsFunction = cobra.FixedCompletions(nil, cobra.ShellCompDirectiveDefault)
	}
	cmd.Flags().AddFlagSet(flagSet(c.Groups...))
	offerChoices(cmd, c.Groups...)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		switch {
		case a.wantsVersion:
			return a.Print(a.versionLine())
		case a.Quiet && a.Verbose:
			return Usagef("--quiet and --verbose contradict each other; drop one")
		case c.Name == "" && len(args) > 0 && a.named(args[0]) != nil && !Exists(args[0]):
			return Usagef("%s must come before its flags; try 'otcolor %[1]s ...'", args[0])
		}
		args, err := expandWildcards(args...)
		if err != nil {
			return err
		}
		return c.Run(cmd.Context(), args)
	}
}

// Parse sets the common flags and those of the groups from args, and runs nothing.
func (a *App) Parse(groups []Group, args []string) error {
	flags := a.flags(groups)
	if err := checkDashes(flags, args); err != nil {
		return err
	}
	if err := flags.Parse(args); err != nil {
		return flagError(flags, err)
	}
	return nil
}
