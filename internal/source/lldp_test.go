package source

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

const (
	lldpRoot       = "1.0.8802.1.1.2.1"
	lldpLastChange = lldpRoot + ".2.1.0"
)

// lldpAgent returns the variables of an agent that has counted some ageouts, or with -1 keeps no statistics.
func lldpAgent(changed, ageouts int) string {
	lines := lldpRoot + ".3.2.0|4|self\n"
	for port := 1; port <= 2; port++ {
		lines += fmt.Sprintf("%s.3.7.1.2.%d|2|5\n%s.3.7.1.3.%d|4|e%d\n", lldpRoot, port, lldpRoot, port, port)
	}
	if ageouts >= 0 {
		lines += fmt.Sprintf("%s|67|%d\n%s.2.5.0|66|%d\n", lldpLastChange, 1001+changed, lldpRoot, ageouts)
	}
	return lines
}

func lldpRow(port int, name string) string {
	return fmt.Sprintf("%s.4.1.1.5.0.%d.1|4|%s\n%s.4.1.1.9.0.%d.1|4|%s\n", lldpRoot, port, name, lldpRoot, port, name)
}

// An lldpRouter has neighbours x and y on two ports, and is polled and discovered as the poller would.
type lldpRouter struct{ *testRouter }

func newLLDPRouter(t *testing.T, ageouts int) lldpRouter {
	ports := "1.3.6.1.2.1.1.3.0|67|9000000\n"
	for port := 1; port <= 2; port++ {
		ports += fmt.Sprintf("1.3.6.1.2.1.2.2.1.2.%d|4|e%d\n1.3.6.1.2.1.2.2.1.7.%d|2|1\n1.3.6.1.2.1.2.2.1.8.%d|2|1\n", port, port, port, port)
	}
	r := lldpRouter{newTestRouter(t, []Source{lldp}, "2c", ports, lldpAgent(0, ageouts), lldpRow(1, "x"), lldpRow(2, "y"))}
	r.after(2*relearnTime, "x up, y up")
	return r
}

// after polls for some time, and then checks the rows. They end in "..." if the batch is not complete.
func (r lldpRouter) after(d time.Duration, want string) {
	r.t.Helper()
	var rows []string
	for end := r.now.Add(d); r.now.Before(end); {
		var err error
		r.status, err = r.client.Poll(r.t.Context(), []string{"e1", "e2"})
		if err != nil {
			r.t.Fatal(err)
		}
		batch := r.pollOnce()["lldp"]
		if r.status.Stale || r.reader.Stale() {
			r.discover()
		}
		rows = nil
		for _, row := range batch.Seen {
			rows = append(rows, row.Far.Name+" "+row.State.String())
		}
		if !batch.Complete {
			rows = append(rows, "...")
		}
	}
	if got := strings.Join(rows, ", "); got != want {
		r.t.Fatalf("got %q, want %q", got, want)
	}
}

func (r lldpRouter) drop(port int) {
	for _, column := range []int{5, 9} {
		r.Remove(fmt.Sprintf(".%s.4.1.1.%d.0.%d", lldpRoot, column, port))
	}
}

// twoPolls is one to see that the table has changed, and one to tell what the discovery found.
const twoPolls = 2 * testPollInterval

func TestANeighbourThatAgesOutIsLostAtOnce(t *testing.T) {
	r := newLLDPRouter(t, 0)
	r.drop(1)
	r.set(lldpAgent(1, 1))
	r.after(twoPolls, "x down, y up")
	r.set(lldpAgent(2, 1), lldpRow(1, "x"))
	r.after(twoPolls, "x up, y up")
}

func TestANeighbourThatSaysGoodbyeIsNotLost(t *testing.T) {
	r := newLLDPRouter(t, 3)
	r.drop(1)
	r.set(lldpAgent(1, 3))
	r.after(2*unprovenTime, "x unknown, y up")
}

func TestACountThatHasNeverMovedIsNotBelievedForEver(t *testing.T) {
	r := newLLDPRouter(t, 0)
	r.drop(1)
	r.set(lldpAgent(1, 0))
	r.after(unprovenTime/2, "x unknown, y up")
	r.after(unprovenTime, "x down, y up")
}

func TestARestartOfTheAgentLosesNoNeighbour(t *testing.T) {
	r := newLLDPRouter(t, 5)
	r.Remove("." + lldpRoot)
	r.after(twoPolls, "...")
	r.discover()
	r.after(time.Hour, "...")
	r.set(lldpAgent(7, 0))
	r.after(twoPolls, "x unknown, y unknown, ...")
	r.set(lldpAgent(8, 0), lldpRow(2, "y"))
	r.after(twoPolls, "x unknown, y up, ...")
	r.after(2*relearnTime, "x down, y up") // its link failed meanwhile
}

// RouterOS keeps no statistics.
func TestWithoutStatisticsARowIsWatchedAndItsLossConfirmed(t *testing.T) {
	r := newLLDPRouter(t, -1)
	before := r.Requests()
	r.after(10*testPollInterval, "x up, y up")
	if got := r.Requests() - before; got != 10 {
		t.Errorf("10 steady polls took %d requests", got)
	}
	r.drop(1)
	r.after(twoPolls, "x unknown, y up")
	r.after(2*twoPolls, "x down, y up")
	r.drop(2) // all at once is how a restart looks
	r.after(relearnTime/2, "x down, y unknown")
	r.after(relearnTime, "x down, y down")
	r.set(lldpRow(1, "x"))
	r.after(2*leastSearch, "x up, y down")
}
