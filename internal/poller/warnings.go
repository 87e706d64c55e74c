package poller

import (
	"log/slog"
	"slices"

	"github.com/reliad/reliad/collector"
)

// A warning is something that the operator should hear once.
type warning struct{ message, device, detail string }

// A warner logs each warning when it first applies.
type warner struct {
	log *slog.Logger
	// logged holds those that applied at the last survey.
	logged map[warning]bool
}

// warn takes all the warnings that apply now.
func (w *warner) warn(warnings []warning) {
	current := make(map[warning]bool, len(warnings))
	for _, each := range warnings {
		current[each] = true
		if !w.logged[each] {
			w.log.Warn(each.message, "device", each.device, "detail", each.detail)
		}
	}
	w.logged = current
}

// warningsOf returns what is wrong with the targets and with their neighbours.
func warningsOf(p *pool, verdicts []*collector.Verdict) []warning {
	var warnings []warning
	for _, t := range p.targets {
		warnings = append(warnings, t.identityWarnings()...)
		warnings = append(warnings, t.inventoryWarnings(&p.config)...)
	}
	// One for each device is enough to send the operator to the probe command.
	unclear := map[string]bool{}
	for _, v := range verdicts {
		if v.Unclear && !unclear[v.Device] {
			unclear[v.Device] = true
			detail := v.Neighbor.Name + ": " + v.Reason
			warnings = append(warnings, warning{"neighbour left out; see reliad probe", v.Device, detail})
		}
	}
	if p.registry.Room() == 0 {
		warnings = append(warnings, warning{message: "too many nodes; new neighbours are left out"})
	}
	return warnings
}

// identityWarnings says why the target does not stand for a device of its own.
func (t *target) identityWarnings() []warning {
	original := t.agent.DuplicateOf()
	if t.agent.Configured && original != "" {
		return []warning{{"one device is configured twice", original, "also at " + t.device.Address}}
	}
	if t.leftOutAsHost() {
		const advice = "it calls itself a host; to watch it, list it under devices or discovery.include"
		return []warning{{"neighbour left out", t.inventory.Name, advice}}
	}
	return nil
}

// leftOutAsHost reports whether a candidate of the crawl answers, but has been given
// no id because nothing shows it to be a site.
func (t *target) leftOutAsHost() bool {
	isCandidate := !t.agent.Configured && t.agent.ID() == "" && t.agent.DuplicateOf() == ""
	answers := t.inventory != nil && !t.agent.Silent
	return isCandidate && answers && !t.advertisedAsSite
}

// inventoryWarnings says what the discovery of the target's device lacks.
func (t *target) inventoryWarnings(config *Config) []warning {
	id := t.agent.ID()
	if t.inventory == nil || id == "" {
		return nil
	}
	var warnings []warning
	for _, problem := range t.inventory.Problems {
		warnings = append(warnings, warning{"table not read whole", id, problem})
	}
	declared := config.declaredPorts(id)
	for _, name := range slices.Concat(declared, t.device.Distrust) {
		if name != "" && t.inventory.Port(name) == nil {
			warnings = append(warnings, warning{"configured port not found", id, name})
		}
	}
	if len(t.inventory.Protocols) == 0 && !t.everNamed && !t.tablesUnread && len(declared) == 0 {
		warnings = append(warnings, warning{"device exposes no neighbours", id, "turn on LLDP over SNMP, or list its links"})
	}
	return warnings
}

// declaredPorts returns the port, which may be empty, of each end of a declared link
// that names a device by its id.
func (c *Config) declaredPorts(id string) []string {
	var ports []string
	for _, link := range c.Links {
		if link.Near.Name == id {
			ports = append(ports, link.Near.Port)
		}
		if link.Far.Name == id {
			ports = append(ports, link.Far.Port)
		}
	}
	return ports
}
