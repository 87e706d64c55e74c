package source

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"time"

	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/snmp"
)

// OSPF-MIB, RFC 4750.
const (
	ospfMIB          = ".1.3.6.1.2.1.14"
	ospfRouterID     = ospfMIB + ".1.1"
	ospfAdminStat    = ospfMIB + ".1.2.0"
	ospfRxNewLsas    = ospfMIB + ".1.10.0"
	ospfIfDeadTime   = ospfMIB + ".7.1.10"
	ospfIfState      = ospfMIB + ".7.1.12"
	ospfIfDesignated = ospfMIB + ".7.1.13"
	ospfIfBackup     = ospfMIB + ".7.1.14"
	ospfNbrRtrID     = ospfMIB + ".10.1.3"
	ospfNbrState     = ospfMIB + ".10.1.6"
)

// The values of a neighbour's state, an interface's, and the protocol's. OSPFv3 has the same.
const (
	ospfTwoWay = 4
	ospfFull   = 8

	ospfIfIsDown       = 1
	ospfIfIsDesignated = 5
	ospfIfIsOther      = 7

	ospfDisabled = 2
)

const ospfDeadTime = 40 * time.Second

var ospf = Source{
	Kind:      routingKind("ospf", "OSPF lost its neighbour", ospfDeadTime),
	Read:      readOSPF,
	Presence:  []string{ospfMIB},
	RouterIDs: []string{ospfRouterID},
}

func readOSPF(ctx context.Context, device *Device) ([]observe.Observation, error) {
	r := routingRead{Device: device}
	_, rows := r.states(ctx, mib{ospfMIB, ospfNbrState})
	self := r.ospfProcess(ctx, rows, ospfRouterID+".0", ospfAdminStat, ospfRxNewLsas)
	if r.failed() || len(rows)+len(r.table.routing.working) == 0 {
		return nil, r.err
	}

	ids := r.details(ctx, ospfNbrRtrID)
	neighbors := make([]ospfNeighbor, 0, len(rows))
	for _, row := range rows {
		// The index is the neighbour's address, and an ifIndex if the link has no addresses.
		parts := snmp.Parts(row.Index)
		if len(parts) < 4 {
			continue
		}
		n := ospfNeighbor{stage: row.Value.Int()}
		n.key = row.Index
		n.address = addressIn(parts[:4])
		n.routerID = routerID(ids[row.Index])
		n.name = n.address.String()
		if len(parts) > 4 && parts[4] > 0 {
			n.ifIndex = parts[4]
			n.circuit = "0.0.0.0." + strconv.Itoa(n.ifIndex)
		} else {
			n.ifIndex = r.connectedPort(n.address)
		}
		if subnet, ok := r.Profile.connected(n.address); ok {
			n.self = subnet.Prefix.Addr().String()
			n.circuit = n.self + ".0"
		}
		neighbors = append(neighbors, n)
	}
	deadTimes := r.details(ctx, ospfIfDeadTime)
	r.noteDeadTimes(neighbors, deadTimes)
	found := r.judgeOSPF(ctx, neighbors, electionColumns{ospfIfState, ospfIfDesignated, ospfIfBackup})
	found = r.placeUnnumbered(ctx, self, found)
	found = append(found, r.lostWithInterface(ctx, neighbors, deadTimes)...)
	return r.observations(ctx, found, false)
}

// noteDeadTimes gives each neighbour its interface's dead time, or else the router's longest.
func (d *Device) noteDeadTimes(neighbors []ospfNeighbor, deadTimes map[string]snmp.Value) {
	if len(deadTimes) > 0 {
		d.ospfDeadTime = 0
	}
	for _, value := range deadTimes {
		d.ospfDeadTime = max(d.ospfDeadTime, seconds(value))
	}
	for i := range neighbors {
		neighbors[i].deadTime = cmp.Or(seconds(deadTimes[neighbors[i].circuit]), d.ospfDeadTime)
	}
}

// lostWithInterface returns the neighbours that have just gone together with their interface. FRR drops
// an interface's row when its carrier goes, and others call it down. A fade does neither.
func (r *routingRead) lostWithInterface(ctx context.Context, neighbors []ospfNeighbor, interfaces map[string]snmp.Value) []adjacency {
	var lost []adjacency
	memory := &r.table.routing
	for _, was := range memory.working {
		if slices.ContainsFunc(neighbors, func(n ospfNeighbor) bool { return n.key == was.key }) {
			continue
		}
		if !interfaces[was.circuit].Exists() || r.details(ctx, ospfIfState)[was.circuit].Int() == ospfIfIsDown {
			was.remote = cmp.Or(was.routerID, was.name)
			was.state = observe.Down
			was.portInDoubt = true
			lost = append(lost, was.adjacency)
		}
	}
	if !r.failed() {
		memory.working = slices.DeleteFunc(neighbors, func(n ospfNeighbor) bool { return n.stage != ospfFull || !interfaces[n.circuit].Exists() })
	}
	return lost
}

