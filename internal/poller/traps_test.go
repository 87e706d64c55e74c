package poller

import (
	"net"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gosnmp/gosnmp"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/inventory/registry"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/snmp"
	"github.com/reliad/reliad/internal/testkit/lab"
	"github.com/reliad/reliad/internal/testkit/sim"
)

const linkDown = ".1.3.6.1.6.3.1.1.5.3"

var private = collector.Settings{
	Version: "3", User: "monitor", AuthProtocol: "SHA256", AuthPassword: "authpassword", PrivPassword: "privpassword", Timeout: 20 * time.Second,
}

const privateFlags = "-v3 -l authPriv -u monitor -a SHA-256 -A authpassword -x AES -X privpassword"

// listening returns a listener that takes traps from one device, which nothing polls.
func listening(t *testing.T, d Device, community string) (*trapListener, *target) {
	t.Helper()
	d.Name = "device"
	l := &trapListener{}
	l.engine.Store(new(snmp.NewEngine()))
	device := newTarget(d, 0)
	known, err := registry.New(nil)
	if err != nil {
		t.Fatal(err)
	}
	known.Add(device.agent)
	if err := l.listen("127.0.0.1:0"); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(l.close)
	l.expect([]*target{device}, community)
	return l, device
}

func TestTrapsFromNetSNMP(t *testing.T) {
	for _, tt := range []struct {
		settings   collector.Settings
		command    string
		wantPolled bool
	}{
		{public, "snmptrap -v1 -c public TO .1.3.6.1.4.1.8072 127.0.0.1 2 0 0", true},
		{public, "snmptrap -v2c -c public TO 0 " + linkDown, true},
		{public, "snmpinform -v2c -c public TO 0 .1.3.6.1.6.3.1.1.5.4", true},
		{private, "snmptrap -v2c -c for-traps TO 0 " + linkDown, true},
		{private, "snmptrap -e 0x8000000001020304 " + privateFlags + " TO 0 " + linkDown, true},
		{private, "snmpinform " + privateFlags + " TO 0 " + linkDown, true},

		{public, "snmptrap -v1 -c wrong TO .1.3.6.1.4.1.8072 127.0.0.1 2 0 0", false},
		{public, "snmptrap -v2c -c wrong TO 0 " + linkDown, false},
		{public, "snmpinform -v2c -c public TO 0 .1.3.6.1.6.3.1.1.5.5", false}, // not about a link
		{public, "snmptrap -v2c -c public --clientaddr=127.0.0.2 TO 0 " + linkDown, false},
		{public, "snmptrap -v3 -e 0x8000000001020304 -l noAuthNoPriv -u monitor TO 0 " + linkDown, false},
		{private, "snmptrap -v3 -e 0x8000000001020304 -l noAuthNoPriv -u monitor TO 0 " + linkDown, false},
		{private, "snmptrap -e 0x8000000001020304 " + privateFlags + " -A wrongpassword TO 0 " + linkDown, false},
		{private, "snmptrap -e 0x8000000001020304 " + privateFlags + " -u other TO 0 " + linkDown, false},
	} {
		t.Run(tt.command, func(t *testing.T) {
			l, device := listening(t, Device{Address: "127.0.0.1", SNMP: tt.settings}, "for-traps")
			// An inform fails unless it is answered. Packets are handled in order, so
			// the answer to a last one shows that the first has been.
			for _, line := range []string{tt.command, "snmpinform -v2c -c for-traps TO 0 .1.3.6.1.4.1.8072"} {
				words := strings.Fields(strings.Replace(line, "TO", "-t 5 "+l.conn.LocalAddr().String(), 1))
				cmd := lab.Command(lab.Need(t, words[0]), words[1:]...)
				cmd.Env = lab.NetSNMPEnv(t)
				if output, err := cmd.CombinedOutput(); err != nil {
					t.Fatalf("%s: %v\n%s", line, err, output)
				}
			}
			polled := len(device.trapped) > 0
			if polled != tt.wantPolled {
				t.Errorf("polled is %v", polled)
			}
		})
	}
}

func TestSnmpdAnnouncesItsRestart(t *testing.T) {
	t.Parallel()
	for _, kind := range []string{"", "-Ci"} {
		conf := []string{"sysName box", "createUser monitor SHA-256 authpassword AES privpassword", "rouser monitor priv"}
		agent := lab.Snmpd(t, conf...)
		config := Config{
			Devices: []Device{{Address: agent.Address, SNMP: private}}, TrapListen: lab.FreeUDP(t), TrapEngine: snmp.NewEngine(),
			PollInterval: 24 * time.Hour, DiscoveryInterval: 24 * time.Hour,
		}
		r := start(t, config)
		r.awaitReadings("box", 0, 1, answered)
		since := r.now()
		agent.Restart(append(conf, "trapsess "+kind+" "+privateFlags+" "+config.TrapListen)...)
		r.awaitReadings("box", since, 1, answered)
	}
}

func TestTrapBringsAPollAndNothingElse(t *testing.T) {
	t.Parallel()
	network := simulate(t, sim.Options{}, "a-b")
	config := configFor(network, "a")
	config.PollInterval = 24 * time.Hour
	config.TrapListen = lab.FreeUDP(t)
	config.TrapEngine = snmp.NewEngine()
	r := start(t, config)
	r.awaitReadings("a", 0, 1, portIs("to-b", observe.Up))

	conn, err := net.Dial("udp", config.TrapListen)
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	since := r.now()
	if _, err := conn.Write(falseAlarm(t)); err != nil {
		t.Fatal(err)
	}
	r.awaitReadings("a", since, 2, portIs("to-b", observe.Up))

	if err := network.SendTraps(config.TrapListen); err != nil {
		t.Fatal(err)
	}
	network.Cut("a", "b")
	r.awaitReadings("a", since, 1, portIs("to-b", observe.Down))
}

func falseAlarm(t *testing.T) []byte {
	t.Helper()
	packet, err := (&gosnmp.SnmpPacket{
		Version: gosnmp.Version2c, Community: "public", PDUType: gosnmp.SNMPv2Trap,
		Variables: []gosnmp.SnmpPDU{{Name: ".1.3.6.1.6.3.1.1.4.1.0", Type: gosnmp.ObjectIdentifier, Value: linkDown}},
	}).MarshalMsg()
	if err != nil {
		t.Fatal(err)
	}
	return packet
}

func TestDamagedTrapsAreDropped(t *testing.T) {
	l, device := listening(t, Device{Address: "127.0.0.1", SNMP: public}, "")
	packet := falseAlarm(t)
	from := netip.MustParseAddrPort("127.0.0.1:1")
	for n := range packet {
		l.handle(packet[:n], from)
		if len(device.trapped) > 0 {
			t.Fatalf("the first %d bytes were taken for a trap", n)
		}
	}
	for n := range packet {
		for _, b := range []byte{0, 3, 0x7f, 0x84, 0xff} {
			damaged := slices.Clone(packet)
			damaged[n] = b
			if l.handle(damaged, from) != nil {
				t.Fatalf("answered %x", damaged)
			}
		}
	}
}

func TestTrapPortInUseKeepsTheOldOne(t *testing.T) {
	taken, _ := listening(t, Device{}, "")
	l, _ := listening(t, Device{}, "")
	if err := l.listen(taken.conn.LocalAddr().String()); err == nil || l.conn == nil {
		t.Errorf("got %v, and socket %v", err, l.conn)
	}
}
