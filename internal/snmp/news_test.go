package snmp

import (
	"net"
	"strings"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/testkit/lab"
)

// sentByNetSNMP returns the packet that snmptrap makes of some arguments.
func sentByNetSNMP(t *testing.T, version string, args ...string) []byte {
	conn, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	cmd := lab.Command(lab.Need(t, "snmptrap"), append([]string{version, "-c", "public", conn.LocalAddr().String()}, args...)...)
	cmd.Env = lab.NetSNMPEnv(t)
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	packet := make([]byte, 1500)
	_ = conn.SetDeadline(time.Now().Add(lab.Patience))
	n, _, err := conn.ReadFrom(packet)
	if err != nil {
		t.Fatal(err)
	}
	return packet[:n]
}

func TestProtocolsTrapsAreNewsInEveryVersion(t *testing.T) {
	t.Parallel()
	spell := strings.NewReplacer("M", ".1.3.6.1.2.1", "E", ".1.3.6.1.4.1")
	for _, tt := range []struct {
		what, oid, enterprise, specific string
		want                            bool
	}{
		{"OSPF neighbour", "M.14.16.2.2", "M.14.16.2", "2", true},
		{"OSPF neighbour through a proxy", "M.14.16.2.0.2", "M.14.16.2.0", "2", true},
		{"OSPF interface", "M.14.16.2.16", "M.14.16.2", "16", true},
		{"OSPFv3", "M.191.0.2", "M.191", "2", true},
		{"IS-IS", "M.138.0.17", "M.138", "17", true},
		{"BGP", "M.15.0.2", "M.15", "2", true},
		{"BGP of old", "M.15.7.1", "M.15.7", "1", true},
		{"Cisco's BGP", "E.9.9.187.0.7", "E.9.9.187", "7", true},
		{"Juniper's BGP", "E.2636.5.1.1.1.0.2", "E.2636.5.1.1.1", "2", true},
		{"BFD", "M.222.0.2", "M.222", "2", true},
		{"a new root", "M.17.0.1", "M.17", "1", true},
		{"a topology change", "M.17.0.2", "M.17", "2", true},
		{"an aggregate", ".1.2.840.10006.300.43.0.2", ".1.2.840.10006.300.43", "2", true},
		{"LLDP", ".1.0.8802.1.1.2.0.0.1", ".1.0.8802.1.1.2.0", "1", true},
		{"a PMP subscriber", "E.161.19.3.1.5.1.2", "E.161.19.3.1.5.1", "2", true},

		{"an OSPF retransmission", "M.14.16.2.10", "M.14.16.2", "10", false},
		{"a BGP prefix limit", "E.9.9.187.0.3", "E.9.9.187", "3", false},
		{"another enterprise's second trap", "E.8072.0.2", "E.8072", "2", false},
	} {
		for version, packet := range map[string][]byte{
			"2c": sentByNetSNMP(t, "-v2c", "0", spell.Replace(tt.oid)),
			"1":  sentByNetSNMP(t, "-v1", spell.Replace(tt.enterprise), "127.0.0.1", "6", tt.specific, "0"),
		} {
			if news, _ := NewEngine().ReadTrap(Target{Community: "public"}, packet); news != tt.want {
				t.Errorf("%s in version %s: news is %v", tt.what, version, news)
			}
		}
	}
}
