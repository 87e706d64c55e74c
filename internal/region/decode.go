package region

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/text"
	"github.com/reliad/reliad/topology"
)

const (
	// MaxSize is the largest payload that is read: about 5,000 devices with their links.
	MaxSize = 4 << 20
	// mostObjects keeps a payload of empty objects from taking a hundred times its size to read.
	mostObjects = MaxSize / 48
	mostChassis = 32
	longestText = 2048
)

// TooLarge returns the error for a payload of a size beyond MaxSize.
func TooLarge(size int) error {
	return fmt.Errorf("its %s bytes are over the limit of %s; divide that region", text.Thousands(size), text.Bytes(MaxSize))
}

// Decode reads a payload, and checks all that the rest of the daemon relies on.
func Decode(payload []byte) (*Report, error) {
	if len(payload) > MaxSize {
		return nil, TooLarge(len(payload))
	}
	if bytes.Count(payload, []byte("{")) > mostObjects {
		return nil, errors.New("it has too many nodes and links; divide that region")
	}
	var g struct {
		graph
		Version json.Number `json:"version"`
	}
	// The version is read even if a newer one has changed the type of another field.
	err := json.Unmarshal(payload, &g)
	switch stated, _ := g.Version.Float64(); {
	case stated > version && g.Protocol == protocol:
		return nil, fmt.Errorf("its version %v is newer than %d; upgrade reliad here", stated, version)
	case err != nil:
		return nil, fmt.Errorf("it is malformed: %s", text.Clip(err.Error(), 200))
	case stated != version || g.Type != "NetworkGraph" || g.Protocol != protocol || g.Nodes == nil || g.Links == nil:
		return nil, fmt.Errorf("it is not a NetworkGraph with protocol %q and version %d", protocol, version)
	}
	r, err := g.report()
	if err != nil {
		return nil, fmt.Errorf("it is malformed: %w", err)
	}
	return r, nil
}

func (g *graph) report() (*Report, error) {
	p := &g.Properties
	heartbeat, hasHeartbeat := duration(p.Heartbeat)
	routerPrior, hasPrior := p.RouterPrior.read()
	if !hasHeartbeat || heartbeat > time.Hour || !hasPrior {
		return nil, errors.New("heartbeat_seconds or router_prior_seconds is out of range")
	}
	r := &Report{
		Heartbeat: heartbeat, DefaultGateway: p.DefaultGateway, RouterFailures: p.RouterFailures, RouterPrior: routerPrior,
		Nodes: make([]Node, len(g.Nodes)), Links: make([]Link, len(g.Links)), Suspicions: p.Suspicions,
	}
	nodes, links := make(map[string]int, len(g.Nodes)), make(map[string]bool, len(g.Links))
	for i, given := range g.Nodes {
		n := &r.Nodes[i]
		*n = given.Properties.Node
		n.ID, n.Evidence = given.ID, estimator.Evidence(given.Properties.Evidence)
		if _, twice := nodes[n.ID]; twice || !n.valid() || !given.Properties.Evidence.valid() {
			return nil, fmt.Errorf("nodes[%d] needs an id of its own, a known state, and texts and evidence within range", i)
		}
		nodes[n.ID] = i
	}
	for i := range g.Links {
		l, err := g.Links[i].link(nodes)
		if err == nil && links[l.ID] {
			err = errors.New("has the name of another")
		}
		if err != nil {
			return nil, fmt.Errorf("links[%d] %w", i, err)
		}
		r.Links[i], links[l.ID] = l, true
	}
	return r, p.addRisks(r)
}

