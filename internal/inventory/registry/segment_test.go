package registry

import (
	"strings"
	"testing"
	"time"
)

var noon = time.Date(2026, time.January, 1, 12, 0, 0, 0, time.UTC)

// see notes a segment with these devices on it, some hours after noon.
func (f *fixture) see(hours int, devices ...string) {
	segment := Segment{ID: "seg"}
	for _, id := range devices {
		segment.Members = append(segment.Members, Member{Device: id, Port: "e1"})
	}
	f.NoteSegment(segment, noon.Add(time.Duration(hours)*time.Hour))
}

// members lists the devices on the segments that are remembered some hours after noon.
func (f *fixture) members(hours int) string {
	var ids []string
	for _, segment := range f.Segments(noon.Add(time.Duration(hours) * time.Hour)) {
		for _, m := range segment.Members {
			ids = append(ids, m.Device)
		}
	}
	return strings.Join(ids, " ")
}

func TestSegments(t *testing.T) {
	for _, test := range []struct {
		name  string
		play  func(f *fixture)
		hours int
		want  string
	}{
		{"an absent member stays", func(f *fixture) { f.see(1, "ap", "x") }, 23, "ap x y"},
		{"two members keep it for a day", func(f *fixture) { f.see(23, "ap", "x") }, 24, ""},
		{"a third member renews it", func(f *fixture) { f.see(23, "ap", "x", "z") }, 46, "ap x y z"},
		{"a restart begins the day again", func(f *fixture) { f.restart("A") }, 100, "ap x y"},
		{"a member is renamed", func(f *fixture) { f.answer("A", "mast", "c1") }, 1, "mast x y"},
		{"a member is merged", func(f *fixture) {
			f.NoteDevice("w", "w", nil)
			f.MergeNeighbor("y", "w")
		}, 1, "ap x w"},
		{"a member is pruned, comes back and is renamed", func(f *fixture) {
			f.Watch(nil)
			f.Prune(nil)
			f.NoteDevice("y", "y", nil)
			f.MergeNeighbor("y", "w")
		}, 1, "ap x w"},
		{"forgotten", func(f *fixture) { f.Forget("seg") }, 1, ""},
	} {
		t.Run(test.name, func(t *testing.T) {
			f := newFixture(t, "A")
			f.answer("A", "ap", "c1")
			f.NoteDevice("x", "x", nil)
			f.NoteDevice("y", "y", nil)
			f.see(0, "y", "x", "ap")
			test.play(f)
			f.expect("members", f.members(test.hours), test.want)
			f.restart("A")
			f.expect("stored members", f.members(test.hours), test.want)
		})
	}
}
