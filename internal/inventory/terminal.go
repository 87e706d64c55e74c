package inventory

import (
	"slices"
	"strings"
)

// A terminal is a place at which a path that no known link explains begins: a port that
// has no link, or else the node at the far end of the port's link.
type terminal struct {
	Attachment
	// indirect says that it is the node beyond an adjacency's own port.
	indirect bool
	// overRadio says that it is one step further, at the far end of that node's radio hop.
	overRadio bool
	// doubtful says that a link from here might be another link over again.
	doubtful bool
}

// A terminalKey is the same for all the adjacencies that leave by one physical port.
type terminalKey struct {
	device   *Device
	port     string
	verified bool
	// only is set if the terminal is one adjacency's own.
	only *Adjacency
}

// terminals finds the terminals of the adjacencies of one layer.
type terminals struct {
	finder *routeFinder
	byKey  map[terminalKey]*terminal
	// standsFor maps each switch to the one that stands for all those that it is cabled to.
	standsFor map[*Device]*terminal
	// onDevice holds the terminals at each device's own ports.
	onDevice map[*Device][]*terminal
}

func newTerminals(finder *routeFinder) *terminals {
	return &terminals{
		finder:    finder,
		byKey:     map[terminalKey]*terminal{},
		standsFor: map[*Device]*terminal{},
		onDevice:  map[*Device][]*terminal{},
	}
}

// of returns the terminal at one end of an adjacency.
func (ts *terminals) of(a *Adjacency, side int) *terminal {
	end := &a.Ends[side]
	if next := ts.finder.beyond(end); next != nil && !a.Source.SharedPorts {
		return ts.atSwitch(next, a)
	}
	at := end.physical()
	key := terminalKey{device: at.Device, port: at.Port, verified: at.verified()}
	if carriers := at.carriers(); len(carriers) > 0 {
		key.port = strings.Join(carriers, "\n")
	}
	if at.Port == "" {
		key.only = a
	}
	t := ts.byKey[key]
	if t == nil {
		t = &terminal{Attachment: at, doubtful: !a.Source.SharedPorts && ts.mayHaveALink(&at, a)}
		if !at.verified() && at.Device.Polled {
			t.Port = "" // a clue would be polled as if it were a port's name
		}
		ts.byKey[key] = t
		ts.noteOverlaps(t)
	}
	// Of a port's VLANs, or an aggregate's, the plainest name serves.
	if at.verified() && len(at.Port) < len(t.Port) {
		t.Port = at.Port
	}
	t.PortType = max(t.PortType, at.PortType)
	return t
}

// mayHaveALink reports whether a port's traffic could leave by a link that is known already. A tunnel
// may run over any, and so may a VLAN or a bridge whose members are not known. A port that
// cannot be named may be the one by which a switch has heard the device.
func (ts *terminals) mayHaveALink(at *Attachment, a *Adjacency) bool {
	if at.verified() {
		return at.Tunnel || len(at.carriers()) == 0
	}
	return slices.ContainsFunc(at.Device.Ends, func(e *End) bool {
		return ts.finder.usable(e.Link) && ts.finder.transparent(e.Far().Device, a.Source)
	})
}

// noteOverlaps casts doubt on a logical port that has some of its members in common with another port.
func (ts *terminals) noteOverlaps(t *terminal) {
	if len(t.carriers()) == 0 {
		return
	}
	for _, other := range ts.onDevice[t.Device] {
		if t.shares(&other.Attachment) {
			t.doubtful = t.doubtful || t.Logical
			other.doubtful = other.doubtful || other.Logical
		}
	}
	ts.onDevice[t.Device] = append(ts.onDevice[t.Device], t)
}

// onlyPeer returns the far radio of a point-to-point hop, if that is all that a device leads to, and
// nothing is known beyond it. Otherwise it returns nil.
func (ts *terminals) onlyPeer(d *Device, a *Adjacency) *Device {
	links := func(of *Device) []*End {
		return slices.DeleteFunc(slices.Clone(of.Ends), func(e *End) bool { return !ts.finder.usable(e.Link) })
	}
	ends := links(d)
	if len(ends) != 2 || !ts.finder.transparent(d, a.Source) {
		return nil
	}
	for _, e := range ends {
		peer := e.Far().Device
		isHop := func(hop *Adjacency) bool { return hop.Source.Radio && hop.Route.single() && hop.Route.has(e.Link) }
		overRadio := slices.ContainsFunc(d.adjacencies, isHop) || slices.ContainsFunc(peer.adjacencies, isHop)
		if overRadio && len(links(peer)) == 1 && ts.finder.transparent(peer, a.Source) {
			return peer
		}
	}
	return nil
}

// atSwitch returns the terminal for all that lies beyond a switch and is not known. Its ports
// there count as one. If it is cabled to other switches, the path may leave from any of them.
func (ts *terminals) atSwitch(d *Device, a *Adjacency) *terminal {
	if t := ts.standsFor[d]; t != nil {
		return t
	}
	t := &terminal{Attachment: Attachment{Device: d, Unverified: !d.Junction}, indirect: true}
	ts.standsFor[d] = t
	if peer := ts.onlyPeer(d, a); peer != nil {
		t.Device = peer
		t.overRadio = true
		return t
	}
	if !ts.finder.transparent(d, a.Source) {
		t.doubtful = true
		return t
	}
	for queue := []*Device{d}; len(queue) > 0; queue = queue[1:] {
		for _, e := range queue[0].Ends {
			next := e.Far().Device
			if ts.standsFor[next] == nil && ts.finder.usable(e.Link) && ts.finder.transparent(next, a.Source) {
				ts.standsFor[next] = t
				t.doubtful = true
				queue = append(queue, next)
			}
		}
	}
	return t
}
