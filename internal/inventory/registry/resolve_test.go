package registry

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"

	"github.com/reliad/reliad/internal/observe"
)

func addresses(address string) []netip.Addr { return []netip.Addr{netip.MustParseAddr(address)} }

// row returns the ids that fit a row of the table at A. If none does, it introduces
// the device, and returns its id after a plus sign.
func (f *fixture) row(end observe.Endpoint) string {
	ids := f.Resolve(f.at("A"), end)
	if len(ids) > 0 {
		return strings.Join(ids, " ")
	}
	id, _ := f.Introduce(f.at("A"), end)
	return "+" + id
}

func TestResolve(t *testing.T) {
	for name, test := range map[string]struct {
		row  observe.Endpoint
		want string
	}{
		"by chassis id":                  {observe.Endpoint{Hardware: "c2"}, "hill"},
		"by a port's MAC":                {observe.Endpoint{Name: "other", Hardware: "m2"}, "hill"},
		"by its own name":                {observe.Endpoint{Name: "R2.example.net"}, "hill"},
		"by its configured name":         {observe.Endpoint{Name: "hill"}, "hill"},
		"by address":                     {observe.Endpoint{Address: "192.0.2.2"}, "hill"},
		"by name and address":            {observe.Endpoint{Name: "r2", Hardware: "m9", Address: "192.0.2.2"}, "hill"},
		"one that has yet to answer":     {observe.Endpoint{Address: "192.0.2.3"}, "192.0.2.3:161"},
		"an address under another name":  {observe.Endpoint{Name: "other", Address: "192.0.2.2"}, "+other"},
		"a neighbour":                    {observe.Endpoint{Hardware: "c4"}, "sw"},
		"a name that two have":           {observe.Endpoint{Name: "sw"}, "sw sw@c5"},
		"a namesake":                     {observe.Endpoint{Name: "sw", Hardware: "c6"}, "+sw@c6"},
		"the reporter's namesake":        {observe.Endpoint{Name: "ubnt"}, "+ubnt@2"},
		"only a MAC":                     {observe.Endpoint{Hardware: "m9"}, "+m9"},
		"only an address":                {observe.Endpoint{Address: "192.0.2.9"}, "+192.0.2.9"},
		"a name with padding and a tail": {observe.Endpoint{Name: " sta \x00junk"}, "+sta"},
		"no clue that can be used":       {observe.Endpoint{Address: "nowhere"}, "+"},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t, "A", "B=hill", "192.0.2.3:161")
			f.answer("A", "ubnt", "c1")
			f.answerWith("B", Answer{Name: "r2", Chassis: "c2", PortMACs: []string{"m2"}, Addresses: addresses("192.0.2.2")})
			f.NoteDevice("sw", "sw", []string{"c4"})
			f.NoteDevice("sw@c5", "sw", []string{"c5"})
			f.expect("at first", f.row(test.row), test.want)

			id, introduced := strings.CutPrefix(test.want, "+")
			if introduced && id != "" {
				f.expect("again", f.row(test.row), id)
				f.restart("A")
				f.MergeIntroduced()
				f.expect("after a restart", f.row(test.row), id)
			}
		})
	}
}

func TestIntroducedDeviceTurnsOutToBePolled(t *testing.T) {
	station := Answer{Name: "sta", EthernetMAC: "m1", PortMACs: []string{"m1", "m2"}, Addresses: addresses("192.0.2.2")}
	for name, test := range map[string]struct {
		row          observe.Endpoint
		agent        string
		renamed, fit string
	}{
		"by MAC":             {observe.Endpoint{Hardware: "m2"}, "B", "B>sta m2>sta", "sta"},
		"by address":         {observe.Endpoint{Address: "192.0.2.2"}, "B", "B>sta 192.0.2.2>sta", "sta"},
		"by name":            {observe.Endpoint{Name: "sta"}, "B=hill", "sta>hill", "hill"},
		"under the same id":  {observe.Endpoint{Name: "sta", Hardware: "m2"}, "B", "B>sta", "sta"},
		"it is one namesake": {observe.Endpoint{Name: "sta", Hardware: "m9"}, "B", "B>sta@m1", "sta"},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t, "A=ap")
			f.row(test.row)
			f.restart("A=ap", test.agent)
			f.answerWith("B", station)
			f.MergeIntroduced()
			f.expect("renames", f.renamed(), test.renamed)
			f.expect("the row", f.row(test.row), test.fit)
		})
	}
}

func TestPairingDoesNotMergeAnIntroducedDevice(t *testing.T) {
	f := newFixture(t, "A=ap", "B=hill")
	f.row(observe.Endpoint{Hardware: "m1"})
	if f.MergeNeighbor("m1", "hill") {
		t.Errorf("renamed %s", f.renamed())
	}
}

func TestIntroductionsAreBounded(t *testing.T) {
	f := newFixture(t, "A=ap")
	for i := range MaxNodes {
		f.NoteDevice(fmt.Sprint("r", i), "", nil)
	}
	f.expect("when full", f.row(observe.Endpoint{Name: "sta"}), "+")
	f.Forget("r0")
	f.expect("with room for one", f.row(observe.Endpoint{Name: "sta"}), "+sta")
}
