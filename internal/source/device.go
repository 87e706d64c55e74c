package source

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/snmp"
)

// ErrNoTable says that a device lacks a table, and need not be asked for it at each
// poll. A walk cannot tell a missing table from an empty one, so a source should
// watch some variable that is there even when there are no rows.
var ErrNoTable = errors.New("the device has no such table")

// errNotAsked says that a request was not sent, since an earlier one went unanswered.
var errNotAsked = errors.New("the device has stopped answering")

// A Device is what a table source is given: one device that has just answered a poll.
type Device struct {
	// Inventory and Profile are from the device's last discovery. While they are nil,
	// nothing is sent, and all requests return [ErrNoTable].
	Inventory *collector.Inventory
	Profile   *Profile
	// Ports is what the poll found of the ports that have links.
	Ports []collector.PortStatus
	// Corrections are the operator's.
	Corrections Corrections

	target snmp.Target
	// session is nil until some source has a request of its own.
	session *snmp.Session
	// present holds those of the sources' Presence in which the device has ever had something.
	present map[string]bool
	// stale says that the device should be discovered again.
	stale bool
	// ospfDeadTime is the longest of its OSPF interfaces', or 0. The rest of its area is taken to use the same.
	ospfDeadTime time.Duration
	// neighbors holds what is remembered of its LLDP and CDP tables.
	neighbors map[*observe.Kind]*neighborTable

	// The rest is about the reading in progress.
	now time.Time
	// uptime and neighborAgentGone are from the poll.
	uptime            time.Duration
	neighborAgentGone bool
	// table is the source that is reading.
	table *table
	// next holds the variable that follows each OID that has been asked about.
	next map[string]snmp.Variable
	// deadline ends the present source's requests. It is zero until the first of them.
	deadline time.Time
	// hurried says that the ports have bad news, and silent that a request went unanswered.
	hurried, silent bool
	// rowsChanged says that some source's rows have come or gone.
	rowsChanged bool
}

// Corrections say what the operator knows of a device's faults.
type Corrections struct {
	// Distrust names ports whose status is wrong, so that the far end decides.
	Distrust []string
	// DormantIsUp counts a dormant port as working, as PPPoE links often are.
	DormantIsUp bool
}

// Has reports whether the device has, or has had, anything in a subtree of some
// source's Presence. It sends nothing.
func (d *Device) Has(subtree string) bool { return d.present[subtree] }

// mayHave reports whether a source is a table that the device has had, or one that only reading can show.
func (d *Device) mayHave(s *Source) bool {
	return s.Read != nil && (len(s.Presence) == 0 || slices.ContainsFunc(s.Presence, d.Has))
}

// Walk returns up to limit rows of a column. With an error it returns the rows
// read so far.
func (d *Device) Walk(ctx context.Context, column string, limit int) (rows []snmp.Row, err error) {
	err = d.request(ctx, func(ctx context.Context) error {
		rows, err = d.session.Walk(ctx, column, limit)
		return err
	})
	return rows, err
}

// Get returns a value for each OID.
func (d *Device) Get(ctx context.Context, oids ...string) (values []snmp.Value, err error) {
	err = d.request(ctx, func(ctx context.Context) error {
		values, err = d.session.Get(ctx, oids)
		return err
	})
	return values, err
}

// askNext finds the variable that follows each OID, and adds it to next.
func (d *Device) askNext(ctx context.Context, oids []string) error {
	if len(oids) == 0 {
		return nil
	}
	return d.request(ctx, func(ctx context.Context) error {
		next, err := d.session.Next(ctx, oids)
		if d.next == nil {
			d.next = next
		} else {
			maps.Copy(d.next, next)
		}
		return err
	})
}

const (
	// tableLimit is how long one table may hold up a reading, unless that would not
	// leave time for a request to run out.
	tableLimit = 3 * time.Second
	// hurriedLimit is how long they all may, when a port has just stopped. The way to
	// the device may be changing, and the news must not wait for that.
	hurriedLimit = 500 * time.Millisecond
)

// request calls send within the present source's time. Once the device has failed to
// answer, nothing more is sent in this reading, so that it waits only once.
func (d *Device) request(ctx context.Context, send func(context.Context) error) error {
	if d.Inventory == nil {
		return ErrNoTable
	}
	if d.silent {
		return errNotAsked
	}
	if d.session == nil {
		d.session = snmp.NewSession(d.target)
	}
	if d.deadline.IsZero() {
		d.deadline = time.Now().Add(max(tableLimit, 3*d.target.Timeout/2))
	}
	ctx, cancel := context.WithDeadline(ctx, d.deadline)
	defer cancel()
	err := send(ctx)
	d.silent = ctx.Err() != nil || (errors.Is(err, snmp.ErrNoAnswer) && !errors.Is(err, snmp.ErrPartial))
	return err
}

// Port returns the device's end of a link on the interface with an ifIndex. If the
// last discovery found no such interface, it reports false and sets only IfIndex.
func (d *Device) Port(ifIndex int) (observe.Endpoint, bool) {
	end := observe.Endpoint{IfIndex: max(ifIndex, 0)}
	found := d.Profile.Locate(&end)
	return end, found
}
