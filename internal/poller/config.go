package poller

import (
	"errors"
	"fmt"
	"net/netip"
	"time"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/snmp"
)

// Config says what to poll and how often.
type Config struct {
	Devices []Device
	// Links are those that no neighbour protocol can see. Each end has a Name, and
	// perhaps a Port.
	Links []observe.Observation
	// SNMP is for the devices that the crawl finds.
	SNMP collector.Settings
	// Sources names those to use, by their labels. Nil stands for all.
	Sources []string

	PollInterval      time.Duration
	DiscoveryInterval time.Duration
	// Networks are the only ranges in which an advertised address is polled.
	Networks []netip.Prefix
	// Include and Ignore override which neighbours count. A pattern is a
	// neighbour's name or chassis id, or DEVICE:PORT, with * for any text.
	Include, Ignore []string
	// TrapListen is a UDP host:port, or empty for no traps.
	TrapListen string
	// TrapCommunity is accepted in traps besides each device's own credentials.
	TrapCommunity string
	// TrapEngine is what the senders of version 3 informs are told.
	TrapEngine snmp.Engine
}

// A Device is an agent named in the configuration.
type Device struct {
	// Address is host or host:port.
	Address string
	// Name is the node's id. If empty, the device's own name is used.
	Name string
	SNMP collector.Settings
	// Sources, unless it is nil, takes the place of the configuration's for this device.
	Sources []string
	// Distrust names ports whose status is wrong, so that the far end decides.
	Distrust []string
	// DormantIsUp counts a dormant port as working, as PPPoE links often are.
	DormantIsUp bool
}

func (c *Config) validate() error {
	if c.PollInterval <= 0 || c.DiscoveryInterval <= 0 {
		return errors.New("the poll and discovery intervals must be positive")
	}
	if len(c.Networks) > 0 {
		if err := c.SNMP.Validate(); err != nil {
			return fmt.Errorf("settings for discovered devices: %w", err)
		}
	}
	if c.TrapListen != "" && c.TrapEngine.ID == "" {
		return errors.New("traps need an engine ID")
	}
	taken := map[string]bool{}
	for _, d := range c.Devices {
		if _, err := collector.NewClient(d.Address, d.SNMP); err != nil {
			return fmt.Errorf("device %s: %w", d.Address, err)
		}
		if taken[d.id()] {
			return fmt.Errorf("device %s is listed twice: give each its own name", d.id())
		}
		taken[d.id()] = true
	}
	return nil
}

// id is what a device is called until it gives its own name.
func (d *Device) id() string {
	if d.Name != "" {
		return d.Name
	}
	return d.Address
}

// allows reports whether an advertised address may be sent to. A range's
// broadcast address may not: it would hand the community to everyone there.
func (c *Config) allows(addr netip.Addr) bool {
	inside := false
	for _, network := range c.Networks {
		if isBroadcast(addr, network) {
			return false
		}
		inside = inside || network.Contains(addr)
	}
	return inside
}

// isBroadcast reports whether an address is the last of an IPv4 range. A /31 or a
// /32 has no broadcast address (RFC 3021).
func isBroadcast(addr netip.Addr, network netip.Prefix) bool {
	isLast := network.Contains(addr) && !network.Contains(addr.Next())
	return isLast && addr.Is4() && network.Bits() < 31
}
