package poller

import (
	"time"

	"github.com/reliad/reliad/collector"
)

// holdTime is how long a table may list a neighbour that has gone. It is CDP's default, and LLDP's is shorter.
const holdTime = 3 * time.Minute

// waitingPorts holds the ports with a neighbour that is left out because its row may be stale.
type waitingPorts map[port]*wait

type wait struct {
	since time.Time
	// revision is that of the device's last profile from within the hold time, or 0.
	revision int
}

// note takes in a survey's verdicts.
func (w *waitingPorts) note(verdicts []*collector.Verdict, now time.Time) {
	before := *w
	*w = waitingPorts{}
	for _, v := range verdicts {
		if !v.Waiting {
			continue
		}
		at := port{v.Device, v.Neighbor.LocalPort}
		(*w)[at] = before[at]
		if before[at] == nil {
			(*w)[at] = &wait{since: now}
		}
	}
}

// lasting returns the ports whose tables have been read again since the hold time ran out.
func (w *waitingPorts) lasting(polled map[string]*target, now time.Time) []collector.End {
	var ports []collector.End
	for at, each := range *w {
		t := polled[at.device]
		switch {
		case t == nil:
		case each.revision == 0 || now.Sub(each.since) < holdTime:
			each.revision = t.revision
		case each.revision != t.revision:
			ports = append(ports, collector.End{Node: at.device, Port: at.name})
		}
	}
	return ports
}
