package snmp

import (
	"slices"
	"strconv"
	"strings"

	"github.com/gosnmp/gosnmp"
)

const snmpTrapOID = ".1.3.6.1.6.3.1.1.4.1.0"

// linkNews lists the notifications after which a link may be in another state.
var linkNews = []string{
	".1.3.6.1.6.3.1.1.5.1",  // coldStart
	".1.3.6.1.6.3.1.1.5.2",  // warmStart
	".1.3.6.1.6.3.1.1.5.3",  // linkDown
	".1.3.6.1.6.3.1.1.5.4",  // linkUp
	".1.0.8802.1.1.2.0.0.1", // lldpRemTablesChange

	".1.3.6.1.2.1.14.16.2.2",      // ospfNbrStateChange
	".1.3.6.1.2.1.14.16.2.12",     // ospfOriginateLsa, which is not sent for a mere refresh
	".1.3.6.1.2.1.14.16.2.13",     // ospfMaxAgeLsa
	".1.3.6.1.2.1.14.16.2.16",     // ospfIfStateChange
	".1.3.6.1.2.1.191.0.2",        // ospfv3NbrStateChange
	".1.3.6.1.2.1.191.0.10",       // ospfv3IfStateChange
	".1.3.6.1.4.1.2636.5.4.1.0.2", // jnxOspfv3NbrStateChange
	".1.3.6.1.2.1.138.0.17",       // isisAdjacencyChange
	".1.3.6.1.4.1.9.10.118.0.17",  // ciiAdjacencyChange, Cisco's

	".1.3.6.1.2.1.15.0.1",           // bgpEstablishedNotification (RFC 4273)
	".1.3.6.1.2.1.15.0.2",           // bgpBackwardTransNotification
	".1.3.6.1.2.1.15.7.1",           // bgpEstablished (RFC 1657)
	".1.3.6.1.2.1.15.7.2",           // bgpBackwardTransition
	".1.3.6.1.4.1.9.9.187.0.1",      // cbgpFsmStateChange
	".1.3.6.1.4.1.9.9.187.0.2",      // cbgpBackwardTransition
	".1.3.6.1.4.1.9.9.187.0.5",      // cbgpPeer2EstablishedNotification
	".1.3.6.1.4.1.9.9.187.0.6",      // cbgpPeer2BackwardTransNotification
	".1.3.6.1.4.1.9.9.187.0.7",      // cbgpPeer2FsmStateChange
	".1.3.6.1.4.1.9.9.187.0.8",      // cbgpPeer2BackwardTransition
	".1.3.6.1.4.1.2636.5.1.1.1.0.1", // jnxBgpM2Established
	".1.3.6.1.4.1.2636.5.1.1.1.0.2", // jnxBgpM2BackwardTransition

	".1.3.6.1.2.1.222.0.1",        // bfdSessUp
	".1.3.6.1.2.1.222.0.2",        // bfdSessDown
	".1.3.6.1.4.1.9.10.137.0.1",   // ciscoBfdSessUp
	".1.3.6.1.4.1.9.10.137.0.2",   // ciscoBfdSessDown
	".1.3.6.1.4.1.2636.5.3.1.0.1", // bfdSessUp, Juniper's
	".1.3.6.1.4.1.2636.5.3.1.0.2", // bfdSessDown, Juniper's

	".1.3.6.1.2.1.17.0.1",       // newRoot
	".1.3.6.1.2.1.17.0.2",       // topologyChange
	".1.2.840.10006.300.43.0.1", // dot3adAggLinkUpNotification
	".1.2.840.10006.300.43.0.2", // dot3adAggLinkDownNotification

	".1.3.6.1.4.1.17713.21.0.10",    // cambiumpmp80211STADropTrap, of ePMP
	".1.3.6.1.4.1.17713.21.0.11",    // cambiumpmp80211SMRegTrap
	".1.3.6.1.4.1.161.19.3.1.5.1.1", // whispRegComplete, of PMP
	".1.3.6.1.4.1.161.19.3.1.5.1.2", // whispRegLost
	".1.3.6.1.4.1.17713.11.99.0.45", // wirelessLinkStatusAlarmTrap, of PTP 670
}

// Version 1's generic traps. Those from 0 up to linkUp are the first four above.
const (
	genericLinkUp      = 3
	enterpriseSpecific = 6
)

// isLinkNews reports whether a trap or an inform of any version calls for a poll.
func isLinkNews(trap *gosnmp.SnmpPacket) bool {
	if trap.PDUType != gosnmp.Trap {
		return slices.ContainsFunc(trap.Variables, func(v gosnmp.SnmpPDU) bool {
			return v.Name == snmpTrapOID && listed(valueOf(v).Octets())
		})
	}
	if trap.GenericTrap == enterpriseSpecific {
		return listed(trap.Enterprise + "." + strconv.Itoa(trap.SpecificTrap))
	}
	return trap.GenericTrap >= 0 && trap.GenericTrap <= genericLinkUp
}

func listed(oid string) bool {
	enterprise, specific := splitNotification(oid)
	return slices.ContainsFunc(linkNews, func(news string) bool {
		e, s := splitNotification(news)
		return e == enterprise && s == specific
	})
}

// splitNotification parts an OID's last number from the rest, less the zeros between
// them. Translation to version 1 drops such a zero, and translation back adds one
// (RFC 3584, section 3), so they differ with the way that a trap has come.
func splitNotification(oid string) (enterprise, specific string) {
	last := max(strings.LastIndexByte(oid, '.'), 0)
	enterprise = oid[:last]
	for strings.HasSuffix(enterprise, ".0") {
		enterprise = strings.TrimSuffix(enterprise, ".0")
	}
	return enterprise, oid[last:]
}
