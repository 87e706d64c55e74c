package mqtt

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/snapshot"
)

// changed returns the topics that s makes the ledger send, a cleared one with a minus.
func changed(t *testing.T, l ledger, s *snapshot.Snapshot) string {
	t.Helper()
	messages, err := l.update(topicsOf(&s.Status))
	check(t, err)
	var names []string
	for _, m := range messages {
		if len(m.payload) == 0 {
			m.topic = "-" + m.topic
		}
		names = append(names, m.topic)
	}
	slices.Sort(names)
	return strings.Join(names, " ")
}

func TestOnlyMaterialChangesAreSent(t *testing.T) {
	type state = *snapshot.Snapshot
	for name, c := range map[string]struct {
		change func(state)
		want   string
	}{
		"time passes":     {func(s state) { s.Time = time.Now(); s.Links[0].ObservedSeconds = 1e6 }, ""},
		"slight drift":    {func(s state) { s.Links[0].Unavailability *= 1.04; s.Now.Disconnection *= 0.96 }, ""},
		"equal cuts swap": {func(s state) { slices.Reverse(s.Now.NarrowPlaces) }, ""},
		"analysis runs":   {func(s state) { s.Analyzing = true }, ""},
		"estimate moves":  {func(s state) { s.Links[0].Unavailability *= 1.06 }, "links/a"},
		"unseen flap":     {func(s state) { s.Links[1].Failures++ }, "links/b"},
		"link fails":      {func(s state) { s.Links[0].State = model.LinkDown }, "links/a summary"},
		"site is cut off": {func(s state) { s.Sites[0].State = model.SiteCutOff }, "sites/hill summary"},
		"a new source":    {func(s state) { s.Links[0].Sources = []string{"ospf"} }, "links/a"},
		"a new reason":    {func(s state) { s.Links[0].Reason = new("port") }, "links/a"},
		"cut likelier":    {func(s state) { s.Now.NarrowPlaces[0].Probability *= 2 }, "narrow-places"},
		"link recabled":   {func(s state) { *s = *network("a", "c") }, "-links/b links/c narrow-places"},
		"analysis fails":  {func(s state) { s.Now, s.Sites[0].CutOff = nil, nil }, "-narrow-places sites/hill summary"},
	} {
		l, next := ledger{}, network("a", "b")
		changed(t, l, network("a", "b"))
		c.change(next)
		if got := changed(t, l, next); got != c.want {
			t.Errorf("%s: sent %q, want %q", name, got, c.want)
		}
	}
}

func TestSlowDriftIsSentInTheEnd(t *testing.T) {
	l, sent := ledger{}, 0
	for step := range 100 {
		s := network("a")
		s.Links[0].Unavailability *= math.Pow(1.01, float64(step))
		sent += strings.Count(changed(t, l, s), "links/a")
	}
	if sent != 20 { // 1.01^5 is the first power above 1.05
		t.Errorf("sent %d times", sent)
	}
}

func TestASignalIsSentOnlyWhenItMoreThanWavers(t *testing.T) {
	l := ledger{}
	changed(t, l, network("a"))
	var sent []int
	for step, signal := range []*float64{new(-60.0), new(-62.0), new(-58.0), new(-61.0), new(-64.0), new(-65.0), new(-63.0), nil, nil} {
		s := network("a")
		s.Links[0].Signal = signal
		if changed(t, l, s) != "" {
			sent = append(sent, step)
		}
	}
	if want := []int{0, 5, 7}; !slices.Equal(sent, want) {
		t.Errorf("sent at steps %v, want %v", sent, want)
	}
}

// BenchmarkQuietSnapshot is the cost of finding that 1,000 links have nothing to say.
func BenchmarkQuietSnapshot(b *testing.B) {
	ids := make([]string, 1000)
	for i := range ids {
		ids[i] = fmt.Sprintf("router%d:eth0--router%d:eth1", i, i+1)
	}
	l, s := ledger{}, network(ids...)
	for b.Loop() {
		if _, err := l.update(topicsOf(&s.Status)); err != nil {
			b.Fatal(err)
		}
	}
}
