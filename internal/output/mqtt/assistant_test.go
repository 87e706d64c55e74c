package mqtt

import (
	"encoding/json"
	"regexp"
	"strings"
	"testing"

	"github.com/reliad/reliad/internal/testkit/lab"
)

func TestHomeAssistantIsToldOfWhatThereIs(t *testing.T) {
	t.Parallel()
	broker := lab.Mosquitto(t)
	const devices = "homeassistant/device/reliad-north/"
	const stale, foreign = devices + "link-gone/config", "homeassistant/device/reliad-south/network/config"
	s := broker.Subscribe("homeassistant/#")
	s.Retain(stale, "{}")
	s.Retain(foreign, "{}")
	cleared := func(topic string) {
		s.Await(func(m lab.Message) bool { return m.Topic == topic && m.Payload == "" })
	}

	p := start(t, at(broker.URL())+", home_assistant: true", newQueue())
	p.Publish(network("a/1", "a_2f1", "{{ + }}", "brief"))
	cleared(stale)
	p.Publish(network("a/1", "a_2f1", "{{ + }}"))
	cleared(devices + "link-brief/config")
	p.stop()

	state, fresh := retainedNow(broker), broker.Subscribe("homeassistant/#")
	fresh.Retain("homeassistant/end", "")
	fresh.AwaitTopic("homeassistant/end")
	valid, fields := regexp.MustCompile(`^`+devices+`[\w-]+/config$`), regexp.MustCompile(`value_json\.(\w+)`)
	ids, others := map[string]bool{}, 0
	for _, m := range fresh.Messages() {
		if !valid.MatchString(m.Topic) {
			others++
			continue
		}
		d := lab.Decode[discovery](t, m)
		var payload map[string]json.RawMessage
		check(t, json.Unmarshal([]byte(state[strings.TrimPrefix(d.StateTopic, base)]), &payload))
		if d.Origin.Name == "" || d.Device.Name == "" || d.AvailabilityTopic != base+statusTopic {
			t.Errorf("%s: %s", m.Topic, m.Payload)
		}
		for _, e := range d.Components {
			ids[e.UniqueID] = true
			for _, field := range fields.FindAllStringSubmatch(e.Template, -1) {
				if payload[field[1]] == nil {
					t.Errorf("%s reads %s, which %s does not have", e.UniqueID, field[1], d.StateTopic)
				}
			}
		}
	}
	if want := len(networkEntities) + len(siteEntities) + 3*len(linkEntities); len(ids) != want || others != 2 {
		t.Errorf("%d entities, want %d; and %d other topics, want the other daemon's and the end", len(ids), want, others)
	}
}

func TestARadioLinkKeepsItsSignalEntityThroughAFade(t *testing.T) {
	r := newRetainedState(&assistant{prefix: "homeassistant"})
	describe := func(signal *float64, sources ...string) (payloads string) {
		s := network("hop")
		s.View.Links[0].Signal = signal
		s.View.Links[0].Sources = sources
		for _, m := range messagesFor(t, r, s) {
			if strings.HasPrefix(m.topic, rooted) {
				payloads += string(m.payload)
			}
		}
		return payloads
	}
	if got := describe(nil); strings.Contains(got, "signal") {
		t.Errorf("a link with no radio is described as %s", got)
	}
	if got := describe(new(-60.0), "port", "radio"); !strings.Contains(got, "value_json.signal_dbm") {
		t.Errorf("a radio link is described as %q", got)
	}
	if got := describe(nil, "port", "radio"); got != "" {
		t.Errorf("a fade describes it again, as %s", got)
	}
}
