package lab

import (
	"os"
	"path/filepath"
	"strings"
)

const (
	sysName          = ".1.3.6.1.2.1.1.5"
	ospfNbrState     = ".1.3.6.1.2.1.14.10.1.6"
	bgpPeerState     = ".1.3.6.1.2.1.15.3.1.2"
	ospfFull         = "8"
	bgpEstablished   = "6"
	anyText          = `"`
	bridgeListening  = "state listening"
	bridgeLearning   = "state learning"
	bfdSessionIsUp   = "Status: up"
	ospfPointToPoint = "another Router"
	ospfTransit      = "Transit Network"
)

// AwaitSettled waits until the gateway reaches every site, and each has all its
// neighbours by every protocol. It is for a network with no fault.
func (f *Field) AwaitSettled() {
	f.tb.Helper()
	for _, s := range f.sites {
		AtLeisure(f.tb, s.name+" to settle", s.settled)
	}
	if f.options.LLDPSeconds == 0 {
		return
	}
	for _, s := range f.sites {
		AtLeisure(f.tb, s.name+" to hear its neighbours over LLDP", func() bool {
			heard := s.rows(remoteNames, anyText) >= len(s.ports)
			if !heard {
				f.sendLLDP() // the first frames go out before anyone listens
			}
			return heard
		})
	}
}

// AwaitReachable waits until every site answers the gateway.
func (f *Field) AwaitReachable() {
	f.tb.Helper()
	for _, s := range f.sites {
		AtLeisure(f.tb, s.name+" to answer", s.answers)
	}
}

func (s *site) answers() bool { return s.rows(sysName, anyText) == 1 }

func (s *site) settled() bool {
	options := s.field.options
	if options.BFD && strings.Count(s.show("bfdd", "show bfd peers"), bfdSessionIsUp) < len(s.ports) {
		return false
	}
	switch options.Protocol {
	case OSPF:
		return s.rows(ospfNbrState, ospfFull) >= len(s.ports) && s.knowsTheArea()
	case BGP:
		return s.rows(bgpPeerState, bgpEstablished) >= len(s.ports)
	default:
		return !s.treeIsForming() && s.answers()
	}
}

// knowsTheArea reports whether the site's database has both ends of every link.
func (s *site) knowsTheArea() bool {
	database := s.show("ospfd", "show ip ospf database router")
	return strings.Count(database, ospfPointToPoint)+strings.Count(database, ospfTransit) == 2*len(s.field.links)
}

func (s *site) treeIsForming() bool {
	ports, err := s.command(Need(s.tb, "ip"), "-details", "link", "show", "type", "bridge_slave").Output()
	must(s.tb, err)
	return strings.Contains(string(ports), bridgeListening) || strings.Contains(string(ports), bridgeLearning)
}

// rows counts the values in one of the site's columns that start with a prefix, as the gateway reads them.
func (s *site) rows(column, prefix string) int {
	walk := s.field.Command("snmpbulkwalk", "-v2c", "-c", "public", "-t", "0.5", "-r", "0", "-Oqv", s.address, column)
	walk.Env = append(os.Environ(), "MIBS=", "SNMPCONFPATH="+s.dir+"/none", "SNMP_PERSISTENT_DIR="+s.dir+"/walks")
	values, _ := walk.Output() // a site that does not answer has none
	return strings.Count("\n"+string(values), "\n"+prefix)
}

// sendLLDP has every lldpd that is ready send its frames now.
func (f *Field) sendLLDP() {
	for _, s := range f.sites {
		_ = Command(Need(f.tb, "lldpcli"), "-u", filepath.Join(s.dir, "lldpd.sock"), "update").Run()
	}
}
