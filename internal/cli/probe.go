package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/config"
	"github.com/reliad/reliad/internal/feed"
	"github.com/reliad/reliad/internal/output/render"
)

// snmpFlags are the flags of a command that speaks to devices or feeds.
type snmpFlags struct {
	settings collector.Settings
	// token and authority are for a feed.
	token, authority string
	// files holds the path of each secret that is to be read from one.
	files map[*string]*string
}

func (f *snmpFlags) register(cmd *cobra.Command) {
	flags, s := cmd.Flags(), &f.settings
	f.files = map[*string]*string{}
	secret := func(value *string, name, initial, usage string) {
		flags.StringVar(value, name, initial, usage)
		f.files[value] = flags.String(name+"-file", "", "read --"+name+" from a `file`, out of sight of other users")
	}
	flags.StringVar(&s.Version, "snmp-version", "", "SNMP `version`: 1, 2c or 3 (default 2c, or 3 with --user)")
	secret(&s.Community, "community", "public", "`community` for versions 1 and 2c")
	flags.StringVar(&s.User, "user", "", "`user` for version 3")
	flags.StringVar(&s.AuthProtocol, "auth-protocol", "", "`protocol`: MD5, SHA (default), SHA224, SHA256, SHA384 or SHA512")
	secret(&s.AuthPassword, "auth-password", "", "`password` for authentication")
	flags.StringVar(&s.PrivProtocol, "priv-protocol", "", "`protocol`: DES, AES (default), AES192, AES256, AES192C or AES256C")
	secret(&s.PrivPassword, "priv-password", "", "`password` for privacy")
	flags.StringVar(&s.Context, "context", "", "`context` for version 3")
	secret(&f.token, "token", "", "bearer `token` for a feed's URL; a user and password go in the URL itself")
	flags.StringVar(&f.authority, "ca-file", "", "`file` of the authorities to trust for a feed's URL (default: the system's)")
	s.Timeout, s.Retries = collector.DefaultTimeout, 1
	flags.Var(durationFlag(&s.Timeout), "timeout", "how long a request waits")
	// As in the configuration.
	flags.StringVar(&s.Version, "version", "", "the same as --snmp-version")
	flags.Lookup("version").Hidden = true
}

// resolve reads the secrets that are in files, and settles the version.
func (f *snmpFlags) resolve() error {
	for value, path := range f.files {
		if *path == "" {
			continue
		}
		secret, err := config.ReadSecret(*path)
		if err != nil {
			return err
		}
		*value = secret
	}
	if f.settings.Version == "" && f.settings.User != "" {
		f.settings.Version = "3"
	}
	return nil
}

// discover asks a device, and says what to check if that fails.
func (f *snmpFlags) discover(ctx context.Context, address string) (*collector.Inventory, error) {
	client, err := collector.NewClient(address, f.settings)
	if err != nil {
		return nil, usagef("%v", err)
	}
	defer client.Close()
	inventory, err := client.Discover(ctx)
	hint := ""
	switch {
	case err == nil:
		return inventory, nil
	case errors.Is(err, collector.ErrNoAnswer) && f.settings.Version == "3":
		hint = "; check the address, that the agent runs and has version 3 on, and that no firewall or access list blocks it"
	case errors.Is(err, collector.ErrNoAnswer):
		hint = "; check the address, that the agent runs and no firewall or access list blocks it, " +
			"and --community and --snmp-version, since an agent ignores wrong credentials"
	case errors.Is(err, collector.ErrMalformed):
		hint = "; try another --snmp-version"
	}
	return nil, fmt.Errorf("%s, %v: %w%s", address, f.settings, err, hint)
}

// A probeReport is an inventory, with what the daemon would make of each neighbour,
// and the device's other tables.
type probeReport struct {
	Address string `json:"address"`
	*collector.Inventory
	Neighbors []probedNeighbor `json:"neighbors"`
	*probedTables
	// Problems are the inventory's and the tables'.
	Problems []string `json:"problems"`
	// Advice says what to check if the device is of no use as it is.
	Advice string `json:"advice,omitempty"`
}

type probedNeighbor struct {
	*collector.Neighbor
	Kept   bool   `json:"kept"`
	Reason string `json:"reason"`
}

func (a *app) probeCommand() *cobra.Command {
	var (
		snmp  snmpFlags
		rules collector.Rules
		all   bool
		limit = 30 * time.Second
	)
	cmd := &cobra.Command{
		Use:     "probe ADDRESS|URL|FILE",
		Short:   "Show what one device or feed reports, and which of its neighbours count",
		GroupID: groupDaemon,
		Example: "  reliad probe 192.0.2.1 --community public\n" +
			"  reliad probe [2001:db8::1]:161 --user monitor --auth-protocol SHA256 \\\n" +
			"      --auth-password-file auth.txt --priv-password-file priv.txt\n" +
			"  reliad probe http://127.0.0.1:9090/topology",
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if feed.IsURL(args[0]) || feed.IsFile(args[0]) {
				return a.probeURL(cmd.Context(), args[0], &snmp, rules.Ignore)
			}
			if err := snmp.resolve(); err != nil {
				return err
			}
			ctx, cancel := context.WithTimeout(cmd.Context(), limit)
			defer cancel()
			inventory, err := snmp.discover(ctx, args[0])
			if err != nil {
				return err
			}
			tables, err := snmp.readTables(ctx, args[0], inventory)
			if err != nil {
				return err
			}
			r := newProbeReport(args[0], inventory, tables, rules)
			return report(a, r, func(page *render.Page) { r.draw(page, all) })
		},
	}
	snmp.register(cmd)
	cmd.Flags().StringArrayVar(&rules.Include, "include", nil, "try a `pattern` for discovery.include")
	cmd.Flags().StringArrayVar(&rules.Ignore, "ignore", nil, "try a `pattern` for discovery.ignore")
	cmd.Flags().BoolVar(&all, "interfaces", false, "list every interface, even if there are neighbours to show")
	cmd.Flags().Var(durationFlag(&limit), "time-limit", "show what has been read by then")
	return cmd
}

func newProbeReport(address string, inv *collector.Inventory, tables *probedTables, rules collector.Rules) *probeReport {
	r := &probeReport{Address: address, Inventory: inv, Neighbors: []probedNeighbor{}, probedTables: tables}
	r.Problems = append(append([]string{}, inv.Problems...), tables.problems...)
	device := collector.Device{ID: cmp.Or(inv.Name, address), Inventory: inv}
	doubtful := false
	for _, v := range collector.Pair([]collector.Device{device}, rules).Verdicts {
		r.Neighbors = append(r.Neighbors, probedNeighbor{v.Neighbor, v.Kept, v.Reason})
		mayForward := v.Neighbor.PossibleRoles.Forwards() || v.Neighbor.PossibleRoles == 0
		doubtful = doubtful || (v.Doubtful && mayForward)
	}
	r.Advice = r.advise(doubtful)
	return r
}
