package poller

import (
	"context"
	"net/netip"
	"sync/atomic"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/inventory/registry"
	"github.com/reliad/reliad/internal/snmp"
	"github.com/reliad/reliad/internal/source"
)

// A target is an address that is polled.
type target struct {
	// These are shared with the target's worker.
	device Device
	// credentials are the device's, as its traps are checked against them.
	credentials snmp.Target
	// phase is its place in the poll interval, from 0 to 1.
	phase    float64
	schedule atomic.Pointer[schedule]
	// pollNow asks for a poll, trapped says that a trap has come, and replan that the
	// schedule's timing has changed.
	pollNow, trapped, replan chan struct{}

	// The rest belongs to Run.
	agent *registry.Agent
	stop  context.CancelFunc
	// announcedAs is the id under which the last survey listed it.
	announcedAs string
	// profile and its inventory are from the last discovery, and are nil before the first.
	profile   *source.Profile
	inventory *collector.Inventory
	// revision counts the discoveries that differed from the one before.
	revision int
	// down names the ports that were not working at the last answered poll.
	down []string
	// named holds the ids of the devices that its tables named at that poll.
	named []string
	// everNamed says that they have at some time named one.
	everNamed bool
	// leads say where those of them might answer that are not polled.
	leads []lead
	// tablesUnread says that it has tables which may show links, and that they have yet to be heard in full.
	tablesUnread bool
	// held says that a reading of it waits for the next survey.
	held bool
	// pending says that it has yet to be discovered or to fail.
	pending bool
	retired bool
	// fromMemory says that its name does not resolve, and that its last known address is polled.
	fromMemory bool
	// advertisedAsSite says that what a neighbour hears of a crawled address is
	// enough to make it a site.
	advertisedAsSite bool
}

// newTarget returns a target whose place in the interval follows from its number.
func newTarget(d Device, number int) *target {
	credentials, _ := snmp.Settings(d.SNMP).Target(collector.DefaultTimeout) // they have been validated
	return &target{
		credentials: credentials,
		device:      d,
		phase:       phaseOf(number),
		pollNow:     make(chan struct{}, 1),
		trapped:     make(chan struct{}, 1),
		replan:      make(chan struct{}, 1),
		agent:       &registry.Agent{Address: d.Address, Name: d.Name},
		pending:     true,
	}
}

// endpoint returns the target's IP address and port. For a host name, the
// address is known only once the device has answered.
func (t *target) endpoint() netip.AddrPort {
	host, port, _ := collector.SplitAddress(t.device.Address)
	addr, err := netip.ParseAddr(host)
	if err != nil && t.inventory != nil {
		addr = t.inventory.Addresses[0]
	}
	return netip.AddrPortFrom(addr.Unmap().WithZone(""), port)
}

// reportable reports whether the target's readings are passed on. It must stand
// for a device that a survey has announced.
func (t *target) reportable() bool {
	id := t.agent.ID()
	if t.retired || id == "" || id != t.announcedAs {
		return false
	}
	// A first answer has no ports yet, and the device is about to get its name.
	awaitsName := t.pending && t.agent.Provisional()
	return !awaitsName
}
