package collector_test

import (
	"slices"
	"testing"

	"github.com/reliad/reliad/collector"
)

func TestCapabilitiesInEveryForm(t *testing.T) {
	const both = collector.Router | collector.Bridge
	const lldpOID, cdpOID = lldpEntry + ".12.0.1.1", cdpEntry + ".9.2.1"
	agent := serve(t, system("a"), ports("e1", "e2"), from("b", "e1").on(1), cdp(2, 1, "c", "e1"))
	client := clientWith(t, agent.Addr(), "2c")
	for neighbor, forms := range []map[string]collector.Roles{{
		number(lldpOID, 16):                     collector.Router,
		number(lldpOID, 128):                    collector.Station,
		number(lldpOID, 36):                     collector.Bridge | collector.Phone,
		number(lldpOID, 5120):                   both,
		number(lldpOID, 0):                      0,
		octets(lldpOID, "\x28"):                 both,
		octets(lldpOID, "\x04\x00"):             collector.Phone,
		octets(lldpOID, "\x14"):                 both,
		octets(lldpOID, "\x00\x14"):             both,
		octets(lldpOID, "\x00\x00\x00\x80"):     collector.Station,
		octets(lldpOID, "\x00\x20"):             collector.Bridge,
		octets(lldpOID, "28 00 2 4"):            both,
		octets(lldpOID, "28"):                   both,
		octets(lldpOID, "\x38"):                 both | collector.AccessPoint,
		octets(lldpOID, "0x2800"):               both,
		octets(lldpOID, "30 34 20 30 30 20 35"): collector.Phone,
		octets(lldpOID, "Bridge Router "):       both,
		octets(lldpOID, "bridge, telephone"):    collector.Bridge | collector.Phone,
	}, {
		octets(cdpOID, "\x00\x00\x02\x29"): both,
		octets(cdpOID, "\x29\x00\x00\x00"): both,
		octets(cdpOID, "\x00\x00\x04\x90"): collector.Station | collector.Phone,
		octets(cdpOID, "\x01"):             collector.Router,
		octets(cdpOID, "RSI"):              both,
		octets(cdpOID, "Host Phone"):       collector.Station | collector.Phone,
		octets(cdpOID, ""):                 0,
		number(cdpOID, 41):                 both,
	}} {
		for line, want := range forms {
			update(t, agent, line)
			if got := discover(t, client).Neighbors[neighbor].Roles; got != want {
				t.Errorf("%s is read as %q, want %q", line, got, want)
			}
		}
	}
}

func TestWhatIsSupportedShowsTheOrderOfTheBits(t *testing.T) {
	row := remote{name: "b", port: "e1", roles: "\x00\x10"}.on(1)
	for supported, want := range map[string]collector.Roles{"\x00\x30": collector.AccessPoint, "\x00\x14": collector.Router} {
		if got := box(t, "a", row, octets(lldpEntry+".11.0.1.1", supported)).Inventory.Neighbors[0].Roles; got != want {
			t.Errorf("with %x supported, it is %q, want %q", supported, got, want)
		}
	}
}

func TestVendorsTables(t *testing.T) {
	const (
		tplink   = "1.3.6.1.4.1.11863.6.35.1.2.2.1."
		fs       = "1.3.6.1.4.1.52642.127.1.4.1.1."
		mikrotik = "1.3.6.1.4.1.14988.1.1.11.1.1."
		foundry  = "1.3.6.1.4.1.1991.1.1.3.20.1.2.1.1."
	)
	for protocol, rows := range map[string]string{
		"lldp-tplink": octets(tplink+"4.2.1", "02:62:00:00:00:00") + octets(tplink+"6.2.1", "e3") +
			octets(tplink+"9.2.1", "b") + octets(tplink+"12.2.1", "Bridge Router"),
		"lldp-bdcom": number(fs+"2.1.2", 2) + number(fs+"4.1.2", 4) + octets(fs+"5.1.2", mac('b', 0)) +
			octets(fs+"7.1.2", "e3") + octets(fs+"9.1.2", "b") + octets(fs+"12.1.2", "\x00\x28"),
		"lldp-mikrotik": octets(mikrotik+"3.7", mac('b', 3)) + octets(mikrotik+"5.7", "MikroTik") +
			octets(mikrotik+"6.7", "b") + number(mikrotik+"8.7", 2),
		"cdp-foundry": octets(foundry+"3.2.1", "b") + octets(foundry+"7.2.1", "e3") + octets(foundry+"9.2.1", "Router"),
	} {
		t.Run(protocol, func(t *testing.T) {
			a := device(t, "a", system("a"), ports("e1", "e2"), rows)
			if !slices.Equal(a.Inventory.Protocols, []string{protocol}) {
				t.Errorf("it exposes %v", a.Inventory.Protocols)
			}
			wantLinks(t, pair(a, box(t, "b", octets(at(ifEntry, 6, 3), mac('b', 3)))), "a:e2 b:e3")
			if alone := pair(a); len(alone.Links) != 1 {
				t.Errorf("a router that is not polled is left out: %s", alone.Verdicts[0].Reason)
			}
			wantNeighbors(t, box(t, "a", rows, from("c", "e1").on(1)).Inventory, "e1>c/02:63:00:00:00:00/e1")
		})
	}
}

func TestPortsNamedByAPath(t *testing.T) {
	b := box(t, "b", iface(4, "bridge", virtual), iface(5, "up-bond", lag), iface(6, "sfp1/2", ethernet), iface(7, "2", ethernet))
	for path, want := range map[string]string{
		"bridge/up-bond/e2":         "e2",
		"vlan9/bridge/up-bond/e3":   "e3",
		"bridge/up-bond/sfp1/2":     "sfp1/2",
		"bridge/2":                  "2",
		"a bridge not in IF-MIB/e3": "e3",
		"Gi0/2":                     "Gi0/2",
	} {
		wantLinks(t, pair(box(t, "a", from("b", path).on(1)), b), "a:e1 b:"+want)
	}
}
