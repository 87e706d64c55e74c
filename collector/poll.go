package collector

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"time"

	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/snmp"
)

// pollLimit bounds a poll that has to split its request or find its ports again.
const pollLimit = 30 * time.Second

// pollState is what a client carries from one poll to the next.
type pollState struct {
	session   *snmp.Session
	discovery *discovery
	clock     clock
	ports     map[string]*port
	lookout   lookout
	// restarted is kept until a poll succeeds in reporting it.
	restarted bool
}

// A port is an interface that is being watched by name.
type port struct {
	// index is 0 until the name has been found.
	index int
	// oids holds the OID of each question below.
	oids  []string
	label string
	// lost says that the index no longer held the name, and a search did not find it.
	lost bool
	// vanished says that the search was complete.
	vanished bool
	// recreated says that it was last seen shut, and has since been found under another index.
	recreated bool

	state   PortState
	changes changeLog
}

// What a poll asks about a port.
const (
	askLabel = iota
	askAdmin
	askOper
	askLastChange
	askAdminBeneath // only of a logical port
)

// A query gathers the questions of one poll.
type query struct {
	oids   []string
	values []snmp.Value
}

func (q *query) add(oids ...string) { q.oids = append(q.oids, oids...) }

// Poll reads the state of the named ports: one request for up to eight. It
// follows a name to a new ifIndex, but knows only the names that Discover has
// found. Any other is Unknown.
func (c *Client) Poll(ctx context.Context, names []string) (Status, error) {
	c.polling.Lock()
	defer c.polling.Unlock()
	ctx, cancel := context.WithTimeout(ctx, pollLimit)
	defer cancel()

	p := &c.polls
	p.prepare(c.latest.Load(), names)
	a, err := p.ask(ctx, names)
	if err == nil && !a.stranger && p.misplaced(names, a) {
		if err = p.search(ctx, names, a); err == nil {
			a, err = p.ask(ctx, names)
		}
	}
	if errors.Is(err, context.DeadlineExceeded) {
		err = errors.Join(ErrNoAnswer, err)
	}
	if err != nil {
		return Status{}, err
	}
	return p.conclude(names, a), nil
}

// prepare brings the watched ports into line with the names and the latest discovery.
func (p *pollState) prepare(d *discovery, names []string) {
	fresh := d != p.discovery
	if fresh {
		p.discovery = d
		p.session.Refresh()
		p.lookout.reset(d.inventory)
	}
	if !fresh && len(names) == len(p.ports) && !slices.ContainsFunc(names, func(name string) bool { return p.ports[name] == nil }) {
		return
	}
	ports := make(map[string]*port, len(names))
	for _, name := range names {
		w, known := p.ports[name]
		if !known {
			w = &port{}
		}
		if ports[name] = w; d != nil && (fresh || !known) {
			w.locate(d.inventory, name)
		}
	}
	p.ports = ports
}

// locate points the port at the interface of that name, if there is one.
func (w *port) locate(inv *Inventory, name string) bool {
	i := inv.byName(name)
	if i == nil && w.index == 0 {
		i = inv.Port(name)
	}
	if i == nil {
		return false
	}
	if i.Index != w.index {
		w.changes = changeLog{}
		w.recreated = w.state == Shut
	}
	row := "." + strconv.Itoa(i.Index)
	w.index, w.label, w.vanished = i.Index, i.label, false
	w.oids = []string{i.labelColumn + row, ifAdminStatus + row, ifOperStatus + row, ifLastChange + row}
	if lower := inv.byName(i.Beneath); lower != nil {
		w.oids = append(w.oids, ifAdminStatus+"."+strconv.Itoa(lower.Index))
	}
	return true
}

// holds reports whether the answers are about the interface that was meant.
func (w *port) holds(values []snmp.Value) bool {
	if values[askLabel].Exists() {
		return ident.Text(values[askLabel].Octets()) == w.label
	}
	return values[askOper].Exists()
}

// answers are what one round of questions brought.
type answers struct {
	clock clock
	// ports has an entry for each name, nil if nothing was asked.
	ports [][]snmp.Value
	// stranger says that the device is not called what it was when discovered.
	stranger bool
	stale    func(now time.Time) (stale, agentGone bool)
}

