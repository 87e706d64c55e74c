package daemon_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/reliad/reliad/internal/alert"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/testkit/lab"
	"github.com/reliad/reliad/internal/testkit/sim"
)

// meshviewer returns a map server's document, which lists each link from both ends. Node a is the gateway.
func meshviewer(offline string, pairs ...string) string {
	var nodes, links []string
	for _, id := range []string{"a", "b", "c", "d", "e"} {
		nodes = append(nodes, fmt.Sprintf(`{"node_id": %q, "hostname": "roof-%[1]s", "is_gateway": %t, "is_online": %t}`, id, id == "a", !strings.Contains(offline, id)))
	}
	for _, c := range sim.Cables(pairs...) {
		const link = `{"type": "wifi", "source": %q, "target": %q, "source_tq": 0.9, "target_tq": 0.8}`
		links = append(links, fmt.Sprintf(link, c.A, c.B), fmt.Sprintf(link, c.B, c.A))
	}
	return fmt.Sprintf(`{"nodes": [%s], "links": [%s]}`, strings.Join(nodes, ","), strings.Join(links, ","))
}

var wholeMesh = []string{"a-b", "b-c", "a-c", "c-d", "b-d", "d-e"}

// serveMap serves whatever document is stored in its result, to a client that has the token.
func serveMap(t *testing.T, token string) (url string, document *atomic.Pointer[string]) {
	document = new(atomic.Pointer[string])
	document.Store(new(meshviewer("", wholeMesh...)))
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Authorization") != "Bearer "+token {
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		fmt.Fprint(w, *document.Load())
	}))
	t.Cleanup(server.Close)
	return server.URL, document
}

func TestAMeshIsWatchedThroughItsFeedAndFollowed(t *testing.T) {
	t.Parallel()
	url, document := serveMap(t, "s3cret")
	r, broker := rigOn(t, nil, sim.Options{}), lab.Mosquitto(t)
	r.configure(fmt.Sprintf("mqtt: {broker: %q}\nfeeds: [{url: %q, name: map, token: s3cret}]", broker.URL(), url))
	r.start()
	centre := r.startRegion("centre", nil, broker, "follow: [test]")
	own, followed := broker.Subscribe("reliad/test/alerts"), broker.Subscribe("reliad/centre/alerts")
	if l := link(r.awaitWell(6), "a--b"); l.Kind != "radio" || !slices.Equal(l.Sources, []string{"feed"}) {
		t.Errorf("got %+v", l)
	}
	centre.awaitWell(6)

	document.Store(new(meshviewer("de", wholeMesh[:3]...)))
	for _, alerts := range []*lab.Subscriber{own, followed} {
		if a := awaitAlert(t, alerts, alert.SiteCutOff); !slices.Equal(a.Sites, []string{"d", "e"}) || a.Cause[0] != "d" || !strings.Contains(a.Message, "roof-d") {
			t.Errorf("got %+v", a)
		}
	}
	document.Store(new(meshviewer("", wholeMesh...)))
	r.awaitWell(6)

	document.Store(new(meshviewer("", wholeMesh...)[:500]))
	awaitAlert(t, own, alert.FeedTrouble)
	for _, daemon := range []*rig{r, centre} {
		daemon.await("every link to be unknown", func(s *snapshot.Status) bool {
			return !slices.ContainsFunc(s.Links, func(l snapshot.Link) bool { return l.State != model.LinkUnknown })
		})
	}
	if down := fired(t, own, alert.LinkDown); len(down) != 2 {
		t.Errorf("link_down fired for %v", down)
	}
}

func TestAReloadMovesAFeedAndKeepsItsLinks(t *testing.T) {
	t.Parallel()
	url, _ := serveMap(t, "right")
	r := rigOn(t, nil, sim.Options{})
	r.configure("feeds: [{file: map.json}]")
	lab.WriteFile(t, r.dir, "map.json", meshviewer("", wholeMesh...))
	r.start()
	r.awaitWell(6)
	lab.WriteFile(t, r.dir, "map.json", meshviewer("", wholeMesh[1:]...))
	r.await("a link to be down", fires(alert.LinkDown))

	r.configure(fmt.Sprintf("feeds: [{url: %q, token: wr0ng}]", url+"/?key=hidd3n"))
	r.hangUp()
	s := r.await("the new feed to be refused", func(s *snapshot.Status) bool { return strings.Contains(s.Feeds[0].Error, "401") })
	if shown := fmt.Sprint(s.Feeds, s.Alerts, r.log.String()); strings.Contains(shown, "wr0ng") || strings.Contains(shown, "hidd3n") {
		t.Errorf("a secret shows in %s", shown)
	}
	r.configure(fmt.Sprintf("feeds: [{url: %q, token: right}]", url))
	r.hangUp()
	if l := link(r.awaitWell(6), "a--b"); l.Failures != 1 {
		t.Errorf("got %+v", l)
	}
}
