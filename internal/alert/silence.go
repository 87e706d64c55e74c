package alert

import (
	"fmt"
	"time"

	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/internal/monitor"
	"github.com/reliad/reliad/internal/snapshot"
	"github.com/reliad/reliad/internal/text"
)

// raiseSilence fires for each device whose silence nothing else explains.
func (t *Tracker) raiseSilence(s *scene) {
	excused := map[string]time.Duration{}
	seen := make([]bool, len(s.Nodes))
	for node := range s.Nodes {
		if n := &s.Nodes[node]; seen[node] || !n.Polled || n.Missed <= n.Answered {
			continue
		}
		q := s.quietAround(node, seen)
		for _, member := range q.members {
			n := &s.Nodes[member]
			at, was := t.excused[n.ID]
			switch {
			case !n.Polled || s.covered[about{snapshot.KindDeviceSilent, n.ID}]:
			case q.beyondCut || n.Site == snapshot.SiteMaintenance || s.lost(int(member)):
				excused[n.ID] = stillExcused
			case at == stillExcused:
				excused[n.ID] = s.now
				t.wake(s.now + s.Interval)
			default:
				if was {
					excused[n.ID] = at
				}
				// After a repair, routes take time to return: the count of polls starts again.
				t.considerSilence(s, n, q, !was || n.Missed >= at+2*s.Interval+s.Lag)
			}
		}
	}
	t.excused = excused
}

// stillExcused stands for the end of an excuse that has not ended.
const stillExcused = NoDeadline

func (t *Tracker) considerSilence(s *scene, n *monitor.Node, q quiet, counted bool) {
	if n.State != snapshot.DeviceSilent {
		return
	}
	// The cut that explains it may be news that a neighbour has yet to bring.
	if !counted || q.checked < n.Mute+s.Lag {
		t.wake(s.now + min(s.Interval, time.Second))
		return
	}
	message := names([]string{n.ID})
	if n.Address != "" && n.Address != n.ID {
		message += " at " + text.Safe(n.Address)
	}
	advice := "check that it is running, and its SNMP settings"
	if n.Answered == monitor.Never {
		advice = "check its address, the SNMP credentials and any firewall"
	}
	t.fire(s.At, snapshot.Alert{
		Kind: snapshot.KindDeviceSilent, Subject: n.ID, Sites: []string{n.ID}, Cause: []string{n.ID},
		Message: fmt.Sprintf("Device %s has missed three polls, and no failed link explains it: %s.", message, advice),
	})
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
				q.beyondCut = q.beyondCut || s.lost(int(arc.To)) && far.Answering() || far.Site == snapshot.SiteMaintenance && far.Answering()
			case far.Answering():
				joined, q.checked = true, min(q.checked, far.Answered)
			}
		}
	}
	q.beyondCut = q.beyondCut && !joined
	return q
}

func (s *scene) silenceEnding(f *firing) (message string, over bool) {
	var how string
	switch node, known := s.nodes()[f.Subject]; {
	case !known || !s.Nodes[node].Polled:
		how = "is no longer polled"
	case s.Nodes[node].State == snapshot.DeviceUp:
		how = "answers again" + s.aftermath(f)
	case s.Nodes[node].Site == snapshot.SiteMaintenance:
		how = "is now covered by maintenance"
	default:
		return "", false
	}
	return fmt.Sprintf("Device %s %s.", text.Safe(f.Subject), how), true
}
