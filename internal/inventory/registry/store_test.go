package registry

import (
	"reflect"
	"strings"
	"testing"

	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/store"
)

// Databases in the field hold records of this form.
func TestStoredForm(t *testing.T) {
	f := newFixture(t)
	f.answerWith("192.0.2.1:161", Answer{Name: "r1", EthernetMAC: "m1", IsSite: true})
	f.NoteDevice("r1", "r1", []string{"c1"})
	members := []Member{{Device: "r1", Port: "e1", PortType: 6}, {Device: "x", Port: "e2", Unverified: true}}
	f.NoteSegment(Segment{ID: "seg", Members: members}, noon)
	f.restart()

	f.expect("device", string(f.stored["r1"].Value),
		`{"id":"r1","name":"r1","address":"192.0.2.1:161","fingerprint":"port m1","chassis":["c1"],"crawled":true}`)
	f.expect("segment", string(f.stored["seg"].Value),
		`{"id":"seg","members":[{"node":"r1","port":"e1","type":6},{"node":"x","port":"e2","hearsay":true}]}`)
	f.expect("table", f.stored["r1"].Table, "identities")
	records := f.TakeRecords()
	if len(records) > 0 {
		t.Errorf("a restart alone changed %d records", len(records))
	}
	want := []observe.Identity{{ID: "r1", Hardware: []string{"c1", "m1"}}, {ID: "seg"}}
	if !reflect.DeepEqual(f.Identities(), want) {
		t.Errorf("got identities %v", f.Identities())
	}
}

func TestUnreadableRecordIsSkipped(t *testing.T) {
	r, err := New([]store.Record{
		{Table: Table, Key: "bad", Value: []byte(`{"id":`)},
		{Table: Table, Key: "good", Value: []byte(`{"id":"good"}`)},
	})
	if err == nil || !strings.Contains(err.Error(), `"bad"`) {
		t.Errorf("got error %v", err)
	}
	if !r.Remembers("good") || r.Remembers("bad") {
		t.Errorf("remembers %v", r.Identities())
	}
}
