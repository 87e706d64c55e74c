package source

import (
	"context"
	"encoding/binary"
	"errors"
	"slices"
	"time"

	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/snmp"
	"github.com/reliad/reliad/internal/sorting"
)

const (
	ospfOriginateNewLsas  = ospfMIB + ".1.9.0"
	ospfSpfRuns           = ospfMIB + ".2.1.4"
	ospfAreaLsaCksumSum   = ospfMIB + ".2.1.8"
	ospfLsdbAdvertisement = ospfMIB + ".4.1.8"
)

const (
	// fetchWait is how long a reading waits for the fetch that it has started.
	fetchWait = 250 * time.Millisecond
	// smallDatabase is the most advertisements that are fetched again at any sign of a
	// change. More are so at most once in refetchInterval, unless the routes were worked out anew.
	smallDatabase   = 64
	refetchInterval = 5 * time.Minute
	// electionTime is how long a change of designated router may keep the links in doubt.
	// A router advertises at most once in five seconds (RFC 2328, appendix B).
	electionTime = 15 * time.Second
	// cutOffMemory is how long a link is still listed after the advertisements of both its
	// ends have aged out behind a cut. Nothing says that it has failed.
	cutOffMemory = 24 * time.Hour
)

// databaseKind is the links of a whole OSPF area, from one router's database.
var databaseKind = &observe.Kind{
	Name:         "ospf-database",
	Protocol:     "ospf",
	Loss:         "OSPF lost its neighbour",
	Layer:        observe.RoutingLayer,
	Lag:          ospfDeadTime,
	AbsentIsDown: true,
}

// newOSPFDatabase returns the source, whose readers agree on which of them reads each area.
func newOSPFDatabase() Source {
	shared := &rota{readers: map[*database]cover{}}
	read := func(ctx context.Context, device *Device) ([]observe.Observation, error) {
		if device.table.database == nil {
			device.table.database = &database{rota: shared}
		}
		rows, err := device.table.database.read(ctx, device)
		for i := range rows {
			rows[i].Lag = device.ospfDeadTime
		}
		return rows, err
	}
	return Source{Kind: databaseKind, Read: read, Presence: []string{ospfLsdbAdvertisement}}
}

// A database is what is known of one router's.
type database struct {
	rota *rota
	// readAt is when the router was last read, and interval about how often it is.
	readAt   time.Time
	interval time.Duration

	// running is the fetch in progress, and last the latest that gave links.
	running, last *fetch
	// markers is as it was when the latest fetch began, at fetchedAt. That is zero if it failed.
	markers   databaseMarkers
	fetchedAt time.Time
	// electedBy is when the election that last shows should be over.
	electedBy time.Time
	// rows is made from last. cutOff holds those of them that cannot be reached, and since when.
	rows   []observe.Observation
	cutOff map[areaLink]time.Time
}

// databaseMarkers are the variables that move when the database does.
type databaseMarkers struct {
	self uint32
	// spfRuns moves when links change. The others move too when an advertisement is only
	// refreshed, as each is every half hour. FRR's checksums are always 0.
	spfRuns, checksums   []snmp.Row
	received, originated snmp.Value
}

func readMarkers(ctx context.Context, device *Device) (databaseMarkers, error) {
	var m databaseMarkers
	values, err := device.WatchValues(ctx, ospfRouterID+".0", ospfRxNewLsas, ospfOriginateNewLsas)
	if err != nil {
		return m, err
	}
	self := addressOf(routerID(values[0]))
	if !self.Is4() {
		return m, ErrNoTable
	}
	m.self = binary.BigEndian.Uint32(self.AsSlice())
	m.received = values[1]
	m.originated = values[2]
	device.noteCounter(m.received)
	m.spfRuns, err = device.Watch(ctx, ospfSpfRuns, maxAreas)
	if err != nil {
		return m, err
	}
	m.checksums, err = device.Watch(ctx, ospfAreaLsaCksumSum, maxAreas)
	return m, err
}

// areasOf returns the indexes of a column of the area table, or else the backbone's.
func areasOf(rows []snmp.Row) []string {
	if len(rows) == 0 {
		return []string{"0.0.0.0"}
	}
	areas := make([]string, len(rows))
	for i, row := range rows {
		areas[i] = row.Index
	}
	return areas
}

