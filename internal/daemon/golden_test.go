package daemon_test

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"flag"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/alert"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/history"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/testkit/lab"
	"github.com/reliad/reliad/topology"
)

var golden = flag.String("golden", "", "write the state of a daemon of this version to this `file`, such as testdata/format2.db.gz")

const plannedWork = 10 * topology.Year

var ringWithSpur = append(slices.Clip(ring), "a-e")

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// eventfulState returns, packed, the state after one outage that is over, one that
// is not and some planned work, with all the alerts still unsent.
func eventfulState(t *testing.T) []byte {
	r, broker := newRig(t, ringWithSpur...), lab.Mosquitto(t)
	broker.Stop()
	r.configure(brokerSetting(broker))
	r.start()
	r.awaitWell(5)
	r.Cut("a", "b")
	r.await("the first failure", fires(alert.RedundancyLost))
	r.Mend("a", "b")
	r.awaitWell(5)
	r.Cut("c", "d")
	r.await("the second failure", fires(alert.RedundancyLost))
	_, err := r.StartMaintenance(t.Context(), "e", plannedWork)
	check(t, err)
	r.stop()

	image, err := os.ReadFile(r.path("state/reliad.db"))
	check(t, err)
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	packer.ModTime = time.Now()
	_, err = packer.Write(image)
	check(t, err)
	check(t, packer.Close())
	return packed.Bytes()
}

// The store's own test covers its format. This one covers the records inside it.
func TestStateOfEveryFormatIsTakenUp(t *testing.T) {
	t.Parallel()
	if *golden != "" {
		check(t, os.WriteFile(*golden, eventfulState(t), 0o600))
	}
	paths, err := filepath.Glob("testdata/format*.db.gz")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no databases in testdata: %v", err)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) { takeUp(t, path) })
	}
}

func takeUp(t *testing.T, path string) {
	r, broker := newRig(t, ringWithSpur...), lab.Mosquitto(t)
	packed, err := os.ReadFile(path)
	check(t, err)
	unpacker, err := gzip.NewReader(bytes.NewReader(packed))
	check(t, err)
	image, err := io.ReadAll(unpacker)
	check(t, err)
	checkStoredHistoryFeedsTheForecast(t, image)
	r.restore(image)

	// LLDP has forgotten this link, so only the state can tell of it.
	r.Cut("c", "d")
	subscriber := broker.Subscribe(alertsTopic)
	r.configure(brokerSetting(broker))
	r.start()
	s := r.await("the stored links", func(s *snapshot.Status) bool {
		return len(s.Devices) == 5 && link(s, id("c", "d")).State == model.LinkDown && link(s, id("a", "b")).State == model.LinkUp
	})
	if len(s.Links) != 5 || link(s, id("a", "b")).Failures != 1 || link(s, id("c", "d")).Failures != 1 {
		t.Errorf("links are %+v", s.Links)
	}
	if (len(s.Maintenance) == 1) != (time.Since(unpacker.ModTime) < plannedWork) || len(s.Alerts) != 2 || len(s.Problems) > 0 {
		t.Errorf("the status is %+v", s)
	}

	r.Mend("c", "d")
	var got []model.Alert
	subscriber.Await(func(m lab.Message) bool {
		got = append(got, lab.Decode[model.Alert](t, m))
		return len(got) == 8
	})
	firing := map[string]bool{}
	for i, a := range got {
		if a.Seq != uint64(i+1) || firing[a.ID] != (a.State == model.Resolved) {
			t.Errorf("message %d is %+v", i+1, a)
		}
		firing[a.ID] = true
	}
	if len(firing) != 4 {
		t.Errorf("the alerts are %+v", got)
	}
}

func (r *rig) restore(image []byte) {
	if err := os.Mkdir(r.path("state"), 0o700); err != nil {
		r.tb.Fatal(err)
	}
	lab.WriteFile(r.tb, r.path("state"), "reliad.db", string(image))
}

// checkStoredHistoryFeedsTheForecast has no device answer, so that all the forecast can know was stored.
func checkStoredHistoryFeedsTheForecast(t *testing.T, image []byte) {
	r := newRig(t, ringWithSpur...)
	for _, name := range r.Names() {
		r.Device(name).Silence(true)
	}
	r.restore(image)
	r.configure("gateways: [a]")
	r.start()
	defer r.stop()
	s := r.await("a forecast", func(s *snapshot.Status) bool { return forecastOf(s, "b") > 0 })

	stored := r.history().Links
	at := slices.IndexFunc(stored, func(a history.Availability) bool { return a.ID == id("b", "c") })
	want := stored[at].ObservedSeconds
	b := s.Sites[slices.IndexFunc(s.Sites, func(site snapshot.Site) bool { return site.ID == "b" })]
	if want < 0.1 || b.ObservedSeconds == nil || math.Abs(*b.ObservedSeconds/want-1) > 0.2 {
		t.Errorf("its links were watched for %v s, and the forecast has %+v", want, b)
	}

	// The stored outage of a-b must have raised that link's figure above that of one which never failed.
	body, err := r.Get(t.Context(), "/v1/forecast/network", nil)
	check(t, err)
	defer body.Close()
	var graph struct {
		Links []struct {
			Properties struct {
				Name           string  `json:"name"`
				Unavailability float64 `json:"unavailability"`
			} `json:"properties"`
		} `json:"links"`
	}
	check(t, json.NewDecoder(body).Decode(&graph))
	figures := map[string]float64{}
	for _, l := range graph.Links {
		figures[l.Properties.Name] = l.Properties.Unavailability
	}
	if sound := figures[id("b", "c")]; sound == 0 || figures[id("a", "b")] <= sound*(1+1e-6) {
		t.Errorf("the forecast's links are %v", figures)
	}
}
