// Package cli is the reliad command line, with a file for each command.
package cli

import (
	"cmp"
	"context"
	"io"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/reliad/reliad/internal/config"
	"github.com/reliad/reliad/internal/output/render"
)

// commands lists every command.
func (a *app) commands() []*cobra.Command {
	return []*cobra.Command{
		a.runCommand(),
		a.maintenanceCommand(),
		a.forgetCommand(),
		a.historyCommand(),
		a.importCommand(),
		a.backupCommand(),
		a.initCommand(),
		a.validateCommand(),
		a.reloadCommand(),
		a.probeCommand(),
		a.analyzeCommand(),
		a.pairsCommand(),
		a.pathCommand(),
		a.tourCommand(),
		a.whatIfCommand(),
		a.suggestCommand(),
		a.islandsCommand(),
		a.lifetimeCommand(),
		a.replayCommand(),
		a.exportCommand(),
		a.mapCommand(),
		a.statusCommand(),
		a.checkCommand(),
		a.versionCommand(),
	}
}

// The groups of commands in the help.
const (
	groupDaemon  = "daemon"
	groupNetwork = "network"
)

// stopsItself annotates a command that is left to finish after a signal.
var stopsItself = map[string]string{"stops": "itself"}

// tidyUp is how long any other command gets before the process ends without it.
const tidyUp = 100 * time.Millisecond

// A Process is what the operating system gives a command.
type Process struct {
	// Args leaves out the program's name.
	Args           []string
	Stdin          io.Reader
	Stdout, Stderr io.Writer
	// Reloads starts catching the signal that asks the daemon to reload. It may be nil.
	Reloads func() <-chan os.Signal
	// LimitMemory is told the memory budget, and the links of the network that it is for. It may be nil.
	LimitMemory func(budget int64, links int)
}

// app holds what all commands share.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	reloads        func() <-chan os.Signal
	limitMemory    func(budget int64, links int)
	json           bool
	socket         string
	progress       *render.Progress // nil unless stderr is a terminal
}

// Main runs the command that p names, and returns the exit code. Cancelling ctx
// stops the daemon cleanly, and anything else at once.
func Main(ctx context.Context, p Process) int {
	a := &app{stdin: p.Stdin, stdout: p.Stdout, stderr: p.Stderr, reloads: p.Reloads, limitMemory: p.LimitMemory}
	if a.limitMemory == nil {
		a.limitMemory = func(int64, int) {}
	}
	if a.reloads == nil {
		a.reloads = func() <-chan os.Signal { return nil }
	}
	if render.IsTerminal(a.stderr) {
		a.progress = render.NewProgress(a.stderr)
	}
	defer a.progress.End()
	root := a.rootCommand()
	root.SetArgs(append([]string{}, p.Args...)) // given nil, cobra would read os.Args
	chosen, _, err := root.Find(p.Args)
	if err == nil && chosen.Annotations["stops"] == stopsItself["stops"] {
		return a.execute(ctx, root)
	}

	done := make(chan int, 1)
	go func() { done <- a.execute(ctx, root) }()
	select {
	case code := <-done:
		return code
	case <-ctx.Done():
	}
	select {
	case code := <-done:
		return code
	case <-time.After(tidyUp): // it is blocked on a pipe, or in work that takes no context
		return ExitInterrupted
	}
}

// Commands returns the tree of commands, to be described and not run.
func Commands() *cobra.Command { return new(app).rootCommand() }

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "reliad",
		Short: "How likely each site is to be cut off, and which links decide that",
		Long: `reliad works out how likely each site of a network is to be cut off, and which
few links decide that: from a file, or live from the routers over SNMP.`,
		Example: `  reliad analyze configs/wisp.csv
  reliad run --config /etc/reliad/reliad.yaml
  reliad status`,
		Version:       Version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetFlagErrorFunc(suggestFlag)
	root.SetIn(a.stdin)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	flags := root.PersistentFlags()
	flags.BoolVar(&a.json, "json", false, "print one JSON object")
	flags.StringVar(&a.socket, "socket", cmp.Or(os.Getenv("RELIAD_SOCKET"), config.DefaultSocket),
		"`path` of the daemon's socket; also $RELIAD_SOCKET")
	root.AddGroup(
		&cobra.Group{ID: groupNetwork, Title: "Questions about a network, from a file or the daemon:"},
		&cobra.Group{ID: groupDaemon, Title: "The daemon and its devices:"},
	)
	root.AddCommand(a.commands()...)
	return root
}
