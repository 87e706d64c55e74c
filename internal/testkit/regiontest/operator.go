// Package regiontest makes up the reports of a large operator's daemons, for benchmarks.
package regiontest

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/region"
)

// Devices is the size of a region: a core ring, access rings that hang on it, and spurs.
const (
	Devices                    = 100
	core, accessRings, perRing = 10, 10, 6
	// Access is the index, in each report, of a link in an access ring.
	Access = core
	// Spur is that of the only link to some site.
	Spur = core + accessRings*(perRing+1)
)

var (
	up   = model.Condition{Verdict: observe.Up}
	down = model.Condition{Verdict: observe.Down, Faulty: true, ReportedDown: [2]bool{true, true}}
)

// Name returns that of a region's daemon.
func Name(i int) string { return fmt.Sprintf("region%03d", i) }

// Operator returns a month's reports of regions that form a ring, each joined to
// the next by two links between their cores. Every tenth has a gateway.
func Operator(regions int) []*region.Report {
	random, reports := rand.New(rand.NewPCG(1, 1)), make([]*region.Report, regions)
	for i := range reports {
		r := newReport(random, i, Devices)
		r.Nodes[0].Gateway = i%10 == 0
		for d := range core {
			plug(r, random, d, (d+1)%core)
		}
		for ring := range accessRings {
			last := ring
			for d := core + ring*perRing; d < core+(ring+1)*perRing; d++ {
				plug(r, random, last, d)
				last = d
			}
			plug(r, random, last, ring)
		}
		for d := core + accessRings*perRing; d < Devices; d++ {
			plug(r, random, random.IntN(d), d)
		}
		for _, border := range [][3]int{{1, 2, 7}, {1, 3, 8}, {regions - 1, 7, 2}, {regions - 1, 8, 3}} {
			r.Nodes = append(r.Nodes, device((i+border[0])%regions, border[2]))
			plug(r, random, border[1], len(r.Nodes)-1)
		}
		reports[i] = r
	}
	return reports
}

// newReport returns that of a region whose devices all answer, without any links.
func newReport(random *rand.Rand, i, devices int) *region.Report {
	r := &region.Report{Heartbeat: region.HeartbeatFor(10 * time.Second), RouterPrior: estimator.Router.Prior()}
	for d := range devices {
		n := device(i, d)
		n.Polled = true
		n.State = model.DeviceUp
		n.Evidence.Up(month(random), estimator.DefaultHalfLife)
		r.Nodes = append(r.Nodes, n)
	}
	return r
}

func device(i, d int) *model.Node {
	id := fmt.Sprintf("r%03dmast%02d", i, d)
	return &model.Node{
		ID: id, Name: id, Address: fmt.Sprintf("10.%d.%d.%d:161", i>>8, i&255, d+1), State: model.DeviceUnknown,
		Hardware: []string{fmt.Sprintf("02:00:00:%02x:%02x:%02x", i>>8, i&255, d)},
	}
}

func month(random *rand.Rand) time.Duration {
	return 30*24*time.Hour + time.Duration(random.Int64N(int64(time.Hour)))
}

func plug(r *region.Report, random *rand.Rand, a, b int) {
	if r.Nodes[a].ID > r.Nodes[b].ID {
		a, b = b, a
	}
	idA, idB := r.Nodes[a].ID, r.Nodes[b].ID
	l := &model.Link{
		ID:   fmt.Sprintf("%s:to-%s--%s:to-%s", idA, idB, idB, idA),
		Ends: [2]model.End{{Node: a, Port: "to-" + idB}, {Node: b, Port: "to-" + idA}},
		Kind: estimator.Radio, Prior: estimator.Radio.Prior(), Condition: up,
	}
	for range random.IntN(3) {
		l.Evidence.Fail()
		l.Evidence.Down(month(random)/1000, estimator.DefaultHalfLife)
		l.Evidence.Repair()
	}
	l.Evidence.Up(month(random), estimator.DefaultHalfLife)
	r.Links = append(r.Links, l)
}

// Later returns a region's report after another minute, in which the given links alone failed.
func Later(r *region.Report, failed ...int) *region.Report {
	later := *r
	later.Links = slices.Clone(r.Links)
	for i := range later.Links {
		l := new(*r.Links[i])
		later.Links[i] = l
		l.Condition = up
		l.Evidence.Repair()
		l.Evidence.Up(time.Minute, estimator.DefaultHalfLife)
		if slices.Contains(failed, i) {
			l.Condition = down
			l.Evidence.Fail()
		}
	}
	return &later
}
