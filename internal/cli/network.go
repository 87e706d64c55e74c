package cli

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/text"
	"github.com/reliad/reliad/topology"
)

const defaultUnavailability = 0.001

// networkFlags are shared by the commands that take a file or the daemon's network.
type networkFlags struct {
	gateways   []string
	link, node topology.Reliability
	risks      map[string]topology.Reliability
	// columns are the headings of a file's fields, where they are named.
	columns map[string]string
	// moreRisks are those of another file whose links may join the network.
	moreRisks []topology.Risk
	now       bool
	forecast  bool
	options   connectivity.Options
}

// register adds the flags that describe the network and those that tune the analysis.
func (f *networkFlags) register(cmd *cobra.Command) {
	f.link = topology.Unavailability(defaultUnavailability)
	f.registerDescription(cmd)
	f.registerForecast(cmd)
	f.registerEngine(cmd)
	flags := cmd.Flags()
	flags.BoolVar(&f.now, "now", false, "take out the links that are now down or in maintenance")
}

func (f *networkFlags) registerEngine(cmd *cobra.Command) {
	f.options = connectivity.Options{
		Method:       connectivity.Auto,
		TimeBudget:   connectivity.DefaultTimeBudget,
		MemoryBudget: connectivity.DefaultMemoryBudget,
	}
	flags := cmd.Flags()
	choiceFlag(cmd, &f.options.Method, "method", "auto falls back on a proven bound",
		connectivity.Auto, connectivity.Exact, connectivity.Asymptotic)
	flags.Var(positiveDurationFlag(&f.options.TimeBudget), "time-budget", "the most time to spend on densely meshed parts")
	flags.Var(bytesFlag(&f.options.MemoryBudget), "memory-budget", "the most memory to spend on densely meshed parts")
}

func (f *networkFlags) registerForecast(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.forecast, "forecast", false, "use the daemon's forecast, in which sites also fail whole")
}

func (f *networkFlags) registerDescription(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringArrayVar(&f.gateways, "gateway", nil, "a `node` with a way out; repeatable (default: those marked, or the one with most links)")
	flags.Var(probabilityFlag(&f.link), "unavailability", "the unavailability of links that state none")
	flags.Var(probabilityFlag(&f.node), "node-unavailability", "the unavailability of routers that state none (default 0)")
	f.risks = map[string]topology.Reliability{}
	flags.Var(riskFlag(f.risks), "risk", "the unavailability of a shared risk; repeatable")
	flags.Func("column", "the heading of a field in the file, as `FIELD=HEADING`, such as a=Origin; repeatable", f.nameColumn)
}

func (f *networkFlags) nameColumn(s string) error {
	field, heading, found := strings.Cut(s, "=")
	if !found {
		return errors.New("write a field and its heading, as in a=Origin or availability=Target")
	}
	if f.columns == nil {
		f.columns = map[string]string{}
	}
	f.columns[field] = heading
	return nil
}

// riskFlag collects NAME=Q.
type riskFlag map[string]topology.Reliability

func (riskFlag) Type() string   { return "NAME=Q" }
func (riskFlag) String() string { return "" }

func (f riskFlag) Set(s string) error {
	i := strings.LastIndexByte(s, '=')
	if i < 1 {
		return errors.New("write the risk's name and its unavailability, as in duct=0.001")
	}
	reliability, err := parseUnavailability(s[i+1:])
	if earlier, given := f[s[:i]]; err == nil && given && earlier != reliability {
		return fmt.Errorf("%q already has another unavailability", s[:i])
	}
	f[s[:i]] = reliability
	return err
}

// apply makes the network what the flags say.
func (f *networkFlags) apply(in *input) error {
	if len(f.gateways) > 0 {
		in.gateways = nil
	}
	for _, name := range f.gateways {
		v, err := in.node(name)
		if err != nil {
			return fmt.Errorf("--gateway: %w", err)
		}
		if !slices.Contains(in.gateways, v) {
			in.gateways = append(in.gateways, v)
		}
	}
	for v := range in.net.Nodes {
		if node := &in.net.Nodes[v]; !node.Junction && f.node.Down > 0 {
			fill(&node.Reliability, f.node)
		}
	}
	for i := range in.net.Links {
		if fill(&in.net.Links[i].Reliability, f.link) {
			in.assumed++
		}
	}
	if f.now && in.states == nil && len(in.net.Links) > 0 {
		return fmt.Errorf("--now: %s gives no link's state; leave the flag out, or ask the daemon", in.source)
	}
	return f.applyRisks(in)
}

// fill gives r the fallback's probability if it has none, and reports whether it did.
func fill(r *topology.Reliability, fallback topology.Reliability) bool {
	if r.Stated() {
		return false
	}
	r.Up, r.Down = fallback.Up, fallback.Down
	return true
}

func (f *networkFlags) applyRisks(in *input) error {
	for _, risk := range f.moreRisks {
		_, overridden := f.risks[risk.ID]
		switch i := riskIndex(in.net, risk.ID); {
		case i < 0:
			in.net.Risks = append(in.net.Risks, risk)
		case !in.net.Risks[i].Reliability.Stated():
			in.net.Risks[i] = risk
		case risk.Reliability.Stated() && risk.Reliability.Down != in.net.Risks[i].Reliability.Down && !overridden:
			return fmt.Errorf("the shared risk %q has one unavailability in %s and another among the candidates; state it once", risk.ID, in.source)
		}
	}
	ids := make([]string, len(in.net.Risks))
	for i, risk := range in.net.Risks {
		ids[i] = risk.ID
	}
	for _, name := range slices.Sorted(maps.Keys(f.risks)) {
		i := slices.Index(ids, name)
		if i < 0 {
			return fmt.Errorf("--risk: no link in %s has %q in its risk column%s", in.source, name, text.DidYouMean(name, ids))
		}
		in.net.Risks[i].Reliability = f.risks[name]
	}
	return nil
}

// riskIndex returns the place of the risk with the id, or -1.
func riskIndex(net *topology.Network, id string) int {
	return slices.IndexFunc(net.Risks, func(risk topology.Risk) bool { return risk.ID == id })
}

// checkRisks refuses to analyse as if a shared risk were not there.
func checkRisks(in *input) error {
	var missing []string
	for _, risk := range in.net.Risks {
		if !risk.Reliability.Stated() {
			missing = append(missing, risk.ID)
		}
	}
	if len(missing) == 0 {
		return nil
	}
	return fmt.Errorf("%s: no unavailability is given for the shared risk %s; add a flag such as --risk %s=0.001 for each, or 0 to leave it out",
		in.source, text.List(missing, 20), missing[0])
}

// busiest returns the site with the most links, the first on a tie, and whether
// there was one. Loops lead nowhere and do not count.
func busiest(net *topology.Network) (node int, tied bool) {
	links := make([]int, len(net.Nodes))
	for i := range net.Links {
		if link := &net.Links[i]; link.A != link.B {
			links[link.A]++
			links[link.B]++
		}
	}
	for v := range links {
		if net.Nodes[v].Junction {
			links[v] = -1
		}
	}
	node = slices.Index(links, slices.Max(links))
	return node, slices.Contains(links[node+1:], links[node])
}
