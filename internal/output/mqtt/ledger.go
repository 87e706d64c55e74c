package mqtt

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/reliad/reliad/internal/region"
)

// tolerance is the relative change in a figure that is worth a message.
// Estimates drift with every poll, and are far less certain than this.
const tolerance = 0.05

// A gist is what matters in a payload.
type gist struct {
	// facts matter whenever they differ.
	facts string
	// figures matter when one has moved by more than the tolerance.
	figures []float64
	// signal matters when it comes, goes, or has more than wavered.
	signal *float64
	// provisional says that the figures trail the facts, and must be followed up.
	provisional bool
}

// covers reports whether a subscriber who has g has no need of next.
func (g *gist) covers(next gist) bool {
	return g != nil && g.facts == next.facts && (!g.provisional || next.provisional) &&
		region.SameSignal(g.signal, next.signal) &&
		slices.EqualFunc(g.figures, next.figures, func(sent, now float64) bool {
			return math.Abs(now-sent) <= tolerance*sent && (sent == 1) == (now == 1)
		})
}

// A topic is a retained topic as it should be now.
type topic struct {
	name   string
	gist   gist
	encode func() ([]byte, error)
}

// A ledger has an entry for each topic that the broker may retain: the gist of
// its payload, or nil if that is not known.
type ledger map[string]*gist

// doubt forgets the payloads, so that all are sent again.
func (l ledger) doubt() {
	for name := range l {
		l[name] = nil
	}
}

// notice records that the broker retains a topic.
func (l ledger) notice(name string) {
	if _, known := l[name]; !known {
		l[name] = nil
	}
}

// update returns the messages that make the broker retain topics and no others,
// and records them as sent. A topic that cannot be encoded is left as it was.
func (l ledger) update(topics iter.Seq[topic]) (changes []message, err error) {
	current := make(map[string]bool, len(l))
	for t := range topics {
		current[t.name] = true
		if l[t.name].covers(t.gist) {
			continue
		}
		sent := t.gist
		l[t.name] = &sent
		payload, failure := t.encode()
		if failure != nil {
			err = errors.Join(err, fmt.Errorf("%s: %w", t.name, failure))
			continue
		}
		changes = append(changes, message{topic: t.name, payload: payload, retain: true})
	}
	for name := range l {
		if !current[name] {
			delete(l, name)
			changes = append(changes, message{topic: name, retain: true})
		}
	}
	return changes, err
}
