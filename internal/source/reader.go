package source

import (
	"context"
	"errors"
	"time"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/snmp"
)

// A Reader reads the tables of one device, and remembers which the device lacks.
// It is not safe for concurrent use.
type Reader struct {
	device Device
	tables []table
	// outdated is an inventory from before the device's agent restarted.
	outdated *collector.Inventory
}

// A table is one source's standing with one device.
type table struct {
	Source
	// lacking says that the device has been found to lack it since the last discovery.
	lacking bool
	// everRead says that the device has had it at some time.
	everRead bool
}

// NewReader returns a reader of those sources that are tables. It opens no socket
// until one of them has a request of its own.
func NewReader(sources []Source, target snmp.Target, corrections Corrections) *Reader {
	r := &Reader{device: Device{Corrections: corrections, target: target}}
	for _, s := range sources {
		if s.Read != nil {
			r.tables = append(r.tables, table{Source: s})
		}
	}
	return r
}

// Read returns a batch for each table of a device that has just answered a poll.
// The inventory is that of the last discovery, and each discovery must make a new
// one. If it is nil, the device is asked nothing.
func (r *Reader) Read(ctx context.Context, inventory *collector.Inventory, status *collector.Status) []observe.Batch {
	// A restart may renumber the interfaces, and a row would then be put on the wrong port.
	if status.Restarted {
		r.outdated = inventory
	}
	if inventory == r.outdated {
		inventory = nil
	} else if inventory != nil {
		r.outdated = nil
	}
	if inventory != r.device.Inventory {
		r.rediscovered(inventory)
	}

	r.device.Ports = status.Ports
	batches := make([]observe.Batch, 0, len(r.tables))
	for i := range r.tables {
		if batch, ok := r.tables[i].read(ctx, &r.device); ok {
			batches = append(batches, batch)
		}
	}
	r.device.Ports = nil
	return batches
}

// rediscovered makes the reader ask again for all that the device has lacked.
func (r *Reader) rediscovered(inventory *collector.Inventory) {
	r.device.Inventory = inventory
	for i := range r.tables {
		r.tables[i].lacking = false
	}
	if r.device.session != nil {
		r.device.session.Refresh()
	}
}

// read returns the table's batch. It reports false if the device has never had the table.
func (t *table) read(ctx context.Context, device *Device) (observe.Batch, bool) {
	if !t.lacking {
		device.deadline = time.Time{}
		seen, err := t.Read(ctx, device)
		if !errors.Is(err, ErrNoTable) {
			t.everRead = true
			return observe.Batch{Kind: t.Kind, Complete: err == nil, Seen: seen}, true
		}
		t.lacking = true
	}
	// A table that has gone, as with its agent, says nothing of the rows that it had.
	return observe.Batch{Kind: t.Kind}, t.everRead
}

// Close frees the reader's socket, if it has one.
func (r *Reader) Close() {
	if r.device.session != nil {
		r.device.session.Close()
	}
}
