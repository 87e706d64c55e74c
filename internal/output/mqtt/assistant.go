package mqtt

import (
	"encoding/hex"
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/text"
)

// An assistant tells Home Assistant how to read the daemon's topics. The network,
// each site and each link is a device with a retained topic of its own, so that
// one that has gone is cleared like any other.
type assistant struct {
	name, prefix, base string
	// node tells this daemon's devices from another's.
	node string
}

func newAssistant(name string, b *broker) *assistant {
	if b.settings.HomeAssistant == "" {
		return nil
	}
	return &assistant{name: name, prefix: b.settings.HomeAssistant, base: b.base, node: slug(b.settings.TopicPrefix + "-" + name)}
}

// A discovery is Home Assistant's description of one device.
type discovery struct {
	Device struct {
		Identifiers []string `json:"identifiers"`
		Name        string   `json:"name"`
		Model       string   `json:"model"`
		Via         string   `json:"via_device,omitempty"`
	} `json:"device"`
	Origin struct {
		Name string `json:"name"`
	} `json:"origin"`
	StateTopic        string            `json:"state_topic"`
	AvailabilityTopic string            `json:"availability_topic"`
	Components        map[string]entity `json:"components"`
}

type entity struct {
	key         string
	Platform    string `json:"platform"`
	UniqueID    string `json:"unique_id"`
	Name        string `json:"name"`
	Template    string `json:"value_template"`
	DeviceClass string `json:"device_class,omitempty"`
	StateClass  string `json:"state_class,omitempty"`
	Unit        string `json:"unit_of_measurement,omitempty"`
}

// The templates hold nothing that a device or a user has said. None means unknown.
var (
	networkEntities = []entity{
		binarySensor("problem", "Problem", "problem", "'ON' if value_json.alerts_firing else 'OFF'"),
		counter("sites_cut_off", "Sites cut off", "measurement"),
		counter("links_down", "Links down", "measurement"),
		counter("devices_silent", "Devices silent", "measurement"),
		counter("alerts_firing", "Alerts firing", "measurement"),
		downtime("forecast_disconnection", "Forecast downtime a year of any site"),
		downtime("disconnection", "Downtime a year of any site from links as they stand"),
	}
	siteEntities = []entity{
		binarySensor("connected", "Connected", "connectivity", "{'connected': 'ON', 'cut_off': 'OFF'}.get(value_json.state)"),
		binarySensor("redundant", "Redundant", "", "'ON' if value_json.redundant or value_json.gateway else 'OFF'"),
		downtime("forecast", "Forecast downtime a year"),
		downtimeWithin("forecast_range", "[0]", "forecast_low", "Forecast for a good year"),
		downtimeWithin("forecast_range", "[1]", "forecast_high", "Forecast for a bad year"),
		downtimeWithin("forecast_split", ".site", "forecast_site", "Forecast from the site itself"),
		downtimeWithin("forecast_split", ".upstream", "forecast_upstream", "Forecast from sites it hangs on"),
		downtimeWithin("forecast_split", ".links", "forecast_links", "Forecast from links"),
		binarySensor("forecast_mostly_prior", "Forecast rests on priors", "", "{true: 'ON', false: 'OFF'}.get(value_json.forecast_mostly_prior)"),
		downtime("cut_off", "Downtime a year from links as they stand"),
	}
	linkEntities = []entity{
		binarySensor("up", "Up", "connectivity", "{'up': 'ON', 'down': 'OFF'}.get(value_json.state)"),
		counter("failures", "Failures", "total_increasing"),
		downtime("unavailability", "Expected downtime a year"),
	}
	radioEntities = append(slices.Clone(linkEntities), entity{
		key: "signal_dbm", Platform: "sensor", Name: "Signal", DeviceClass: "signal_strength", StateClass: "measurement", Unit: "dBm",
		Template: "{{ value_json.signal_dbm }}",
	})
)

// entitiesOf goes by a link's sources, so that its signal's entity stays while it has faded.
func entitiesOf(l *snapshot.Link) []entity {
	if slices.Contains(l.Sources, "radio") {
		return radioEntities
	}
	return linkEntities
}

func binarySensor(key, name, class, expression string) entity {
	return entity{key: key, Platform: "binary_sensor", Name: name, DeviceClass: class, Template: "{{ " + expression + " }}"}
}

func counter(field, name, class string) entity {
	return entity{key: field, Platform: "sensor", Name: name, StateClass: class, Template: "{{ value_json." + field + " }}"}
}

// downtime shows a probability as hours of the year's 8766.
func downtime(field, name string) entity { return downtimeWithin(field, "", field, name) }

// downtimeWithin is downtime for a member of a field that may be null.
func downtimeWithin(field, member, key, name string) entity {
	value := "value_json." + field
	return entity{
		key: key, Platform: "sensor", Name: name, DeviceClass: "duration", StateClass: "measurement", Unit: "h",
		Template: "{{ none if " + value + " is none else (" + value + member + " * 8766) | round(4) }}",
	}
}

func (a *assistant) networkDevice() topic {
	return a.device("network", "", "reliad "+a.name, summaryTopic, networkEntities)
}

func (a *assistant) siteDevice(s *snapshot.Site) topic {
	return a.device("site", s.ID, s.Name, sitesTopic+escape(s.ID), siteEntities)
}

func (a *assistant) linkDevice(l *snapshot.Link) topic {
	return a.device("link", l.ID, l.ID, linksTopic+escape(l.ID), entitiesOf(l))
}

func (a *assistant) configTopic(object string) string {
	return rooted + a.prefix + "/device/" + a.node + "/" + object + "/config"
}

func (a *assistant) device(model, id, name, stateTopic string, entities []entity) topic {
	object, via := model, ""
	if id != "" {
		object, via = model+"-"+slug(id), a.node+"__network"
	}
	return topic{name: a.configTopic(object), gist: gist{facts: digestOf(name, strconv.Itoa(len(entities)))}, encode: func() ([]byte, error) {
		d := discovery{StateTopic: a.base + stateTopic, AvailabilityTopic: a.base + statusTopic, Components: map[string]entity{}}
		identifier := a.node + "__" + object
		d.Device.Identifiers, d.Device.Name, d.Device.Model, d.Device.Via = []string{identifier}, text.Safe(name), model, via
		d.Origin.Name = "reliad"
		for _, e := range entities {
			e.UniqueID = identifier + "__" + e.key
			d.Components[e.key] = e
		}
		return json.Marshal(d)
	}}
}

// slug writes s in the few characters that Home Assistant allows in an id. No
// two strings share a slug, and none holds two underscores in a row.
func slug(s string) string {
	var b strings.Builder
	for _, c := range []byte(s) {
		if 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || '0' <= c && c <= '9' || c == '-' {
			b.WriteByte(c)
		} else {
			b.WriteString("_" + hex.EncodeToString([]byte{c}))
		}
	}
	return b.String()
}
