package source

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/reliad/reliad/internal/observe"
)

// RadioKind is the peers and link states that radios list in their makers' own MIBs.
var RadioKind = &observe.Kind{
	Name:  "radio",
	Loss:  "the radio lost its peer",
	Layer: observe.NeighborLayer,
	// A radio drops a peer after some seconds of missed frames. No MIB says how many.
	Lag:          5 * time.Second,
	AbsentIsDown: true,
	SharedPorts:  true,
	Radio:        true,
}

var radio = Source{Kind: RadioKind, Read: readRadios, Presence: radioPresence()}

func radioPresence() []string {
	var subtrees []string
	for i := range radioFamilies {
		family := &radioFamilies[i]
		subtrees = append(subtrees, family.presence()...)
		if family.vendor != "" {
			subtrees = append(subtrees, family.vendor)
		}
	}
	slices.Sort(subtrees)
	return slices.Compact(subtrees)
}

func readRadios(ctx context.Context, device *Device) ([]observe.Observation, error) {
	var seen []observe.Observation
	outcome := ErrNoTable
	for _, family := range familiesOf(device) {
		rows, err := readFamily(ctx, device, family)
		if errors.Is(err, ErrNoTable) {
			continue
		}
		seen = append(seen, rows...)
		outcome = err
		if err != nil {
			break
		}
	}
	return withoutIdleRadios(mergePeers(seen)), outcome
}

// familiesOf returns the families whose tables a device has. It sends nothing.
func familiesOf(device *Device) []*radioFamily {
	var found, likely []*radioFamily
	for i := range radioFamilies {
		family := &radioFamilies[i]
		switch {
		case slices.ContainsFunc(family.presence(), device.Has):
			found = append(found, family)
		case device.Has(family.vendor) && len(family.radios(device.Inventory)) > 0:
			likely = append(likely, family)
		}
	}
	if len(found) == 0 {
		return likely
	}
	return found
}

func readFamily(ctx context.Context, device *Device, family *radioFamily) ([]observe.Observation, error) {
	var seen []observe.Observation
	for i := range family.tables {
		reading := radioReading{device: device, family: family, table: &family.tables[i]}
		rows, err := reading.read(ctx)
		seen = append(seen, rows...)
		if err != nil {
			return seen, err
		}
	}
	own := family.root + family.own
	if len(seen) > 0 || family.bare || !device.Has(own) {
		return seen, nil
	}
	// Rows that went with the radio's own variables went with their agent.
	_, err := device.WatchFirst(ctx, own)
	return nil, err
}

// mergePeers makes one row of those that several tables have for one peer, or for one
// port if they name no peer. The first that is up prevails, or else the first.
func mergePeers(rows []observe.Observation) []observe.Observation {
	type peer struct {
		mac, port string
		ifIndex   int
	}
	places := make(map[peer]int, len(rows))
	merged := rows[:0]
	for _, row := range rows {
		key := peer{mac: row.Far.Hardware}
		if key.mac == "" {
			key = peer{port: row.Near.Port, ifIndex: row.Near.IfIndex}
		}
		at, repeated := places[key]
		if !repeated {
			places[key] = len(merged)
			merged = append(merged, row)
			continue
		}
		kept := &merged[at]
		if row.State == observe.Up && kept.State != observe.Up {
			*kept, row = row, *kept
		}
		kept.Far.Name = cmp.Or(kept.Far.Name, row.Far.Name)
		kept.Far.Address = cmp.Or(kept.Far.Address, row.Far.Address)
		kept.Signal = cmp.Or(kept.Signal, row.Signal)
	}
	return merged
}

// withoutIdleRadios drops a row that names no peer and is not up, if a peer is up on
// what may be the same port. An access point may also answer for the variables of a
// subscriber, and such a row would speak for all its stations.
func withoutIdleRadios(rows []observe.Observation) []observe.Observation {
	working := map[string]bool{}
	for _, row := range rows {
		if row.State == observe.Up && row.Far.Hardware != "" {
			working[row.Near.Port] = true
		}
	}
	return slices.DeleteFunc(rows, func(row observe.Observation) bool {
		idle := row.State != observe.Up && row.Far.Hardware == ""
		return idle && working[row.Near.Port]
	})
}
