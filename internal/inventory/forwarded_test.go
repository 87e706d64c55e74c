package inventory_test

import (
	"slices"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/core"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/source"
	"github.com/reliad/reliad/internal/testkit/world"
	"github.com/reliad/reliad/store"
)

// A device may go on listing c after b's cable to it is cut, so its row does not show that cable to work.
func TestAForwardedRowMendsNoCable(t *testing.T) {
	end := func(device, port string) observe.Endpoint { return observe.Endpoint{Device: device, Port: port} }
	survey := &observe.Survey{
		Devices: []observe.Device{{ID: "a", Polled: true}, {ID: "b", Polled: true}, {ID: "c", Polled: true}},
		Batches: []observe.Batch{{Kind: source.PairingKind, Complete: true, Seen: []observe.Observation{
			{Near: end("a", "e2"), Far: end("b", "e1")}, {Near: end("b", "e2"), Far: end("c", "e1")},
		}}},
	}
	var settings core.Settings
	settings.Sources = allKinds()
	lldp := settings.Sources[slices.IndexFunc(settings.Sources, func(k *observe.Kind) bool { return k.Name == "lldp" })]
	c, err := core.New(settings, world.NewMemory(), store.Instant{})
	if err != nil {
		t.Fatal(err)
	}
	c.Survey(survey)
	row := observe.Observation{Near: end("a", "e2"), Far: observe.Endpoint{Device: "c"}, State: observe.Up}
	for at := time.Second; at < time.Minute; at += 10 * time.Second {
		c.Advance(store.Instant{Mono: at})
		batch := observe.Batch{Kind: lldp, Complete: true, Seen: []observe.Observation{row}}
		c.Read(&observe.Reading{Device: "a", Began: at, Ended: at, Batches: []observe.Batch{batch}})
	}
	c.Refresh()
	v := c.Settle().State.View
	if l := v.Links[1]; l.State() == model.LinkUp {
		t.Errorf("%s is up", l.ID)
	}
}