func (p *graphProperties) addRisks(r *Report) error {
	listed := func(links []int) bool {
		return len(links) == 0 || slices.Min(links) >= 0 && slices.Max(links) < len(r.Links)
	}
	for i, given := range p.Risks {
		q := topology.Reliability{Up: given.Up, Down: given.Down, FailureRate: given.FailureRate}
		if given.Name == "" || !short(given.Name) || !q.Stated() || q.Validate() != nil || !listed(given.Links) {
			return fmt.Errorf("risks[%d] needs a name, a probability, and links that are listed", i)
		}
		r.Risks = append(r.Risks, topology.Risk{ID: given.Name, Reliability: q})
		for _, link := range given.Links {
			r.Links[link].Risks = append(r.Links[link].Risks, i)
		}
	}
	if i := slices.IndexFunc(p.Suspicions, func(s Suspicion) bool { return len(s.Links) < 2 || !listed(s.Links) }); i >= 0 {
		return fmt.Errorf("suspected_risks[%d] needs two or more links that are listed", i)
	}
	return nil
}

func (p prior) read() (estimator.Prior, bool) {
	mtbf, hasMTBF := duration(p[0])
	mttr, hasMTTR := duration(p[1])
	return estimator.Prior{MTBF: mtbf, MTTR: mttr}, hasMTBF && hasMTTR
}

func (n *Node) valid() bool {
	known := []model.DeviceState{model.DeviceUp, model.DeviceSilent, model.DeviceUnknown}
	return n.ID != "" && slices.Contains(known, n.State) && len(n.Chassis) <= mostChassis && showable(n.Until) &&
		short(n.ID, n.Name, n.Address, n.Error) && short(n.Chassis...) && !slices.Contains(n.Chassis, "")
}

func (g *graphLink) link(nodes map[string]int) (Link, error) {
	p := &g.Properties
	a, hasA := nodes[g.Source]
	b, hasB := nodes[g.Target]
	prior, hasPrior := p.Prior.read()
	switch {
	case !hasA || !hasB:
		return Link{}, errors.New("ends at a node that is not listed")
	case p.ID == "" || !short(p.ID, p.APort, p.BPort, string(p.Kind)):
		return Link{}, errors.New("needs a name, and texts of a sane length")
	case !p.Condition.valid():
		return Link{}, errors.New("has an unknown state, or one that its ports contradict")
	case !hasPrior || !p.Evidence.valid() || !showable(p.Until):
		return Link{}, errors.New("has a prior, evidence or time that is out of range")
	}
	return Link{
		ID: p.ID, Ends: [2]End{{a, p.APort, p.Hearsay[0]}, {b, p.BPort, p.Hearsay[1]}}, Condition: p.Condition, Until: p.Until,
		Kind: p.Kind, Prior: prior, Evidence: estimator.Evidence(p.Evidence),
	}, nil
}

func (c *Condition) valid() bool {
	switch c.State {
	case model.LinkUp:
		return c.Working && !c.Stopped
	case model.LinkDown:
		return c.Stopped && !c.Working
	case model.LinkUnknown:
		return !c.Working && !c.Stopped
	case model.LinkMaintenance:
		return !c.Working || !c.Stopped
	}
	return false
}

// valid allows far more than centuries of watching could give.
func (e *evidence) valid() bool {
	const mostCount, mostSeconds = 1e8, 1e11
	within := func(most float64, values ...float64) bool {
		return slices.Min(values) >= 0 && slices.Max(values) <= most
	}
	return e.Failures <= math.MaxInt64 && within(mostCount, e.Faults, e.Repairs) && within(1, e.Faded) &&
		within(mostSeconds, e.Observed, e.UpSeconds, e.DownSeconds) && within(mostSeconds*mostSeconds, e.DownSquares)
}

func duration(seconds float64) (time.Duration, bool) {
	nanoseconds := math.Round(seconds * float64(time.Second))
	return time.Duration(nanoseconds), seconds >= time.Millisecond.Seconds() && nanoseconds < math.MaxInt64
}

// showable reports whether a time can be written as JSON once it is in UTC.
func showable(t time.Time) bool { return t.UTC().Year() >= 0 && t.UTC().Year() <= 9999 }

func short(texts ...string) bool {
	return !slices.ContainsFunc(texts, func(s string) bool { return len(s) > longestText })
}
