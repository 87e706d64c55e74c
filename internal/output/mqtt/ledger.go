package mqtt

import (
	"fmt"
	"hash/maphash"
	"iter"
	"maps"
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
	facts digest
	// figures matter when one has moved by more than the tolerance.
	figures []float64
	// signal matters when it comes, goes, or has more than wavered.
	signal *float64
	// provisional says that the figures trail the facts, and must be followed up.
	provisional bool
}

// A digest is a hash that stands for some texts, which would take far more memory to keep.
type digest uint64

var digestSeed = maphash.MakeSeed()

func digestOf(texts ...string) digest { return digest(0).with(texts...) }

// with returns the digest of the same texts followed by more.
func (d digest) with(texts ...string) digest {
	for _, text := range texts {
		d = digest(maphash.Comparable(digestSeed, [2]uint64{uint64(d), maphash.String(digestSeed, text)}))
	}
	return d
}

// covers reports whether a subscriber who has g has no need of next.
func (g *gist) covers(next gist) bool {
	return g != nil && g.facts == next.facts && (!g.provisional || next.provisional) &&
		region.SameSignal(g.signal, next.signal) &&
		slices.EqualFunc(g.figures, next.figures, func(sent, now float64) bool { return within(tolerance, sent, now) })
}

// within reports whether a figure has moved by no more than a share of what it was, and neither to nor from certainty.
func within(share, was, now float64) bool {
	return math.Abs(now-was) <= share*math.Abs(was) && (was == 1) == (now == 1)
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

// amend yields the messages that bring some topics up to date, and records them as sent.
func (l ledger) amend(topics iter.Seq[topic]) iter.Seq2[message, error] {
	return func(yield func(message, error) bool) {
		for t := range topics {
			if l[t.name].covers(t.gist) {
				continue
			}
			l[t.name] = new(t.gist)
			payload, err := t.encode()
			if err != nil {
				err = fmt.Errorf("%s: %w", t.name, err)
			}
			if !yield(message{topic: t.name, payload: payload, retain: true}, err) {
				return
			}
		}
	}
}

// replace is amend for all the topics that there should be. It clears the rest.
func (l ledger) replace(topics iter.Seq[topic]) iter.Seq2[message, error] {
	return func(yield func(message, error) bool) {
		gone := maps.Clone(l)
		current := func(yield func(topic) bool) {
			for t := range topics {
				delete(gone, t.name)
				if !yield(t) {
					return
				}
			}
		}
		for m, err := range l.amend(current) {
			if !yield(m, err) {
				return
			}
		}
		for name := range gone {
			delete(l, name)
			if !yield(message{topic: name, retain: true}, nil) {
				return
			}
		}
	}
}
