package page_test

import (
	"encoding/base64"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/reliad/reliad/internal/config"
	"github.com/reliad/reliad/internal/output/picture"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/testkit/lab"
	"github.com/reliad/reliad/internal/testkit/sim"
)

var routes = []string{"", "page.css", "page.js", "camera.js", "icon.svg", "legend", "view", "detail?site=hill", "metrics"}

func TestEveryRouteOnlyReads(t *testing.T) {
	t.Parallel()
	r := newRig(t, config.HTTP{}, sim.Cables("core-hill"))
	for _, route := range routes {
		got := r.ask(t, "GET "+route)
		if policy := got.header.Get("Content-Security-Policy"); got.code != http.StatusOK || !strings.HasPrefix(policy, "default-src 'none'") {
			t.Errorf("GET /%s: %d, with the policy %q", route, got.code, policy)
		}
		if got := r.ask(t, "POST "+route); got.code != http.StatusMethodNotAllowed {
			t.Errorf("POST /%s: %d", route, got.code)
		}
	}
	for _, line := range []string{"GET v1/backup", "POST v1/forget?subject=hill", "POST v1/maintenance/start?subject=hill&for=1h", "GET detail?link=none", "GET detail"} {
		if got := r.ask(t, line); got.code != http.StatusNotFound {
			t.Errorf("%s: %d", line, got.code)
		}
	}
}

func TestWithoutAPasswordOnlyKnownNamesAreAnswered(t *testing.T) {
	t.Parallel()
	r := newRig(t, config.HTTP{Hosts: []string{"noc.example"}}, sim.Cables("core-hill"))
	for host, answered := range map[string]bool{
		"localhost:80": true, "[::1]:80": true, "[::1]": true, "127.0.0.1": true, "NOC.example.:8080": true,
		"other.example": false, "localhost.other.example": false, "127.0.0.1.other.example:80": false, "a.noc.example": false,
	} {
		if got := r.ask(t, "GET view", "Host: "+host); (got.code == http.StatusOK) != answered {
			t.Errorf("%s: %d", host, got.code)
		}
	}
}

func TestPassword(t *testing.T) {
	t.Parallel()
	r := newRig(t, config.HTTP{Password: "pass: wörd"}, sim.Cables("core-hill"))
	basic := func(s string) string { return "Authorization: Basic " + base64.StdEncoding.EncodeToString([]byte(s)) }
	for header, want := range map[string]int{
		basic("anyone:pass: wörd"): 200, "Authorization: bearer pass: wörd": 200,
		"Accept: */*": 401, basic("pass: wörd"): 401, basic(":"): 401, "Authorization: Bearer pass": 401, "Authorization: Bearer": 401,
	} {
		for _, route := range routes {
			if got := r.ask(t, "GET "+route, header, "Host: any.example"); got.code != want || want == 401 && strings.Contains(got.body, "hill") {
				t.Errorf("/%s with %s: %d, want %d", route, header, got.code, want)
			}
		}
	}

	r.reload(config.HTTP{Listen: anyPort, Password: "new"})
	lab.Eventually(t, "the new password", func() bool { return r.ask(t, "GET view", basic(":new")).code == http.StatusOK })
	if got := r.ask(t, "GET view", basic(":pass: wörd")); got.code != http.StatusUnauthorized {
		t.Errorf("the old password: %d", got.code)
	}

	// The old address is held until a restart, and must keep its password until then.
	r.reload(config.HTTP{})
	r.await(t, "word of a restart", func(s *snapshot.Status) bool {
		return len(s.Problems) == 1 && strings.Contains(s.Problems[0].Message, "http")
	})
	if got := r.ask(t, "GET view"); got.code != http.StatusUnauthorized {
		t.Errorf("after http was taken out: %d", got.code)
	}
}

func TestAFaultReachesViewHistoryAndMetrics(t *testing.T) {
	t.Parallel()
	r := newRig(t, config.HTTP{}, sim.Cables("core-hill", "hill-farm"))
	const link = "farm:to-hill--hill:to-farm"
	shows := func(path string, parts ...string) {
		t.Helper()
		for _, part := range parts {
			lab.Eventually(t, part+" in /"+path, func() bool { return strings.Contains(r.ask(t, "GET "+path).body, part) })
		}
	}
	shows("view", "all links up", "would cut off farm", "rest mostly on priors for 2 of 2 links")
	lab.Eventually(t, "an unchanged view not to be sent again", func() bool {
		return r.ask(t, "GET view", "If-None-Match: W/"+r.ask(t, "GET view").header.Get("ETag")).code == http.StatusNotModified
	})

	r.Cut("hill", "farm")
	shows("view", "1 site CUT OFF", `site cut-off\" data-key=\"site=farm`, "critical: site cut off")
	shows("detail?"+picture.LinkKey(link), "1 outage", "so far")
	shows("detail?site=farm", "cut off", "1 outage")
	shows("detail?site=hill", "0 outages")
	const sample = `reliad_site_state{site="farm",state="cut_off"} 1`
	shows("metrics", sample)
	onSocket, err := r.Get(t.Context(), "/metrics", nil)
	check(t, err)
	defer onSocket.Close()
	if body, _ := io.ReadAll(onSocket); !strings.Contains(string(body), sample) {
		t.Errorf("the socket's metrics:\n%s", body)
	}
}
