package lab

import (
	"cmp"
	"fmt"
	"os/exec"
	"strings"
	"testing"
)

// A Protocol is how the sites of a Field find their way to each other.
type Protocol string

// The protocols.
const (
	// Static leaves the routes to the test. See [Field.IP].
	Static Protocol = ""
	// OSPF has one area.
	OSPF Protocol = "ospf"
	// BGP makes each router an autonomous system.
	BGP Protocol = "bgp"
	// SpanningTree makes the sites switches on one subnet, with the kernel's 802.1D.
	// The first is the root.
	SpanningTree Protocol = "stp"
)

// A NetworkType is what OSPF takes each link for.
type NetworkType string

// The types of network. An unnumbered port borrows its router's own address.
const (
	PointToPoint NetworkType = "point-to-point"
	Broadcast    NetworkType = "broadcast"
	Unnumbered   NetworkType = "unnumbered"
)

// FieldOptions tune a Field. Every protocol says hello once a second.
type FieldOptions struct {
	Protocol Protocol
	// Network is PointToPoint unless it is set.
	Network NetworkType
	// DeadSeconds is OSPF's dead time or BGP's hold time, and 4 unless it is set.
	DeadSeconds int
	// BFD runs beneath OSPF or BGP, and gives up after 3 times 300 ms.
	BFD bool
	// LLDPSeconds is the time between LLDP frames, which are held for four times as
	// long. With 0 there is no lldpd.
	LLDPSeconds int
	// Traps sends the notifications of FRR and lldpd to the gateway's port 162.
	Traps bool
}

// A Field is a network with no management network. The monitor runs on the first
// site, the gateway, and polls the others over the links that it watches. Each site
// is a namespace with a real snmpd, and with FRR and lldpd as the options say.
//
// A link is a cable, "a-b", or a radio hop, "a~b". The ports of a radio hop lead to
// the radios, so they stay up whatever happens to the air or to the far site.
//
// Site a's port towards b is "to-b". The sites' own addresses count up from
// MonitorAddress. Link k, from 1, is 198.19.k.0/30, with .1 at the site named first.
// The community is "public".
type Field struct {
	tb      testing.TB
	options FieldOptions
	// wire holds the middle of every link: a bridge, with a filter for each direction.
	wire  namespace
	sites []*site
	links []*fieldLink
	// events is what the test has done to the network, and when.
	events []string
}

type fieldLink struct {
	ends  [2]*site
	radio bool
	cut   bool
}

// lead names the wire's end of the lead from one end of the link.
func (l *fieldLink) lead(end int) string { return l.ends[end].name + "-" + l.ends[1-end].name }

// hasCarrier reports whether the port at one end of the link is up.
func (l *fieldLink) hasCarrier(end int) bool {
	return !l.cut && !l.ends[end].off && (l.radio || !l.ends[1-end].off)
}

// NewField builds a network, and returns once its protocols have settled. Names
// have up to six letters and digits.
func NewField(tb testing.TB, options FieldOptions, links ...string) *Field {
	tb.Helper()
	options.Network = cmp.Or(options.Network, PointToPoint)
	options.DeadSeconds = cmp.Or(options.DeadSeconds, 4)
	needNamespaces(tb, "snmpd", "snmpbulkwalk")
	f := &Field{tb: tb, options: options, wire: newNamespace(tb)}
	f.wire.sysctl(noIPv6, "net/bridge/bridge-nf-call-iptables=0")
	for _, link := range links {
		f.lay(link)
	}
	f.setCarriers()
	f.boot(f.sites...)
	tb.Cleanup(f.showIfFailed)
	if options.Protocol != Static {
		f.AwaitSettled()
	}
	return f
}

func splitLink(link string) (a, b string) {
	a, b, _ = strings.Cut(strings.Replace(link, "~", "-", 1), "-")
	return a, b
}

// lay adds a link, and any site that is new.
func (f *Field) lay(link string) {
	f.tb.Helper()
	l := &fieldLink{radio: strings.Contains(link, "~")}
	a, b := splitLink(link)
	for end, name := range []string{a, b} {
		if f.find(name) == nil {
			f.sites = append(f.sites, newSite(f, name, len(f.sites)+1))
		}
		l.ends[end] = f.find(name)
	}
	f.links = append(f.links, l)
	k := len(f.links)
	// The mask lets LLDP through.
	f.wire.batch("ip", fmt.Sprintf("link add name hop%d up type bridge group_fwd_mask 0x4000 mcast_snooping 0", k))
	for end, s := range l.ends {
		p := sitePort{
			name:    "to-" + l.ends[1-end].name,
			address: fmt.Sprintf("198.19.%d.%d", k, 1+end),
			peer:    fmt.Sprintf("198.19.%d.%d", k, 2-end),
		}
		// A veth whose index equals its peer's reports a lost carrier late.
		f.wire.batch("ip", fmt.Sprintf("link add name %s index %d master hop%d type veth peer name %s netns %d",
			l.lead(end), 1000+2*k+end, k, p.name, s.pid))
		s.addPort(p)
	}
}

func (f *Field) find(name string) *site {
	for _, s := range f.sites {
		if s.name == name {
			return s
		}
	}
	return nil
}

func (f *Field) site(name string) *site {
	f.tb.Helper()
	s := f.find(name)
	if s == nil {
		f.tb.Fatalf("there is no site %q", name)
	}
	return s
}

// Sites lists the sites' names, the gateway's first.
func (f *Field) Sites() []string {
	names := make([]string, len(f.sites))
	for i, s := range f.sites {
		names[i] = s.name
	}
	return names
}

// Address returns a site's own address, which belongs to none of its links.
func (f *Field) Address(name string) string { return f.site(name).address }

// IP runs commands of ip at a site.
func (f *Field) IP(name string, lines ...string) {
	f.tb.Helper()
	f.site(name).batch("ip", lines...)
}

// Command returns a command that runs on the gateway.
func (f *Field) Command(name string, args ...string) *exec.Cmd {
	return f.sites[0].command(name, args...)
}

// Mosquitto starts a broker on the gateway's loopback. A test reaches it through [Broker.Subscribe].
func (f *Field) Mosquitto(conf ...string) *Broker {
	f.tb.Helper()
	return startBroker(f.tb, f.Command, conf)
}
