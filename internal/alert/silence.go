package alert

import (
	"fmt"
	"slices"
	"time"

	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/monitor"
	"github.com/reliad/reliad/internal/text"
)

// crowd is how many neighbouring devices must fall silent to be told of in one
// alert. So many agents do not fail together: the way to them has.
const crowd = 5

// raiseSilence fires for the devices whose silence nothing else explains.
func (t *Tracker) raiseSilence(s *scene) {
	excused := map[string]time.Duration{}
	seen := make([]bool, len(s.Nodes))
	for node := range s.Nodes {
		if n := &s.Nodes[node]; seen[node] || !n.Polled || n.Missed <= n.Answered {
			continue
		}
		q := s.quietAround(node, seen)
		var untold, due []int
		for _, member := range q.members {
			n := &s.Nodes[member]
			at, was := t.excused[n.ID]
			if !n.Polled || s.covered[about{model.KindDeviceSilent, n.ID}] {
				continue
			}
			if q.beyondCut || n.Site == model.SiteMaintenance || s.lost(int(member)) {
				excused[n.ID] = stillExcused
				continue
			}
			if was {
				at = min(at, s.now)
				excused[n.ID] = at
			}
			if n.Missed > n.Answered {
				untold = append(untold, int(member))
			}
			switch {
			case n.State != model.DeviceSilent:
			// After a repair, routes take time to return: the count of polls starts again.
			// And the cut that explains it may be news that a neighbour has yet to bring.
			case was && n.Missed < at+s.returnTime(), q.checked < n.Mute+s.Lag:
				t.wake(s.now + min(s.Interval, time.Second))
			default:
				due = append(due, int(member))
			}
		}
		if len(untold) < crowd {
			for _, node := range due {
				t.fire(s.At, deviceSilence(&s.Nodes[node]))
			}
		} else if len(due) >= len(untold) {
			t.fire(s.At, s.crowdSilence(sortedSet(due)))
		}
	}
	t.excused = excused
}

// stillExcused stands for the end of an excuse that has not ended.
const stillExcused = NoDeadline

// returnTime is how long devices are given to answer once the way to them is back.
func (s *scene) returnTime() time.Duration { return 2*s.Interval + s.Lag }

func deviceSilence(n *monitor.Node) model.Alert {
	message := names([]string{n.ID})
	if n.Address != "" && n.Address != n.ID {
		message += " at " + text.Safe(n.Address)
	}
	advice := "check that it is running, and its SNMP settings"
	if n.Answered == monitor.Never {
		advice = "check its address, the SNMP credentials and any firewall"
	}
	return model.Alert{
		Kind: model.KindDeviceSilent, Subject: n.ID, Sites: []string{n.ID}, Cause: []string{n.ID},
		Message: fmt.Sprintf("Device %s has missed three polls, and no failed link explains it: %s.", message, advice),
	}
}

// crowdSilence blames the devices that border on those that still answer, or else the daemon's own connection.
func (s *scene) crowdSilence(nodes []int) model.Alert {
	border := slices.DeleteFunc(slices.Clone(nodes), func(node int) bool {
		return !slices.ContainsFunc(s.Graph.Arcs(int32(node)), func(arc graph.Arc) bool { return s.Nodes[arc.To].Answering() })
	})
	sites, cause := s.nodeIDs(nodes), s.nodeIDs(border)
	advice := fmt.Sprintf("check %s, and whether %s links pass traffic", names(cause), agree(len(cause), "its", "their"))
	if len(cause) == 0 {
		nearest := max(0, slices.IndexFunc(nodes, func(node int) bool { return s.Nodes[node].Gateway }))
		cause, advice = []string{sites[nearest]}, "check how the machine that runs reliad reaches them, and its SNMP settings"
	}
	return model.Alert{
		Kind: model.KindDeviceSilent, Subject: cause[0], Sites: sites, Cause: cause,
		Message: fmt.Sprintf("Devices %s have all missed three polls, and no failed link explains it: %s.", names(sites), advice),
	}
}

// lost reports whether faults have left a node without a path.
func (s *scene) lost(node int) bool {
	return !s.trusted().Reachable[node] && s.intended().Reachable[node]
}

// A quiet is a stretch of the network in which no device answers.
type quiet struct {
	members []int32
	// checked is the time since which every device on its border has answered.
	checked time.Duration
	// beyondCut says that a cut parts it from every device that answers, as when
	// the monitor is itself on the side that has lost the gateways.
	beyondCut bool
}

func (s *scene) quietAround(node int, seen []bool) quiet {
	q := quiet{checked: NoDeadline}
	q.members = s.Graph.Reach(int32(node), seen, func(arc graph.Arc) bool {
		return trusted(&s.Links[arc.Edge]) && !s.Nodes[arc.To].Answering()
	})
	joined := false
	for _, member := range q.members {
		for _, arc := range s.Graph.Arcs(member) {
			l, far := &s.Links[arc.Edge], &s.Nodes[arc.To]
			switch {
			case l.Suspect:
				q.checked = monitor.Never
			case !trusted(l):
				q.beyondCut = q.beyondCut || s.lost(int(arc.To)) && far.Answering() || far.Site == model.SiteMaintenance && far.Answering()
			case far.Answering():
				joined, q.checked = true, min(q.checked, far.Answered)
			}
		}
	}
	q.beyondCut = q.beyondCut && !joined
	return q
}

func (s *scene) silenceEnding(f *firing) (message string, over bool) {
	if len(f.Sites) > 1 {
		return s.crowdEnding(f)
	}
	var how string
	switch node, known := s.nodes()[f.Subject]; {
	case !known || !s.Nodes[node].Polled:
		how = "is no longer polled"
	case s.Nodes[node].State == model.DeviceUp:
		how = "answers again" + s.aftermath(f)
	case s.Nodes[node].Site == model.SiteMaintenance:
		how = "is now covered by maintenance"
	default:
		return "", false
	}
	return fmt.Sprintf("Device %s %s.", text.Safe(f.Subject), how), true
}

// crowdEnding gives the rest time to follow the first device that answers. Any
// that stay silent then get an alert of their own.
func (s *scene) crowdEnding(f *firing) (message string, over bool) {
	var silent, answering []string
	latestMiss := monitor.Never
	for _, id := range f.Sites {
		switch node, known := s.nodes()[id]; {
		case !known || !s.Nodes[node].Polled || s.Nodes[node].Site == model.SiteMaintenance:
		case s.Nodes[node].State == model.DeviceUp:
			answering = append(answering, id)
		default:
			silent, latestMiss = append(silent, id), max(latestMiss, s.Nodes[node].Missed)
		}
	}
	if len(answering) == 0 {
		f.turned = NoDeadline
		return fmt.Sprintf("Devices %s are no longer polled, or are covered by maintenance.", names(f.Sites)), len(silent) == 0
	}
	if f.turned = min(f.turned, s.now); len(silent) > 0 && latestMiss < f.turned+s.returnTime() {
		s.wake(s.now + s.Interval)
		return "", false
	}
	n := len(answering)
	return fmt.Sprintf("%s %s %s again%s%s.", agree(n, "Device", "Devices"), names(answering), agree(n, "answers", "answer"),
		s.aftermath(f), still(silent, "silent")), true
}
