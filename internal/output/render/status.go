package render

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/text"
	"github.com/reliad/reliad/topology"
)

// leastAlerts are shown however short the other tables are, since the newest come last.
const leastAlerts = 20

// Status draws what is wrong now, and then where the risk lies. Rows limits each table.
func (p *Page) Status(s *snapshot.Status, rows int) {
	names := NewNames(networkOf(s))
	style, verdict := Verdict(s)
	p.Styled(style, "%s: %s", s.Name, verdict)
	p.Line("%s", Inventory(s))
	if s.Traps != nil {
		p.Line("Traps on %s, engine ID %s", s.Traps.Listen, s.Traps.EngineID)
	}
	if lost := sitesIn(s, model.SiteCutOff, names); len(lost) > 0 {
		p.Styled(Bad, "Cut off: %s", text.List(lost, rows))
	}
	if planned := sitesIn(s, model.SiteMaintenance, names); len(planned) > 0 {
		p.Line("Under or behind planned work: %s", text.List(planned, rows))
	}
	if unplaced := sitesIn(s, model.SiteUnknown, names); len(unplaced) > 0 {
		p.Styled(Warn, "No working link seen to a gateway: %s", text.List(unplaced, rows))
	}
	for _, problem := range s.Problems {
		p.Styled(Warn, "Trouble with the %s: %s", problem.Part, problem.Message)
	}
	p.alerts(s, max(rows, leastAlerts))
	p.regionsInTrouble(s, rows)
	p.linksNotUp(s, names, rows)
	p.devicesNotUp(s, names, rows)
	p.plannedWork(s, names, rows)
	p.shutPorts(s, names, rows)
	p.doubtfulLinks(s, names, rows)
	p.signals(s, names, rows)
	p.suspectedRisks(s, names, rows)
	p.liveRisk(s, names, rows)
}

func (p *Page) suspectedRisks(s *snapshot.Status, names *Names, rows int) {
	if len(s.SuspectedRisks) == 0 {
		return
	}
	table := NewTable(">together", ">by chance", "links")
	for _, risk := range s.SuspectedRisks[:min(len(s.SuspectedRisks), rows)] {
		table.Row(text.Count(risk.Together, "time"), fmt.Sprintf("%.2g", risk.Expected), names.Link(risk.Links[0]))
		for _, id := range risk.Links[1:] {
			table.Row("", "", "+ "+names.Link(id))
		}
	}
	p.Heading("Links that fail together, and may share a duct, a mast or power")
	p.Table(table)
	if more := len(s.SuspectedRisks) - rows; more > 0 {
		p.Styled(Dim, "  and %s more; --all lists them", text.Thousands(more))
	}
	p.Styled(Warn, "The figures below take them as independent until they are listed under risks in the configuration.")
}

// networkOf rebuilds as much of the network as naming needs.
func networkOf(s *snapshot.Status) *topology.Network {
	net, index := &topology.Network{}, map[string]int{}
	node := func(id, label string) int {
		if _, known := index[id]; !known {
			index[id] = len(net.Nodes)
			net.Nodes = append(net.Nodes, topology.Node{ID: id, Label: label})
		}
		return index[id]
	}
	for _, site := range s.Sites {
		node(site.ID, site.Name)
	}
	for _, device := range s.Devices {
		node(device.ID, device.Name)
	}
	for _, l := range s.Links {
		net.Links = append(net.Links, topology.Link{ID: l.ID, A: node(l.A, ""), B: node(l.B, ""), APort: l.APort, BPort: l.BPort})
	}
	return net
}

func where[T any](items []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !keep(item) })
}

func linksIn(s *snapshot.Status, state model.LinkState) []snapshot.Link {
	return where(s.Links, func(l snapshot.Link) bool { return l.State == state })
}

func sitesIn(s *snapshot.Status, state model.SiteState, names *Names) []string {
	var found []string
	for _, site := range s.Sites {
		if site.State == state {
			found = append(found, names.Node(site.ID))
		}
	}
	return found
}

// outOfSight returns the sites behind a cut or planned work. Their silence is no further fault.
func outOfSight(s *snapshot.Status) map[string]bool {
	ids := map[string]bool{}
	for _, site := range s.Sites {
		if site.State == model.SiteCutOff || site.State == model.SiteMaintenance {
			ids[site.ID] = true
		}
	}
	return ids
}

func unknownLinks(s *snapshot.Status, hidden map[string]bool) []snapshot.Link {
	return where(linksIn(s, model.LinkUnknown), func(l snapshot.Link) bool { return !hidden[l.A] && !hidden[l.B] })
}

