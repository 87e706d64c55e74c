package compat

import (
	"fmt"
	"strings"
	"testing"

	"github.com/reliad/reliad/internal/testkit/lab"
)

// topicFacts returns south's topics and Home Assistant's, and the fields of both
// daemons' payloads. All is every message so far, and late those of a subscriber
// that came afterwards.
func topicFacts(t *testing.T, all, late []lab.Message) facts {
	f := facts{}
	latest := map[string]string{}
	for _, m := range all {
		latest[m.Topic] = m.Payload
		// Each alert is news of its own. On other topics, the earlier messages depend on timing.
		if strings.HasSuffix(m.Topic, "/alerts") {
			f.addShape(t, "payload alerts", m.Payload)
		}
	}
	retained := map[string]bool{}
	for _, m := range late {
		retained[m.Topic] = retained[m.Topic] || m.Retained
	}
	for topic, payload := range latest {
		levels := strings.Split(topic, "/")
		switch {
		case payload == "":
			continue // cleared
		case levels[0] == "homeassistant":
			f.addDiscovery(t, topic, payload)
		case len(levels) > 2 && (levels[1] == "north" || levels[1] == "south"):
			f.addShape(t, "payload "+levels[2], payload)
		default:
			continue // the test's own
		}
		if !strings.HasPrefix(topic, northTopics) {
			f["topic "+topic] = fmt.Sprintf("retained:%t", retained[topic])
		}
	}
	return f
}

// addDiscovery adds a description's fields and, for one device of each model, the
// values that Home Assistant's entities and their history hang on.
func (f facts) addDiscovery(t *testing.T, topic, payload string) {
	f.addShape(t, "payload discovery", payload)
	discovery := decode[struct {
		Device struct {
			Identifiers []string `json:"identifiers"`
			Model       string   `json:"model"`
		} `json:"device"`
		StateTopic        string `json:"state_topic"`
		AvailabilityTopic string `json:"availability_topic"`
		Components        map[string]struct {
			Platform string `json:"platform"`
			UniqueID string `json:"unique_id"`
			Unit     string `json:"unit_of_measurement"`
		} `json:"components"`
	}](t, payload)
	if discovery.Device.Model != "network" && !strings.Contains(topic, "weir") {
		return
	}
	name := "discovery " + discovery.Device.Model
	f[name] = fmt.Sprintf("%s %s %s", list(discovery.Device.Identifiers), discovery.StateTopic, discovery.AvailabilityTopic)
	for key, entity := range discovery.Components {
		f[name+" "+key] = fmt.Sprintf("%s %s unit:%s", entity.Platform, entity.UniqueID, entity.Unit)
	}
}
