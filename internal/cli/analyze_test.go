package cli

import (
	"context"
	"encoding/json"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/reliad/reliad/connectivity"
)

const knownNetworks = "../../../shared/topologies"

// known returns the files that match a pattern among the networks with known answers.
func known(tb testing.TB, pattern string) []string {
	tb.Helper()
	if _, err := os.Stat(knownNetworks); err != nil {
		tb.Skipf("no networks with known answers at %s", knownNetworks)
	}
	paths, _ := filepath.Glob(filepath.Join(knownNetworks, pattern))
	paths = slices.DeleteFunc(paths, func(path string) bool { return strings.HasSuffix(path, ".answers.json") })
	if len(paths) == 0 {
		tb.Fatalf("nothing matches %s", pattern)
	}
	return paths
}

func near(got, want float64) bool { return math.Abs(got-want) <= 1e-10*want }

type answers struct {
	Gateway       string             `json:"gateway"`
	Disconnection float64            `json:"disconnection"`
	CutOff        map[string]float64 `json:"cut_off"`
	Importance    []linkAnswer       `json:"importance"`
}

type linkAnswer struct {
	a, b       string
	importance float64
}

func (l *linkAnswer) UnmarshalJSON(data []byte) error {
	return json.Unmarshal(data, &[]any{&l.a, &l.b, &l.importance})
}

func TestKnownAnswers(t *testing.T) {
	for _, path := range slices.Concat(known(t, "papers/*"), known(t, "real/*")) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			content, err := os.ReadFile(strings.TrimSuffix(path, filepath.Ext(path)) + ".answers.json")
			if err != nil {
				t.Fatal(err)
			}
			want := decode[answers](t, result{stdout: string(content)})
			ran := run(t, "analyze", path, "--json", "--gateway", want.Gateway, "--unavailability", "0.01")
			got := decode[connectivity.Report](t, ran)
			if got.Method != connectivity.Exact || !near(got.Disconnection, want.Disconnection) || ran.stderr != "" {
				t.Errorf("disconnection %v (%s), want %v\n%s", got.Disconnection, got.Method, want.Disconnection, ran.stderr)
			}
			if len(got.Sites) != len(want.CutOff) {
				t.Errorf("%d sites, want %d", len(got.Sites), len(want.CutOff))
			}
			for _, site := range got.Sites {
				if !near(site.CutOff, want.CutOff[site.ID]) {
					t.Errorf("site %s: %v, want %v", site.ID, site.CutOff, want.CutOff[site.ID])
				}
			}
			for _, link := range want.Importance {
				if !slices.ContainsFunc(got.Links, func(l connectivity.Link) bool {
					same := l.A == link.a && l.B == link.b || l.A == link.b && l.B == link.a
					return same && math.Abs(l.Importance-link.importance) <= 1e-10*link.importance+1e-14
				}) {
					t.Errorf("no link like %+v", link)
				}
			}
		})
	}
}

func TestNetworkFlags(t *testing.T) {
	const path = "a,b\nx,y\ny,z\n"
	for _, c := range []struct {
		file, flags, gateways string
		disconnection         float64
		narrowPlaces          int
	}{
		{path, "", "y", 1 - 0.999*0.999, 2},
		{path, "--unavailability 10% --top 1", "y", 0.19, 1},
		{path, "--unavailability 0.1 --top 0 --gateway x --gateway z --gateway x", "x z", 0.01, 0},
		{"a,b,unavailability\nx,y,0.5\nx,y\ny,y\n", "--unavailability 0.1", "x", 0.05, 1},
		{"a,b,b_gateway\nx,y\ny,z,yes\n", "--unavailability 0.5", "z", 0.75, 2},
		{"a,b,state\nx,y,down\nx,y,up\n", "--now --top 0", "x", 0.001, 0},
		{"a,b,risk\nx,y,duct\nx,y,duct\n", "--unavailability 0.5 --risk duct=0.2", "x", 1 - 0.8*0.75, 2},
		{"a,b,b_unavailability\nx,y,0.5\n", "--unavailability 0 --node-unavailability 0.2 --top 2", "x", 1 - 0.8*0.5, 2},
		{"x y\nx y\nx y\n", "--unavailability 1e-9", "x", 1e-27, 1},
	} {
		got := decode[connectivity.Report](t, runWithInput(t, c.file, strings.Fields("analyze - --json "+c.flags)...))
		if strings.Join(got.Gateways, " ") != c.gateways || !near(got.Disconnection, c.disconnection) || len(got.NarrowPlaces) != c.narrowPlaces {
			t.Errorf("%q with %q: got %+v", c.file, c.flags, got)
		}
	}
}

