package source

import (
	"context"
	"errors"
	"time"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/snmp"
)

// ErrNoTable says that a device lacks a table, and need not be asked for it again
// until its next discovery. A walk cannot tell a missing table from an empty one,
// so a source should get some variable that is there even when there are no rows.
var ErrNoTable = errors.New("the device has no such table")

// A Device is what a table source is given: one device that has just answered a poll.
type Device struct {
	// Inventory is from the device's last discovery. While it is nil, Walk and Get
	// send nothing and return [ErrNoTable].
	Inventory *collector.Inventory
	// Ports is what the poll found of the ports that have links.
	Ports []collector.PortStatus
	// Corrections are the operator's.
	Corrections Corrections

	target snmp.Target
	// session is nil until some source has a request of its own.
	session *snmp.Session
	// deadline ends the present source's requests. It is zero until the first of them.
	deadline time.Time
}

// Corrections say what the operator knows of a device's faults.
type Corrections struct {
	// Distrust names ports whose status is wrong, so that the far end decides.
	Distrust []string
	// DormantIsUp counts a dormant port as working, as PPPoE links often are.
	DormantIsUp bool
}

// Walk returns up to limit rows of a column. With an error it returns the rows
// read so far.
func (d *Device) Walk(ctx context.Context, column string, limit int) ([]snmp.Row, error) {
	if d.Inventory == nil {
		return nil, ErrNoTable
	}
	ctx, cancel := d.begin(ctx)
	defer cancel()
	return d.session.Walk(ctx, column, limit)
}

// Watch is like Walk, for a column that is read at every poll, such as a table's states.
func (d *Device) Watch(ctx context.Context, column string, limit int) ([]snmp.Row, error) {
	return d.Walk(ctx, column, limit)
}

// Details is like Walk, for a column that changes only when the source's watched rows come or go.
func (d *Device) Details(ctx context.Context, column string, limit int) ([]snmp.Row, error) {
	return d.Walk(ctx, column, limit)
}

// WatchValues is like Get, for variables that are read at every poll.
func (d *Device) WatchValues(ctx context.Context, oids ...string) ([]snmp.Value, error) {
	return d.Get(ctx, oids...)
}

// Get returns a value for each OID.
func (d *Device) Get(ctx context.Context, oids ...string) ([]snmp.Value, error) {
	if d.Inventory == nil {
		return nil, ErrNoTable
	}
	ctx, cancel := d.begin(ctx)
	defer cancel()
	return d.session.Get(ctx, oids)
}

// tableLimit is how long one table may hold up a reading, unless that would not
// leave time for two requests to run out.
const tableLimit = 5 * time.Second

// begin prepares for a request, and returns the context that bounds it.
func (d *Device) begin(ctx context.Context) (context.Context, context.CancelFunc) {
	if d.session == nil {
		d.session = snmp.NewSession(d.target)
	}
	if d.deadline.IsZero() {
		d.deadline = time.Now().Add(max(tableLimit, 2*d.target.Timeout))
	}
	return context.WithDeadline(ctx, d.deadline)
}

// Port returns the device's end of a link on the interface with an ifIndex. It
// reports false if the last discovery found no such interface.
func (d *Device) Port(ifIndex int) (observe.Endpoint, bool) {
	if d.Inventory == nil {
		return observe.Endpoint{}, false
	}
	for i := range d.Inventory.Interfaces {
		found := &d.Inventory.Interfaces[i]
		if found.Index == ifIndex {
			return observe.Endpoint{Port: found.Name, PortType: found.Type}, true
		}
	}
	return observe.Endpoint{}, false
}
