package region

import (
	"bytes"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/forecast"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/topology"
	"github.com/reliad/reliad/topology/graphfile"
)

// twin returns a report of two parallel links that has something in every field.
func twin() *Report {
	r := pair(down, 1000)
	r.RouterFailures, r.DefaultGateway, r.Nodes[1].Gateway = true, true, true
	r.Nodes[0].Name, r.Nodes[0].Address, r.Nodes[0].Evidence = `<a "b">`, "192.0.2.1", estimator.Evidence{Observed: 9, UpSeconds: 9}
	r.Risks = []topology.Risk{{ID: "old duct=1", Reliability: topology.MeanTimes(1e8, 1e4)}}
	r.Suspicions = []Suspicion{{Links: []int{0, 1}, Together: 3, Expected: 0.01}}
	r.Links[0].Risks, r.Links[0].ReportedDown = []int{0}, [2]bool{true, false}
	r.Links[0].Evidence = estimator.Evidence{Failures: 3, Observed: 1e6, Faults: 2.5, Repairs: 1.5, UpSeconds: 9e5, DownSeconds: 70, DownSquares: 3e3, Faded: 0.1}
	r.Links[0].Until, r.Nodes[1].Until = time.Unix(2e9, 0).UTC(), time.Unix(0, 0).UTC()
	second := new(*r.Links[0])
	second.ID, second.Condition, second.Ends = "a:2--b:2", up, [2]model.End{{Node: 0, Port: "2"}, {Node: 1, Port: "2", Unverified: true}}
	second.Sources = []string{"port", "radio"}
	second.Signal = new(-61.5)
	second.FailedBy = "radio"
	r.Links[0].Reason = "ospf"
	r.Links[0].Loss = "OSPF lost its neighbour"
	r.Links[0].Experience = &forecast.Experience{Seconds: 4321, Down: 70, Outages: 1.75, LogSum: 7, LogSquares: 28}
	r.Nodes[1].Experience = &forecast.Experience{Seconds: 8765}
	r.Links = append(r.Links, second)
	return r
}

func encode(t *testing.T, r *Report) []byte {
	t.Helper()
	payload, err := r.Encode("north")
	if err != nil {
		t.Fatal(err)
	}
	return payload
}

func TestAPayloadCarriesAReportExactly(t *testing.T) {
	got, err := Decode(encode(t, twin()))
	if diff := cmp.Diff(twin(), got); err != nil || diff != "" {
		t.Errorf("%v (-want +got):\n%s", err, diff)
	}
}

func TestAPayloadIsANetworkFile(t *testing.T) {
	r := twin()
	file, err := graphfile.Read(bytes.NewReader(encode(t, r)))
	if err != nil {
		t.Fatal(err)
	}
	reliability := func(p estimator.Posterior) topology.Reliability { return topology.MeanTimes(p.MTBF(), p.MTTR()) }
	net, l := file.Network, r.Links[0]
	want := topology.Link{ID: l.ID, A: 0, B: 1, APort: "1", BPort: "1", Risks: []int{0}, Reliability: reliability(l.Prior.Update(l.Evidence))}
	near := cmpopts.EquateApprox(1e-9, 0)
	if diff := cmp.Diff(want, net.Links[0], near, cmpopts.IgnoreFields(want, "Traits")) + cmp.Diff(r.Risks, net.Risks, near) +
		cmp.Diff(reliability(r.RouterPrior.Update(r.Nodes[0].Evidence)), net.Nodes[0].Reliability, near); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
	if !slices.Equal(file.Gateways, []int{1}) || !slices.Equal(file.States, []string{"down", "up"}) || len(file.Warnings) > 0 {
		t.Errorf("%+v", file)
	}
}

func TestBadPayloadsAreRefusedWithTheCause(t *testing.T) {
	good := string(encode(t, twin()))
	with := func(old, replacement string) string { return strings.Replace(good, old, replacement, 1) }
	for payload, cause := range map[string]string{
		"online":                                       "malformed",
		"null":                                         "not a NetworkGraph",
		with(`"reliad"`, `"olsr"`):                     "not a NetworkGraph",
		with(`"1"`, `"2"`):                             "version 2 is newer",
		with(`"id":"b"`, `"id":"a"`):                   "nodes[1]",
		with(`"target":"b"`, `"x":0`):                  "links[0] ends at a node",
		with(`"down"`, `"up"`):                         "ports contradict",
		with(`:2.5`, `:-1`):                            "out of range",
		with(`:4321`, `:-1`):                           "links[0] has a prior, evidence",
		with(`:8765`, `:1e300`):                        "nodes[1]",
		with(`a:2--b:2`, `a:1--b:1`):                   "links[1] has the name of another",
		with(`[0,1]`, `[0,2]`):                         "risks[0]",
		with(`[0,1],"tog`, `[0],"tog`):                 "suspected_risks[0]",
		with(`-61.5`, `-1e9`):                          "links[1] has sources, a reason or a signal",
		with(`["port",`, `["",`):                       "links[1] has sources",
		with(`ospf`, strings.Repeat("o", 65)):          "links[0] has sources, a reason",
		with(`"port",`, strings.Repeat(`"port",`, 40)): "links[1] has sources",

		`{"version":3,"protocol":"reliad","links":"new"}`: "version 3 is newer",
		good + strings.Repeat(" ", MaxSize):               "over the limit",
		"[" + strings.Repeat("{},", 1e5) + "{}]":          "too many",
	} {
		if _, err := Decode([]byte(payload)); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%.300s: %v, want %q", payload, err, cause)
		}
	}
	if _, err := Decode([]byte(with(`"metric"`, `"later":[1],"metric"`))); err != nil {
		t.Errorf("an unknown field: %v", err)
	}
}

func TestAnAbsurdSignalDoesNotSpoilAReport(t *testing.T) {
	for _, signal := range []float64{math.NaN(), math.Inf(-1), 65535} {
		r := twin()
		r.Links[1].Signal = &signal
		got, err := Decode(encode(t, r))
		if err != nil || got.Links[1].Signal != nil {
			t.Errorf("%v: %+v, %v", signal, got, err)
		}
	}
}

func TestNoNumberThatIsTakenSpoilsAnEstimate(t *testing.T) {
	good := encode(t, twin())
	for _, at := range regexp.MustCompile(`[:\[,]([\d.e+-]+)[,\]}]`).FindAllSubmatchIndex(good, -1) {
		for _, number := range []string{"0", "-1", "1e-320", "0.001", "1", "7", "1e8", "9e9", "1e11", "1e22", "1e308", "null"} {
			payload := slices.Concat(good[:at[2]], []byte(number), good[at[3]:])
			r, err := Decode(payload)
			if err != nil {
				continue
			}
			parts := []Part{{"north", r, Current}}
			join(parts).suspected(parts)
			for _, p := range []estimator.Posterior{r.Links[0].Prior.Update(r.Links[0].Evidence), r.RouterPrior.Update(r.Nodes[0].Evidence)} {
				if low, high := p.Interval(); topology.MeanTimes(p.MTBF(), p.MTTR()).Validate() != nil || math.IsNaN(low+high) {
					t.Fatalf("%s gives %+v", payload, p)
				}
			}
		}
	}
}
