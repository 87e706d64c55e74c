package source

import (
	"reflect"
	"testing"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/snmp"
)

func TestEachSourceHasOneShapeAndANameOfItsOwn(t *testing.T) {
	sources := All()
	names := map[string]bool{}
	for i, kind := range Kinds(sources) {
		if kind.Name == "" || names[kind.Name] {
			t.Errorf("source %d is called %q", i, kind.Name)
		}
		names[kind.Name] = true
		if (sources[i].Read == nil) == (sources[i].Find == nil) {
			t.Errorf("%s must have either Read or Find", kind.Name)
		}
	}
}

func TestOperatorsCorrections(t *testing.T) {
	r := NewReader(All(), snmp.Target{}, Corrections{Distrust: []string{"air0"}, DormantIsUp: true})
	for _, test := range []struct {
		port    collector.PortStatus
		want    observe.State
		flapped bool
	}{
		{collector.PortStatus{Name: "air0", State: collector.Down, Flapped: true}, observe.Unknown, false},
		{collector.PortStatus{Name: "air0", State: collector.Shut}, observe.Shut, false},
		{collector.PortStatus{Name: "eth0", State: collector.Down, Flapped: true}, observe.Down, true},
		{collector.PortStatus{Name: "eth1", State: collector.Absent}, observe.Absent, false},
		{collector.PortStatus{Name: "ppp0", Dormant: true}, observe.Up, false},
	} {
		batches := r.Read(t.Context(), nil, &collector.Status{Ports: []collector.PortStatus{test.port}})
		want := observe.Observation{Near: observe.Endpoint{Port: test.port.Name}, State: test.want, Flapped: test.flapped}
		if !reflect.DeepEqual(batches[0].Seen[0], want) {
			t.Errorf("got %+v, want %+v", batches[0].Seen[0], want)
		}
	}
}

func TestPortsAlwaysMakeABatchAndNeedNoSession(t *testing.T) {
	r := NewReader([]Source{port}, snmp.Target{}, Corrections{})
	for _, profile := range []*Profile{nil, NewProfile(&collector.Inventory{})} {
		batches := r.Read(t.Context(), profile, &collector.Status{})
		if len(batches) != 1 || batches[0].Kind != PortKind || !batches[0].Complete {
			t.Errorf("got %+v", batches)
		}
	}
	if r.device.session != nil {
		t.Error("a session was made")
	}
}

func TestDeclaredEnds(t *testing.T) {
	inventory := &collector.Inventory{Interfaces: []collector.Interface{{Name: "ether1", Type: 6}}}
	polled := []PolledDevice{
		{ID: "core", Address: "192.0.2.1", Name: "r1.example.net", Inventory: inventory},
		{ID: "north", Address: "192.0.2.2", Name: "ubnt"},
		{ID: "south", Address: "192.0.2.3", Name: "ubnt"},
		{ID: "east", Address: "192.0.2.4", Name: "north"},
	}
	verified := observe.Endpoint{Device: "core", Port: "ether1", PortType: 6}
	for name, want := range map[string]observe.Endpoint{
		"core":      verified,
		"192.0.2.1": verified,
		"R1":        verified,
		"north":     {Device: "north", Port: "Ether1", Unverified: true},
		"ubnt":      {Device: "ubnt", Port: "Ether1", Unverified: true},
		"hill":      {Device: "hill", Port: "Ether1", Unverified: true},
	} {
		got := declaredEnd(observe.Endpoint{Name: name, Port: "Ether1"}, polled)
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, want %+v", name, got, want)
		}
	}
}
