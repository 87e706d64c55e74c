package cli

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/planning"
)

const (
	valley           = "../../configs/valley.csv"
	valleyCandidates = "../../configs/valley-candidates.csv"
)

func TestWhatIfIsTheAnalysisOfTheChangedFile(t *testing.T) {
	const kept = "a,b,unavailability\ngw,\"Paris, TX\",0.1\n\"Paris, TX\",c,0.2\n"
	got := decode[planning.Outcome](t, runWithInput(t, kept+"c,gw,0.3\nc,d,0.4\n", "what-if", "-", "--json", "--gateway", "gw",
		"--down", "gw--c", "--up", "c--d", "--add", "Paris, TX,gw", "--unavailability", "0.5"))
	want := decode[connectivity.Report](t, runWithInput(t, kept+"c,d,0\n\"Paris, TX\",gw,0.5\n", "analyze", "-", "--json", "--gateway", "gw"))
	if math.Abs(got.After.ExpectedCutOff-want.ExpectedCutOff) > 1e-15 || !slices.Equal(got.RedundancyLost, []string{"c"}) {
		t.Errorf("got %v and %+v, want %v and c without redundancy", got.After.ExpectedCutOff, got.Effect, want.ExpectedCutOff)
	}
}

func TestWhatIfNumbersAParallelLink(t *testing.T) {
	got := decode[planning.Outcome](t, run(t, "what-if", valley, "--json", "--add", "town,mill", "--add", "town,mill"))
	if links := got.After.Links; links[len(links)-1].ID != "town--mill#3" {
		t.Errorf("got %+v", links)
	}
}

func TestSuggestAgreesWithWhatIf(t *testing.T) {
	got := decode[planning.Suggestions](t, run(t, "suggest", valley, "--json", "--top", "3"))
	if len(got.Add) != 3 || len(got.Improve) != 3 {
		t.Fatalf("got %+v", got)
	}
	for _, add := range got.Add {
		want := decode[planning.Outcome](t, run(t, "what-if", valley, "--json", "--add", add.A+","+add.B)).After.ExpectedCutOff
		if math.Abs(add.ExpectedCutOff-want) > 1e-15 {
			t.Errorf("got %+v, want %v", add, want)
		}
	}
}

func TestACandidateSharesTheNetworksRisks(t *testing.T) {
	const candidates = "name,a,b,cost,risk\nsame,town,dairy,1,bridge\nown,town,dairy,1,ford\n"
	got := decode[planning.Suggestions](t, runWithInput(t, candidates, "suggest", valley, "--json", "--candidates", "-", "--risk", "ford=0.0004"))
	if got.Add[0].Name != "own" || got.Add[0].Gain < 10*got.Add[1].Gain {
		t.Errorf("got %+v, want little gain from a third fibre on the same bridge", got.Add)
	}
}

func TestAPlanStartsWithItsBestBuy(t *testing.T) {
	plan := decode[planning.Suggestions](t, run(t, "suggest", valley, "--json", "--candidates", valleyCandidates, "--budget", "6000")).Plan
	if len(plan.Links) != 2 || plan.Links[0].Name != "lake-radio" || plan.Links[1].Name != "town-radio" {
		t.Errorf("got %+v", plan.Links)
	}
}

func TestPlanningErrorsNameTheirCause(t *testing.T) {
	const twins = "name,a,b\nx,x,y\nz,x,y\n"
	for _, c := range []struct {
		stdin, line string
		code        int
		want        string
	}{
		{"", "what-if " + valley + " --down ridg", exitFailure, `no link, node or risk "ridg"; did you mean "ridge"`},
		{"", "what-if " + valley + " --up ridge", exitFailure, `--up: ` + valley + ` has no link "ridge"`},
		{"a,a_port,b,b_port\ncore,eth0,hill,eth1\n", "what-if - --down hil--core", exitFailure, `did you mean "hill--core"`},
		{"", "islands --grow 1000000001 --series 0.5", exitUsage, "to a billion"},
		{"", "what-if " + valley + " --add town,lak", exitFailure, `no node "lak"`},
		{"", "what-if " + valley + " --add town,town", exitFailure, "the same node"},
		{"", "what-if " + valley + " --add town", exitUsage, "a comma"},
		{"", "what-if " + valley + " --down town--mill --up mill--town", exitFailure, "both down and perfect"},
		{twins, "what-if - --down x", exitFailure, `write "link:x" or "node:x"`},
		{twins, "what-if - --down x--y", exitFailure, "any of 2 links"},
		{twins, "what-if - --down node:x", exitOK, ""},
		{"", "suggest " + valley + " --budget 5", exitUsage, "needs --candidates"},
		{"", "suggest " + valley + " --candidates " + valleyCandidates + " --budget NaN", exitUsage, "plain number"},
		{"", "suggest - --candidates -", exitUsage, "both"},
		{"a,b\ntown,lakes\n", "suggest " + valley + " --candidates -", exitFailure, `no node "lakes"; did you mean "lake"`},
		{"a,b,risk\ntown,lake,ford\n", "suggest " + valley + " --candidates -", exitFailure, "shared risk ford"},
		{"a,b,risk\ntown,lake,mast=0.5\n", "suggest " + valley + " --candidates -", exitFailure, `"mast" has one unavailability`},
	} {
		if got := runWithInput(t, c.stdin, strings.Fields(c.line)...); got.code != c.code || !strings.Contains(got.stderr, c.want) {
			t.Errorf("reliad %s: got %+v, want exit %d and %q", c.line, got, c.code, c.want)
		}
	}
}

func TestAGuessedGatewayIsNamed(t *testing.T) {
	const network, guess = "a,b\npop,mill\nmill,farm\n", "No gateway is named, so mill is assumed"
	for _, command := range [][]string{{"analyze", "-"}, {"suggest", "-"}, {"what-if", "-", "--down", "mill--farm"}} {
		if got := runWithInput(t, network, command...).stdout; !strings.Contains(got, guess) {
			t.Errorf("%s prints\n%s", command, got)
		}
		if got := runWithInput(t, network, append(command, "--gateway", "pop")...).stdout; got == "" || strings.Contains(got, "No gateway") {
			t.Errorf("%s with --gateway prints\n%s", command, got)
		}
	}
}
