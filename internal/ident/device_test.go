package ident

import (
	"net/netip"
	"testing"
)

func TestCompare(t *testing.T) {
	heard := func(name, chassis string) Clues { return Clues{Name: name, Hardware: HardwareOf(chassis)} }
	asked := func(name, chassis string) Clues {
		return Clues{Name: name, Verbatim: true, Hardware: HardwareOf(chassis)}
	}
	at := func(address string, c Clues) Clues {
		c.Addresses = []netip.Addr{netip.MustParseAddr(address)}
		return c
	}
	ports := map[string]bool{"m1": true}

	for name, test := range map[string]struct {
		a, b Clues
		want Grade
	}{
		"one device asked twice":       {asked("r1", "c1"), asked("r1", "c1"), SameHardwareAndName},
		"a nameless one asked twice":   {asked("", "c1"), asked("", "c1"), SameHardwareAndName},
		"heard without its domain":     {asked("R1.example.net", "c1"), heard("r1", "c1"), SameHardwareAndName},
		"heard with a serial number":   {asked("sw1", "c1"), heard("sw1(FOC123)", "c1"), SameHardwareAndName},
		"one of several chassis ids":   {Clues{Name: "r1", Hardware: []string{"c1", "c2"}}, heard("r1", "c2"), SameHardwareAndName},
		"a clone or a rename":          {asked("r1", "c1"), asked("r2", "c1"), SameHardware},
		"agents that spell otherwise":  {asked("r1", "c1"), asked("R1", "c1"), SameHardware},
		"heard without a name":         {asked("r1", "c1"), heard("", "c1"), SameHardware},
		"heard by a port's MAC":        {Clues{Hardware: []string{"c1"}, PortMACs: ports}, heard("", "m1"), SameHardware},
		"no hardware on one side":      {asked("r1", "c1"), heard("r1", ""), SameName},
		"ports do not speak against":   {Clues{Name: "r1", PortMACs: ports}, heard("r1", "c2"), SameName},
		"a configured name":            {Clues{Name: "r1", Alias: "hill"}, heard("hill", ""), SameName},
		"factory names":                {asked("ubnt", "c1"), asked("ubnt", "c2"), Namesakes},
		"namesakes at one address":     {at("192.0.2.1", heard("ubnt", "c1")), at("192.0.2.1", heard("ubnt", "c2")), Namesakes},
		"only an address":              {at("192.0.2.1", asked("r1", "c1")), at("192.0.2.1", Clues{}), SameAddress},
		"an alias is not against":      {at("192.0.2.1", Clues{Alias: "hill"}), at("192.0.2.1", heard("r1", "")), SameAddress},
		"an address under two names":   {at("192.0.2.1", heard("r1", "")), at("192.0.2.1", heard("r2", "")), Unrelated},
		"two addresses":                {at("192.0.2.1", Clues{}), at("192.0.2.2", Clues{}), Unrelated},
		"one name in two domains":      {heard("ap.north", ""), heard("ap.south", ""), Unrelated},
		"only ports in common":         {Clues{PortMACs: ports}, Clues{PortMACs: ports}, Unrelated},
		"two agents that tell nothing": {asked("", ""), asked("", ""), Unrelated},
		"an address on other hardware": {at("192.0.2.1", heard("", "c1")), at("192.0.2.1", heard("", "c2")), OtherHardware},
		"nothing in common":            {asked("r1", "c1"), asked("r2", "c2"), OtherHardware},
	} {
		forth := Compare(test.a, test.b)
		back := Compare(test.b, test.a)
		if forth != test.want || back != test.want {
			t.Errorf("%s: got grade %d, and %d the other way; want %d", name, forth, back, test.want)
		}
	}
}

func TestNearHardware(t *testing.T) {
	device := Clues{Hardware: []string{"02:00:00:01:00:00", "chassis-number-1"}, PortMACs: map[string]bool{"02:00:00:02:00:01": true}}
	for id, want := range map[string]bool{
		"02:00:00:01:00:07": true,
		"02:00:00:02:ff:ff": true,
		"02:00:00:03:00:00": false,
		"chassis-number-2":  false,
		"":                  false,
	} {
		other := Clues{Hardware: HardwareOf(id)}
		if NearHardware(device, other) != want || NearHardware(other, device) != want {
			t.Errorf("%q: want %v", id, want)
		}
	}
}
