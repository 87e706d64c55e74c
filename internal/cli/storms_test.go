package cli

import (
	"math"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/output/history"
	"github.com/reliad/reliad/store"
)

const triangle = "a,b,unavailability,mtbf\nx,y,0.5,1y\ny,z,0.5,1y\nz,x,0.5,1y\n"

func TestIslandsJSON(t *testing.T) {
	type answer struct {
		Mean, Variance float64
		Distribution   []float64
		MeanPerLink    float64 `json:"mean_per_link"`
		VarPerLink     float64 `json:"variance_per_link"`
	}
	got := decode[answer](t, runWithInput(t, triangle, "islands", "-", "--json"))
	if d := got.Distribution; !near(got.Mean, 13.0/8) || !near(got.Variance, 31.0/64) || len(d) != 3 || d[0] != 0.5 || d[1] != 0.375 {
		t.Errorf("a triangle gave %+v", got)
	}
	got = decode[answer](t, runWithInput(t, triangle, "islands", "-", "--json", "--storm", "50%"))
	if !near(got.Distribution[2], 27.0/64) {
		t.Errorf("in a storm it gave %+v", got)
	}
	got = decode[answer](t, run(t, "islands", "--grow", "100000", "--series", "0.5", "--unavailability", "0.5", "--json"))
	if !near(got.MeanPerLink, 1.0/8) || !near(got.VarPerLink, 11.0/64) || math.Abs(got.Mean-12500) > 2 || got.Distribution == nil {
		t.Errorf("growth gave %+v", got)
	}
}

type lifetimeAnswer struct {
	Survival    []struct{ Seconds, Probability float64 }
	Mean        float64 `json:"mean_seconds"`
	Median      float64 `json:"median_seconds"`
	Early, Late struct{ Exponent, Coefficient float64 }
	Links       []history.Life
}

func TestLifetimeJSON(t *testing.T) {
	const year = 31557600
	p := math.Exp(-1)
	got := decode[lifetimeAnswer](t, runWithInput(t, triangle, "lifetime", "--at", "1y", "2y", "-", "--at", "0,3y", "--json"))
	if len(got.Survival) != 4 || got.Survival[0].Seconds != year || !near(got.Survival[0].Probability, 3*p*p-2*p*p*p) ||
		!near(got.Mean, year*5.0/6) || !near(got.Median, year*math.Ln2) ||
		got.Early.Exponent != 2 || !near(got.Early.Coefficient, 3.0/year/year) || !near(got.Late.Exponent, 2.0/year) || !near(got.Late.Coefficient, 3) {
		t.Errorf("all sites of a triangle gave %+v", got)
	}
	got = decode[lifetimeAnswer](t, runWithInput(t, "a,b\nx,y\ny,z\nz,x\n", "lifetime", "-", "--at", "1y", "--from", "y", "--to", "z", "--mtbf", "1y", "--json"))
	if !near(got.Survival[0].Probability, p+p*p-p*p*p) || !near(got.Mean, year*7.0/6) {
		t.Errorf("two of them gave %+v", got)
	}
}

func TestStormsForAPerson(t *testing.T) {
	for _, c := range []struct {
		input, line, want string
		code              int
	}{
		{triangle, "islands -", "1.625 islands on average", exitOK},
		{triangle, "islands -", "2        0.375      0.5  " + strings.Repeat("█", 30) + "\n", exitOK},
		{"a,b\nx,y\nz,w\n", "islands -", "at least 2 islands", exitOK},
		{"a,b\nx,x\n", "islands -", "1 site", exitOK},
		{"", "islands --grow 1000000000 --series 0.5 --unavailability 0.5", "normal limit", exitOK},
		{"", "islands --grow 5", "go together", exitUsage},
		{"", "islands --grow 0 --series 0.5", "at least 1 link", exitUsage},
		{"", "islands --grow 5 --series 1.5", "more than 1", exitUsage},
		{"", "islands f.csv --grow 5 --series 1", "its own network", exitUsage},
		{triangle, "lifetime - --at 1y", "with probability 0.306", exitOK},
		{triangle, "lifetime - --at 1000y", "with probability 7.73e-869", exitOK},
		{triangle, "lifetime -", " 50% ┤" + strings.Repeat("█", 12), exitOK},
		{triangle, "lifetime - --node-unavailability 0.01", "taken never to fail", exitOK},
		{"a,b,unavailability\nx,y,0\n", "lifetime -", "never fails", exitOK},
		{"a,b,mtbf\nx,y,1y\nz,w,1y\n", "lifetime -", "lost from the start", exitOK},
		{"a,b\nx,y\n", "lifetime -", "--mtbf 1y", exitFailure},
		{triangle, "lifetime - --at 30", "needs a unit", exitUsage},
		{triangle, "lifetime - --from x", "go together", exitUsage},
		{"a,b,mtbf\nhill,core,1y\n", "lifetime - --from core --to hil", `did you mean "hill"`, exitFailure},
	} {
		if got := runWithInput(t, c.input, strings.Fields(c.line)...); got.code != c.code || !strings.Contains(got.stdout+got.stderr, c.want) {
			t.Errorf("reliad %s: got exit %d and\n%s%s\nwant exit %d and %q", c.line, got.code, got.stdout, got.stderr, c.code, c.want)
		}
	}
}

