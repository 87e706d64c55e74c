package collector

import (
	"math/bits"
	"slices"
	"strconv"
	"time"

	"github.com/reliad/reliad/internal/snmp"
)

// markerOIDs are the variables that move when a table does.
var markerOIDs = [...]string{
	".1.3.6.1.2.1.2.1.0",            // ifNumber
	".1.3.6.1.2.1.31.1.5.0",         // ifTableLastChange
	".1.0.8802.1.1.2.1.2.1.0",       // lldpStatsRemTablesLastChangeTime
	".1.3.111.2.802.1.1.13.1.2.1.0", // lldpV2StatsRemTablesLastChangeTime
	".1.3.6.1.4.1.9.9.23.1.3.5.0",   // cdpGlobalLastChange
}

// firstNeighborMarker is where in markerOIDs the neighbour tables' begin.
const firstNeighborMarker = 2

var markerOf = map[string]int{protocolLLDP: 2, protocolV2: 3, protocolCDP: 4}

type markers [len(markerOIDs)]snmp.Value

const (
	// maxIdle is how often markers may move for nothing. Some agents move them
	// with each frame that they receive.
	maxIdle = 3
	// maxSpares is how many unlinked ports a poll may look at.
	maxSpares = 12
	// maxRows is how many neighbours' rows it may. With eight ports, that still makes one request.
	maxRows = 8
	// settleTime is how long a neighbour may take to be heard: CDP speaks once a minute.
	settleTime = 90 * time.Second
)

// noteVanished remembers the neighbour markers that the device used to have, so that a poll sees their agent return.
func (d *discovery) noteVanished(last *discovery) {
	for at := firstNeighborMarker; at < len(d.markers); at++ {
		d.vanished[at] = !d.markers[at].Exists() && (last.markers[at].Exists() || last.vanished[at])
	}
}

func (d *discovery) countIdle(last *discovery) {
	same := slices.EqualFunc(d.inventory.Neighbors, last.inventory.Neighbors, func(a, b Neighbor) bool {
		return a.LocalPort == b.LocalPort && a.Chassis == b.Chassis && a.Name == b.Name && a.Port == b.Port
	})
	if same && d.markers != last.markers {
		d.idle = min(last.idle+1, maxIdle)
	}
	if same {
		d.shifts = last.shifts + count(last.rowMissed.Load())
	}
}

// A neighborRow is the OID of a neighbour's row, and the ifIndex of its port.
type neighborRow struct {
	index int
	oid   string
}

// rowsOn returns the OIDs of the neighbours' rows on some ports, so that a poll can see one age out.
func (d *discovery) rowsOn(watched func(index int) bool) []string {
	var oids []string
	for _, row := range d.rows {
		if d.shifts < maxIdle && len(oids) < maxRows && watched(row.index) {
			oids = append(oids, row.oid)
		}
	}
	return oids
}

// mayHideChange reports whether a marker has just moved that counts whole seconds,
// as lldpd's does. A second change in the same second leaves it as it is.
func (d *discovery) mayHideChange(last *discovery) bool {
	const second = ticks(time.Second / tick)
	for at := firstNeighborMarker; at < len(d.markers); at++ {
		stamp, ok := ticksOf(d.markers[at])
		if ok && stamp%second == 0 && distance(stamp, d.clock.uptime) <= 3*second && (last == nil || last.markers[at] != d.markers[at]) {
			return true
		}
	}
	return false
}

// announcesNeighbors reports whether the markers can be relied on to tell of a new neighbour.
func (d *discovery) announcesNeighbors() bool {
	protocols := d.inventory.Protocols
	return d.idle < maxIdle && len(protocols) > 0 && !slices.ContainsFunc(protocols, func(p string) bool {
		at, ok := markerOf[p]
		n, _ := d.markers[at].Number()
		return !ok || n == 0
	})
}