func (db *database) read(ctx context.Context, device *Device) ([]observe.Observation, error) {
	markers, err := readMarkers(ctx, device)
	if err != nil {
		db.rota.leave(db)
		return nil, err
	}
	areas := areasOf(markers.spfRuns)
	if len(markers.spfRuns) == 0 {
		areas = areasOf(markers.checksums)
	}
	db.notePace(device.now)
	if !db.takeTurn(markers.self, areas, device.now) {
		db.close()
		return nil, errLeftToAnother
	}

	// The links of a fetch that has ended are given even if more has changed since, or
	// an area that is never still would never be seen.
	fresh, err := db.collect(ctx, 0, device.now)
	if err == nil && db.running == nil && db.outdated(markers, device.now) {
		db.markers = markers
		db.fetchedAt = device.now
		db.running = startFetch(device.target, markers.self, areas)
		var fresher bool
		fresher, err = db.collect(ctx, fetchWait, device.now)
		fresh = fresh || fresher
	}
	switch {
	case err != nil:
		db.rota.leave(db)
		return nil, err
	case !fresh && db.running != nil:
		return nil, errUnfinished
	case fresh && !db.takeTurn(markers.self, areas, device.now):
		db.close()
		return nil, errLeftToAnother
	case db.last.electing && device.now.Before(db.electedBy):
		return nil, errUnfinished
	case db.last.err != nil:
		return slices.Clone(db.rows), errUnfinished
	}
	return slices.Clone(db.rows), nil
}

// notePace follows the poll interval, which the reader is not told. Polls that come
// early, as after a trap, wear the estimate down only slowly.
func (db *database) notePace(now time.Time) {
	gap := 5 * time.Second
	if !db.readAt.IsZero() {
		gap = min(now.Sub(db.readAt), 2*db.interval+time.Second)
	}
	db.interval = max(gap, db.interval*7/8)
	db.readAt = now
}

func (db *database) takeTurn(self uint32, areas []string, now time.Time) bool {
	offer := cover{areas: areas, until: now.Add(2*db.interval + time.Second)}
	if db.last != nil {
		offer.reachable = db.last.reachable
	}
	return db.rota.take(db, self, offer, now)
}

// outdated reports whether the database is to be fetched.
func (db *database) outdated(m databaseMarkers, now time.Time) bool {
	if db.last == nil || db.fetchedAt.IsZero() || m.self != db.markers.self {
		return true
	}
	old := &db.markers
	longAgo := now.Sub(db.fetchedAt) >= refetchInterval
	recomputed := !slices.Equal(m.spfRuns, old.spfRuns)
	touched := m.received != old.received || m.originated != old.originated || !slices.Equal(m.checksums, old.checksums)
	countsRuns := slices.ContainsFunc(m.spfRuns, func(row snmp.Row) bool { return row.Value.Octets() != "0" })
	switch {
	case db.last.size <= smallDatabase && (recomputed || touched):
		return true
	case db.last.size >= maxAdvertisements:
		return longAgo
	case countsRuns:
		return recomputed || (longAgo && (touched || db.last.err != nil))
	}
	hasMarkers := m.received.Exists() || len(m.checksums) > 0
	return touched || (longAgo && (!hasMarkers || db.last.err != nil))
}

// collect takes the outcome of the running fetch, if it ends in time. It reports whether
// there are new rows.
func (db *database) collect(ctx context.Context, limit time.Duration, now time.Time) (bool, error) {
	f := db.running
	if f == nil || !f.wait(ctx, limit) {
		return false, nil
	}
	db.running = nil
	if f.err != nil && !errors.Is(f.err, snmp.ErrPartial) {
		db.fetchedAt = time.Time{}
		return false, f.err
	}
	if db.last != nil && !db.last.electing {
		db.electedBy = now.Add(electionTime)
	}
	db.makeRows(f, now)
	db.last = f
	return true, nil
}

// makeRows lists a fetch's links. A router that is cut off cannot withdraw its
// advertisement, so of a link between two such routers it is known only that it exists.
func (db *database) makeRows(f *fetch, now time.Time) {
	unreachable := func(link areaLink) bool { return !f.reachable[link.near.router] && !f.reachable[link.far.router] }
	cutOff := map[areaLink]time.Time{}
	for link, since := range db.cutOff {
		if unreachable(link) && now.Sub(since) < cutOffMemory {
			cutOff[link] = since
		}
	}
	var links []areaLink
	note := func(link areaLink) {
		if _, known := cutOff[link]; !known && len(cutOff) < maxDatabaseLinks {
			cutOff[link] = now
		}
	}
	if db.last != nil {
		for _, link := range db.last.links {
			if unreachable(link) && db.last.reachable[link.near.router] {
				note(link)
			}
		}
	}
	for _, link := range f.links {
		if unreachable(link) {
			note(link)
		} else {
			links = append(links, link)
		}
	}
	for link := range cutOff {
		links = append(links, link)
	}
	sorting.Sort(links, compareAreaLinks)

	db.cutOff = cutOff
	db.rows = make([]observe.Observation, len(links))
	for i, link := range links {
		row := observe.Observation{Near: link.near.endpoint(), Far: link.far.endpoint(), State: observe.Up}
		row.Remote = row.Far.RouterID
		row.Near.Outdated = f.outdated[link.near.router]
		row.Far.Outdated = f.outdated[link.far.router]
		if unreachable(link) {
			row.State = observe.Unknown
		}
		db.rows[i] = row
	}
}

// close ends any fetch, makes way for another router, and forgets the links.
func (db *database) close() {
	if db.running != nil {
		db.running.stop()
	}
	db.rota.leave(db)
	*db = database{rota: db.rota, readAt: db.readAt, interval: db.interval}
}
