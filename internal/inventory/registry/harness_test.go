package registry

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/reliad/reliad/store"
)

// A fixture is a registry with its agents and its store.
type fixture struct {
	*Registry
	t       *testing.T
	agents  []*Agent
	stored  map[string]store.Record
	renames []string
}

// newFixture starts a registry with agents, written as restart takes them.
func newFixture(t *testing.T, agents ...string) *fixture {
	f := &fixture{Registry: &Registry{}, t: t, stored: map[string]store.Record{}}
	f.restart(agents...)
	return f
}

// restart makes a new registry from what was stored. Each agent is configured, as
// ADDRESS or ADDRESS=NAME.
func (f *fixture) restart(agents ...string) {
	f.t.Helper()
	f.save()
	var err error
	f.Registry, err = New(slices.Collect(maps.Values(f.stored)))
	if err != nil {
		f.t.Fatal(err)
	}
	f.agents = nil
	for _, agent := range agents {
		address, name, _ := strings.Cut(agent, "=")
		f.agents = append(f.agents, &Agent{Address: address, Name: name, Configured: true})
	}
	f.Add(f.agents...)
}

// save takes the registry's changes, as a survey does.
func (f *fixture) save() {
	for _, record := range f.TakeRecords() {
		if record.Value == nil {
			delete(f.stored, record.Key)
		} else {
			f.stored[record.Key] = record
		}
	}
	for _, rename := range f.TakeRenames() {
		f.renames = append(f.renames, rename.From+">"+rename.To)
	}
}

// at returns the agent at an address. If there is none, it adds one as the crawl would.
func (f *fixture) at(address string) *Agent {
	for _, a := range f.agents {
		if a.Address == address {
			return a
		}
	}
	a := &Agent{Address: address}
	f.agents = append(f.agents, a)
	return a
}

// answer has a site with a name and a chassis id answer at an address.
func (f *fixture) answer(address, name, chassis string) {
	f.answerWith(address, Answer{Name: name, Chassis: chassis, IsSite: true})
}

func (f *fixture) answerWith(address string, answer Answer) {
	superseded := f.Identify(f.at(address), answer)
	f.agents = slices.DeleteFunc(f.agents, func(a *Agent) bool { return a == superseded })
}

// ids lists the agents' ids, with - for none and (ID) after a duplicate of ID.
func (f *fixture) ids() string {
	var ids []string
	for _, a := range f.agents {
		id := cmp.Or(a.ID(), "-")
		if a.DuplicateOf() != "" {
			id += "(" + a.DuplicateOf() + ")"
		}
		ids = append(ids, id)
	}
	return strings.Join(ids, " ")
}

// renamed lists every rename so far as FROM>TO.
func (f *fixture) renamed() string {
	f.save()
	return strings.Join(f.renames, " ")
}

// remembered lists the keys of the stored records.
func (f *fixture) remembered() string {
	f.save()
	return strings.Join(slices.Sorted(maps.Keys(f.stored)), " ")
}

func (f *fixture) expect(what, got, want string) {
	f.t.Helper()
	if got != want {
		f.t.Errorf("%s: got %q, want %q", what, got, want)
	}
}
