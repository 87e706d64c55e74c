package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/reliad/reliad/internal/config"
)

// A page is a manual page in roff.
type page struct{ strings.Builder }

func manualPage(root *cobra.Command, version string) string {
	var p page
	p.macro(fmt.Sprintf(`TH RELIAD 1 "" "reliad %s"`, version))
	p.macro("nh")
	p.macro("ad l")
	p.macro("SH NAME")
	p.text(root.Name() + " - " + root.Short)
	p.macro("SH SYNOPSIS")
	p.text(root.Name() + " COMMAND [flags]")
	p.macro("SH DESCRIPTION")
	p.describe(root)
	p.macro("SH COMMANDS")
	for _, cmd := range root.Commands() {
		p.command(cmd)
	}
	p.macro("SH FILES")
	p.item(config.DefaultPath, "The configuration.")
	p.item(config.DefaultStateDir, "The history.")
	p.item(config.DefaultSocket, "Where commands reach the daemon.")
	p.item("/usr/share/doc/reliad", "The full manual, and examples.")
	p.macro(`SH "EXIT STATUS"`)
	p.text("0 on success, 1 on failure and 2 on wrong usage. The check command follows Nagios.")
	return p.String()
}

func (p *page) command(cmd *cobra.Command) {
	if !cmd.IsAvailableCommand() {
		return
	}
	p.macro("SS")
	p.text(strings.TrimSuffix(cmd.UseLine(), " [flags]"))
	p.describe(cmd)
	if cmd.Name() == "completion" { // cobra has a page of advice for each shell
		return
	}
	for _, sub := range cmd.Commands() {
		p.command(sub)
	}
}

func (p *page) describe(cmd *cobra.Command) {
	if cmd.Long == "" {
		p.text(cmd.Short + ".")
	}
	for paragraph := range strings.SplitSeq(cmd.Long, "\n\n") {
		if strings.Contains(paragraph, "  ") {
			p.verbatim(paragraph)
		} else if paragraph != "" {
			p.macro("PP")
			p.text(paragraph)
		}
	}
	cmd.LocalFlags().VisitAll(p.flag)
	if cmd.Example != "" {
		p.verbatim(cmd.Example)
	}
}

func (p *page) flag(f *pflag.Flag) {
	if f.Hidden {
		return
	}
	value, usage := pflag.UnquoteUsage(f)
	name := "--" + f.Name
	if f.Shorthand != "" {
		name = "-" + f.Shorthand + ", " + name
	}
	if !slices.Contains([]string{"", "false", "0", "0s", "[]"}, f.DefValue) {
		usage += " (default " + f.DefValue + ")"
	}
	p.item(strings.TrimSpace(name+" "+value), usage)
}

func (p *page) item(name, meaning string) {
	p.macro("TP")
	p.macro("B")
	p.text(name)
	p.text(meaning)
}

func (p *page) verbatim(lines string) {
	p.macro("PP")
	p.macro("EX")
	p.text(lines)
	p.macro("EE")
}

func (p *page) macro(call string) { p.WriteString("." + call + "\n") }

var roffEscapes = strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, "`", `\(ga`, "~", `\(ti`, "^", `\(ha`)

// text writes lines in which nothing is taken for a macro or turned into typography.
func (p *page) text(lines string) {
	for line := range strings.Lines(lines) {
		p.WriteString(`\&` + roffEscapes.Replace(strings.TrimSuffix(line, "\n")) + "\n")
	}
}
