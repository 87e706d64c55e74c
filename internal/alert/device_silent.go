package alert

import (
	"fmt"
	"slices"
	"time"

	"github.com/reliad/reliad/internal/graph"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/text"
)

// DeviceSilent says that devices do not answer, and that no failed link explains it.
const DeviceSilent model.AlertKind = "device_silent"

// manySilent is how many neighbouring devices must fall silent to be told of in one
// alert. So many agents do not fail together: the way to them has.
const manySilent = 5

type deviceSilent struct {
	// excusedUntil is, by device, when a cut or maintenance last explained its silence.
	// It is NoDeadline while one still does.
	excusedUntil map[string]time.Duration
	// firstAnswer is, by the id of an alert about many devices, when the first of them answered again.
	firstAnswer map[string]time.Duration
}

func newDeviceSilent() *deviceSilent { return &deviceSilent{firstAnswer: map[string]time.Duration{}} }

func (*deviceSilent) kind() Kind {
	return Kind{Name: DeviceSilent, Severity: model.Warning, coversSites: true, needsAllRegions: true}
}

// returnTime is how long devices are given to answer once the way to them is back.
func returnTime(e *evaluation) time.Duration { return 2*e.Interval + e.Lag }

func (r *deviceSilent) raise(e *evaluation) {
	excusedUntil := map[string]time.Duration{}
	seen := make([]bool, len(e.Nodes))
	for node := range e.Nodes {
		if seen[node] || !e.Nodes[node].Missing() {
			continue
		}
		area := silentAreaAround(e, node, seen)
		missing, overdue := r.unexplained(e, area, excusedUntil)
		link := area.likelyLink(e)
		switch {
		case missing == 1 || (missing < manySilent && link == nil):
			for _, device := range overdue {
				e.fire(r.alertForOne(e.Nodes[device], link))
			}
		case missing == 0 || len(overdue) < missing:
		case link != nil:
			e.fire(r.alertForLink(e, sortedSet(overdue), link))
		default:
			e.fire(r.alertForMany(e, sortedSet(overdue)))
		}
	}
	r.excusedUntil = excusedUntil
}

// unexplained counts the devices of an area that are missing polls for no known reason, and
// returns those that have done so for long enough. It notes the excuses that it finds.
func (r *deviceSilent) unexplained(e *evaluation, area silentArea, excusedUntil map[string]time.Duration) (missing int, overdue []int) {
	for _, member := range area.members {
		n := e.Nodes[member]
		if !n.Polled || e.isCovered(DeviceSilent, n.ID) {
			continue
		}
		if area.beyondCut || n.Site == model.SiteMaintenance || e.cutOffByFault(member) {
			excusedUntil[n.ID] = model.NoDeadline
			continue
		}
		// After a repair, routes take time to return, so the count of polls starts again.
		mayYetReturn := false
		if until, wasExcused := r.excusedUntil[n.ID]; wasExcused {
			excusedUntil[n.ID] = min(until, e.now)
			mayYetReturn = !e.MissedSince(n, excusedUntil[n.ID]+returnTime(e))
		}
		// The cut that explains the silence may be news that a neighbour has yet to bring.
		mayYetBeExplained := area.borderHeard < max(n.Polls.FirstMissed+area.witnessLag, area.witnessesDue)+e.Lag

		if n.Missing() {
			missing++
		}
		switch {
		case n.State != model.DeviceSilent:
		case mayYetReturn || mayYetBeExplained || n.Returning || e.converging(n):
			e.wake(e.now + min(e.Interval, time.Second))
		default:
			overdue = append(overdue, member)
		}
	}
	return missing, overdue
}

// converging reports whether a device fell silent as a link of some ring stopped or came back, and routes or
// spanning tree may still be finding the way to it. Further changes cannot put that off for long.
func (e *evaluation) converging(n *model.Node) bool {
	const helloTime = 2 * time.Second // spanning tree moves a port at the first BPDU
	withTheChange := n.Region == "" && n.EverAnswered() && n.Polls.FirstMissed <= e.rerouted()+e.Interval+e.Lag+helloTime
	until := min(e.rerouted(), n.Polls.FirstMissed+2*model.ConvergenceTime) + model.ConvergenceTime
	return withTheChange && !e.MissedSince(n, until)
}

