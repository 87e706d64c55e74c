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
	"github.com/reliad/reliad/internal/observe"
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
	mostSources = 32
	// longestSource bounds a source's name, which history stores with each outage.
	longestSource = 64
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
		networkGraph
		Version json.Number `json:"version"`
	}
	// The version is read even if a newer one has changed the type of another field.
	err := json.Unmarshal(payload, &g)
	stated, _ := g.Version.Float64()
	switch {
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

func (g *networkGraph) report() (*Report, error) {
	p := &g.Properties
	heartbeat, hasHeartbeat := duration(p.Heartbeat)
	routerPrior, hasPrior := p.RouterPrior.read()
	if !hasHeartbeat || heartbeat > time.Hour || !hasPrior {
		return nil, errors.New("heartbeat_seconds or router_prior_seconds is out of range")
	}
	r := &Report{
		Heartbeat:      heartbeat,
		DefaultGateway: p.DefaultGateway,
		RouterFailures: p.RouterFailures,
		RouterPrior:    routerPrior,
		Nodes:          together[model.Node](len(g.Nodes)),
		Links:          together[model.Link](len(g.Links)),
		Suspicions:     p.Suspicions,
	}
	g.shareWords()
	nodes := make(map[string]int, len(g.Nodes))
	for i := range g.Nodes {
		given := &g.Nodes[i]
		if _, twice := nodes[given.ID]; twice || !given.valid() {
			return nil, fmt.Errorf("nodes[%d] needs an id of its own, a known state, and texts and evidence within range", i)
		}
		*r.Nodes[i] = given.node()
		nodes[given.ID] = i
	}
	links := make(map[string]bool, len(g.Links))
	for i := range g.Links {
		l, err := g.Links[i].link(nodes)
		if err == nil && links[l.ID] {
			err = errors.New("has the name of another")
		}
		if err != nil {
			return nil, fmt.Errorf("links[%d] %w", i, err)
		}
		*r.Links[i] = l
		links[l.ID] = true
	}
	return r, p.addRisks(r)
}

// together returns pointers to so many new nodes or links, in one allocation.
// Allocated singly, they would leave holes among those that views keep for longer.
func together[T model.Node | model.Link](count int) []*T {
	values := make([]T, count)
	pointers := make([]*T, count)
	for i := range values {
		pointers[i] = &values[i]
	}
	return pointers
}

// shareWords keeps one copy of each text that many nodes and links repeat.
func (g *networkGraph) shareWords() {
	words := map[string]string{}
	share := func(word string) string {
		if _, known := words[word]; !known {
			words[word] = word
		}
		return words[word]
	}
	for i := range g.Nodes {
		p := &g.Nodes[i].Properties
		p.State = model.DeviceState(share(string(p.State)))
		if p.Name == g.Nodes[i].ID {
			p.Name = g.Nodes[i].ID
		}
	}
	var sources []string
	for i := range g.Links {
		p := &g.Links[i].Properties
		p.Kind = estimator.Kind(share(string(p.Kind)))
		p.APort = share(p.APort)
		p.BPort = share(p.BPort)
		if slices.Equal(p.Sources, sources) {
			p.Sources = sources
		}
		sources = p.Sources
	}
}

func (p *graphProperties) addRisks(r *Report) error {
	listed := func(links []int) bool {
		return len(links) == 0 || (slices.Min(links) >= 0 && slices.Max(links) < len(r.Links))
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

func (g *graphNode) valid() bool {
	p := &g.Properties
	known := []model.DeviceState{model.DeviceUp, model.DeviceSilent, model.DeviceUnknown}
	saneTexts := g.ID != "" && short(g.ID, p.Name, p.Address, p.Error)
	saneHardware := len(p.Hardware) <= mostChassis && short(p.Hardware...) && !slices.Contains(p.Hardware, "")
	saneSums := p.Evidence.valid() && validExperience(p.Experience)
	return saneTexts && saneHardware && saneSums && slices.Contains(known, p.State) && showable(p.Until)
}

func (g *graphNode) node() model.Node {
	p := &g.Properties
	return model.Node{
		ID:         g.ID,
		Name:       p.Name,
		Address:    p.Address,
		Hardware:   p.Hardware,
		Polled:     p.Polled,
		Vanished:   p.Vanished,
		Junction:   p.Junction,
		Gateway:    p.Gateway,
		State:      p.State,
		Error:      p.Error,
		Planned:    p.Planned,
		Until:      p.Until,
		Evidence:   estimator.Evidence(p.Evidence),
		Experience: p.Experience,
	}
}

func (g *graphLink) link(nodes map[string]int) (model.Link, error) {
	p := &g.Properties
	a, hasA := nodes[g.Source]
	b, hasB := nodes[g.Target]
	prior, hasPrior := p.Prior.read()
	condition := p.condition()
	switch {
	case !hasA || !hasB:
		return model.Link{}, errors.New("ends at a node that is not listed")
	case p.ID == "" || !short(p.ID, p.APort, p.BPort, string(p.Kind)):
		return model.Link{}, errors.New("needs a name, and texts of a sane length")
	case condition.State() != p.State || (p.Working && p.Stopped):
		return model.Link{}, errors.New("has an unknown state, or one that its ports contradict")
	case !hasPrior || !p.validRecord() || !showable(p.Until):
		return model.Link{}, errors.New("has a prior, evidence or time that is out of range")
	case !p.witnesses.valid():
		return model.Link{}, errors.New("has sources, a reason or a signal that is out of range")
	}
	return model.Link{
		ID: p.ID,
		Ends: [2]model.End{
			{Node: a, Port: p.APort, Unverified: p.Unverified[0]},
			{Node: b, Port: p.BPort, Unverified: p.Unverified[1]},
		},
		Kind:       p.Kind,
		Prior:      prior,
		Evidence:   estimator.Evidence(p.Evidence),
		Imported:   p.Imported,
		Experience: p.Experience,
		Sources:    p.Sources,
		Signal:     p.Signal,
		Condition:  condition,
		Until:      p.Until,
		Timeline:   model.Timeline{FailedBy: p.FailedBy},
	}, nil
}

// valid takes any name for a source, since a newer daemon may have more of them.
func (w *witnesses) valid() bool {
	tooLong := func(name string) bool { return len(name) > longestSource }
	saneSources := len(w.Sources) <= mostSources && !slices.Contains(w.Sources, "") && !slices.ContainsFunc(w.Sources, tooLong)
	return saneSources && !tooLong(w.Reason) && !tooLong(w.FailedBy) && short(w.Loss) && plausibleSignal(w.Signal)
}

func (p *linkProperties) condition() model.Condition {
	c := model.Condition{
		Disputed:     p.Disputed,
		Faulty:       p.Faulty,
		Flapping:     p.Flapping,
		Muted:        p.Muted,
		ReportedDown: p.ReportedDown,
		Shut:         p.Shut,
		Blamed:       p.Blamed,
	}
	inMaintenance := p.State == model.LinkMaintenance
	switch {
	case p.Working:
		c.Verdict = observe.Up
	case p.Stopped && inMaintenance && p.Shut != [2]bool{}:
		c.Verdict = observe.Shut
	case p.Stopped:
		c.Verdict = observe.Down
		c.Reason = p.Reason
		c.Loss = p.Loss
	}
	c.Planned = inMaintenance && c.Verdict != observe.Shut
	return c
}

// validRecord checks what a link has done, as watched and as imported.
func (p *linkProperties) validRecord() bool {
	imported := evidence{Failures: p.Imported.Failures, Observed: p.Imported.ObservedSeconds}
	countFits := p.Evidence.Failures+imported.Failures <= math.MaxInt64
	return p.Evidence.valid() && imported.valid() && countFits && validExperience(p.Experience)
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
