package e2e

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/testkit/lab"
)

// An importSite watches a spur, a-b-c, and has a log in which each of its two links failed often.
type importSite struct {
	*site
	log string
}

// outagesOfEach is enough for an import to fill many pages of the database.
const outagesOfEach = 3000

func installWithLog(t *testing.T) *importSite {
	_, addresses := simulate(t, "a-b", "b-c")
	s := &importSite{site: install(t, lab.Mosquitto(t), addresses)}
	var log strings.Builder
	log.WriteString("link,start,end\n")
	for i := range 2 * outagesOfEach {
		start := time.Now().Add(-time.Duration(i+1) * time.Hour).Unix()
		fmt.Fprintf(&log, "%s,%d,%d\n", [...]string{"a--b", "b--c"}[i%2], start, start+60)
	}
	s.log = lab.WriteFile(t, s.dir, "log.csv", log.String())
	return s
}

func (s *importSite) importLog() *lab.Process {
	return lab.Start(s.t, s.command(s.binary, "import", s.log, "--socket", s.socket()))
}

// counts returns each link's failures, and then the outages of each link and of sites b and c.
func (s *importSite) counts() (counts [6]int) {
	for i, l := range s.awaitLinks(2, 0).Links {
		counts[i] = l.Failures
	}
	type row struct {
		ID      string `json:"id"`
		Outages int    `json:"outages"`
	}
	var history struct {
		Links []row `json:"links"`
		Sites []row `json:"sites"`
	}
	output, err := s.command(s.binary, "history", "--json", "--socket", s.socket()).Output()
	if err != nil || json.Unmarshal(output, &history) != nil {
		s.t.Fatalf("history: %v\n%s", err, output)
	}
	for i, l := range history.Links {
		counts[2+i] = l.Outages
	}
	for _, site := range history.Sites {
		if site.ID != "a" {
			counts[4+site.ID[0]-'b'] = site.Outages
		}
	}
	return counts
}

var wholeLog = [6]int{outagesOfEach, outagesOfEach, outagesOfEach, outagesOfEach, outagesOfEach, 2 * outagesOfEach}

func TestKillsLeaveAnImportWholeOrAbsent(t *testing.T) {
	if testing.Short() {
		t.Skip("starts and kills the daemon 30 times")
	}
	t.Parallel()
	s := installWithLog(t)
	state := filepath.Join(s.dir, "state")
	size := func() int64 {
		info, err := os.Stat(filepath.Join(state, "reliad.db"))
		if err != nil {
			t.Fatal(err)
		}
		return info.Size()
	}
	whole := 0
	for kill := range 30 {
		if err := os.RemoveAll(state); err != nil {
			t.Fatal(err)
		}
		daemon := s.run()
		s.awaitLinks(2, 0)
		before := size()
		client := s.importLog()
		// The file grows as the write begins. The first kill comes before that, and the others in or just after it.
		for kill > 0 && size() < before+outagesOfEach*20 && !client.Ended() {
			time.Sleep(20 * time.Microsecond)
		}
		time.Sleep(rand.N(1 + rand.N(10*time.Millisecond)))
		if code := daemon.Stop(os.Kill); code != -1 {
			t.Fatalf("the daemon ended by itself with %d", code)
		}
		confirmed := client.Wait() == 0

		daemon = s.run()
		got := s.counts()
		if got == wholeLog {
			whole++
		} else if confirmed || got != [6]int{} {
			t.Fatalf("kill %d left the counts %v, after the command said:\n%s", kill, got, client.Output())
		}
		if again := s.importLog(); again.Wait() != 0 || s.counts() != wholeLog {
			t.Fatalf("after kill %d, another import gives %v, and says:\n%s", kill, s.counts(), again.Output())
		}
		if strings.Contains(daemon.Output(), "damaged") {
			t.Fatalf("kill %d:\n%s", kill, daemon.Output())
		}
		daemon.Stop(os.Kill)
	}
	t.Logf("%d of the imports were whole", whole)
}

func TestAnImportOutlastsADowngrade(t *testing.T) {
	if testing.Short() {
		t.Skip("builds the first release")
	}
	release := lab.BinaryOf(t, "0397469")
	t.Parallel()
	s := installWithLog(t)
	present := s.binary
	daemon := s.run()
	s.awaitLinks(2, 0)
	if client := s.importLog(); client.Wait() != 0 {
		t.Fatal(client.Output())
	}
	for i, want := range [...][6]int{{}, wholeLog} {
		daemon.Stop(os.Interrupt)
		s.binary = [...]string{release, present}[i]
		daemon = s.run()
		if got := s.counts(); got != want || strings.Contains(daemon.Output(), "damaged") {
			t.Fatalf("%s has the counts %v, want %v:\n%s", s.binary, got, want, daemon.Output())
		}
	}
}
