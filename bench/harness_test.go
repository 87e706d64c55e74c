package bench

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/testkit/lab"
	"github.com/reliad/reliad/internal/testkit/nettest"
	"github.com/reliad/reliad/topology"
	"github.com/reliad/reliad/topology/graphfile"
)

// The published networks all have this unavailability on every link.
const q = 0.01

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// skip says why on standard output, since a benchmark's log shows only with -v.
func skip(b *testing.B, why string) {
	fmt.Printf("%s is skipped: %s\n", b.Name(), why)
	b.SkipNow()
}

// published returns the path of one of other people's network files.
func published(b *testing.B, name string) string {
	path := filepath.Join("..", "..", "shared", "topologies", name)
	if _, err := os.Stat(path); err != nil {
		skip(b, "the published networks are not beside the checkout")
	}
	return path
}

// shuffled reads a network and forgets its order, so that reliad must find its own.
func shuffled(path string) *topology.Network {
	net := must(graphfile.ReadFile(path)).Network
	for i := range net.Links {
		net.Links[i].Reliability = topology.Unavailability(q)
	}
	nettest.Shuffle(net, nettest.Seeded(1))
	return net
}

func save(b *testing.B, net *topology.Network) string {
	var file bytes.Buffer
	if err := graphfile.Write(&file, &graphfile.File{Network: net}, graphfile.CSV); err != nil {
		b.Fatal(err)
	}
	return lab.WriteFile(b, b.TempDir(), "network.csv", file.String())
}

// A cost is what one run took.
type cost struct{ seconds, megabytes float64 }

// A process is a command to be measured from start to exit.
type process struct {
	args []string
	dir  string
}

func reliad(b *testing.B) func(args ...string) *process {
	binary := lab.Binary(b, "cmd/reliad")
	return func(args ...string) *process { return &process{append([]string{binary}, args...), b.TempDir()} }
}

// peer runs the TdZdd solver on a list of links that is in a good order for it.
func peer(b *testing.B, ordered string) *process {
	binary := os.Getenv("RELIAD_PEER")
	if binary == "" {
		skip(b, "RELIAD_PEER does not name the peer's binary")
	}
	net, dir := must(graphfile.ReadFile(ordered)).Network, b.TempDir()
	var terminals []string
	for _, node := range net.Nodes {
		terminals = append(terminals, node.ID)
	}
	return &process{dir: dir, args: []string{
		binary, ordered,
		lab.WriteFile(b, dir, "terminals", strings.Join(terminals, " ")),
		lab.WriteFile(b, dir, "availabilities", strings.Repeat(fmt.Sprintln(1-q), len(net.Links))),
	}}
}

// run goes through GNU time, because a child of this process would inherit its peak memory.
func (p *process) run(b *testing.B) cost {
	peak, output := filepath.Join(p.dir, "peak"), must(os.Create(filepath.Join(p.dir, "output")))
	defer output.Close()
	var complaints bytes.Buffer
	cmd := exec.CommandContext(b.Context(), lab.Need(b, "time"), append([]string{"-f", "%M", "-o", peak}, p.args...)...)
	cmd.Stdout, cmd.Stderr = output, &complaints
	took := timed(func() {
		if err := cmd.Run(); err != nil {
			b.Fatalf("%q: %v\n%s", p.args, err, &complaints)
		}
	})
	kilobytes := must(strconv.ParseFloat(strings.TrimSpace(string(must(os.ReadFile(peak)))), 64))
	return cost{took.seconds, kilobytes * 1024 / 1e6}
}

// onOneCore is for a ratio against work that has only one.
func (p *process) onOneCore() *process {
	return &process{args: append([]string{"env", "GOMAXPROCS=1"}, p.args...), dir: p.dir}
}

// report returns what the last run printed.
func (p *process) report(b *testing.B) (r connectivity.Report) {
	if err := json.Unmarshal(must(os.ReadFile(filepath.Join(p.dir, "output"))), &r); err != nil {
		b.Fatal(err)
	}
	return r
}

func timed(work func()) cost {
	start := time.Now()
	work()
	return cost{seconds: time.Since(start).Seconds()}
}

// inTurn runs the sides one after another, several times, and returns each one's median cost.
func inTurn(b *testing.B, sides ...func(*testing.B) cost) []cost {
	const rounds = 7
	seconds, megabytes := make([][]float64, len(sides)), make([][]float64, len(sides))
	for b.Loop() {
		for range rounds {
			for i, side := range sides {
				runtime.GC() // so that no side pays for another's garbage
				c := side(b)
				seconds[i], megabytes[i] = append(seconds[i], c.seconds), append(megabytes[i], c.megabytes)
			}
		}
	}
	costs := make([]cost, len(sides))
	for i := range costs {
		costs[i] = cost{median(seconds[i]), median(megabytes[i])}
	}
	b.ReportMetric(0, "ns/op") // which would be the sum of all sides
	return costs
}

func median(list []float64) float64 { return slices.Sorted(slices.Values(list))[len(list)/2] }
