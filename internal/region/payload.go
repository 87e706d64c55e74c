package region

import (
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/forecast"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/topology"
)

const (
	// version rises when an older daemon would misread a payload. It ignores fields that it does not know.
	version  = 1
	protocol = "reliad"
)

// A networkGraph is the payload: a NetJSON NetworkGraph.
type networkGraph struct {
	Type       string          `json:"type"`
	Protocol   string          `json:"protocol"`
	Version    string          `json:"version"`
	Metric     string          `json:"metric"`
	Label      string          `json:"label"`
	Properties graphProperties `json:"properties"`
	Nodes      []graphNode     `json:"nodes"`
	Links      []graphLink     `json:"links"`
}

type graphProperties struct {
	Heartbeat      float64     `json:"heartbeat_seconds"`
	DefaultGateway bool        `json:"default_gateway,omitempty"`
	RouterFailures bool        `json:"router_failures,omitempty"`
	RouterPrior    prior       `json:"router_prior_seconds"`
	Risks          []risk      `json:"risks,omitempty"`
	Suspicions     []Suspicion `json:"suspected_risks,omitempty"`
}

type risk struct {
	Name        string  `json:"name"`
	Up          float64 `json:"availability"`
	Down        float64 `json:"unavailability"`
	FailureRate float64 `json:"failures_per_second,omitempty"`
	Links       []int   `json:"links,omitempty"`
}

type graphNode struct {
	ID         string         `json:"id"`
	Properties nodeProperties `json:"properties"`
}

type nodeProperties struct {
	Name     string            `json:"host_name,omitempty"`
	Address  string            `json:"address,omitempty"`
	Hardware []string          `json:"chassis,omitempty"`
	Polled   bool              `json:"polled,omitempty"`
	Junction bool              `json:"junction,omitempty"`
	Gateway  bool              `json:"gateway,omitempty"`
	Planned  bool              `json:"maintenance,omitempty"`
	Vanished bool              `json:"vanished,omitempty"`
	State    model.DeviceState `json:"state"`
	// Error is given only for a silent device.
	Error string    `json:"error,omitempty"`
	Until time.Time `json:"maintenance_until,omitzero"`
	digest
	Evidence   evidence             `json:"evidence,omitzero"`
	Experience *forecast.Experience `json:"experience,omitempty"`
}

type graphLink struct {
	Source     string         `json:"source"`
	Target     string         `json:"target"`
	Cost       float64        `json:"cost"`
	Properties linkProperties `json:"properties"`
}

type linkProperties struct {
	ID         string  `json:"name"`
	APort      string  `json:"a_port"`
	BPort      string  `json:"b_port"`
	Unverified [2]bool `json:"hearsay,omitzero"`

	// State, Working and Stopped together give a condition's Verdict and Planned.
	State        model.LinkState `json:"state"`
	Working      bool            `json:"working,omitempty"`
	Stopped      bool            `json:"stopped,omitempty"`
	Disputed     bool            `json:"disputed,omitempty"`
	Faulty       bool            `json:"faulty,omitempty"`
	Flapping     bool            `json:"flapping,omitempty"`
	Muted        bool            `json:"muted,omitempty"`
	ReportedDown [2]bool         `json:"told,omitzero"`
	Shut         [2]bool         `json:"shut,omitzero"`
	Blamed       [2]bool         `json:"blamed,omitzero"`
	witnesses

	Until time.Time `json:"maintenance_until,omitzero"`
	digest
	Kind       estimator.Kind       `json:"kind"`
	Prior      prior                `json:"prior_seconds"`
	Evidence   evidence             `json:"evidence"`
	Imported   model.Counts         `json:"imported,omitzero"`
	Experience *forecast.Experience `json:"experience,omitempty"`
}

// witnesses says how a link is known. The first release neither sends nor reads it.
type witnesses struct {
	Sources []string `json:"sources,omitempty"`
	Reason  string   `json:"reason,omitempty"`
	Loss    string   `json:"loss,omitempty"`
	// FailedBy gives its reason to an outage that was over between two reports.
	FailedBy string   `json:"failed_by,omitempty"`
	Signal   *float64 `json:"signal_dbm,omitempty"`
}

// A digest is what any reader of network files understands. A follower works it out from the rest.
type digest struct {
	Unavailability float64 `json:"unavailability,omitempty"`
	MTBF           string  `json:"mtbf,omitempty"`
	Risk           string  `json:"risk,omitempty"`
}

func digestOf(p estimator.Posterior) digest {
	return digest{Unavailability: p.Unavailability(), MTBF: seconds(p.MTBF())}
}

func seconds(s float64) string { return strconv.FormatFloat(s, 'f', 3, 64) + "s" }

// riskEntry spells a risk as network files do.
func riskEntry(r topology.Risk) string {
	entry := strings.ReplaceAll(url.PathEscape(r.ID), "=", "%3D") + "=" + strconv.FormatFloat(r.Reliability.Down, 'g', -1, 64)
	if rate := r.Reliability.FailureRate; rate > 0 {
		entry += "@" + seconds(1/rate)
	}
	return entry
}

// A prior is an MTBF and an MTTR.
type prior [2]float64

func priorOf(p estimator.Prior) prior { return prior{p.MTBF.Seconds(), p.MTTR.Seconds()} }

// evidence is estimator.Evidence under the names that the version fixes.
type evidence struct {
	Failures    uint64  `json:"failures"`
	Observed    float64 `json:"observed"`
	Faults      float64 `json:"faults,omitempty"`
	Repairs     float64 `json:"repairs,omitempty"`
	UpSeconds   float64 `json:"up,omitempty"`
	DownSeconds float64 `json:"down,omitempty"`
	DownSquares float64 `json:"down_squares,omitempty"`
	LastFault   float64 `json:"-"`
	Faded       float64 `json:"faded,omitempty"`
	Failed      bool    `json:"-"`
	Settling    float64 `json:"-"`
}
