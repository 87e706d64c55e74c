package cli

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/reliad/reliad/connectivity"
)

const bridgeFile = "../../configs/bridge.csv"

// says checks an account for a person, whatever its spacing.
func says(t *testing.T, got result, phrases ...string) {
	t.Helper()
	for _, want := range phrases {
		if !strings.Contains(strings.Join(strings.Fields(got.stdout+got.stderr), " "), want) {
			t.Errorf("want %q in\n%s%s", want, got.stdout, got.stderr)
		}
	}
}

func TestPathsOfThePapersNetworks(t *testing.T) {
	for _, file := range known(t, "papers/*.csv") {
		var want struct {
			Gateway string             `json:"gateway"`
			CutOff  map[string]float64 `json:"cut_off"`
		}
		data, err := os.ReadFile(strings.TrimSuffix(file, ".csv") + ".answers.json")
		if err != nil || json.Unmarshal(data, &want) != nil || len(want.CutOff) == 0 {
			t.Fatalf("no answers for %s: %v", file, err)
		}
		delete(want.CutOff, want.Gateway)
		for site, apart := range want.CutOff {
			got := decode[connectivity.Path](t, run(t, "path", file, "--from", want.Gateway, "--to", site, "--top", "1", "--json"))
			if got.Method != connectivity.Exact || !near(got.Disconnection, apart) {
				t.Errorf("%s, %s: %s %v, want %v", file, site, got.Method, got.Disconnection, apart)
			}
		}
	}
}

func TestPathAsJSON(t *testing.T) {
	got := decode[connectivity.Path](t, run(t, "path", bridgeFile, "--from", "west", "--to", "east", "--regime", "strong", "--json"))
	// Moore and Shannon: condition on the link across.
	across, without := 1-(1-0.02*0.01)*(1-0.0001*0.03), (1-0.98*0.9999)*(1-0.99*0.97)
	if !near(got.Disconnection, 0.95*across+0.05*without) || got.Asymptotic.Order != 2 || got.Asymptotic.Cuts != 2 || len(got.NarrowPlaces) != 4 {
		t.Errorf("got %+v", got)
	}
	if got.Shortest.Length != 9 || !slices.Equal(got.Shortest.Nodes, []string{"west", "north", "south", "east"}) || got.MinCut.Capacity != 170 {
		t.Errorf("got %+v and %+v", got.Shortest, got.MinCut)
	}
	if l := got.Limit; l.Exponent != 2 || l.Coefficient != 2 || !slices.Equal(l.Narrow, []string{"west--north", "west--south"}) ||
		!slices.Equal(l.Invariant, []string{"south--east", "north--south"}) {
		t.Errorf("got %+v", l)
	}
	says(t, runWithInput(t, "a,b\nx,y\nu,v\n", "path", "-", "--from", "x", "--to", "u", "--regime", "weak", "--json"),
		`"disconnection":1,`, `"shortest":null`, `"min_cut":{"capacity":0,"links":[]}`, `"narrow_places":[]`, `"narrow":[]`)
}

func TestPathForAPerson(t *testing.T) {
	says(t, run(t, "path", bridgeFile, "--from", "west", "--to", "east", "--regime", "weak-exp"),
		"west to east They are apart for 2.0 h a year", "length 9, over 3 links", "capacity 170", "connected tends to -4 h^-1.", "1.8 h west--north + west--south")
	ask := func(file string, flags ...string) result {
		return runWithInput(t, file, append([]string{"path", "-", "--from", "x", "--to", "y"}, flags...)...)
	}
	says(t, ask("a,b\n"+strings.Repeat("x,y\n", 200)), "apart with probability 1e-600", "and 180 more", "lengths count links")
	says(t, ask("a,b,unavailability\nx,y,0\n"), "never apart")
	says(t, ask("a,b,availability\nx,m,2e-200\nm,y,1e-200\n"), "connected with probability 2e-400")
	says(t, ask("a,b,state\nx,y,down\n", "--now"), "apart all the time")
	says(t, ask("a,b,state,length\nx,y,down,1\nx,y,up,7\n", "--now"), "length 7")
}

func TestPairMetrics(t *testing.T) {
	const file = "a,b,length,capacity\nx,y,2,10\ny,z,3,5\nx,z,9,1\nu,v,1,1\n"
	ask := func(flags ...string) result {
		return runWithInput(t, file, append([]string{"pairs", "-"}, flags...)...)
	}
	says(t, ask("--metric", "length", "--json"), `"length":[ [0,2,5,null,null], [2,0,3,null,null]`)
	says(t, ask("--metric", "capacity", "--json"), `"capacity":[ [0,11,6,0,0], [11,0,6,0,0]`)
	says(t, ask("--metric", "length", "--csv"), "a,b,length x,y,2 x,z,5 x,u, x,v, ")
	says(t, ask("--metric", "length", "--top", "1"), "6 pairs are apart", "has length 2.75", "x z 5 and 3 more")
	says(t, ask("--metric", "capacity", "--top", "1"), "6 pairs are apart", "has capacity 6.", "u v 1 and 3 more")
}

func TestTour(t *testing.T) {
	// Round the outside is the only closed tour of the bridge scheme.
	got := decode[connectivity.Tour](t, run(t, "tour", bridgeFile, "--json"))
	if !near(got.Probability, 0.98*0.99*0.9999*0.97) || got.Shortest.Length != 23 || math.Abs(got.Probability+got.Failure-1) > 1e-15 {
		t.Errorf("got %+v", got)
	}
	says(t, run(t, "tour", bridgeFile, "--from", "west", "--to", "east"), "from west through every site to east There is one except for", "length 9, over 3 links")
	says(t, runWithInput(t, "a,b\nx,y\n", "tour", "-"), "use x--y twice")
	says(t, runWithInput(t, "a,b\nx,y\n", "tour", "-", "--json"), `"probability":0,`, `"shortest":null`)
	says(t, runWithInput(t, "a,b\nx,y\nx,y\nu,v\n", "tour", "-"), "2 sites are out of reach: u and v")
	says(t, runWithInput(t, "a,b\nx,1\nx,2\nx,3\ny,1\ny,2\ny,3\n", "tour", "-"), "in one block", "y--3")
	says(t, runWithInput(t, "a,b,availability\nx,y,1e-200\nx,y,3e-200\n", "tour", "-"), "probability is 3e-400")
}

func TestQuestionsAboutTwoNodesFailClearly(t *testing.T) {
	for line, want := range map[string]result{
		"path --from west":                         {code: exitUsage, stderr: "--from and --to"},
		"path --from west --to west":               {code: exitUsage, stderr: "two different nodes"},
		"path --from west --to east --regime mild": {code: exitUsage, stderr: "weak-exp"},
		"path --from west --to esat":               {code: exitFailure, stderr: `did you mean "east"`},
		"tour --from nort --to east":               {code: exitFailure, stderr: `did you mean "north"`},
		"tour --to east":                           {code: exitUsage, stderr: "or neither"},
		"pairs --metric cost":                      {code: exitUsage, stderr: "length and capacity"},
	} {
		got := run(t, append(strings.Fields(line), bridgeFile)...)
		if says(t, got, want.stderr); got.code != want.code || got.stdout != "" {
			t.Errorf("reliad %s: got %+v", line, got)
		}
	}
}
