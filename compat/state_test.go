package compat

import (
	"fmt"
	"maps"
	"net/http"
	"strings"
	"testing"
	"time"
)

// TestStateOfTheReleaseOpensWhole starts this version on the databases that the
// release left after the scenes. It must say of them what the release said.
func TestStateOfTheReleaseOpensWhole(t *testing.T) {
	binary := observedBinary(t)
	t.Parallel()
	forEachRelease(t, func(t *testing.T, r release) {
		if recording() {
			t.Run("record", func(t *testing.T) { recordState(t, r, binary) })
		}
		t.Run("stored", func(t *testing.T) { checkStored(t, restore(t, r, binary)) })
		t.Run("resumed", func(t *testing.T) { checkResumed(t, restore(t, r, binary)) })
	})
}

// checkStored compares what is in the databases. No device answers, so nothing
// can have been learned again, and no figure moves.
func checkStored(t *testing.T, s *restored) {
	for _, agent := range s.agents {
		agent.Silence(true)
	}
	// One at a time, so that south has only its stored copy of north's report.
	for _, d := range []*daemon{s.south, s.north} {
		d.startWith(t, time.Hour, time.Minute)
		s.await(t, "state/"+d.name+"-stored.txt", func() facts {
			f := s.storedFacts(t, d)
			maps.Copy(f, s.historyFacts(t, d))
			maps.Copy(f, s.unsentAlerts(t, d))
			return f
		})
		d.stop(t)
	}
}

// checkResumed compares what the daemons conclude once the devices answer: no
// failure is counted twice, no alert is raised anew, and each outage keeps its age.
func checkResumed(t *testing.T, s *restored) {
	for _, d := range []*daemon{s.north, s.south} {
		d.start(t)
		s.await(t, "state/"+d.name+"-resumed.txt", func() facts {
			now := d.status(t)
			f := now.conclusions()
			maps.Copy(f, s.storedAlerts(t, now))
			maps.Copy(f, now.outageAges())
			return f
		})
	}

	// The release dated a follower's outages from its start, so no recording has this.
	own := facts{"age of the outage of dam:to-lake--lake:to-dam": present}
	if !recording() {
		s.release.await(t, "a follower's own outage", own, func() facts { return s.south.status(t).outageAges() })
	}
}

// outageAges lists the outages that began before the daemon started, which is since when its links have been up.
func (s status) outageAges() facts {
	started := time.Now()
	for _, l := range s.Links {
		if l.State == "up" && l.Since.Before(started) {
			started = l.Since
		}
	}
	f := facts{}
	for _, l := range s.Links {
		if l.State == "down" && l.Since.Before(started) {
			f["age of the outage of "+l.ID] = present
		}
	}
	return f
}

// await is awaitFile, less the planned work once the calendar has passed its end.
func (s *restored) await(t *testing.T, file string, observe func() facts) {
	t.Helper()
	if recording() {
		s.release.awaitFile(t, file, observe)
		return
	}
	wanted := s.release.facts(t, file)
	// The work was declared in the minutes before the stop.
	if time.Since(s.stopped) > longestMaintenance-24*time.Hour {
		maps.DeleteFunc(wanted, func(name, value string) bool {
			return strings.HasPrefix(name, "maintenance") || strings.Contains(value, "maintenance ")
		})
	}
	s.release.await(t, file, wanted, observe)
}

func (s *restored) storedFacts(t *testing.T, d *daemon) facts {
	now := d.status(t)
	f := s.storedAlerts(t, now)
	f["problems"] = now.problems()
	f["count of links"] = fmt.Sprint(len(now.Links))
	f["count of devices"] = fmt.Sprint(len(now.Devices))
	for _, l := range now.Links {
		f["link "+l.ID] = fmt.Sprintf("%s failures:%d flapping:%t observed:%.3f mtbf:%.8g mttr:%.8g",
			l.Kind, l.Failures, l.Flapping, l.ObservedSeconds, l.MTBFSeconds, l.MTTRSeconds)
	}
	for _, device := range now.Devices {
		f["device "+device.ID] = fmt.Sprintf("polled:%t failures:%d observed:%.3f", device.Polled, device.Failures, device.ObservedSeconds)
	}
	for _, m := range now.Maintenance {
		// The end is worked out again from two clocks, so its last digits vary.
		years := m.Until.Sub(s.stopped).Hours() / hoursInYear
		f["maintenance "+m.Subject+"@"+m.Region] = fmt.Sprintf("%.3f years", years)
	}
	return f
}

// storedAlerts returns the alerts that have been firing since before the stop.
func (s *restored) storedAlerts(t *testing.T, now status) facts {
	f := facts{}
	for _, a := range now.Alerts {
		if a.Time.Before(s.stopped) {
			f["firing "+a.ID] = encode(t, a)
		}
	}
	return f
}

// unsentAlerts returns those that waited for the broker, in the order of their arrival.
func (s *restored) unsentAlerts(t *testing.T, d *daemon) facts {
	f := facts{}
	for _, m := range s.listener.Messages() {
		if m.Topic != "reliad/"+d.name+"/alerts" {
			continue
		}
		a := decode[alert](t, m.Payload)
		if a.Time.Before(s.stopped) {
			f[fmt.Sprint("unsent alert ", len(f)+1)] = encode(t, a)
		}
	}
	return f
}

type outage struct {
	Link    string     `json:"link,omitempty"`
	Site    string     `json:"site,omitempty"`
	Start   time.Time  `json:"start"`
	End     *time.Time `json:"end"`
	Seconds float64    `json:"seconds"`
	Cause   []string   `json:"cause"`
}

type availability struct {
	ID                 string  `json:"id"`
	Outages            int     `json:"outages"`
	DownSeconds        float64 `json:"down_seconds"`
	ObservedSeconds    float64 `json:"observed_seconds"`
	MaintenanceSeconds float64 `json:"maintenance_seconds"`
}

// historyFacts returns the history up to the stop, and the up-times that lifetime fits its laws to.
func (s *restored) historyFacts(t *testing.T, d *daemon) facts {
	history := decode[struct {
		Outages     []outage       `json:"outages"`
		SiteOutages []outage       `json:"site_outages"`
		Links       []availability `json:"links"`
		Sites       []availability `json:"sites"`
	}](t, output(t, d.command("history", "--json", "--until", s.stopped.Format(time.RFC3339Nano))))
	f := facts{"count of outages": fmt.Sprintf("links:%d sites:%d", len(history.Outages), len(history.SiteOutages))}
	for _, o := range append(history.Outages, history.SiteOutages...) {
		f["outage "+o.Start.Format(time.RFC3339Nano)+" "+o.Link+o.Site] = encode(t, o)
	}
	for _, a := range append(history.Links, history.Sites...) {
		f["history "+a.ID] = encode(t, a)
	}

	lives := decode[struct {
		Links []struct {
			ID         string  `json:"id"`
			AgeSeconds float64 `json:"age_seconds"`
		} `json:"links"`
	}](t, request(t, d.socket, http.MethodGet, socketURL+"/v1/lives").body)
	for _, l := range lives.Links {
		f["up-time "+l.ID] = fmt.Sprintf("%.3f", l.AgeSeconds)
	}
	return f
}