// Verdict sums the status up in a few words, the worst first.
func Verdict(s *snapshot.Status) (Style, string) {
	var faults []string
	note := func(n int, noun, state string) {
		if n > 0 {
			faults = append(faults, text.Count(n, noun)+" "+state)
		}
	}
	style := Warn
	if note(len(where(s.Sites, func(s snapshot.Site) bool { return s.State == model.SiteCutOff })), "site", "CUT OFF"); len(faults) > 0 {
		style = Bad
	}
	note(len(linksIn(s, model.LinkDown)), "link", "down")
	note(len(where(s.Links, func(l snapshot.Link) bool { return l.Flapping })), "link", "flapping")
	hidden := outOfSight(s)
	note(len(where(s.Devices, func(d snapshot.Device) bool { return d.State == model.DeviceSilent && !hidden[d.ID] })), "device", "silent")
	note(len(s.Regions)-len(regionsOnline(s)), "region", "not heard")
	note(feedsIn(s, model.FeedFailing), "feed", "failing")
	note(len(unknownLinks(s, hidden)), "link", "in an unknown state")
	note(len(s.Alerts), "alert", "firing")
	note(len(s.Problems), "problem", "in the daemon")
	if s.MQTT.Configured && !s.MQTT.Connected {
		faults = append(faults, "no connection to the MQTT broker")
	}
	pathless := len(where(s.Sites, func(s snapshot.Site) bool { return s.State == model.SiteUnknown }))
	switch planned := len(linksIn(s, model.LinkMaintenance)); {
	case len(faults) > 0:
		return style, strings.Join(faults, ", ")
	case feedsIn(s, model.FeedUnknown) > 0:
		return Warn, text.Count(feedsIn(s, model.FeedUnknown), "feed") + " not read yet"
	case len(s.Devices) == 0 && s.MQTT.Configured:
		return Warn, "no region has reported yet"
	case len(s.Links) == 0:
		return Warn, "no links found yet; 'reliad probe ADDRESS' shows what a device reports"
	case pathless > 0 && len(s.Feeds) > 0: // a device that is polled has some path, or it would be silent
		return Warn, text.Count(pathless, "site") + " with no known path to a gateway"
	case planned > 0:
		return Good, "no faults, " + text.Count(planned, "link") + " in maintenance"
	}
	return Good, "all links up, no alerts"
}

// Inventory counts what the daemon watches.
func Inventory(s *snapshot.Status) string {
	polled := where(s.Devices, func(d snapshot.Device) bool { return d.Polled })
	answering := where(polled, func(d snapshot.Device) bool { return d.State == model.DeviceUp })
	broker := "off"
	if s.MQTT.Connected {
		broker = "connected"
	} else if s.MQTT.Configured {
		broker = "not connected"
	}
	if len(s.Regions) > 0 {
		broker += fmt.Sprintf(", %d of %s online", len(regionsOnline(s)), text.Count(len(s.Regions), "region"))
	}
	parts := []string{text.Count(len(s.Sites), "site"), fmt.Sprintf("%d of %s up", len(linksIn(s, model.LinkUp)), text.Count(len(s.Links), "link"))}
	if len(polled) > 0 || len(s.Feeds) == 0 {
		parts = append(parts, fmt.Sprintf("%d of %s answering", len(answering), text.Count(len(polled), "device")))
	}
	if len(s.Feeds) > 0 {
		parts = append(parts, fmt.Sprintf("%d of %s read", feedsIn(s, model.FeedRead), text.Count(len(s.Feeds), "feed")))
	}
	return strings.Join(parts, ", ") + ", MQTT " + broker
}

func feedsIn(s *snapshot.Status, state model.FeedState) (count int) {
	for _, f := range s.Feeds {
		if f.State == state {
			count++
		}
	}
	return count
}

// section draws the first rows of a list as a table, if it has any.
func section[T any](p *Page, title string, table *Table, items []T, rows int, add func(T)) {
	if len(items) == 0 {
		return
	}
	shown := min(len(items), rows)
	for _, item := range items[:shown] {
		add(item)
	}
	p.Heading(title)
	p.Table(table)
	if shown < len(items) {
		p.Styled(Dim, "  and %s more; --all shows them", text.Thousands(len(items)-shown))
	}
}

func elapsed(from, to time.Time) string {
	if from.IsZero() {
		return ""
	}
	return text.Span(max(0, to.Sub(from).Round(time.Second).Seconds()))
}

func (p *Page) alerts(s *snapshot.Status, rows int) {
	table := NewTable("severity", ">for", "message")
	section(p, "Alerts", table, s.Alerts, rows, func(alert model.Alert) {
		style := Warn
		if alert.Severity == model.Critical {
			style = Bad
		}
		table.StyledRow(style, string(alert.Severity), elapsed(alert.Time, s.Time), alert.Message)
	})
}

func regionsOnline(s *snapshot.Status) []model.Region {
	return where(s.Regions, func(r model.Region) bool { return r.State == model.RegionOnline })
}

func (p *Page) regionsInTrouble(s *snapshot.Status, rows int) {
	regions := where(s.Regions, func(r model.Region) bool { return r.State != model.RegionOnline || r.Refused != "" })
	table := NewTable("region", "state", ">devices", "why")
	section(p, "Regions in trouble", table, regions, rows, func(r model.Region) {
		why := cmp.Or(r.Cause, "not heard yet")
		if r.Refused != "" {
			why = "its latest report was refused: " + r.Refused
		}
		table.Row(r.Name, string(r.State), text.Thousands(r.Devices), why)
	})
}