// ospfProcess returns the router's own id, given the OIDs of that, of the protocol's
// switch and of a counter. It notes ErrNoTable if the protocol is not running.
func (r *routingRead) ospfProcess(ctx context.Context, rows []snmp.Row, id, adminStatus, counter string) string {
	if r.failed() {
		return ""
	}
	values, err := r.WatchValues(ctx, id, adminStatus, counter)
	if err != nil {
		r.note(err)
		return ""
	}
	self := routerID(values[0])
	r.noteCounter(values[2])
	if self != r.table.routing.self {
		r.table.routing.self = self
		r.stale = r.stale || (self != "" && !slices.Contains(r.Profile.RouterIDs, self))
	}
	disabled := len(rows) == 0 && values[1].Int() == ospfDisabled
	if disabled || (self == "" && r.neverUsed(rows)) {
		r.note(ErrNoTable)
	}
	return self
}

// An ospfNeighbor is a neighbour in either version of OSPF, before it has been judged.
type ospfNeighbor struct {
	adjacency
	stage int
	// circuit is the index of its interface in the protocol's table of those.
	circuit string
	// name and self are how that table would name it and this router, if they were elected.
	name, self string
}

// electionColumns are the columns that give an interface's state, its designated
// router and that one's backup.
type electionColumns struct{ state, designated, backup string }

// judgeOSPF gives each neighbour its state.
func (r *routingRead) judgeOSPF(ctx context.Context, neighbors []ospfNeighbor, columns electionColumns) []adjacency {
	var election *election
	found := make([]adjacency, len(neighbors))
	for i, n := range neighbors {
		known := r.table.routing.neighbor(n.key)
		if n.stage == ospfTwoWay && election == nil {
			election = r.readElection(ctx, neighbors, columns)
		}
		n.state = observe.Down
		switch {
		case n.stage == ospfFull:
			n.state = observe.Up
			known.standbyAt = time.Time{}
		case n.stage == ospfTwoWay && election.leavesApart(&n):
			n.state = observe.Up
			n.standby = true
			known.standbyAt = r.now
		case n.stage >= ospfTwoWay && r.now.Sub(known.standbyAt) < ospfDeadTime:
			// One of the two has just been elected. That is no failure of their link.
			n.state = observe.Up
			n.standby = true
		default:
			known.standbyAt = time.Time{}
		}
		n.remote = cmp.Or(n.routerID, known.routerID, n.name)
		found[i] = n.adjacency
	}
	return found
}

// An election is who has been elected on each of a router's shared networks.
type election struct {
	state, designated, backup map[string]snmp.Value
	// adjacent holds the ifIndexes on which some neighbour is full.
	adjacent map[int]bool
}

func (r *routingRead) readElection(ctx context.Context, neighbors []ospfNeighbor, columns electionColumns) *election {
	e := &election{
		state:      r.details(ctx, columns.state),
		designated: r.details(ctx, columns.designated),
		backup:     r.details(ctx, columns.backup),
		adjacent:   map[int]bool{},
	}
	for _, n := range neighbors {
		if n.stage == ospfFull && n.ifIndex != 0 {
			e.adjacent[n.ifIndex] = true
		}
	}
	return e
}

// leavesApart reports whether two-way is final with a neighbour: the election is over,
// and neither of them won (RFC 2328, section 10.4). The interface's type is no guide,
// since FRR always says broadcast. A FortiGate's state is wrong, but not whom it names.
func (e *election) leavesApart(n *ospfNeighbor) bool {
	state := e.state[n.circuit].Int()
	if state != 0 && state < ospfIfIsDesignated {
		return false
	}
	if !e.designated[n.circuit].Exists() {
		return state == ospfIfIsOther || (state == 0 && e.adjacent[n.ifIndex])
	}
	designated := routerID(e.designated[n.circuit])
	backup := routerID(e.backup[n.circuit])
	won := func(name string) bool { return name != "" && (name == designated || name == backup) }
	return designated != "" && !won(n.name) && !won(n.self)
}
