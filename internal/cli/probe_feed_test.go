package cli

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/reliad/reliad/internal/testkit/lab"
)

// serveGraph serves a star round b, a pair apart from it and a node with no link, to the user noc.
func serveGraph(t *testing.T) (url string) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if user, password, _ := r.BasicAuth(); user != "noc" || password != "pa55" {
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		fmt.Fprint(w, `{"type": "NetworkGraph", "protocol": "olsr", "version": "0.9", "metric": "etx",
			"nodes": [{"id": "a"}, {"id": "b"}, {"id": "c"}, {"id": "x"}, {"id": "y"}, {"id": "z"}],
			"links": [{"source": "a", "target": "b", "cost": 1}, {"source": "b", "target": "a", "cost": 1},
				{"source": "b", "target": "c", "cost": 1}, {"source": "x", "target": "y", "cost": 1}]}`)
	}))
	t.Cleanup(server.Close)
	return strings.Replace(server.URL, "//", "//noc:pa55@", 1) + "/graph"
}

func TestProbeSaysWhatAFeedLists(t *testing.T) {
	url := serveGraph(t)
	r := decode[feedReport](t, run(t, "probe", url, "--json"))
	if r.Nodes != 6 || r.Links != 3 || r.Busiest != "b" || r.Unlinked != 1 || r.Pathless != 2 || r.Made != nil {
		t.Errorf("got %+v", r)
	}
	if got := run(t, "probe", url); !strings.Contains(got.stdout, "so b is assumed") || strings.Contains(got.stdout, "pa55") {
		t.Errorf("got %+v", got)
	}
}

func TestInitWritesAFeedAndAGateway(t *testing.T) {
	path := filepath.Join(lab.Dir(t), "reliad.yaml")
	if got := run(t, "init", serveGraph(t), "--config", path); got.code != exitOK || strings.Contains(got.stdout+got.stderr, "pa55") {
		t.Fatalf("got %+v", got)
	}
	c, _ := loadConfig(t, path)
	if len(c.Feeds) != 1 || c.Feeds[0].Password.Reveal() != "pa55" || !slices.Equal(c.Gateways, []string{"b"}) || len(c.Warnings) > 0 {
		t.Errorf("wrote %+v", c)
	}
}

func TestInitWritesNothingForAFeedThatRefuses(t *testing.T) {
	path := filepath.Join(lab.Dir(t), "reliad.yaml")
	got := run(t, "init", strings.Replace(serveGraph(t), "pa55", "wr0ng", 1), "--config", path)
	if _, err := os.Stat(path); err == nil || got.code == exitOK || !strings.Contains(got.stderr, "401") || strings.Contains(got.stderr, "wr0ng") {
		t.Errorf("got %+v", got)
	}
}

func TestInitTakesALocalFileForAFeed(t *testing.T) {
	dir := lab.Dir(t)
	links := lab.WriteFile(t, dir, "links.csv", "a,b\ncore,hill\nhill,farm\n")
	if got := run(t, "init", links, "--config", filepath.Join(dir, "reliad.yaml")); got.code != exitOK {
		t.Fatalf("got %+v", got)
	}
	if c, _ := loadConfig(t, filepath.Join(dir, "reliad.yaml")); len(c.Devices) > 0 || c.Feeds[0].File != links {
		t.Errorf("wrote %+v", c)
	}
}
