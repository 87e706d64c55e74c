package source

import (
	"context"
	"errors"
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
	for _, inventory := range []*collector.Inventory{nil, {}} {
		batches := r.Read(t.Context(), inventory, &collector.Status{})
		if len(batches) != 1 || batches[0].Kind != PortKind || !batches[0].Complete {
			t.Errorf("got %+v", batches)
		}
	}
	if r.device.session != nil {
		t.Error("a session was made")
	}
}

func TestWhenATableIsAsked(t *testing.T) {
	var answer error
	asked := false
	read := func(_ context.Context, device *Device) ([]observe.Observation, error) {
		if device.Inventory == nil {
			return nil, ErrNoTable // as Walk and Get do
		}
		asked = true
		return nil, answer
	}
	r := NewReader([]Source{{Kind: &observe.Kind{}, Read: read}}, snmp.Target{}, Corrections{})
	var inventory *collector.Inventory

	for _, step := range []struct {
		name                  string
		discovered, restarted bool
		answer                error
		asked                 bool
		batch                 string
	}{
		{name: "before any discovery", batch: "none"},
		{name: "it lacks the table", discovered: true, answer: ErrNoTable, asked: true, batch: "none"},
		{name: "and is not asked again", batch: "none"},
		{name: "until its next discovery", discovered: true, asked: true, batch: "complete"},
		{name: "a failure", answer: errors.New("failed"), asked: true, batch: "partial"},
		{name: "is tried again", asked: true, batch: "complete"},
		{name: "a restart", restarted: true, batch: "partial"},
		{name: "makes the interfaces doubtful", batch: "partial"},
		{name: "until they are read again", discovered: true, asked: true, batch: "complete"},
		{name: "the table goes", answer: ErrNoTable, asked: true, batch: "partial"},
		{name: "and stays gone", batch: "partial"},
	} {
		if step.discovered {
			inventory = &collector.Inventory{}
		}
		answer = step.answer
		asked = false
		got := "none"
		for _, batch := range r.Read(t.Context(), inventory, &collector.Status{Restarted: step.restarted}) {
			got = map[bool]string{true: "complete", false: "partial"}[batch.Complete]
		}
		if asked != step.asked || got != step.batch {
			t.Errorf("%s: asked is %v, and the batch %s", step.name, asked, got)
		}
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