// A lookout decides when a device should be discovered again. It asks for the
// markers with each poll. Where they are missing or useless, it asks after a few
// ports that have no link instead, in turn, and after the rows of those that have one.
type lookout struct {
	// spareUp holds the unlinked ports by ifIndex, and whether each was up.
	spareUp map[int]bool
	spares  []int
	turn    int

	// since and polls run from when a port came up whose neighbour may not have spoken yet.
	since time.Time
	polls uint
}

func (l *lookout) reset(inv *Inventory) {
	was := l.spareUp
	l.spareUp, l.spares = map[int]bool{}, nil
	for at := range inv.Interfaces {
		i := &inv.Interfaces[at]
		if !i.logical() && i.Type != typeLoopback {
			l.spareUp[i.Index] = i.State == Up
			l.spares = append(l.spares, i.Index)
			if up, known := was[i.Index]; known && !up && i.State == Up {
				l.expect(time.Now())
			}
		}
	}
}

// ask adds the lookout's questions to a poll, and returns what reads the answers.
func (l *lookout) ask(q *query, d *discovery, watched func(index int) bool) func(now time.Time) (stale, agentGone bool) {
	announces := d.announcesNeighbors()
	marks := d.markersToWatch()
	var spares []int
	var rows []string
	if !announces {
		spares = l.nextSpares(watched)
		rows = d.rowsOn(watched)
	}
	first := len(q.oids)
	for _, at := range marks {
		q.add(markerOIDs[at])
	}
	for _, index := range spares {
		q.add(ifOperStatus + "." + strconv.Itoa(index))
	}
	q.add(rows...)

	return func(now time.Time) (stale, agentGone bool) {
		values := q.values[first:]
		stale, agentGone = d.compareMarkers(marks, values)
		stale = stale || (d.unsettled && now.Sub(d.clock.answered) > time.Second)
		values = values[len(marks):]
		for i, index := range spares {
			if values[i].Int() == statusUp {
				l.spareUp[index] = true
				l.expect(now)
			}
		}
		values = values[len(spares):]
		if !agentGone && slices.Contains(values[:len(rows)], snmp.Value{}) {
			d.rowMissed.Store(true)
			stale = true
		}
		return (l.due(now) && !announces) || stale, agentGone
	}
}

// markersToWatch returns the places in markerOIDs of those that are worth asking for.
func (d *discovery) markersToWatch() []int {
	var marks []int
	for at, value := range d.markers {
		if (value.Exists() || d.vanished[at]) && (at < firstNeighborMarker || d.idle < maxIdle) {
			marks = append(marks, at)
		}
	}
	return marks
}

// compareMarkers reports whether any of some markers has moved, and whether a neighbour table's has gone.
func (d *discovery) compareMarkers(marks []int, values []snmp.Value) (moved, agentGone bool) {
	for i, at := range marks {
		if values[i].Exists() {
			moved = moved || values[i] != d.markers[at]
		} else if at >= firstNeighborMarker && !d.vanished[at] {
			agentGone = true
		}
	}
	return moved, agentGone
}

// nextSpares returns the next few ports that have no link and were not up.
func (l *lookout) nextSpares(watched func(index int) bool) []int {
	var spares []int
	for tried := 0; tried < len(l.spares) && len(spares) < maxSpares; tried++ {
		l.turn = (l.turn + 1) % len(l.spares)
		if index := l.spares[l.turn]; !l.spareUp[index] && !watched(index) {
			spares = append(spares, index)
		}
	}
	return spares
}

// expect notes that a neighbour may soon be heard.
func (l *lookout) expect(now time.Time) { l.since, l.polls = now, 0 }

// due is true at the 1st, 2nd, 4th, 8th... poll after expect, until one has come after settleTime.
func (l *lookout) due(now time.Time) bool {
	if l.since.IsZero() {
		return false
	}
	l.polls++
	if bits.OnesCount(l.polls) != 1 {
		return false
	}
	if now.Sub(l.since) > settleTime {
		l.since = time.Time{}
	}
	return true
}
