package alert_test

import (
	"strings"
	"testing"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/testkit/world"
)

func TestRiskHighHasHysteresis(t *testing.T) {
	w := world.New(t, 1, "a-b")
	w.Settings.RiskHigh = 0.01
	w.Start()
	for _, step := range []struct {
		risk float64
		want string
	}{
		{0.009, ""}, {0.011, "+risk_high b<a-b"}, {0.009, ""}, {0.012, ""}, {0.007, "-risk_high b"}, {0.009, ""},
	} {
		report := &connectivity.Report{Sites: []connectivity.Site{{ID: "a"}, {ID: "b", CutOff: step.risk}}}
		w.Core.SetReports(model.Reports{Of: w.View().Stamp(), LongRun: report})
		var got []string
		for _, a := range w.Core.Settle().Alerts {
			got = append(got, brief(a))
		}
		if strings.Join(got, " ") != step.want {
			t.Fatalf("a risk of %v sent %q, want %q", step.risk, got, step.want)
		}
	}
}

func TestStoreTroubleFiresOnceAndResolves(t *testing.T) {
	w := world.New(t, 1, "a-b").Start()
	w.Core.AnnounceDamage("It was damaged.")
	var got []string
	for _, trouble := range []string{"", "It is full.", "It is full.", ""} {
		w.Core.SetStoreTrouble(trouble)
		for _, a := range w.Core.Settle().Alerts {
			got = append(got, a.Subject+" "+string(a.State))
		}
	}
	if want := "store-file firing, store-file resolved, store firing, store resolved"; strings.Join(got, ", ") != want {
		t.Errorf("sent %q, want %q", got, want)
	}
}

func TestHostileNamesStayText(t *testing.T) {
	w := world.New(t, 1, "a-b\x1b[2J\n").Start()
	w.Cables[0].Cut = true
	w.Run(calm)
	w.Cables[0].Cut = false
	w.Run(calm)
	if len(w.Alerts) != 4 {
		t.Fatalf("sent %+v", w.Alerts)
	}
	for _, a := range w.Alerts {
		if strings.ContainsAny(a.Message, "\x1b\n") {
			t.Errorf("message %q", a.Message)
		}
	}
}
