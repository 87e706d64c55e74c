package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/reliad/reliad/internal/text"
)

// The exit codes.
const (
	exitOK      = 0
	exitFailure = 1
	exitUsage   = 2
	// ExitInterrupted is what shells report for a command that Ctrl-C ended.
	ExitInterrupted = 130
)

// An exitError ends a command that has already said all that it has to say.
type exitError int

func (c exitError) Error() string { return fmt.Sprintf("exit code %d", int(c)) }

// A usageError is a mistake in the command line itself.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// execute runs the command, reports its error and returns the exit code.
func (a *app) execute(ctx context.Context, root *cobra.Command) int {
	started := false
	prepare(root, &started)
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return exitOK
	}
	if code, ok := errors.AsType[exitError](err); ok {
		return int(code)
	}
	if cmd.Name() == checkName {
		return a.checkFailed(err)
	}
	if errors.Is(err, context.Canceled) && ctx.Err() != nil {
		return ExitInterrupted
	}
	a.complain(err.Error())
	if _, misused := errors.AsType[usageError](err); started && !misused {
		return exitFailure
	}
	_, _ = fmt.Fprintf(a.stderr, "Usage: %s\nRun '%s --help' for more.\n", usageLine(cmd), cmd.CommandPath())
	return exitUsage
}

// prepare makes every command note that it has started, since whatever cobra
// refuses before that is wrong usage.
func prepare(cmd *cobra.Command, started *bool) {
	for _, sub := range cmd.Commands() {
		prepare(sub, started)
	}
	if run := cmd.RunE; run != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			*started = true
			return run(cmd, args)
		}
	} else if cmd.HasSubCommands() {
		cmd.Args, cmd.RunE = cobra.ArbitraryArgs, noSuchCommand
	}
}

// noSuchCommand runs in place of a command that only groups others.
func noSuchCommand(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		cmd.SetOut(cmd.ErrOrStderr())
		return errors.Join(cmd.Help(), exitError(exitUsage))
	}
	var names []string
	for _, sub := range cmd.Commands() {
		if sub.IsAvailableCommand() {
			names = append(names, sub.Name())
		}
	}
	return usagef("there is no command %q%s", args[0], text.DidYouMean(args[0], names))
}

// suggestFlag adds the nearest flags to the complaint about an unknown one.
func suggestFlag(cmd *cobra.Command, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok || unknown.GetSpecifiedShortnames() != "" {
		return err
	}
	var names []string
	cmd.Flags().VisitAll(func(flag *pflag.Flag) { names = append(names, "--"+flag.Name) })
	return fmt.Errorf("%w%s", err, text.DidYouMean("--"+unknown.GetSpecifiedName(), names))
}

func usageLine(cmd *cobra.Command) string {
	if cmd.HasAvailableSubCommands() {
		return cmd.CommandPath() + " COMMAND [flags]"
	}
	return cmd.UseLine()
}

// complain writes a message to standard error, where a failure to write cannot be reported.
func (a *app) complain(message string) {
	a.progress.End()
	prefix := "reliad: "
	for line := range strings.SplitSeq(strings.TrimSpace(message), "\n") {
		_, _ = fmt.Fprintln(a.stderr, prefix+text.Safe(line))
		prefix = "  "
	}
}

func (a *app) warnf(format string, args ...any) {
	a.complain("warning: " + fmt.Sprintf(format, args...))
}
