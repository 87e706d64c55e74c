package inventory_test

import (
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/core"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/testkit/world"
	"github.com/reliad/reliad/store"
)

var trials = flag.Uint64("trials", 1500, "how many random networks to try")

// watch starts a core on a store, and polls a network's boxes in a random order, several times over.
func watch(t *testing.T, n *truth, disk *world.Memory) *model.View {
	t.Helper()
	var settings core.Settings
	settings.Sources = allKinds()
	c, err := core.New(settings, disk, store.Instant{})
	if err != nil {
		t.Fatal(err)
	}
	var view *model.View
	const rounds = 5
	for round := range rounds {
		c.Survey(n.survey(c.Known()))
		at := time.Duration(round+1) * time.Second
		c.Advance(store.Instant{Mono: at})
		for _, i := range n.random.Perm(len(n.boxes)) {
			if n.boxes[i].polled {
				c.Read(n.reading(n.boxes[i], at))
			}
		}
		c.Refresh()
		out := c.Settle()
		disk.Commit(&out.Change)
		if round == rounds-1 && view.Shaped != out.State.View.Shaped {
			t.Errorf("the same tables again changed the links from\n%s\nto\n%s", linkIDs(view), linkIDs(out.State.View))
		}
		view = out.State.View
	}
	return view
}

func linkIDs(v *model.View) string {
	var ids []string
	for i := range v.Links {
		ids = append(ids, v.Links[i].ID)
	}
	return strings.Join(ids, "\n")
}

func graphOf(v *model.View) multigraph {
	g := multigraph{}
	for i := range v.Links {
		ends := v.Links[i].Nodes()
		g.add(v.Nodes[ends[0]].ID, v.Nodes[ends[1]].ID, 1)
	}
	return g
}

// compare calls check for each two boxes that have links, with the separate paths between them as found and in truth.
func compare(n *truth, v *model.View, check func(a, b *box, found, actual int)) {
	found := graphOf(v)
	hasLinks := func(b *box) bool { return len(found[b.name]) > 0 }
	actual := n.graph(func(b *box) bool { return found.paths(n.boxes[0].name, b.name) > 0 })
	for i, a := range n.boxes {
		for _, b := range n.boxes[i+1:] {
			if hasLinks(a) && hasLinks(b) {
				check(a, b, found.paths(a.name, b.name), actual.paths(a.name, b.name))
			}
		}
	}
}

// A link that is counted twice, or a site that is falsely redundant, is one more path than the cables allow.
func TestNoSourcesShowMorePathsThanThereAre(t *testing.T) {
	redundant := 0
	for seed := range *trials {
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
			n := newTruth(seed, []float64{0.3, 0.6, 0.85}[seed%3])
			disk := world.NewMemory()
			v := watch(t, n, disk)
			compare(n, v, func(a, b *box, found, actual int) {
				if found > actual {
					t.Fatalf("%d paths from %s to %s, of %d, in\n%s\nwhich is really\n%s", found, a.name, b.name, actual, linkIDs(v), n)
				}
			})
			for node := 1; node < len(v.Nodes); node++ {
				if v.Possible.Redundant(node) {
					redundant++
				}
			}
			if again := watch(t, n, disk); linkIDs(again) != linkIDs(v) {
				t.Errorf("a restart changed the links from\n%s\nto\n%s\nin\n%s", linkIDs(v), linkIDs(again), n)
			}
		})
	}
	if uint64(redundant) < *trials/2 {
		t.Errorf("only %d sites were found redundant, so the test shows little", redundant)
	}
}

func TestForwardedAndLayeredLLDPShowsNoMorePathsThanThereAre(t *testing.T) {
	for seed := range *trials {
		n := newTruth(seed, []float64{0.6, 0.85, 1}[seed%3])
		n.muddle()
		v := watch(t, n, world.NewMemory())
		compare(n, v, func(a, b *box, found, actual int) {
			if found > actual {
				t.Fatalf("seed %d: %d paths from %s to %s, of %d, in\n%s\nwhich is really\n%s", seed, found, a.name, b.name, actual, linkIDs(v), n)
			}
		})
	}
}

func TestWithAllInSightEachCableIsOneLink(t *testing.T) {
	for seed := range *trials / 5 {
		n := newTruth(seed, 1)
		n.tunnels = slices.DeleteFunc(n.tunnels, func([2]*box) bool { return seed%2 == 0 })
		for _, b := range n.boxes {
			b.floodsLLDP = b.role == radio && seed%3 == 0
		}
		if v := watch(t, n, world.NewMemory()); len(v.Links) != len(n.cables) {
			t.Fatalf("seed %d: found\n%s\nin\n%s", seed, linkIDs(v), n)
		}
	}
}

// Routing alone shows every path between routers that are cabled directly, or through radios, but for aggregates.
func TestRoutingAloneFindsEveryRouterAndItsPaths(t *testing.T) {
	for seed := range *trials / 5 {
		n := newTruth(seed, 1)
		plain := true
		for i, b := range n.boxes {
			b.lldp = false
			b.polled = i == 0 || (b.role == router && n.random.IntN(2) == 0)
			plain = plain && b.role != bridge && !slices.ContainsFunc(b.ports, func(p *port) bool { return p.aggregate != nil })
		}
		v := watch(t, n, world.NewMemory())
		found := graphOf(v)
		for _, b := range n.boxes[1:] {
			if b.role == router && found.paths(n.boxes[0].name, b.name) == 0 {
				t.Fatalf("seed %d: %s has no path in\n%s\nwhich is really\n%s", seed, b.name, linkIDs(v), n)
			}
		}
		compare(n, v, func(a, b *box, found, actual int) {
			if plain && found != actual {
				t.Fatalf("seed %d: %d paths from %s to %s, of %d, in\n%s\nwhich is really\n%s", seed, found, a.name, b.name, actual, linkIDs(v), n)
			}
		})
	}
}
