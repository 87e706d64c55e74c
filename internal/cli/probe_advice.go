package cli

import (
	"slices"

	"github.com/reliad/reliad/internal/source"
)

// advise says what to check if the device is of no use as it is. A doubtful neighbour
// is one that may be a router, and does not say so.
func (r *probeReport) advise(doubtful bool) string {
	switch {
	case len(r.Problems) > 0:
		return "Some tables were not read whole, so this may not be all. Try a longer --timeout or --time-limit, or --snmp-version 1."
	case len(r.Interfaces) == 0:
		return "The device shows no interfaces. Let these credentials read .1.3.6.1.2.1 and, for LLDP, .1.0.8802."
	case doubtful:
		return "A neighbour that does not call itself a router or bridge counts once it is listed under devices\n" +
			"or discovery.include. On Linux, lldpd says \"router\" only while IP forwarding is on."
	case len(r.Neighbors) > 0 || r.findsLinks():
		return ""
	case slices.ContainsFunc(r.Adjacencies, adjacency.isOptional):
		return "A radio's station or a BGP peer counts once it is listed under devices or discovery.include."
	case slices.Contains(r.Tables, source.RadioKind.Label()):
		return "The radio names no peer. If its link is up, list that under links in the configuration,\n" +
			"unless the far end names this radio."
	case r.hasRoutingTable:
		return "The router has no routing neighbours at present. Its links are found when they come up."
	case len(r.Protocols) > 0:
		return "The device hears no neighbours. Check that LLDP is on at the far end of each link."
	case slices.Contains(r.Tables, source.STPKind.Label()):
		return "LLDP is not exposed over SNMP, and in spanning tree this bridge names no other.\n" +
			"Its links are found by polling the bridges that name it."
	default:
		return "LLDP is not exposed over SNMP, and nor is a routing or radio table. Turn one on (on Linux: lldpd -x, or\n" +
			"FRR's -M snmp, and \"master agentx\" in snmpd.conf) and let these credentials read .1.0.8802 and .1.3.6.1.\n" +
			"Or list the device's links in the configuration."
	}
}

// findsLinks reports whether the tables alone give the daemon a link.
func (t *probedTables) findsLinks() bool {
	return t.Area != nil || slices.ContainsFunc(t.Adjacencies, adjacency.makesLink)
}

// makesLink reports whether the row is a link even if its far end is not polled.
func (a adjacency) makesLink() bool { return a.namesFarEnd() && !a.Optional }

func (a adjacency) isOptional() bool { return a.namesFarEnd() && a.Optional }

func (a adjacency) namesFarEnd() bool { return !a.kind.KnownLinksOnly && a.farName() != "" }