// A silentArea is a stretch of the network in which no device answers.
type silentArea struct {
	members []int
	// borderHeard is the time since which every device on its border has answered.
	borderHeard time.Duration
	// beyondCut says that a cut parts it from every device that answers, as when
	// the daemon is itself on the side that has lost the gateways.
	beyondCut bool
	// border holds its links to the devices that answer.
	border []int
	// witnessLag is the longest that a source may take to tell of a failure behind its links' ports.
	// witnessesDue is when they have had that long since any of those links last came back.
	witnessLag, witnessesDue time.Duration
}

// likelyLink returns the one link behind which the area lies, if nothing but its port says that it works.
func (area *silentArea) likelyLink(e *evaluation) *model.Link {
	neverAnswered := func(node int) bool { return e.Nodes[node].Polled && !e.Nodes[node].EverAnswered() }
	if len(area.border) != 1 || slices.ContainsFunc(area.members, neverAnswered) {
		return nil
	}
	l := e.Links[area.border[0]]
	if l.WitnessLag > 0 {
		return nil
	}
	return l
}

func silentAreaAround(e *evaluation, node int, seen []bool) silentArea {
	area := silentArea{borderHeard: model.NoDeadline, witnessesDue: model.Never}
	area.members = e.group(node, seen, func(far int, by *model.Link) bool { return isTrusted(by) && !e.Nodes[far].Answering() })
	var acrossACut, joined bool
	for _, member := range area.members {
		for _, arc := range e.Arcs(member) {
			l, far := e.Links[arc.Edge], e.Nodes[arc.To]
			if isTrusted(l) {
				area.witnessLag = max(area.witnessLag, l.WitnessLag)
				area.witnessesDue = max(area.witnessesDue, l.Moved+l.WitnessLag)
			}
			if isTrusted(l) && far.Answering() {
				area.border = append(area.border, int(arc.Edge))
			}
			switch {
			case l.Suspect:
				area.borderHeard = model.Never
			case !far.Answering():
			case !isTrusted(l):
				acrossACut = acrossACut || e.cutOffByFault(int(arc.To)) || far.Site == model.SiteMaintenance
			case far.Region != "": // its daemon would have told of a cut by now
				joined = true
				area.borderHeard = min(area.borderHeard, e.now)
			default:
				joined = true
				area.borderHeard = min(area.borderHeard, far.Polls.Answered)
			}
		}
	}
	area.beyondCut = acrossACut && !joined
	return area
}

// alertForOne also names the link behind which the device lies, unless that is nil.
func (*deviceSilent) alertForOne(n *model.Node, behind *model.Link) model.Alert {
	device := names([]string{n.ID})
	if n.Address != "" && n.Address != n.ID {
		device += " at " + text.Safe(n.Address)
	}
	advice := "check that it is running, and its SNMP settings"
	if !n.EverAnswered() {
		advice = "check its address, the SNMP credentials and any firewall"
	}
	cause := []string{n.ID}
	if behind != nil {
		advice = "check that it is running, its SNMP settings, and whether link " + text.Safe(behind.ID) + " passes traffic although its port is up"
		cause = append(cause, behind.ID)
	}
	return model.Alert{
		Kind:    DeviceSilent,
		Subject: n.ID,
		Sites:   []string{n.ID},
		Cause:   cause,
		Message: fmt.Sprintf("Device %s has missed three polls, and no failed link explains it: %s.", device, advice),
	}
}

// alertForLink blames the one link behind which several devices fell silent.
func (*deviceSilent) alertForLink(e *evaluation, nodes []int, l *model.Link) model.Alert {
	sites := e.nodeIDs(nodes)
	nearest := sites[max(0, slices.IndexFunc(nodes, l.Touches))]
	return model.Alert{
		Kind:    DeviceSilent,
		Subject: nearest,
		Sites:   sites,
		Cause:   []string{l.ID},
		Message: fmt.Sprintf("Devices %s have all missed three polls, and link %s is the likely cause although its port stays up: "+
			"check the radios, or whatever else lies on it, and the power at %s.", names(sites), text.Safe(l.ID), text.Safe(nearest)),
	}
}

