package compat

import (
	"compress/gzip"
	"io"
	"strings"
	"testing"
	"time"
)

const (
	databaseFile = "state/reliad.db"
	stoppedFile  = "state/stopped.txt"

	hoursInYear        = 8766
	longestMaintenance = 10 * hoursInYear * time.Hour
)

// cutWhileBrokerIsAway follows the scenes, and leaves each daemon with unsent alerts.
func cutWhileBrokerIsAway(n *network) {
	n.Cut("hill", "camp")
	n.Cut("dam", "lake")
}

// recordState takes the release through the scenes, and keeps the databases that it leaves.
func recordState(t *testing.T, r release, binary string) {
	n := startNetwork(t)
	n.fixAddresses(t)
	d := deploy(t, n, binary, binary)
	d.north.start(t)
	d.south.start(t)
	conclusions := func() facts { return d.south.status(t).conclusions() }
	for _, s := range scenes {
		s.act(t, d)
		settled(t, conclusions)
	}
	d.broker.Stop()
	cutWhileBrokerIsAway(n)
	settled(t, conclusions)

	for _, daemon := range []*daemon{d.north, d.south} {
		daemon.stop(t)
		r.write(t, "state/"+daemon.name+".db.gz", compress(t, readFile(t, daemon.path(databaseFile))))
	}
	r.write(t, stoppedFile, time.Now().UTC().Format(time.RFC3339Nano)+"\n")
}

// A restored deployment has a release's databases, and the network as the release last saw it.
type restored struct {
	*deployment
	release release
	stopped time.Time
}

func restore(t *testing.T, r release, binary string) *restored {
	n := startNetwork(t)
	n.fixAddresses(t)
	for _, s := range scenes {
		if s.devices != nil {
			s.devices(n)
		}
	}
	cutWhileBrokerIsAway(n)

	d := deploy(t, n, binary, binary)
	for _, daemon := range []*daemon{d.north, d.south} {
		writeFile(t, daemon.path(databaseFile), decompress(t, r.read(t, "state/"+daemon.name+".db.gz")))
	}
	stopped, err := time.Parse(time.RFC3339Nano, strings.TrimSpace(r.read(t, stoppedFile)))
	must(t, err)
	if time.Now().Before(stopped) {
		t.Fatalf("the clock is behind the recording, which ends at %s", stopped)
	}
	return &restored{deployment: d, release: r, stopped: stopped}
}

func compress(t *testing.T, content string) string {
	var packed strings.Builder
	writer := gzip.NewWriter(&packed)
	_, err := io.WriteString(writer, content)
	must(t, err)
	must(t, writer.Close())
	return packed.String()
}

func decompress(t *testing.T, packed string) string {
	reader, err := gzip.NewReader(strings.NewReader(packed))
	must(t, err)
	content, err := io.ReadAll(reader)
	must(t, err)
	return string(content)
}
