package compat

import (
	"fmt"
	"time"
)

// A status is the part of the status document that the tests compare by value.
type status struct {
	Page        string         `json:"page"`
	Links       []linkStatus   `json:"links"`
	Devices     []deviceStatus `json:"devices"`
	Sites       []siteStatus   `json:"sites"`
	Regions     []regionStatus `json:"regions"`
	Alerts      []alert        `json:"alerts"`
	Maintenance []maintenance  `json:"maintenance"`
	Problems    []struct {
		Part string `json:"part"`
	} `json:"problems"`
	RouterFailures bool `json:"router_failures"`
}

type linkStatus struct {
	ID              string    `json:"id"`
	Kind            string    `json:"kind"`
	State           string    `json:"state"`
	ShutPort        string    `json:"shut_port"`
	Since           time.Time `json:"since"`
	Flapping        bool      `json:"flapping"`
	Failures        int       `json:"failures"`
	ObservedSeconds float64   `json:"observed_seconds"`
	MTBFSeconds     float64   `json:"mtbf_seconds"`
	MTTRSeconds     float64   `json:"mttr_seconds"`
}

type deviceStatus struct {
	ID              string  `json:"id"`
	State           string  `json:"state"`
	Polled          bool    `json:"polled"`
	Failures        int     `json:"failures"`
	ObservedSeconds float64 `json:"observed_seconds"`
}

type siteStatus struct {
	ID        string `json:"id"`
	State     string `json:"state"`
	Gateway   bool   `json:"gateway"`
	Redundant bool   `json:"redundant"`
}

type regionStatus struct {
	Name    string `json:"name"`
	State   string `json:"state"`
	Devices int    `json:"devices"`
	Links   int    `json:"links"`
	Refused string `json:"refused,omitempty"`
}

type alert struct {
	ID       string    `json:"id"`
	Seq      uint64    `json:"seq"`
	Kind     string    `json:"kind"`
	State    string    `json:"state"`
	Severity string    `json:"severity"`
	Subject  string    `json:"subject"`
	Sites    []string  `json:"sites"`
	Cause    []string  `json:"cause"`
	HangsOn  []string  `json:"hangs_on"`
	Message  string    `json:"message"`
	Time     time.Time `json:"time"`
}

type maintenance struct {
	Subject string    `json:"subject"`
	Until   time.Time `json:"until"`
	Region  string    `json:"region"`
}

// conclusions returns what a daemon makes of the network, without times and
// estimates. They are the same in every run once a scene has settled.
func (s status) conclusions() facts {
	f := facts{"router failures": fmt.Sprint(s.RouterFailures)}
	for _, l := range s.Links {
		f["link "+l.ID] = fmt.Sprintf("%s %s failures:%d flapping:%t shut:%s", l.Kind, l.State, l.Failures, l.Flapping, l.ShutPort)
	}
	for _, d := range s.Devices {
		f["device "+d.ID] = fmt.Sprintf("%s polled:%t failures:%d", d.State, d.Polled, d.Failures)
	}
	for _, site := range s.Sites {
		f["site "+site.ID] = fmt.Sprintf("%s gateway:%t redundant:%t", site.State, site.Gateway, site.Redundant)
	}
	for _, r := range s.Regions {
		f["region "+r.Name] = fmt.Sprintf("%s devices:%d links:%d refused:%s", r.State, r.Devices, r.Links, r.Refused)
	}
	f["count of links"] = fmt.Sprint(len(s.Links))
	f["count of devices"] = fmt.Sprint(len(s.Devices))
	f["problems"] = s.problems()

	var declared []string
	for _, m := range s.Maintenance {
		declared = append(declared, m.Subject+"@"+m.Region)
	}
	f["maintenance"] = list(declared)

	// Only these kinds are compared, so that a later version may add others.
	for _, kind := range []string{"link_down", "link_flapping", "redundancy_lost", "site_cut_off", "device_silent", "region_offline"} {
		var firing []string
		for _, a := range s.Alerts {
			if a.Kind == kind {
				firing = append(firing, fmt.Sprintf("%s %s (%s)", a.Severity, a.Subject, list(a.Sites)))
			}
		}
		f["alerts "+kind] = list(firing)
	}
	return f
}

func (s status) problems() string {
	var parts []string
	for _, p := range s.Problems {
		parts = append(parts, p.Part)
	}
	return list(parts)
}