func TestFailuresNameTheirCause(t *testing.T) {
	const file = "a,b,risk\ncore,hill,duct\n"
	for line, want := range map[string]result{
		"analyze nowhere.csv":                    {code: exitFailure, stderr: "nowhere.csv: no such file"},
		"analyze --socket " + t.TempDir() + "/s": {code: exitFailure, stderr: "to work on a file instead"},
		"analyze -":                              {code: exitFailure, stderr: "--risk duct=0.001"},
		"analyze - --risk duck=0.1":              {code: exitFailure, stderr: `"duck" in its risk column; did you mean "duct"?`},
		"analyze - --gateway croe":               {code: exitFailure, stderr: `no node "croe"; did you mean "core"?`},
		"analyze - --now":                        {code: exitFailure, stderr: "gives no link's state"},
		"analyze - --risk duct":                  {code: exitUsage, stderr: "as in duct=0.001"},
		"analyze - --unavailability 2":           {code: exitUsage, stderr: "write 2%"},
		"analyze - --method guess":               {code: exitUsage, stderr: "auto, exact and asymptotic"},
		"analyze - --top -1":                     {code: exitUsage, stderr: "whole number"},
		"analyze - --time-budget 0":              {code: exitUsage, stderr: "more than 0"},
		"analyze - --gatway core":                {code: exitUsage, stderr: `did you mean "--gateway"?`},
		"analyze one two":                        {code: exitUsage, stderr: `"two" is a second`},
		"pairs - --csv --json":                   {code: exitUsage, stderr: "choose one"},
		"export - -o network.gml":                {code: exitUsage, stderr: "cannot be written"},
	} {
		got := runWithInput(t, file, strings.Fields(line)...)
		if got.code != want.code || got.stdout != "" || !strings.Contains(got.stderr, want.stderr) {
			t.Errorf("reliad %s: got %+v, want %+v", line, got, want)
		}
	}
}

func TestAccountForAPerson(t *testing.T) {
	for _, c := range []struct{ file, flags, want string }{
		{"a,b,node\n,,alone\n", "", "No site can be cut off."},
		{"a,b\nx,y\ny,z\nu,v\n", "", "2 sites are cut off all the time: u and v."},
		{"a,b,a_port,b_port\nx,y,e0,e1\n", "", "x:e0--y:e1"},
		{"a,b\nx,y\n", "", "for 1 of 1 link, so 0.001 is assumed"},
		{"a,b\nx,y\n", "--method asymptotic", "cut off for ~8.8 h a year"},
		{"a,b,risk\nx,y,duct=0.1\n", "", "the shared risk duct"},
		{"a,b\nx,y\n", "--node-unavailability 0.1", "the router at x"},
		{"a,b,mtbf,mttr\nx,y,0.5y,40m\n", "", "2.0 times a year, for 40 min"},
		{"a,b\nx,\x1b[2Jy\n", "", `\x1b[2Jy`},
	} {
		if got := runWithInput(t, c.file, strings.Fields("analyze - "+c.flags)...); !strings.Contains(got.stdout, c.want) {
			t.Errorf("%q: want %q in\n%s%s", c.file, c.want, got.stdout, got.stderr)
		}
	}
}

func TestWarningsGoToStandardError(t *testing.T) {
	got := runWithInput(t, "a,b\nHill,x\nx,hill\n", "analyze", "-", "--json")
	if len(decode[connectivity.Report](t, got).Sites) != 3 || !strings.Contains(got.stderr, "warning: standard input:3:") {
		t.Errorf("got %+v", got)
	}
}

func TestExamplesInTheHelpRun(t *testing.T) {
	t.Chdir("../..")
	for _, cmd := range new(app).commands() {
		ran := false
		for line := range strings.Lines(cmd.Example) {
			if cmd.GroupID != groupNetwork || !strings.Contains(line, " configs/") {
				continue
			}
			line, _, _ = strings.Cut(line, " >")
			ran = true
			if got := run(t, strings.Fields(line)[1:]...); got.code != exitOK || got.stdout == "" || got.stderr != "" {
				t.Errorf("%s: got %+v", line, got)
			}
		}
		if cmd.GroupID == groupNetwork && !ran {
			t.Errorf("%s has no example on a file in configs/", cmd.Name())
		}
	}
}

func TestInterruptEndsACommandThatIsBlocked(t *testing.T) {
	stdin, feed := io.Pipe()
	ctx, interrupt := context.WithCancel(t.Context())
	go func() {
		_, _ = io.WriteString(feed, "a,b\n") // returns once the command is reading
		interrupt()
	}()
	if code := Main(ctx, Process{Args: []string{"analyze", "-"}, Stdin: stdin, Stdout: io.Discard, Stderr: io.Discard}); code != ExitInterrupted {
		t.Errorf("exit %d, want %d", code, ExitInterrupted)
	}
	_ = feed.Close()
}

// BenchmarkKdl times whole commands on a carrier network of 754 nodes, but for starting the process.
func BenchmarkKdl(b *testing.B) {
	path := known(b, "real/Kdl.graphml")[0]
	for _, line := range []string{"analyze --json", "pairs --json", "pairs --csv", "pairs"} {
		b.Run(line, func(b *testing.B) {
			args := append(strings.Fields(line), path, "--unavailability", "0.01")
			b.ReportAllocs()
			for b.Loop() {
				if code := Main(b.Context(), Process{Args: args, Stdout: io.Discard, Stderr: os.Stderr}); code != exitOK {
					b.Fatalf("exit %d", code)
				}
			}
		})
	}
}

func TestEmptyListsAreWritten(t *testing.T) {
	const file = "../../configs/wisp.csv"
	for _, test := range []struct{ args, want string }{
		{"analyze", `"warnings":[]`},
		{"analyze --node-unavailability 1e-9", `"nodes":[],"risks":[]`},
		{"path --from exchange --to dairy", `"warnings":[]`},
		{"lifetime --at 1d", `"warnings":[]`},
		{"islands", `"warnings":[]`},
		{"tour", `"unreached":[]`},
	} {
		got := run(t, append(strings.Fields(test.args), "--json", file)...)
		if !strings.Contains(strings.Join(strings.Fields(got.stdout), ""), test.want) {
			t.Errorf("%s gives no %s: %+v", test.args, test.want, got)
		}
	}
}