// alertForMany blames the devices that border on those that still answer, or else the daemon's own connection.
func (*deviceSilent) alertForMany(e *evaluation, nodes []int) model.Alert {
	leadsToAnswer := func(arc graph.Arc) bool { return e.Nodes[arc.To].Answering() }
	border := slices.DeleteFunc(slices.Clone(nodes), func(node int) bool { return !slices.ContainsFunc(e.Arcs(node), leadsToAnswer) })
	sites := e.nodeIDs(nodes)
	cause := e.nodeIDs(border)
	advice := fmt.Sprintf("check %s, and whether %s links pass traffic", names(cause), agree(len(cause), "its", "their"))
	if len(cause) == 0 {
		gatewayOrFirst := max(0, slices.IndexFunc(nodes, func(node int) bool { return e.Nodes[node].Gateway }))
		cause = []string{sites[gatewayOrFirst]}
		advice = "check how the machine that runs reliad reaches them, and its SNMP settings"
	}
	return model.Alert{
		Kind:    DeviceSilent,
		Subject: cause[0],
		Sites:   sites,
		Cause:   cause,
		Message: fmt.Sprintf("Devices %s have all missed three polls, and no failed link explains it: %s.", names(sites), advice),
	}
}

func (r *deviceSilent) ending(e *evaluation, f *firing) (message string, over bool) {
	if r.explained(e, f) {
		return fmt.Sprintf("The silence of %s is now explained by a link that is down.", names(f.Sites)), true
	}
	if len(f.Sites) > 1 {
		return r.endingForMany(e, f)
	}
	var how string
	node, known := e.NodeIndex(f.Subject)
	switch {
	case !known || !e.Nodes[node].Polled:
		how = "is no longer polled"
	case e.Nodes[node].State == model.DeviceUp:
		how = "answers again" + e.aftermath(f)
	case e.Nodes[node].Site == model.SiteMaintenance:
		how = "is now covered by maintenance"
	default:
		return "", false
	}
	return fmt.Sprintf("Device %s %s.", text.Safe(f.Subject), how), true
}

// explained reports whether a slow source has since shown that an alert's devices were cut off all along.
func (*deviceSilent) explained(e *evaluation, f *firing) bool {
	for _, id := range f.Sites {
		node, known := e.NodeIndex(id)
		if !known || !e.Nodes[node].Missing() || e.Possible.Reachable(node) || !e.cutOffByFault(node) {
			return false
		}
	}
	return slices.ContainsFunc(e.Links, func(l *model.Link) bool {
		cutsSomethingOff := e.Possible.Reachable(l.Ends[0].Node) != e.Possible.Reachable(l.Ends[1].Node)
		return isFault(l) && l.Loss != "" && l.LastUp <= f.since && cutsSomethingOff
	})
}

// endingForMany gives the rest time to follow the first device that answers. Any
// that stay silent then get an alert of their own.
func (r *deviceSilent) endingForMany(e *evaluation, f *firing) (message string, over bool) {
	var silent, answering []int
	for _, id := range f.Sites {
		node, known := e.NodeIndex(id)
		switch {
		case !known || !e.Nodes[node].Polled || e.Nodes[node].Site == model.SiteMaintenance:
		case e.Nodes[node].State == model.DeviceUp:
			answering = append(answering, node)
		default:
			silent = append(silent, node)
		}
	}
	firstAnswer, answeredBefore := r.firstAnswer[f.ID]
	delete(r.firstAnswer, f.ID)
	if len(answering) == 0 {
		return fmt.Sprintf("Devices %s are no longer polled, or are covered by maintenance.", names(f.Sites)), len(silent) == 0
	}
	if !answeredBefore {
		firstAnswer = e.now
	}
	hadTime := func(node int) bool { return e.MissedSince(e.Nodes[node], firstAnswer+returnTime(e)) }
	if len(silent) > 0 && !slices.ContainsFunc(silent, hadTime) {
		r.firstAnswer[f.ID] = firstAnswer
		e.wake(e.now + e.Interval)
		return "", false
	}
	n := len(answering)
	return fmt.Sprintf("%s %s %s again%s%s.", agree(n, "Device", "Devices"), names(e.nodeIDs(answering)), agree(n, "answers", "answer"),
		e.aftermath(f), butStill(e.nodeIDs(silent), "silent")), true
}
