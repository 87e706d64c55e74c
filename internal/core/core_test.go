package core_test

import (
	"testing"

	"github.com/reliad/reliad/internal/core"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/source"
	"github.com/reliad/reliad/store"
)

func TestAHalfFoundNetworkIsNeitherAnalysedNorShared(t *testing.T) {
	s, err := store.Open(t.TempDir()+"/db", store.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	var settings core.Settings
	settings.Sources = source.Kinds(source.All())
	c, err := core.New(settings, s, store.Instant{})
	if err != nil {
		t.Fatal(err)
	}

	devices := []observe.Device{{ID: "a", Polled: true}, {ID: "b", Polled: true}}
	c.Survey(&observe.Survey{Devices: devices, Discovering: true})
	c.Read(&observe.Reading{Device: "b"})
	if out := c.Settle(); out.Analyze || out.State.Own != nil {
		t.Error("site b would be published as cut off for certain before its link is found")
	}

	// Once discovery is over, a site without a link is a finding.
	c.Survey(&observe.Survey{Devices: devices})
	if out := c.Settle(); !out.Analyze || out.State.Own == nil {
		t.Error("the figures are still held back after discovery")
	}
}
