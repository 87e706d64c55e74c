package cli

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/snmp"
	"github.com/reliad/reliad/internal/source"
)

// ospfDatabase names the source whose rows are about a whole area, and not about the device.
const ospfDatabase = "ospf-database"

// probedTables is what a device's tables say, other than its ports and its LLDP.
type probedTables struct {
	Adjacencies []adjacency `json:"adjacencies"`
	// Tables names the sources whose tables it has, even if they are empty.
	Tables []string `json:"tables"`
	// Area is nil unless the device shows an OSPF database with some link.
	Area *ospfArea `json:"ospf_area"`

	profile         *source.Profile
	hasRoutingTable bool
	// problems describes each table that could not be read whole.
	problems []string
}

// An adjacency is a row of a routing protocol, a radio, spanning tree or LACP.
type adjacency struct {
	Protocol string   `json:"protocol"`
	Remote   *string  `json:"remote"`
	State    *string  `json:"state"`
	IfIndex  *int     `json:"local_if_index"`
	Signal   *float64 `json:"signal_dbm"`

	// Port may be known while IfIndex is not: a radio's table may name no interface
	// on a device that has only one radio.
	Port    *string `json:"local_port"`
	Name    *string `json:"remote_name"`
	Address *string `json:"remote_address"`
	// Stopped says that it is down on purpose.
	Stopped bool `json:"stopped"`
	// Optional says that the far end is a site only if it is polled or included.
	Optional bool `json:"optional"`

	kind *observe.Kind
	row  observe.Observation
}

// An ospfArea sums up a router's database.
type ospfArea struct {
	Routers int `json:"routers"`
	Links   int `json:"links"`
}

// readTables reads a device's tables once, as the daemon does at each poll.
func (f *snmpFlags) readTables(ctx context.Context, address string, inventory *collector.Inventory) (*probedTables, error) {
	target, err := snmp.Settings(f.settings).Target(collector.DefaultTimeout)
	if err != nil {
		return nil, err
	}
	// Of a name's addresses, this is the one that answered.
	target.Host = inventory.Addresses[0].String()
	_, target.Port, err = collector.SplitAddress(address)
	if err != nil {
		return nil, err
	}
	reader := source.NewReader(slices.DeleteFunc(source.All(), listsNoAdjacencies), target, source.Corrections{})
	defer reader.Close()

	t := &probedTables{Adjacencies: []adjacency{}, Tables: []string{}, profile: reader.Discover(ctx, inventory)}
	batches := reader.Read(ctx, t.profile, &collector.Status{})
	if fetched := reader.Pending(); fetched != nil {
		select {
		case <-fetched:
			batches = reader.Read(ctx, t.profile, &collector.Status{})
		case <-ctx.Done():
		}
	}
	for _, batch := range batches {
		t.add(batch)
	}
	if ctx.Err() != nil && len(t.problems) == 0 {
		t.problems = append(t.problems, "the routing, radio and bridge tables: time ran out")
	}
	return t, nil
}

func listsNoAdjacencies(s source.Source) bool {
	return s.Kind.Layer == observe.PortLayer || s.Kind.Advisory || s.Kind.Derived
}

func (t *probedTables) add(batch observe.Batch) {
	label := batch.Kind.Label()
	if !slices.Contains(t.Tables, label) {
		t.Tables = append(t.Tables, label)
	}
	t.hasRoutingTable = t.hasRoutingTable || batch.Kind.Layer == observe.RoutingLayer
	if !batch.Complete {
		t.problems = append(t.problems, "the "+batch.Kind.Name+" table: read in part")
	}
	if batch.Kind.Name == ospfDatabase {
		t.Area = summarizeArea(batch.Seen)
		return
	}
	for _, row := range batch.Seen {
		t.Adjacencies = append(t.Adjacencies, newAdjacency(batch.Kind, row))
	}
}

func newAdjacency(kind *observe.Kind, row observe.Observation) adjacency {
	a := adjacency{
		Protocol: kind.Label(),
		Remote:   textOrNull(strings.ToLower(row.Remote)),
		State:    textOrNull(adjacencyState(row)),
		Signal:   row.Signal,
		Port:     textOrNull(row.Near.Port),
		Name:     textOrNull(row.Far.Name),
		Address:  textOrNull(row.Far.Address),
		Stopped:  row.State == observe.Shut,
		Optional: row.Optional,
		kind:     kind,
		row:      row,
	}
	if row.Near.IfIndex > 0 {
		a.IfIndex = &row.Near.IfIndex
	}
	return a
}

// adjacencyState returns "up", "standby" or "down", or "" if the row does not say.
func adjacencyState(row observe.Observation) string {
	switch {
	case row.State.Stopped():
		return "down"
	case row.State != observe.Up:
		return ""
	case row.Standby:
		return "standby"
	default:
		return "up"
	}
}

func textOrNull(s string) *string {
	if s == "" {
		return nil
	}
	return &s
}

// summarizeArea counts a database's routers and the links that work. It returns nil if there are none.
func summarizeArea(rows []observe.Observation) *ospfArea {
	routers := map[string]bool{}
	links := 0
	for _, row := range rows {
		if row.State != observe.Up {
			continue
		}
		routers[row.Near.RouterID] = true
		routers[row.Far.RouterID] = true
		links++
	}
	if links == 0 {
		return nil
	}
	return &ospfArea{Routers: len(routers), Links: links}
}

// farName returns what a person would call the far end, or "".
func (a adjacency) farName() string {
	return cmp.Or(a.row.Far.Name, a.row.Remote, a.row.Far.Address)
}
