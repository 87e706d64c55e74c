package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/output/history"
	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/internal/output/status"
	"github.com/reliad/reliad/internal/text"
	"github.com/reliad/reliad/topology"
)

type lifetimeFlags struct {
	network networkFlags
	ends    endFlags
	at      timesFlag
	mtbf    time.Duration
}

func (a *app) lifetimeCommand() *cobra.Command {
	var f lifetimeFlags
	cmd := &cobra.Command{
		Use:   "lifetime [FILE] --at D...",
		Short: "Show how long the network lasts if nothing is repaired",
		Long: `Show the chance that every site still reaches a gateway after some time with no
repairs, or with --from and --to that two nodes still reach each other.

A link in a file follows its life, scale and shape, or else fails at the steady
rate of its mtbf. The daemon fits each link's law to its history, starts from the
time that the link has already been up, and says which links are wearing out.

` + fileHelp,
		Example: `  reliad lifetime configs/winter.csv --at 150d
  reliad lifetime configs/wisp.csv --at 7d,30d,90d --from exchange --to quarry`,
		GroupID: groupNetwork,
		RunE: func(cmd *cobra.Command, args []string) error {
			args = f.at.claim(args)
			if err := optionalFile(cmd, args); err != nil {
				return err
			}
			if (f.ends.from == "") != (f.ends.to == "") {
				return usagef("--from and --to go together; with neither, every site must reach a gateway")
			}
			return a.lifetime(cmd, &f, args)
		},
	}
	f.network.register(cmd)
	f.ends.register(cmd)
	cmd.Flags().Var(&f.at, "at", "how long it must last, such as 150d; repeatable (default 1d,7d,30d,90d,1y)")
	cmd.Flags().Var(positiveDurationFlag(&f.mtbf), "mtbf", "the mean life of the links that state none")
	return cmd
}

// timesFlag collects durations, in seconds.
type timesFlag []float64

func (*timesFlag) Type() string   { return "durations" }
func (*timesFlag) String() string { return "" }

func (f *timesFlag) Set(list string) error {
	for s := range strings.SplitSeq(list, ",") {
		seconds, err := text.ParseSeconds(s)
		if err != nil {
			return err
		}
		*f = append(*f, seconds)
	}
	return nil
}

// claim takes from the arguments the further times of --at 30d 90d, and returns the rest.
func (f *timesFlag) claim(args []string) []string {
	return slices.DeleteFunc(args, func(arg string) bool {
		_, err := os.Stat(arg)
		return len(*f) > 0 && err != nil && f.Set(arg) == nil
	})
}

type lifetimeReport struct {
	*connectivity.Lifetime
	// Lives is nil for a file, and for the forecast.
	*history.Lives
}

func (a *app) lifetime(cmd *cobra.Command, f *lifetimeFlags, args []string) error {
	in, err := a.load(cmd, &f.network, args)
	if err != nil {
		return err
	}
	names := in.names()
	mission, title, err := f.mission(in, names)
	if err != nil {
		return err
	}
	in.caveats = f.assumeLives(in.net) // an unavailability, assumed or not, plays no part
	var r lifetimeReport
	// The lives are fitted to all of a link's outages, and would count the forecast's site outages again.
	if len(args) == 0 && !in.forecast {
		if r.Lives, err = a.lives(cmd.Context()); err != nil {
			return err
		}
		mission.Ages = r.Apply(in.net)
		in.caveats = append(in.caveats, r.Verdict(names))
	}
	r.Lifetime, err = connectivity.Survive(cmd.Context(), in.net, mission, in.options)
	if errors.Is(err, connectivity.ErrNoLife) {
		err = fmt.Errorf("%w\ngive it an mtbf, or a life with a scale; or set one for all such links, as in --mtbf 1y", err)
	}
	if err != nil {
		return in.explain(err)
	}
	return report(a, r, func(page *render.Page) {
		page.Lifetime(title, r.Lifetime, in.allCaveats())
		if r.Lives != nil {
			r.Draw(page, names)
		}
	})
}

func (f *lifetimeFlags) mission(in *input, names *render.Names) (m connectivity.Mission, title string, err error) {
	const day = 24 * 60 * 60
	if m.Seconds = f.at; len(f.at) == 0 {
		m.Seconds = []float64{day, 7 * day, 30 * day, 90 * day, topology.Year.Seconds()}
	}
	name := func(v int) string { return names.Node(in.net.Nodes[v].ID) }
	if f.ends.from == "" {
		gateways := make([]string, len(in.gateways))
		for i, v := range in.gateways {
			gateways[i] = name(v)
		}
		const listed = 4
		m.Gateways = in.gateways
		return m, fmt.Sprintf("%s: every site's connection to a gateway (%s)", in.source, text.List(gateways, listed)), nil
	}
	from, to, err := f.ends.find(in)
	if err != nil {
		return m, "", err
	}
	if from == to {
		return m, "", usagef("--from and --to are both %q; name two different nodes", in.net.Nodes[from].ID)
	}
	m.Gateways, m.Sites = []int{from}, []int{to}
	return m, fmt.Sprintf("%s: the connection from %s to %s", in.source, name(from), name(to)), nil
}

// assumeLives gives --mtbf to the links that can fail and do not say how soon, and returns a caveat if it did.
func (f *lifetimeFlags) assumeLives(net *topology.Network) (caveats []string) {
	assumed := 0
	for i := range net.Links {
		link := &net.Links[i]
		if r := &link.Reliability; f.mtbf > 0 && r.Down > 0 && r.Up > 0 && r.FailureRate == 0 && link.TraitsOrDefault().Life.Law == "" {
			r.FailureRate = 1 / f.mtbf.Seconds()
			assumed++
		}
	}
	if assumed == 0 {
		return nil
	}
	return []string{fmt.Sprintf("No life is stated for %s of %s, so a mean of %s is assumed (--mtbf).",
		text.Thousands(assumed), text.Count(len(net.Links), "link"), text.Duration(f.mtbf))}
}

func (a *app) lives(ctx context.Context) (*history.Lives, error) {
	body, err := status.NewClient(a.socket).Get(ctx, history.LivesPath, nil)
	if err != nil {
		return nil, err
	}
	defer body.Close()
	var lives history.Lives
	if err := json.NewDecoder(body).Decode(&lives); err != nil {
		return nil, fmt.Errorf("cannot read the links' lives from %s: %w", a.socket, err)
	}
	return &lives, nil
}
