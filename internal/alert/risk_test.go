package alert_test

import (
	"strings"
	"testing"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/alert"
	"github.com/reliad/reliad/internal/testkit/world"
)

func TestRiskHighHasHysteresis(t *testing.T) {
	w := world.New(t, 1, "a-b").Start()
	const limit = 0.01
	for _, step := range []struct {
		risk float64
		want string
	}{
		{0.009, ""}, {0.011, "+risk_high b<a-b"}, {0.009, ""}, {0.012, ""}, {0.007, "-risk_high b"}, {0.009, ""},
	} {
		report := &connectivity.Report{Sites: []connectivity.Site{{ID: "a"}, {ID: "b", CutOff: step.risk}}}
		var got []string
		for _, a := range w.Tracker.Update(alert.Input{View: w.Monitor.View(), LongRun: report, RiskHigh: limit}).Alerts {
			got = append(got, brief(a))
		}
		if strings.Join(got, " ") != step.want {
			t.Fatalf("a risk of %v sent %q, want %q", step.risk, got, step.want)
		}
	}
}

func TestStoreTroubleFiresOnceAndResolves(t *testing.T) {
	w := world.New(t, 1, "a-b").Start()
	w.Tracker.Announce(w.Now(), "It was damaged.")
	var got []string
	for _, trouble := range []string{"", "It is full.", "It is full.", ""} {
		for _, a := range w.Tracker.Update(alert.Input{View: w.Monitor.View(), StoreTrouble: trouble}).Alerts {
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
