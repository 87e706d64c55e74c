package cli

import (
	"context"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/internal/output/status"
	"github.com/reliad/reliad/internal/text"
	"github.com/reliad/reliad/planning"
	"github.com/reliad/reliad/topology"
	"github.com/reliad/reliad/topology/graphfile"
)

const subjectHelp = `A link is named by its id, by DEVICE:PORT of either end, or as DEVICE--DEVICE if
only one link joins the two.`

// oneSubject accepts the name of a link or a device, and nothing more.
func oneSubject(_ *cobra.Command, args []string) error {
	if len(args) != 1 {
		return usagef("name one link or device, such as core:eth1 or hill")
	}
	return nil
}

func (a *app) maintenanceCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "maintenance",
		Short: "Declare planned work, or list it",
		Long: `Planned work on a link or a device raises no alerts, there or at the sites behind
it, and has no effect on estimates or on measured availability. It is kept over a
restart, and ends by itself.

` + subjectHelp,
		Example: `  reliad maintenance start core:eth1 --for 2h
  reliad maintenance stop core:eth1
  reliad maintenance`,
		GroupID: groupDaemon,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 0 {
				return usagef("say start or stop, not %q", args[0])
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, _ []string) error { return a.listMaintenance(cmd.Context()) },
	}
	cmd.AddCommand(a.maintenanceStartCommand(), a.maintenanceStopCommand())
	return cmd
}

func (a *app) listMaintenance(ctx context.Context) error {
	s, err := status.NewClient(a.socket).Status(ctx)
	if err != nil {
		return err
	}
	list := struct {
		Maintenance []model.Maintenance `json:"maintenance"`
	}{s.Maintenance}
	return report(a, list, func(page *render.Page) {
		if len(s.Maintenance) == 0 {
			page.Line("No maintenance is declared.")
			return
		}
		table := render.NewTable("in maintenance", "until", ">left")
		for _, m := range s.Maintenance {
			if m.Region != "" {
				m.Subject += ", declared on " + m.Region
			}
			table.Row(m.Subject, m.Until.Format(time.RFC3339), text.Span(max(m.Until.Sub(s.Time).Seconds(), 1)))
		}
		page.Table(table)
	})
}

func (a *app) maintenanceStartCommand() *cobra.Command {
	var length time.Duration
	cmd := &cobra.Command{
		Use:     "start LINK-OR-DEVICE --for DURATION",
		Short:   "Start planned work, or change how long it lasts",
		Long:    "Start planned work, or change how long it lasts. It shows which sites the work would\ncut off or leave without redundancy; what-if --now shows that without declaring it.\n\n" + subjectHelp,
		Example: "  reliad maintenance start hill --for 90m",
		Args:    oneSubject,
		RunE: func(cmd *cobra.Command, args []string) error {
			if length <= 0 {
				return usagef("say how long the work may last, such as --for 2h")
			}
			return a.startMaintenance(cmd.Context(), args[0], length)
		},
	}
	cmd.Flags().Var(durationFlag(&length), "for", "how long until alerts resume by themselves")
	return cmd
}

func (a *app) startMaintenance(ctx context.Context, subject string, length time.Duration) error {
	client := status.NewClient(a.socket)
	before, unread := a.networkAt(ctx, status.NetworkPath)
	started, err := client.StartMaintenance(ctx, subject, length)
	if err != nil {
		return err
	}
	if len(started.AlsoWatchedBy) > 0 {
		a.warnf("declare the work on %s too, or it will count as a failure there", text.List(started.AlsoWatchedBy, 5))
	}
	result := struct {
		model.Maintenance
		// Covered are all the sites that planned work now covers.
		Covered []string `json:"covered"`
		// WhatIf is what taking the subject down will do.
		WhatIf *planning.Outcome `json:"what_if,omitempty"`
	}{Maintenance: started, Covered: []string{}}
	var warning *render.Comparison
	if unread == nil {
		warning, unread = foresee(ctx, before, started.Subject)
	}
	if unread != nil {
		a.warnf("the work is declared, but its effect could not be worked out: %v", unread)
	} else {
		result.WhatIf = warning.Outcome
	}
	if s, err := client.Status(ctx); err == nil { // the work is declared either way
		for _, site := range s.Sites {
			if site.State == model.SiteMaintenance {
				result.Covered = append(result.Covered, site.ID)
			}
		}
		if warning != nil {
			warning.Caveats = (&input{net: warning.Net, prior: render.MostlyPrior(s), liveCaveats: render.RouterCaveats(s)}).allCaveats()
		}
	}
	return report(a, result, func(page *render.Page) {
		page.Line("%s is in maintenance for %s, until %s.", started.Subject, text.Duration(length), started.Until.Format(time.RFC3339))
		if len(result.Covered) > 0 {
			page.Styled(render.Warn, "Maintenance now covers %s, which will raise no alerts: %s.",
				text.Count(len(result.Covered), "site"), text.List(result.Covered, 10))
		}
		if warning != nil {
			page.Heading("While it is down")
			page.Warning(warning)
		}
	})
}

// foresee works out what taking a link or a device down does to the network as it stands.
func foresee(ctx context.Context, live *graphfile.File, subject string) (*render.Comparison, error) {
	net := live.Network
	c := &render.Comparison{Net: net, Rows: rowsShown}
	node := slices.IndexFunc(net.Nodes, func(n topology.Node) bool { return n.ID == subject })
	if node >= 0 {
		c.Change.DownNodes = []int{node}
	}
	for i, state := range live.States {
		link := &net.Links[i]
		if node < 0 && link.ID == subject {
			c.Change.DownLinks = []int{i}
		}
		// Work that is only being prolonged has the same effect as when it began.
		own := link.ID == subject || link.A == node || link.B == node
		if state == string(model.LinkDown) || state == string(model.LinkMaintenance) && !own {
			link.Reliability = topology.Unavailability(1)
		}
	}
	// Whoever typed the command is waiting to start work.
	options := connectivity.Options{Top: -1, TimeBudget: time.Second}
	var err error
	c.Outcome, err = planning.WhatIf(ctx, net, live.Gateways, c.Change, options)
	return c, err
}

func (a *app) maintenanceStopCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "stop LINK-OR-DEVICE",
		Short:   "End planned work early",
		Example: "  reliad maintenance stop hill",
		Args:    oneSubject,
		RunE: func(cmd *cobra.Command, args []string) error {
			id, err := status.NewClient(a.socket).StopMaintenance(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			result := struct {
				Subject string `json:"subject"`
			}{id}
			return report(a, result, func(page *render.Page) { page.Line("Maintenance on %s has ended, and its alerts resume.", id) })
		},
	}
}