// wornHistory stores 80 failures of one link after up-times of Weibull shape 4 and
// scale 10 d, and then 9 d more up. Another link has never failed.
func wornHistory(t *testing.T, worn, sound string) (*store.Store, store.Instant) {
	const day = 24 * time.Hour
	s, err := store.Open(filepath.Join(t.TempDir(), "reliad.db"), store.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { s.Close() })
	now := store.Instant{Wall: time.Date(2026, time.March, 1, 0, 0, 0, 0, time.UTC)}
	stay := func(link string, state store.State, d time.Duration) {
		change := store.Transition{Subject: store.Subject{Kind: store.Link, ID: link}, State: state, At: now.Mono}
		if err := s.Commit(store.Change{At: now, Transitions: []store.Transition{change}}); err != nil {
			t.Fatal(err)
		}
		now.Wall, now.Mono = now.Wall.Add(d), now.Mono+d
	}
	stay(sound, store.Up, 0)
	stay("gone:e0--away:e0", store.Up, 0)
	random := rand.New(rand.NewPCG(1, 1))
	for range 80 {
		stay(worn, store.Up, time.Duration(float64(10*day)*math.Pow(random.ExpFloat64(), 0.25)))
		stay(worn, store.Down, time.Minute)
		stay(worn, store.Up, time.Minute) // a flap
		stay(worn, store.Down, time.Hour)
	}
	stay(worn, store.Up, 9*day)
	return s, now
}

func TestLifetimeOnTheLiveNetwork(t *testing.T) {
	const worn, sound, day = "core:e0--hill:e0", "core:e1--hill:e1", 86400
	s, now := wornHistory(t, worn, sound)
	socket := serveTwoLinks(t, route{history.LivesPath, history.Handler(s, func() store.Instant { return now })})

	got := decode[lifetimeAnswer](t, run(t, "lifetime", "--socket", socket, "--at", "2d", "--json"))
	if len(got.Links) != 2 || got.Links[1].Law != "exponential" {
		t.Fatalf("got %+v", got.Links)
	}
	life := got.Links[0]
	if life.ID != worn || life.Law != "weibull" || !life.WearingOut || life.Failures != 79 || life.AgeSeconds != 9*day ||
		math.Abs(life.Shape-4) > 0.8 || math.Abs(life.ScaleSeconds/day-10) > 1 {
		t.Errorf("got %+v", life)
	}
	hazard := math.Pow(11*day/life.ScaleSeconds, life.Shape) - math.Pow(9*day/life.ScaleSeconds, life.Shape)
	if want := 1 - math.Expm1(-hazard)*math.Expm1(-2*day/99e4); !near(got.Survival[0].Probability, want) {
		t.Errorf("survival = %v, want %v", got.Survival[0].Probability, want)
	}
	if got := decode[lifetimeAnswer](t, run(t, "lifetime", "--socket", socket, "--now", "--json")); !near(got.Mean, 99e4) {
		t.Errorf("with the worn link down, the mean is %v", got.Mean)
	}
	for line, want := range map[string]string{"lifetime": "Wearing out: " + worn + ".", "islands --now": "breaks up with probability 0.01"} {
		got := run(t, append(strings.Fields(line), "--socket", socket)...)
		if t.Log(got.stdout); !strings.Contains(got.stdout, want) || !strings.Contains(got.stdout, "mostly on the prior") {
			t.Errorf("reliad %s lacks %q or the prior: %s", line, want, got.stderr)
		}
	}
}
