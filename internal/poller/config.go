package poller

import (
	"net/netip"
	"time"

	"github.com/reliad/reliad/collector"
)

// Config says what to poll and how often.
type Config struct {
	Devices []Device
	// Links are those that no neighbour protocol can see.
	Links []StaticLink
	// SNMP is for the devices that the crawl finds.
	SNMP collector.Settings

	PollInterval      time.Duration
	DiscoveryInterval time.Duration
	// Networks are the only ranges in which an advertised address is polled.
	Networks []netip.Prefix
	// Include and Ignore override which neighbours count. A pattern is a
	// neighbour's name or chassis id, or DEVICE:PORT, with * for any text.
	Include, Ignore []string
	// TrapListen is a UDP host:port, or empty for no traps.
	TrapListen string
}

// A Device is an agent named in the configuration.
type Device struct {
	// Address is host or host:port.
	Address string
	// Name is the node's id. If empty, the device's own name is used.
	Name string
	SNMP collector.Settings
	// Distrust names ports whose status is wrong, so that the far end decides.
	Distrust []string
	// DormantIsUp counts a dormant port as working, as PPPoE links often are.
	DormantIsUp bool
}

// A StaticLink is a link named in the configuration. A port may be empty.
type StaticLink struct {
	A, APort string
	B, BPort string
}
