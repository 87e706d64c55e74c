package registry

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/reliad/reliad/store"
)

// A scene is a registry with its agents and its store.
type scene struct {
	*Registry
	t       *testing.T
	agents  []*Agent
	stored  map[string]store.Record
	renames []string
}

// newScene starts a registry with agents, written as restart takes them.
func newScene(t *testing.T, agents ...string) *scene {
	s := &scene{Registry: &Registry{}, t: t, stored: map[string]store.Record{}}
	s.restart(agents...)
	return s
}

// restart makes a new registry from what was stored. Each agent is configured, as
// ADDRESS or ADDRESS=NAME.
func (s *scene) restart(agents ...string) {
	s.t.Helper()
	s.save()
	var err error
	s.Registry, err = New(slices.Collect(maps.Values(s.stored)))
	if err != nil {
		s.t.Fatal(err)
	}
	s.agents = nil
	for _, agent := range agents {
		address, name, _ := strings.Cut(agent, "=")
		s.agents = append(s.agents, &Agent{Address: address, Name: name, Configured: true})
	}
	s.Add(s.agents...)
}

// save takes the registry's changes, as a survey does.
func (s *scene) save() {
	for _, record := range s.TakeRecords() {
		if record.Value == nil {
			delete(s.stored, record.Key)
		} else {
			s.stored[record.Key] = record
		}
	}
	for _, rename := range s.TakeRenames() {
		s.renames = append(s.renames, rename.From+">"+rename.To)
	}
}

// at returns the agent at an address. If there is none, it adds one as the crawl would.
func (s *scene) at(address string) *Agent {
	for _, a := range s.agents {
		if a.Address == address {
			return a
		}
	}
	a := &Agent{Address: address}
	s.agents = append(s.agents, a)
	return a
}

// answer has a site with a name and a chassis id answer at an address.
func (s *scene) answer(address, name, chassis string) {
	s.answerWith(address, Answer{Name: name, Chassis: chassis, IsSite: true})
}

func (s *scene) answerWith(address string, answer Answer) {
	superseded := s.Identify(s.at(address), answer)
	s.agents = slices.DeleteFunc(s.agents, func(a *Agent) bool { return a == superseded })
}

// ids lists the agents' ids, with - for none and (ID) after a duplicate of ID.
func (s *scene) ids() string {
	var ids []string
	for _, a := range s.agents {
		id := cmp.Or(a.ID(), "-")
		if a.DuplicateOf() != "" {
			id += "(" + a.DuplicateOf() + ")"
		}
		ids = append(ids, id)
	}
	return strings.Join(ids, " ")
}

// renamed lists every rename so far as FROM>TO.
func (s *scene) renamed() string {
	s.save()
	return strings.Join(s.renames, " ")
}

// remembered lists the keys of the stored records.
func (s *scene) remembered() string {
	s.save()
	return strings.Join(slices.Sorted(maps.Keys(s.stored)), " ")
}

func (s *scene) expect(what, got, want string) {
	s.t.Helper()
	if got != want {
		s.t.Errorf("%s: got %q, want %q", what, got, want)
	}
}
