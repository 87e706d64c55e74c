package store_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/reliad/reliad/store"
)

func TestOverflowIsAnnouncedInPlaceOfWhatWasDropped(t *testing.T) {
	r := newRig(t, store.Options{MaxQueue: 2})
	r.commit(store.Change{Alerts: [][]byte{[]byte("a"), []byte("b"), []byte("c"), []byte("d"), []byte("e")}})
	r.crash()
	rest := []store.Message{{Seq: 4, Payload: []byte("d")}, {Seq: 5, Payload: []byte("e")}}
	same(t, "outbox", r.Peek(10), append([]store.Message{{Seq: 3, Dropped: 3}}, rest...))
	r.Ack(3)
	same(t, "outbox", r.Peek(10), rest)
	r.Ack(5)
	r.crash()
	same(t, "outbox", r.Peek(10), nil)
	same(t, "last", r.LastSeq(), 5)
}

func TestLargeAlertsCannotFillTheFile(t *testing.T) {
	r := newRig(t, store.Options{MaxSize: store.MinSize})
	for range 100 {
		r.commit(store.Change{Alerts: [][]byte{make([]byte, 50_000)}})
	}
	same(t, "first message", r.Peek(1), []store.Message{{Seq: 95, Dropped: 95}})
}

// A subscriber that drops repeats must get each alert in order, or be told of its loss.
func TestEveryAlertIsDeliveredOrAccountedFor(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	r := newRig(t, store.Options{MaxQueue: 8})
	var committed, seen uint64
	overflows := 0
	deliver := func(limit int) {
		for _, m := range r.Peek(limit) {
			if m.Dropped > 0 {
				overflows++
			} else {
				same(t, "payload", string(m.Payload), fmt.Sprint(m.Seq))
			}
			if first := m.Seq + 1 - uint64(max(1, m.Dropped)); first > seen+1 {
				t.Fatalf("%+v follows %d", m, seen)
			}
			seen = max(seen, m.Seq)
		}
	}
	for range 600 {
		switch random.IntN(12) {
		case 0:
			r.crash()
		case 1, 2:
			deliver(random.IntN(6))
		case 3, 4:
			r.Ack(seen)
		default:
			committed++
			r.commit(store.Change{Alerts: [][]byte{fmt.Append(nil, committed)}})
		}
		if unsent := r.Health().Unsent; unsent > 8 {
			t.Fatalf("%d alerts are queued", unsent)
		}
	}
	deliver(100)
	if seen != committed || overflows == 0 {
		t.Errorf("saw up to %d of %d, with %d overflows", seen, committed, overflows)
	}
}
