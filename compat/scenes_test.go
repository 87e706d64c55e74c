package compat

import "testing"

// A scene is one event. Each begins from where the one before it settled.
type scene struct {
	name string
	// devices acts on the network. North and south are command lines for those daemons.
	devices func(*network)
	north   []string
	south   []string
}

func (s scene) act(t *testing.T, d *deployment) {
	if s.devices != nil {
		s.devices(d.network)
	}
	if s.north != nil && d.north != nil {
		output(t, d.north.command(s.north...))
	}
	if s.south != nil {
		output(t, d.south.command(s.south...))
	}
}

func cut(a, b string) func(*network)  { return func(n *network) { n.Cut(a, b) } }
func mend(a, b string) func(*network) { return func(n *network) { n.Mend(a, b) } }

// startMaintenance asks for the longest that is allowed, so that stored state shows it for as long as can be.
func startMaintenance(subject string) []string {
	return []string{"maintenance", "start", subject, "--for", "10y"}
}

// scenes are what every recording holds, so after a change to them or to the
// network each release must be recorded again.
var scenes = []scene{
	{name: "up"},
	{name: "cut", devices: cut("core", "hill")},
	{name: "mend", devices: mend("core", "hill")},
	{name: "shut-port", devices: func(n *network) { n.Shut("hill", "mill") }},
	{name: "open-port", devices: func(n *network) { n.Unshut("hill", "mill") }},
	{name: "maintenance", north: startMaintenance("core--hill")},
	{name: "cut-in-maintenance", devices: cut("core", "hill")},
	{name: "mend-in-maintenance", devices: mend("core", "hill")},
	{name: "end-maintenance", north: []string{"maintenance", "stop", "core--hill"}},
	{name: "cut-border", devices: cut("mill", "dam")},
	{name: "mend-border", devices: mend("mill", "dam")},
	{name: "power-off", devices: func(n *network) { n.Device("pump").PowerOff() }},
	{name: "power-on", devices: func(n *network) { n.Device("pump").PowerOn() }},
	{name: "flap-1-down", devices: cut("mill", "clinic")},
	{name: "flap-1-up", devices: mend("mill", "clinic")},
	{name: "flap-2-down", devices: cut("mill", "clinic")},
	{name: "flap-2-up", devices: mend("mill", "clinic")},
	{name: "flap-3-down", devices: cut("mill", "clinic")},
	{name: "flap-3-up", devices: mend("mill", "clinic")},

	// From here on nothing is undone, so that the last scene shows every kind of trouble.
	{name: "link-maintenance", north: startMaintenance("hill--school")},
	{name: "device-maintenance", north: startMaintenance("pump")},
	{name: "follower-maintenance", south: startMaintenance("hill--barn")},
	{name: "shut-spur", devices: func(n *network) { n.Shut("core", "shop") }},
	{name: "silent-device", devices: func(n *network) { n.Device("tower").Silence(true) }},
	{name: "cut-off", devices: cut("core", "farm")},
	{name: "cut-ring", devices: cut("hill", "mill")},
}
