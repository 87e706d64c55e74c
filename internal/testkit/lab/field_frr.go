package lab

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// ospfConf lets advertisements follow each other as fast as the hellos do.
const ospfConf = `router ospf
 ospf router-id %s
 log-adjacency-changes
 network 198.18.0.0/15 area 0
 timers throttle lsa all 500
 timers lsa min-arrival 100
`

const ospfPortConf = `interface %s
 ip ospf network %s
 ip ospf hello-interval 1
 ip ospf dead-interval %d
 ip ospf retransmit-interval 1
`

const bgpConf = `router bgp %d
 bgp router-id %s
 bgp log-neighbor-changes
 no bgp ebgp-requires-policy
 timers bgp 1 %d
 redistribute connected
`

const bgpPortConf = ` neighbor %[1]s remote-as external
 neighbor %[1]s timers connect 1
`

func (s *site) startZebra() {
	s.tb.Helper()
	sockets := filepath.Join(s.dir, "frr")
	must(s.tb, os.MkdirAll(sockets, 0o700)) // snmpd keeps its state there too
	must(s.tb, os.Chmod(sockets, 0o777))
	s.write("frr.conf", "agentXSocket /run/agentx\n") // for net-snmp's library in each daemon
	s.startFRR("zebra", "")
}

func (s *site) startRouting() {
	s.tb.Helper()
	s.awaitSocket("frr/zserv.api")
	if s.field.options.BFD {
		s.startFRR("bfdd", "")
	}
	if s.field.options.Protocol == OSPF {
		s.startFRR("ospfd", "agentx\n"+s.ospfConf(), "-M", "snmp")
	} else {
		s.startFRR("bgpd", "agentx\n"+s.bgpConf(), "-M", "snmp")
	}
}

func (s *site) startFRR(program, conf string, args ...string) {
	s.tb.Helper()
	s.start(program, append(args, "-P", "0", "-f", s.write(program+".conf", "log stdout\n"+conf))...)
}

func (s *site) ospfConf() string {
	options := s.field.options
	network := options.Network
	if network == Unnumbered {
		network = PointToPoint
	}
	var conf strings.Builder
	fmt.Fprintf(&conf, ospfConf, s.address)
	for _, p := range s.ports {
		fmt.Fprintf(&conf, ospfPortConf, p.name, network, options.DeadSeconds)
		if options.BFD {
			conf.WriteString(" ip ospf bfd\n")
		}
	}
	return conf.String()
}

func (s *site) bgpConf() string {
	const firstPrivateAS = 64512
	options := s.field.options
	var conf strings.Builder
	fmt.Fprintf(&conf, bgpConf, firstPrivateAS+s.number, s.address, options.DeadSeconds)
	for _, p := range s.ports {
		fmt.Fprintf(&conf, bgpPortConf, p.peer)
		if options.BFD {
			fmt.Fprintf(&conf, " neighbor %s bfd\n", p.peer)
		}
	}
	return conf.String()
}

// show returns what one of FRR's daemons says to a command, or nothing if it does not answer.
func (s *site) show(daemon, command string) string {
	s.tb.Helper()
	vtysh := Command(Need(s.tb, "vtysh"), "--vty_socket", filepath.Join(s.dir, "frr"), "--config_dir", s.dir, "-d", daemon, "-c", command)
	output, _ := vtysh.Output()
	return string(output)
}

// AdjacencyChanges counts the times that the running OSPF daemons have logged the start
// or the end of an adjacency.
func (f *Field) AdjacencyChanges() (n int) {
	for _, s := range f.sites {
		if ospfd := s.daemons["ospfd"]; ospfd != nil {
			n += strings.Count(ospfd.Output(), "AdjChg")
		}
	}
	return n
}
