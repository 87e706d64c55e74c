// Listcommands prints reliad's commands and flags, one "name = value" a line.
// The help would not do: it leaves out hidden flags, and the types of most.
package main

import (
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/reliad/reliad/internal/cli"
)

func main() {
	root := cli.Commands()
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	root.InitDefaultVersionFlag()
	printCommand(root)
}

func printCommand(cmd *cobra.Command) {
	path := cmd.CommandPath()
	fmt.Printf("%s = command\n", path)
	for _, alias := range cmd.Aliases {
		fmt.Printf("%s %s = alias of %s\n", cmd.Parent().CommandPath(), alias, cmd.Name())
	}
	cmd.InitDefaultHelpFlag()
	cmd.Flags().AddFlagSet(cmd.InheritedFlags())
	cmd.Flags().VisitAll(func(flag *pflag.Flag) { printFlag(cmd, flag) })
	for _, child := range cmd.Commands() {
		printCommand(child)
	}
}

func printFlag(cmd *cobra.Command, flag *pflag.Flag) {
	path := cmd.CommandPath()
	fmt.Printf("%s --%s = %s\n", path, flag.Name, flag.Value.Type())
	if flag.Shorthand != "" {
		fmt.Printf("%s -%s = --%s\n", path, flag.Shorthand, flag.Name)
	}
	complete, ok := cmd.GetFlagCompletionFunc(flag.Name)
	if !ok || flag.Value.Type() != "word" {
		return
	}
	choices, _ := complete(cmd, nil, "")
	for _, choice := range choices {
		fmt.Printf("%s --%s %s = choice\n", path, flag.Name, choice)
	}
}
