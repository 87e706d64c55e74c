package poller

import (
	"log/slog"
	"net/netip"
	"slices"
	"time"

	"github.com/reliad/reliad/internal/snmp"
	"github.com/reliad/reliad/store"
)

// AddressTable holds the address at which each device that is listed by name last answered.
const AddressTable = "address"

// patience is how long a poll may spend on a first lookup and on a name's other addresses.
// It lets one dead name server time out, and is within the slack of systemd's watchdog.
const patience = 8 * time.Second

// An addressBook remembers what devices' names have stood for, so that they are still polled
// after a restart without a name server. Only Run's goroutine may use it.
type addressBook struct {
	log    *slog.Logger
	lookup snmp.Lookup
	// good is by a device's configured address.
	good map[string]netip.Addr
	// unsaved are the changes that have yet to be sent to the store.
	unsaved []store.Record
}

func newAddressBook(stored []store.Record, lookup snmp.Lookup, log *slog.Logger) *addressBook {
	b := &addressBook{log: log, lookup: lookup, good: map[string]netip.Addr{}}
	for _, r := range stored {
		// One that cannot be read is as good as none, and is replaced or dropped in time.
		b.good[r.Key], _ = netip.ParseAddr(string(r.Value))
	}
	return b
}

func (b *addressBook) optionsFor(d *Device) snmp.ResolverOptions {
	return snmp.ResolverOptions{Remembered: b.good[d.Address], Patience: patience, Lookup: b.lookup}
}

// note takes the state of a target's name after a poll, and logs what has changed.
func (b *addressBook) note(t *target, now snmp.Resolution) {
	name := t.device.Address
	last := b.good[name]
	if now.Good.IsValid() && now.Good != last {
		b.good[name] = now.Good
		b.unsaved = append(b.unsaved, store.Record{Table: AddressTable, Key: name, Value: []byte(now.Good.String())})
		if last.IsValid() {
			b.log.Info("device answers at another address", "device", name, "address", now.Good.String())
		}
	}
	fromMemory := now.Failure != nil && now.Good.IsValid()
	if fromMemory && !t.fromMemory {
		b.log.Warn("name does not resolve; polling its last known address",
			"device", name, "address", now.Good.String(), "error", now.Failure)
	}
	if t.fromMemory && !fromMemory {
		b.log.Info("name resolves again", "device", name)
	}
	t.fromMemory = fromMemory
}

// keepOnly drops the names that are not these devices'.
func (b *addressBook) keepOnly(devices []Device) {
	for name := range b.good {
		if !slices.ContainsFunc(devices, func(d Device) bool { return d.Address == name }) {
			delete(b.good, name)
			b.unsaved = append(b.unsaved, store.Record{Table: AddressTable, Key: name})
		}
	}
}

// takeUnsaved returns the changes since it was last called.
func (b *addressBook) takeUnsaved() []store.Record {
	records := b.unsaved
	b.unsaved = nil
	return records
}