func (p *pollState) ask(ctx context.Context, names []string) (*answers, error) {
	q := &query{oids: make([]string, 0, 4*len(names)+len(markerOIDs)+2)}
	q.add(snmp.SysUpTime, sysName)
	for _, name := range names {
		q.add(p.ports[name].oids...)
	}
	a := &answers{ports: make([][]snmp.Value, len(names)), stale: func(time.Time) (bool, bool) { return true, false }}
	if p.discovery != nil {
		a.stale = p.lookout.ask(q, p.discovery, func(index int) bool {
			return slices.ContainsFunc(names, func(name string) bool { return p.ports[name].index == index })
		})
	}

	var err error
	a.clock.asked = time.Now()
	if q.values, err = p.session.Get(ctx, q.oids); err != nil {
		return nil, err
	}
	a.clock.answered = time.Now()
	a.clock.uptime, a.clock.known = ticksOf(q.values[0])
	p.restarted = p.restarted || a.clock.restartedSince(p.clock)
	a.stranger = p.discovery != nil && q.values[1].Exists() && ident.Text(q.values[1].Octets()) != p.discovery.sysName
	rest := q.values[2:]
	for i, name := range names {
		if n := len(p.ports[name].oids); n > 0 {
			a.ports[i], rest = rest[:n], rest[n:]
		}
	}
	return a, nil
}

// misplaced reports whether a port has left its index and not yet been searched for.
func (p *pollState) misplaced(names []string, a *answers) bool {
	for i, name := range names {
		if w := p.ports[name]; a.ports[i] != nil && !w.holds(a.ports[i]) && (!w.lost || p.restarted) {
			return true
		}
	}
	return false
}

// search reads the interfaces' names again, to find the ports that have moved.
func (p *pollState) search(ctx context.Context, names []string, a *answers) error {
	t := newTables(p.session)
	inv := &Inventory{Interfaces: t.readNames(ctx)}
	inv.reindex()
	if errors.Is(t.err, ErrNoAnswer) || ctx.Err() != nil {
		return errors.Join(t.err, ctx.Err())
	}
	p.session.Refresh()
	// An agent that is starting up may list nothing for a while.
	complete := !t.damaged[namesTable] && len(inv.Interfaces) > 0
	for i, name := range names {
		if w := p.ports[name]; a.ports[i] != nil && !w.holds(a.ports[i]) {
			w.lost = true
			w.vanished = !w.locate(inv, name) && complete
		}
	}
	p.lookout.expect(a.clock.answered)
	return nil
}

func (p *pollState) conclude(names []string, a *answers) Status {
	status := Status{Uptime: a.clock.uptime.duration(), Restarted: p.restarted, Ports: make([]PortStatus, len(names))}
	now := a.clock.answered
	if p.restarted {
		p.lookout.expect(now)
		p.session.Refresh()
	}
	for i, name := range names {
		w := p.ports[name]
		was := w.state
		status.Ports[i] = p.read(w, a.ports[i], a)
		status.Ports[i].Name, w.state = name, status.Ports[i].State
		if w.state == Up && (isDown(was) || status.Ports[i].Flapped) {
			p.lookout.expect(now) // the cable may lead somewhere else now
		}
	}
	status.Stale, status.NeighborAgentGone = a.stale(now)
	status.Stale = status.Stale || a.stranger || p.restarted
	p.clock, p.restarted = a.clock, false
	return status
}

func (p *pollState) read(w *port, values []snmp.Value, a *answers) (s PortStatus) {
	if values == nil || a.stranger || !w.holds(values) {
		w.changes = changeLog{}
		if w.vanished && !a.stranger {
			s.State = Absent
		}
		return s
	}
	w.lost, w.vanished = false, false
	s.State = portState(values[askAdmin], values[askOper])
	if s.State == Down && len(values) > askAdminBeneath && values[askAdminBeneath].Int() == statusDown {
		s.State = Shut
	}
	s.Dormant = s.State == Unknown && values[askOper].Int() == statusDormant
	if p.restarted {
		w.changes = changeLog{}
	}
	if w.changes.moved(values[askLastChange], a.clock, p.clock) {
		s.Flapped = s.State == w.state && (s.State == Up || s.State == Down)
		s.Changed = w.changes.age(a.clock, p.clock)
	}
	s.Recreated = w.recreated && !p.restarted
	w.recreated = false
	return s
}
