package linkstate

import (
	"time"

	"github.com/reliad/reliad/internal/observe"
)

// lingerTime is how long net-snmp goes on listing an interface that has been deleted, as a tunnel's is
// when the path beneath it fails. It calls the interface shut meanwhile (interface_fadeout in snmpd.conf).
const lingerTime = 5 * time.Minute

// wasDeleted reports whether a statement shows that a port which went from up to shut had in truth
// been deleted. One that is deleted after being shut for longer was the operator's doing.
func (r *Report) wasDeleted(s observe.Statement, reading *observe.Reading, clock *Clock) bool {
	gone := s.State == observe.Absent || s.Recreated
	wasUp := r.lastUp >= r.Since-clock.LongestGap()
	return gone && wasUp && reading.Began-r.Since <= lingerTime+time.Minute+clock.LongestGap()
}

// countDeletion counts as a failure, and as down time, what a port has been calling planned work.
func (l *Link) countDeletion(port *Report) {
	if l.Evidence.Failed {
		return
	}
	l.outage.failed = port.Since
	l.outage.reason = port.Source
	l.outage.lag = 0
	l.countFailure()
	l.Evidence.Down(l.clock.Mono-port.Since, l.clock.HalfLife)
	l.Effects.touch()
	l.Effects.note("link's port was deleted, not shut")
}
