package registry

import (
	"strings"
	"testing"
	"time"
)

var noon = time.Date(2026, time.January, 1, 12, 0, 0, 0, time.UTC)

// see notes a segment with these devices on it, some hours after noon.
func (s *scene) see(hours time.Duration, devices ...string) {
	segment := Segment{ID: "seg"}
	for _, id := range devices {
		segment.Members = append(segment.Members, Member{Device: id, Port: "e1"})
	}
	s.NoteSegment(segment, noon.Add(hours*time.Hour))
}

// members lists the devices on the segments that are remembered some hours after noon.
func (s *scene) members(hours time.Duration) string {
	var ids []string
	for _, segment := range s.Segments(noon.Add(hours * time.Hour)) {
		for _, m := range segment.Members {
			ids = append(ids, m.Device)
		}
	}
	return strings.Join(ids, " ")
}

func TestSegments(t *testing.T) {
	for _, test := range []struct {
		name  string
		play  func(s *scene)
		hours time.Duration
		want  string
	}{
		{"an absent member stays", func(s *scene) { s.see(1, "ap", "x") }, 23, "ap x y"},
		{"two members keep it for a day", func(s *scene) { s.see(23, "ap", "x") }, 24, ""},
		{"a third member renews it", func(s *scene) { s.see(23, "ap", "x", "z") }, 46, "ap x y z"},
		{"a restart begins the day again", func(s *scene) { s.restart("A") }, 100, "ap x y"},
		{"a member is renamed", func(s *scene) { s.answer("A", "mast", "c1") }, 1, "mast x y"},
		{"a member is merged", func(s *scene) {
			s.NoteDevice("w", "w", nil)
			s.MergeNeighbor("y", "w")
		}, 1, "ap x w"},
		{"a member is pruned, comes back and is renamed", func(s *scene) {
			s.Watch(nil)
			s.Prune(nil)
			s.NoteDevice("y", "y", nil)
			s.MergeNeighbor("y", "w")
		}, 1, "ap x w"},
		{"forgotten", func(s *scene) { s.Forget("seg") }, 1, ""},
	} {
		t.Run(test.name, func(t *testing.T) {
			s := newScene(t, "A")
			s.answer("A", "ap", "c1")
			s.NoteDevice("x", "x", nil)
			s.NoteDevice("y", "y", nil)
			s.see(0, "y", "x", "ap")
			test.play(s)
			s.expect("members", s.members(test.hours), test.want)
			s.restart("A")
			s.expect("stored members", s.members(test.hours), test.want)
		})
	}
}
