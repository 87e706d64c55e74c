package nagios

import (
	"strings"
	"testing"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/internal/output/snapshot"
)

func well() *snapshot.Status {
	return &snapshot.Status{
		Name:  "north",
		Links: []snapshot.Link{{State: model.LinkUp}},
		Sites: []snapshot.Site{
			{ID: "core", State: model.SiteConnected, Gateway: true, CutOff: new(0.0)},
			{ID: "hill", State: model.SiteConnected, CutOff: new(2e-7)},
		},
		Now: &connectivity.Report{Method: connectivity.Exact, Disconnection: 2e-7, ExpectedCutOff: 2e-7},
	}
}

func TestStates(t *testing.T) {
	type status = *snapshot.Status
	hillIs := func(state model.SiteState) func(status) {
		return func(s status) { s.Sites[1].State, s.Sites[1].CutOff, s.Now.Disconnection = state, new(1.0), 1 }
	}
	alert := func(severity model.Severity) func(status) {
		return func(s status) { s.Alerts = []model.Alert{{Severity: severity, Sites: []string{"hill"}}} }
	}
	for name, c := range map[string]struct {
		change              func(status)
		limits              Limits
		network, hill, core State
	}{
		"well":             {limits: Limits{Warning: new(1e-6)}},
		"above warning":    {limits: Limits{new(1e-7), new(1e-6)}, network: Warning, hill: Warning},
		"above critical":   {limits: Limits{Critical: new(0.0)}, network: Critical, hill: Critical},
		"link down":        {change: func(s status) { s.Links[0].State = model.LinkDown }, network: Warning},
		"warning":          {change: alert(model.Warning), network: Warning, hill: Warning},
		"not yet resolved": {change: alert(model.Critical), network: Critical, hill: Critical},
		"cut off":          {change: hillIs(model.SiteCutOff), network: Critical, hill: Critical},
		"planned":          {change: hillIs(model.SiteMaintenance), limits: Limits{Critical: new(0.5)}},
		"unseen":           {change: hillIs(model.SiteUnknown), hill: Unknown},
		"island in a feed": {change: func(s status) { s.Sites[1].State, s.Feeds = model.SiteUnknown, []model.Feed{{State: model.FeedRead}} }, network: Warning, hill: Unknown},
		"broker lost":      {change: func(s status) { s.MQTT.Configured = true }, network: Warning},
		"no links":         {change: func(s status) { s.Links, s.Now = nil, nil }, network: Unknown},
	} {
		s := well()
		if c.change != nil {
			c.change(s)
		}
		for site, want := range map[string]State{"": c.network, "hill": c.hill, "core": c.core} {
			if got, err := Check(s, site, c.limits); err != nil || got.State != want {
				t.Errorf("%s, site %q: %+v, %v; want %v", name, site, got, err, want)
			}
		}
	}
}

func TestOutput(t *testing.T) {
	s := well()
	s.Name, s.Alerts = "a|b=1", []model.Alert{{Message: "one|\nline"}}
	result, _ := Check(s, "", Limits{Critical: new(1e-5)})
	var got strings.Builder
	page := render.NewPage(&got)
	result.Draw(page)
	const want = `RELIAD WARNING - a/b=1: 1 alert firing | sites_cut_off=0;;0;0;2 links_down=0;0;;0;1 devices_silent=0;;;0;0 alerts=1;0;;0 ` +
		`disconnection=0.0000002;;0.00001;0;1 expected_cut_off=0.0000002;;;0` + "\n" + `one/\x0aline` + "\n"
	if err := page.Flush(); err != nil || got.String() != want {
		t.Errorf("got  %s\nwant %s", &got, want)
	}
}
