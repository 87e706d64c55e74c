package source

import (
	"fmt"
	"strings"
	"testing"

	"github.com/reliad/reliad/internal/observe"
)

func recStack(upper, lower int) string {
	return recInt(fmt.Sprintf("1.3.6.1.2.1.31.1.2.1.3.%d.%d", upper, lower), 1)
}

func TestWhatPortsRideOn(t *testing.T) {
	const mac1, mac2, mac3, mac4 = "001122330001", "001122330002", "001122330003", "001122330004"
	for name, test := range map[string]struct {
		recording []string
		want      map[string]string
	}{
		"Linux": {
			[]string{
				recInterface(1, "eth0", 6, mac1), recInterface(2, "eth1", 6, mac2), recInterface(3, "eth2", 6, mac2),
				recInterface(4, "bond0", 6, mac2), recInterface(5, "bond0.7", 6, mac2), recInterface(6, "vlan8", 6, mac1),
				recInterface(7, "eth0.7.9", 6, mac1), recInterface(8, "eth0.7", 6, mac1), recInterface(9, "wg0", 1, ""),
				recInterface(10, "eth3", 6, mac3), recInterface(11, "br-lan", 6, mac3), recInterface(12, "br-lan.5", 6, mac3),
				recInterface(13, "eth4", 6, mac4), recInterface(14, "backbone", 6, mac4), recAddress(14, "10.0.0.1", "255.0.0.0"),
				recInterface(15, "to-bridge", 6, "fe1122330005"), recInterface(16, "office", 1, ""),
				recInterface(17, "tap0", 6, "021122330006"), recInterface(18, "tap0.3", 6, "021122330006"), recInterface(19, "mgmt@eth1", 6, ""),
			},
			map[string]string{
				"eth0": "physical", "eth1": "physical", "eth4": "physical", "to-bridge": "physical", "bond0": "eth1 eth2", "bond0.7": "eth1 eth2",
				"vlan8": "eth0", "eth0.7.9": "eth0", "mgmt@eth1": "eth1", "wg0": "tunnel", "tap0.3": "tunnel",
				"br-lan": "", "br-lan.5": "", "backbone": "", "office": "",
			},
		},
		"Junos": {
			[]string{
				recInterface(1, "ge-0/0/0", 6, mac1), recInterface(2, "ge-0/0/0.0", 53, mac1), recInterface(3, "ge-0/0/1", 6, mac1),
				recInterface(4, "ge-0/0/1.0", 53, mac1), recInterface(5, "ae0", 161, mac1), recInterface(6, "ae0.0", 161, mac1),
				recStack(6, 2), recStack(6, 4), recInterface(7, "irb", 53, mac2), recInterface(8, "irb.5", 53, mac2),
				recInterface(9, "gr-0/0/0", 131, ""), recInterface(10, "gr-0/0/0.1", 53, ""),
			},
			map[string]string{"ge-0/0/0": "physical", "ge-0/0/0.0": "ge-0/0/0", "ae0.0": "ge-0/0/0 ge-0/0/1", "irb.5": "", "gr-0/0/0.1": "tunnel"},
		},
		"RouterOS": {
			[]string{
				recLine("1.3.6.1.2.1.1.1.0", "4", "RouterOS RB5009"), recInterface(1, "uplink", 6, mac1), recInterface(2, "ether2", 6, mac2),
				recInterface(3, "ether3", 6, mac3), recInterface(4, "lan", 209, mac2), recInterface(5, "guests", 135, mac2),
				recInterface(6, "transit", 135, mac1), recInterface(7, "to-hq", 6, "fe0102030405"), recInterface(8, "pppoe-out1", 23, ""),
				recLine(dot1dBaseBridgeAddress+".0", "4x", mac2), recInt(dot1dBasePortIfIndex+".1", 2), recInt(dot1dBasePortIfIndex+".2", 3),
			},
			map[string]string{"uplink": "physical", "lan": "ether2 ether3", "guests": "ether2 ether3", "transit": "uplink", "to-hq": "tunnel", "pppoe-out1": ""},
		},
		"a switch": {
			[]string{
				recInterface(1, "port1.0.1", 6, mac1), recInterface(2, "Switch 1 - Port 2", 6, mac1), recInterface(3, "Vlan1", 53, mac1),
				recInterface(4, "group", 6, mac1), recInt("1.2.840.10006.300.43.1.2.1.1.13.2", 4),
				recInterface(5, "x", 53, ""), recInterface(6, "y", 53, ""), recStack(5, 6), recStack(6, 5), recStack(6, 1),
			},
			map[string]string{"port1.0.1": "physical", "Switch 1 - Port 2": "physical", "Vlan1": "", "group": "Switch 1 - Port 2", "x": "", "y": ""},
		},
	} {
		profile := newTestRouter(t, nil, "2c", append(test.recording, recSystem)...).profile
		for portName, want := range test.want {
			end := observe.Endpoint{Port: portName}
			found := profile.Locate(&end)
			got := strings.Join(end.Over, " ")
			if end.Tunnel {
				got += "tunnel"
			} else if !end.Logical {
				got += "physical"
			}
			if !found || got != want {
				t.Errorf("%s: %s is %q, want %q", name, portName, got, want)
			}
		}
	}
}

func TestLocate(t *testing.T) {
	profile := newTestRouter(t, nil, "2c", recRouter(), recInterface(9, "lo", 24, ""),
		recAddress(9, "192.0.2.1", "255.255.255.0"), recAddress(2, "1.1.1.1", "255.255.255.255"),
		recLine(dot1dBaseBridgeAddress+".0", "4x", "00aabbccddee"), recInt(dot1dBasePortIfIndex+".1", 6)).profile
	if profile.BridgeMAC != "00:aa:bb:cc:dd:ee" {
		t.Errorf("the bridge is %q", profile.BridgeMAC)
	}
	for _, test := range []struct {
		end  observe.Endpoint
		want string
	}{
		{observe.Endpoint{Port: "E3", IfIndex: 4}, "e3"},
		{observe.Endpoint{IfIndex: 4, Address: "10.0.5.1"}, "e4"},
		{observe.Endpoint{Address: "10.0.5.1"}, "e5"},
		{observe.Endpoint{BridgePort: 1}, "e6"},
		{observe.Endpoint{Address: "10.0.5.2"}, ""},
		{observe.Endpoint{Address: "192.0.2.1"}, ""},
		{observe.Endpoint{Address: "1.1.1.1"}, ""},
		{observe.Endpoint{IfIndex: 99}, ""},
		{observe.Endpoint{}, ""},
	} {
		end := test.end
		end.Unverified = true
		found := profile.Locate(&end)
		if end.Port != test.want || found != (test.want != "") || end.Unverified == found {
			t.Errorf("%+v gave %+v", test.end, end)
		}
	}
}

func TestAddressesWithoutMasks(t *testing.T) {
	r := newTestRouter(t, []Source{bgp}, "2c", recRouter(), recPeer("10.0.1.2", "2.2.2.2", 6, 2), recPeer("10.0.1.9", "9.9.9.9", 6, 2))
	r.Remove("1.3.6.1.2.1.4.20.1.3")
	r.discover()
	r.expect("bgp", "e1 > 2.2.2.2,10.0.1.2 up", " > 9.9.9.9,10.0.1.9 up")
}