func (p *Page) linksNotUp(s *snapshot.Status, names *Names, rows int) {
	links := slices.Concat(linksIn(s, model.LinkDown),
		where(linksIn(s, model.LinkUp), func(l snapshot.Link) bool { return l.Flapping }),
		unknownLinks(s, outOfSight(s)))
	table := NewTable("link", "state", ">for", ">failures", "how it is known")
	section(p, "Links in trouble", table, links, rows, func(link snapshot.Link) {
		state := string(link.State)
		if link.Flapping {
			state += ", flapping"
		}
		table.Row(names.Link(link.ID), state, elapsed(link.Since, s.Time), text.Thousands(link.Failures), HowKnown(&link))
	})
}

func (p *Page) devicesNotUp(s *snapshot.Status, names *Names, rows int) {
	hidden := outOfSight(s)
	devices := where(s.Devices, func(d snapshot.Device) bool {
		return d.Polled && !d.Maintenance && !hidden[d.ID] && (d.State == model.DeviceSilent || d.State != model.DeviceUp && d.Error != "")
	})
	table := NewTable("device", "address", "last error")
	section(p, "Devices that do not answer", table, devices, rows, func(device snapshot.Device) {
		table.Row(names.Node(device.ID), device.Address, device.Error)
	})
}

func (p *Page) plannedWork(s *snapshot.Status, names *Names, rows int) {
	table := NewTable("on", ">ends in")
	section(p, "Planned work", table, s.Maintenance, rows, func(work model.Maintenance) {
		left := elapsed(s.Time, work.Until)
		if work.Region != "" {
			left += ", says " + work.Region
		}
		table.Row(names.Node(names.Link(work.Subject)), left)
	})
}

func (p *Page) shutPorts(s *snapshot.Status, names *Names, rows int) {
	table := NewTable("port", ">for", "link")
	section(p, "Shut ports", table, where(s.Links, func(l snapshot.Link) bool { return l.ShutPort != "" }), rows, func(link snapshot.Link) {
		table.Row(link.ShutPort, elapsed(link.Since, s.Time), names.Link(link.ID))
	})
}

func (p *Page) liveRisk(s *snapshot.Status, names *Names, rows int) {
	if len(s.Links) == 0 {
		return
	}
	p.Blank()
	if s.Forecast != nil {
		p.Forecast(s, rows)
		p.Blank()
	}
	if s.Now == nil {
		p.Line("There are no figures of risk yet.")
		return
	}
	analysis := &Analysis{Names: names, Rows: rows, Prior: MostlyPrior(s), Caveats: RouterCaveats(s)}
	out := len(linksIn(s, model.LinkDown)) + len(linksIn(s, model.LinkMaintenance))
	if out > 0 {
		p.Styled(Bold, "The risk as things stand, with %s out, from %s", text.Count(out, "link"), LinksAlone(s))
		analysis.Usual = s.LongRun
	} else {
		p.Styled(Bold, "The risk from %s", LinksAlone(s))
	}
	p.hangingSites(s, names, rows)
	if s.Analyzing {
		analysis.Caveats = append(analysis.Caveats, "These figures are from before the last change; new ones are being worked out.")
	}
	brief := *s.Now
	brief.NarrowPlaces = brief.NarrowPlaces[:min(len(brief.NarrowPlaces), rows)]
	analysis.Report = &brief
	if s.Forecast == nil {
		p.Styled(Warn, NoForecast)
		p.risk(analysis)
		return
	}
	// The forecast has said what to expect of each site, so only what differs now is added.
	if out > 0 {
		p.headline(analysis)
	}
	p.assumptions(analysis)
	p.raisedRisks(s, names, rows)
	p.weakLinks(analysis)
}

func (p *Page) hangingSites(s *snapshot.Status, names *Names, rows int) {
	var hanging []string
	for _, site := range s.Sites {
		if site.State == model.SiteConnected && !site.Gateway && !site.Redundant {
			hanging = append(hanging, names.Node(site.ID))
		}
	}
	if len(hanging) > 0 {
		p.Line("One more link's failure could cut off %s.", text.List(hanging, rows))
	}
}

// RouterCaveats says how many routers fail at little more than the prior's rate, if any do.
func RouterCaveats(s *snapshot.Status) []string {
	prior := 0
	for _, device := range s.Devices {
		if s.RouterFailures && device.MostlyPrior {
			prior++
		}
	}
	if prior == 0 {
		return nil
	}
	return []string{priorCaveat(prior, text.Count(len(s.Devices), "router"))}
}

// MostlyPrior returns the ids of the links whose estimates rest mostly on the prior.
func MostlyPrior(s *snapshot.Status) map[string]bool {
	ids := map[string]bool{}
	for _, link := range s.Links {
		if link.MostlyPrior {
			ids[link.ID] = true
		}
	}
	return ids
}
