package compat

import (
	"fmt"
	"hash/fnv"
	"math"
	"testing"
)

// A regionReport is what a follower reads in the network topic, but for what
// differs from run to run. A field that is false or absent counts too: a follower
// of the release would act on it if it were set.
type regionReport struct {
	Type       string `json:"type"`
	Protocol   string `json:"protocol"`
	Version    string `json:"version"`
	Properties struct {
		Heartbeat      float64    `json:"heartbeat_seconds"`
		DefaultGateway bool       `json:"default_gateway"`
		RouterFailures bool       `json:"router_failures"`
		RouterPrior    [2]float64 `json:"router_prior_seconds"`
		Risks          []struct {
			Name        string  `json:"name"`
			Up          float64 `json:"availability"`
			Down        float64 `json:"unavailability"`
			FailureRate float64 `json:"failures_per_second"`
			Links       []int   `json:"links"`
		} `json:"risks"`
	} `json:"properties"`
	Nodes []struct {
		ID         string       `json:"id"`
		Properties reportedNode `json:"properties"`
	} `json:"nodes"`
	Links []struct {
		Source     string       `json:"source"`
		Target     string       `json:"target"`
		Properties reportedLink `json:"properties"`
	} `json:"links"`
}

type reportedNode struct {
	State       string           `json:"state"`
	Name        string           `json:"host_name,omitempty"`
	Chassis     []string         `json:"chassis,omitempty"`
	Polled      bool             `json:"polled,omitempty"`
	Junction    bool             `json:"junction,omitempty"`
	Gateway     bool             `json:"gateway,omitempty"`
	Maintenance bool             `json:"maintenance,omitempty"`
	Evidence    reportedEvidence `json:"evidence,omitzero"`
}

type reportedLink struct {
	Name     string           `json:"name,omitempty"`
	APort    string           `json:"a_port"`
	BPort    string           `json:"b_port"`
	Kind     string           `json:"kind"`
	Prior    [2]float64       `json:"prior_seconds"`
	State    string           `json:"state"`
	Working  bool             `json:"working,omitempty"`
	Stopped  bool             `json:"stopped,omitempty"`
	Disputed bool             `json:"disputed,omitempty"`
	Faulty   bool             `json:"faulty,omitempty"`
	Flapping bool             `json:"flapping,omitempty"`
	Muted    bool             `json:"muted,omitempty"`
	Hearsay  [2]bool          `json:"hearsay,omitzero"`
	Told     [2]bool          `json:"told,omitzero"`
	Shut     [2]bool          `json:"shut,omitzero"`
	Blamed   [2]bool          `json:"blamed,omitzero"`
	Evidence reportedEvidence `json:"evidence,omitzero"`
}

type reportedEvidence struct {
	Failures uint64 `json:"failures"`
}

// reportFacts returns what a region says in its latest report, and whether its heartbeat names that report.
func reportFacts(t *testing.T, payload, heartbeat string) facts {
	if payload == "" {
		return facts{}
	}
	report := decode[regionReport](t, payload)
	graph := report.Properties
	f := facts{
		"report format":    fmt.Sprintf("%s %s %s", report.Type, report.Protocol, report.Version),
		"report size":      fmt.Sprintf("nodes:%d links:%d risks:%d", len(report.Nodes), len(report.Links), len(graph.Risks)),
		"report heartbeat": fmt.Sprintf("%g s", graph.Heartbeat),
		"report routers":   fmt.Sprintf("failures:%t prior:%.0f", graph.RouterFailures, graph.RouterPrior),
		"report gateway":   fmt.Sprintf("default:%t", graph.DefaultGateway),
		"report evidence":  evidenceRange(t, payload),
	}
	for _, node := range report.Nodes {
		f["report node "+node.ID] = encode(t, node.Properties)
	}
	for _, link := range report.Links {
		unnamed := link.Properties
		unnamed.Name = ""
		f["report link "+link.Properties.Name] = link.Source + " " + link.Target + " " + encode(t, unnamed)
	}
	for _, risk := range graph.Risks {
		var links []string
		for _, i := range risk.Links {
			links = append(links, report.Links[i].Properties.Name)
		}
		f["report risk "+risk.Name] = fmt.Sprintf("up:%.9g down:%.9g rate:%.9g links: %s", risk.Up, risk.Down, risk.FailureRate, list(links))
	}
	if heartbeat != "" {
		named := decode[struct {
			Revision string `json:"revision"`
		}](t, heartbeat)
		f["heartbeat has the report's FNV-1a hash"] = fmt.Sprint(named.Revision == revision(payload))
	}
	return f
}

// revision is the hash by which a follower matches a heartbeat to the report that it holds.
func revision(payload string) string {
	hash := fnv.New64a()
	_, _ = hash.Write([]byte(payload)) // a hash takes it all
	return fmt.Sprintf("%016x", hash.Sum64())
}

// evidenceRange checks the figures that differ from run to run. A follower refuses a
// report in which one is negative, and one beyond a test's length is in another unit.
func evidenceRange(t *testing.T, payload string) string {
	type subject struct {
		Properties struct {
			Evidence struct {
				Observed float64 `json:"observed"`
				Faults   float64 `json:"faults"`
				Repairs  float64 `json:"repairs"`
				Up       float64 `json:"up"`
				Down     float64 `json:"down"`
				Squares  float64 `json:"down_squares"`
				Faded    float64 `json:"faded"`
			} `json:"evidence"`
		} `json:"properties"`
	}
	const longestTest = 1800 // seconds
	report := decode[struct {
		Nodes []subject `json:"nodes"`
		Links []subject `json:"links"`
	}](t, payload)
	for _, s := range append(report.Nodes, report.Links...) {
		e := s.Properties.Evidence
		least := min(e.Observed, e.Faults, e.Repairs, e.Up, e.Down, e.Squares, e.Faded)
		most := max(e.Observed, e.Faults, e.Repairs, e.Up, e.Down, math.Sqrt(e.Squares))
		if least < 0 || most > longestTest || e.Faded > 1 {
			return fmt.Sprintf("%+v", e)
		}
	}
	return "within range"
}
