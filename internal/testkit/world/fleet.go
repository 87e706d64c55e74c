package world

import (
	"slices"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/region"
)

// A Fleet is several daemons on one network and one broker. Each has a World of
// its own, with its own clock, and the fleet keeps the cables of all alike.
type Fleet struct {
	Members []*Member

	tb    testing.TB
	seed  uint64
	pairs []string
}

// A Member is one daemon of a fleet.
type Member struct {
	*World
	Name string
	// Unheard keeps its messages from the others, as a broken bridge does.
	Unheard bool
	// Reports counts those that it has sent.
	Reports int

	reporter region.Reporter
}

// NewFleet returns a fleet without daemons, on the cables given as "a-b".
func NewFleet(tb testing.TB, seed uint64, pairs ...string) *Fleet {
	return &Fleet{tb: tb, seed: seed, pairs: pairs}
}

// Add adds a daemon that polls some of the routers, out of band.
func (f *Fleet) Add(name string, polled []string, follow ...string) *Member {
	m := &Member{World: New(f.tb, f.seed<<8+uint64(len(f.Members)), f.pairs...), Name: name}
	m.Vantage = nil
	m.Settings.Follow = follow
	m.Clock = m.Clock.AddDate(m.random.IntN(100)-50, 0, 0)
	for _, r := range m.Routers {
		r.Unpolled = !slices.Contains(polled, r.Name)
	}
	f.Members = append(f.Members, m)
	return m
}

// Start starts the daemons, and lets them hear of each other.
func (f *Fleet) Start() {
	for _, m := range f.Members {
		m.Start()
		m.Core.Hear(region.Message{Signal: region.Connected})
	}
	f.Run(2 * Interval)
}

// Change does the same to the network in every world.
func (f *Fleet) Change(change func(*World)) {
	for _, m := range f.Members {
		change(m.World)
	}
}

// Run lets time pass.
func (f *Fleet) Run(d time.Duration) {
	const delivery = 250 * time.Millisecond
	for ; d > 0; d -= delivery {
		for _, m := range f.Members {
			f.relay(m)
		}
		for _, m := range f.Members {
			m.Run(delivery)
		}
	}
}

func (f *Fleet) relay(from *Member) {
	if from.Unheard {
		from.reporter = region.Reporter{} // a mended bridge sends what is retained
		return
	}
	d, err := from.reporter.Next(from.state.Own, from.Now().Wall)
	if err != nil {
		f.tb.Fatal(err)
	}
	var news []region.Message
	if d.Report != nil {
		news = append(news, region.ReadReport(from.Name, d.Report))
		from.Reports++
	}
	if d.Heartbeat != nil {
		news = append(news, region.ReadHeartbeat(from.Name, d.Heartbeat))
	}
	for _, to := range f.Members {
		for _, message := range news {
			if to != from {
				to.Core.Hear(message)
			}
		}
	}
}
