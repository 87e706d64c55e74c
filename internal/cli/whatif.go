package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/planning"
	"github.com/reliad/reliad/topology"
)

// changeFlags are what what-if is asked to try.
type changeFlags struct{ down, up, add []string }

func (a *app) whatIfCommand() *cobra.Command {
	var network networkFlags
	var asked changeFlags
	top := connectivity.DefaultTop
	var all bool
	cmd := &cobra.Command{
		Use:     "what-if [FILE] [--down LINK-OR-NODE]... [--up LINK]... [--add A,B]...",
		Aliases: []string{"whatif"},
		Short:   "Show what taking links or routers down, or building new links, would do",
		Long: `Show which sites a change would cut off, which would lose or gain redundancy, and
how the risk moves. All the flags together make one change. Nothing is touched.

A link is named by its id, by DEVICE:PORT of either end, or as DEVICE--DEVICE.

` + fileHelp,
		Example: `  reliad what-if configs/wisp.csv --down beacon-hill
  reliad what-if configs/wisp.csv --add lake-cabins,sawmill --unavailability 0.5%
  reliad what-if --now --down core:eth1`,
		GroupID: groupNetwork,
		Args:    optionalFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			in, err := a.loadWhole(cmd, &network, args)
			if err != nil {
				return err
			}
			change, err := asked.settle(in, &network)
			if err != nil {
				return err
			}
			in.options.Top = cmp.Or(top, -1)
			outcome, err := planning.WhatIf(cmd.Context(), in.net, in.gateways, change, in.options)
			if err != nil {
				return in.explain(err)
			}
			return report(a, outcome, func(page *render.Page) {
				page.WhatIf(in.source, &render.Comparison{
					Outcome: outcome, Net: in.net, Change: change, Rows: rows(all), Caveats: slices.Concat(in.gatewayCaveats, in.allCaveats()),
					WholeSites: in.forecast,
				})
			})
		},
	}
	network.register(cmd)
	flags := cmd.Flags()
	flags.StringArrayVar(&asked.down, "down", nil, "take a `link`, a node's router or a shared risk down; repeatable")
	flags.StringArrayVar(&asked.up, "up", nil, "make a `link` perfect; repeatable")
	flags.StringArrayVar(&asked.add, "add", nil, "build a link between the nodes `A,B`, at --unavailability; repeatable")
	flags.Var(countFlag(&top), "top", "find the N likeliest narrow places")
	flags.BoolVar(&all, "all", false, "list every site that is affected, not just the most")
	return cmd
}

// settle returns the change, and leaves the network as --now has it.
func (f changeFlags) settle(in *input, network *networkFlags) (planning.Change, error) {
	c, err := f.change(in, network.link)
	if err != nil {
		return c, err
	}
	in.settleStopped(network.now, slices.Concat(c.DownLinks, c.Perfect))
	return f.change(in, network.link) // the links have moved up
}

func (f changeFlags) change(in *input, newLink topology.Reliability) (c planning.Change, err error) {
	for _, name := range f.down {
		if err := in.takeDown(&c, name); err != nil {
			return c, fmt.Errorf("--down: %w", err)
		}
	}
	for _, name := range f.up {
		link, err := in.link(name)
		if err != nil {
			return c, fmt.Errorf("--up: %w", err)
		}
		c.Perfect = append(c.Perfect, link)
	}
	for _, ends := range f.add {
		link := topology.Link{Reliability: newLink}
		if link.A, link.B, err = in.ends(ends); err != nil {
			return c, fmt.Errorf("--add: %w", err)
		}
		link.ID = freeID(ident.Link(in.net.Nodes[link.A].ID, "", in.net.Nodes[link.B].ID, ""), slices.Concat(in.net.Links, c.Add))
		c.Add = append(c.Add, link)
	}
	return c, nil
}

// freeID numbers an id, as files do for parallel links, if one of the links has it.
func freeID(id string, links []topology.Link) string {
	free := id
	for n := 2; slices.ContainsFunc(links, func(link topology.Link) bool { return link.ID == free }); n++ {
		free = id + "#" + strconv.Itoa(n)
	}
	return free
}

// takeDown adds to a change the link, node or risk that has the name. Where
// several kinds have it, a prefix such as "node:" says which is meant.
func (in *input) takeDown(c *planning.Change, name string) error {
	kinds := []struct {
		noun string
		find func(string) (int, error)
		list *[]int
	}{{"link", in.link, &c.DownLinks}, {"node", in.node, &c.DownNodes}, {"risk", in.risk, &c.DownRisks}}
	var meanings, known, aliases []string
	for _, kind := range kinds {
		i, err := kind.find(name)
		if bare, prefixed := strings.CutPrefix(name, kind.noun+":"); err != nil && prefixed {
			i, err = kind.find(bare)
		}
		if unknown, ok := errors.AsType[*unknownNameError](err); ok {
			known, aliases = append(known, unknown.known...), append(aliases, unknown.aliases...)
			continue
		} else if err != nil {
			return err
		}
		*kind.list, meanings = append(*kind.list, i), append(meanings, strconv.Quote(kind.noun+":"+name))
	}
	switch len(meanings) {
	case 0:
		return &unknownNameError{in.source, "link, node or risk", name, known, aliases}
	case 1:
		return nil
	}
	return fmt.Errorf("%q names more than one thing in %s; write %s", name, in.source, strings.Join(meanings, " or "))
}

// ends finds the two nodes in "A,B". Their names may hold commas themselves.
func (in *input) ends(pair string) (a, b int, err error) {
	err = usagef("%q is not two nodes with a comma between them, as in core,hill", pair)
	for i, r := range pair {
		if r != ',' {
			continue
		}
		if a, err = in.node(strings.TrimSpace(pair[:i])); err != nil {
			continue
		}
		if b, err = in.node(strings.TrimSpace(pair[i+1:])); err == nil && a == b {
			err = fmt.Errorf("both ends of %q are the same node", pair)
		}
		if err == nil {
			break
		}
	}
	return a, b, err
}
