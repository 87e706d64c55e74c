package source

import (
	"context"
	"errors"
	"slices"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/snmp"
)

// maxPeers is the most rows of a radio's table. The largest sectors serve about 250.
const maxPeers = 1024

// errRowsShifted says that a table changed while it was being read.
var errRowsShifted = errors.New("the table's rows shifted while it was read")

// A radioReading is one reading of one radioTable.
type radioReading struct {
	device *Device
	family *radioFamily
	table  *radioTable

	rows []*radioRow
	// details holds, by column and then by index, what changes only with the rows.
	details map[string]map[string]snmp.Value
	chains  []snmp.Value
	// radios are the device's radio interfaces.
	radios []*collector.Interface
}

func (r *radioReading) read(ctx context.Context) ([]observe.Observation, error) {
	if r.table.only.column != "" {
		holds, known, err := r.inMode(ctx, r.table.only)
		if err != nil || (known && !holds) {
			return nil, err
		}
	}
	if err := r.watchRows(ctx); err != nil {
		return nil, err
	}
	if err := r.readDetails(ctx); err != nil {
		return nil, err
	}
	r.radios = r.family.radios(r.device.Inventory)
	var seen []observe.Observation
	for _, row := range r.rows {
		if observation, ok := r.observe(row); ok {
			seen = append(seen, observation)
		}
	}
	subscribers, err := r.listsSubscribers(ctx, len(seen))
	if err != nil {
		return nil, err
	}
	for i := range seen {
		// A peer that is listed but gone may have been gone for years.
		named := seen[i].Far.Hardware != "" || seen[i].Far.Address != ""
		seen[i].Optional = named && (subscribers || seen[i].State.Stopped())
	}
	return seen, nil
}

// inMode reports whether any of the device's radios is in a mode, and whether it says.
func (r *radioReading) inMode(ctx context.Context, mode radioMode) (holds, known bool, err error) {
	rows, err := r.device.Details(ctx, r.family.root+mode.column, maxPeers)
	holds = slices.ContainsFunc(rows, func(row snmp.Row) bool {
		return matchesAny(mode.values, ident.Text(row.Value.Octets()))
	})
	return holds, len(rows) > 0, err
}

// listsSubscribers reports whether the table's rows are an access point's stations.
func (r *radioReading) listsSubscribers(ctx context.Context, rows int) (bool, error) {
	if r.table.lists != eitherPeers {
		return r.table.lists == stations, nil
	}
	if rows != 1 {
		return true, nil
	}
	for _, mode := range r.table.multipoint {
		holds, _, err := r.inMode(ctx, mode)
		if !holds {
			return false, err
		}
	}
	return len(r.table.multipoint) > 0, nil
}

// watchRows finds the rows that any watched column has.
func (r *radioReading) watchRows(ctx context.Context) error {
	found := map[string]*radioRow{}
	for _, column := range r.table.watched() {
		cells, err := r.watch(ctx, column)
		if err != nil {
			return err
		}
		for _, cell := range cells {
			row := found[cell.Index]
			if row == nil {
				row = &radioRow{table: r.table, index: cell.Index, cells: map[string]snmp.Value{}}
				found[cell.Index] = row
				r.rows = append(r.rows, row)
			}
			row.cells[column] = cell.Value
		}
	}
	if r.table.chains == "" {
		return nil
	}
	chains, err := r.watch(ctx, r.table.chains)
	for _, chain := range chains {
		r.chains = append(r.chains, chain.Value)
	}
	// A radio that withholds its state still has its signal to give.
	if len(r.rows) == 0 && len(chains) > 0 {
		r.rows = []*radioRow{{table: r.table, index: "0"}}
	}
	return err
}

func (r *radioReading) watch(ctx context.Context, column string) ([]snmp.Row, error) {
	oid := r.family.root + column
	if column != r.table.mac {
		return r.device.Watch(ctx, oid, maxPeers)
	}
	macs, err := r.device.WatchStates(ctx, oid, maxPeers)
	if err != nil || len(macs) < 2 {
		return macs, err
	}
	// When a station leaves a numbered table between two requests, the rest move up and
	// one is missed. The column is therefore read once more whenever it has changed.
	again, err := r.device.Details(ctx, oid, maxPeers)
	if err == nil && !slices.Equal(macs, again) {
		r.device.forgetDetails()
		err = errRowsShifted
	}
	return macs, err
}

func (r *radioReading) readDetails(ctx context.Context) error {
	if len(r.rows) == 0 {
		return nil
	}
	r.details = map[string]map[string]snmp.Value{}
	for _, column := range []string{r.table.name, r.table.address, r.table.ifIndex, r.table.portName} {
		if column == "" {
			continue
		}
		cells, err := r.device.Details(ctx, r.family.root+column, maxPeers)
		if err != nil {
			return err
		}
		r.details[column] = byIndex(cells)
	}
	return nil
}

// observe puts a row in the common words. It reports false if the row is about no link.
func (r *radioReading) observe(row *radioRow) (observe.Observation, bool) {
	mac := row.mac()
	if isOwnMAC(r.device, mac) || (mac == "" && r.table.lists != onePeer) {
		return observe.Observation{}, false
	}
	seen := observe.Observation{State: row.state(), Remote: mac}
	seen.Far.Hardware = mac
	seen.Far.Name = ident.Text(r.details[r.table.name][row.index].Octets())
	seen.Far.Address = peerAddress(r.details[r.table.address][row.index])
	if !seen.State.Stopped() {
		chains := slices.Clone(r.chains)
		for _, column := range r.table.signals {
			chains = append(chains, row.cells[column])
		}
		seen.Signal = r.table.signal(chains)
	}

	var named bool
	seen.Near, named = r.namedPort(row)
	if !named && !r.table.falsePort && len(r.radios) == 1 {
		// IfIndex stays 0, since the table did not give it.
		seen.Near = observe.Endpoint{Port: r.radios[0].Name}
		r.device.Profile.Locate(&seen.Near)
	}
	if mac != "" {
		return seen, true
	}
	// Ceragon lists slots that hold no radio, and RouterOS radios that are turned off.
	port := r.device.named(seen.Near.Port)
	unused := (r.table.indexIsPort && !named) || (port != nil && port.State == collector.Shut && seen.State != observe.Up)
	// Without a MAC, the signal of a table that should have one may be an access point's average.
	mute := seen.State == observe.Unknown && (seen.Signal == nil || len(r.table.states) == 0)
	return seen, !unused && !mute
}

// namedPort returns the near end, if the row names one that can be believed.
func (r *radioReading) namedPort(row *radioRow) (observe.Endpoint, bool) {
	inventory := r.device.Inventory
	ifIndex := r.details[r.table.ifIndex][row.index].Int()
	if r.table.indexIsPort {
		ifIndex = lastPart(row.index)
	}
	name := ident.Text(r.details[r.table.portName][row.index].Octets())
	if port := r.device.named(name); port != nil {
		ifIndex = port.Index
	}
	if ifIndex == 0 {
		return observe.Endpoint{}, false
	}
	near, found := r.device.Port(ifIndex)
	if !found && len(inventory.Interfaces) > 0 {
		return observe.Endpoint{}, false
	}
	isRadio := slices.ContainsFunc(r.radios, func(i *collector.Interface) bool { return i.Index == ifIndex })
	if near.PortType == typeEthernet && !isRadio {
		return observe.Endpoint{}, false
	}
	return near, true
}
