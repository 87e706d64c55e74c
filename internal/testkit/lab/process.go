package lab

import (
	"bytes"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"
)

// built has the latest copy of each binary, which lasts as long as its test.
var built = struct {
	sync.Mutex
	paths map[string]string
}{paths: map[string]string{}}

// Binary builds a command such as "cmd/reliad" as a release does.
// Tests that run together share one build.
func Binary(tb testing.TB, pkg string) string {
	tb.Helper()
	binary := filepath.Join(tb.TempDir(), path.Base(pkg))
	built.Lock()
	defer built.Unlock()
	if os.Link(built.paths[pkg], binary) != nil {
		build := exec.Command("scripts/static", "go", "build", "-ldflags=-s -w", "-o", binary, "./"+pkg)
		build.Dir = moduleRoot(tb)
		run(tb, build)
	}
	built.paths[pkg] = binary
	return binary
}

func run(tb testing.TB, cmd *exec.Cmd) {
	tb.Helper()
	if output, err := cmd.CombinedOutput(); err != nil {
		tb.Fatalf("%v: %v\n%s", cmd, err, output)
	}
}

// Command is [exec.Command] for a program that must not outlive the test
// binary, even if that is killed or times out.
func Command(name string, args ...string) *exec.Cmd {
	if _, err := exec.LookPath("setpriv"); err != nil {
		return exec.Command(name, args...)
	}
	return exec.Command("setpriv", append([]string{"--pdeathsig", "KILL", name}, args...)...)
}

// A Process is a program running beside a test.
type Process struct {
	tb     testing.TB
	cmd    *exec.Cmd
	output transcript
	ended  chan struct{}
	// dismissed says that the test stopped a fixture on purpose.
	dismissed bool
}

// Start starts cmd. It is killed when the test ends, and its output is shown if
// the test failed.
func Start(tb testing.TB, cmd *exec.Cmd) *Process {
	tb.Helper()
	return start(tb, cmd, true)
}

// startFixture is Start for a program whose output matters only if it died.
func startFixture(tb testing.TB, cmd *exec.Cmd) *Process {
	tb.Helper()
	return start(tb, cmd, false)
}

func start(tb testing.TB, cmd *exec.Cmd, underTest bool) *Process {
	tb.Helper()
	p := &Process{tb: tb, cmd: cmd, ended: make(chan struct{})}
	cmd.Stdout, cmd.Stderr = &p.output, &p.output
	must(tb, cmd.Start())
	go func() {
		defer close(p.ended)
		_ = cmd.Wait() // Wait gives the exit code
	}()
	tb.Cleanup(func() {
		telling := underTest || (p.Ended() && !p.dismissed)
		p.Stop(os.Kill)
		if output := p.Output(); tb.Failed() && telling && output != "" {
			tb.Logf("%v wrote:\n%s", cmd, output[max(0, len(output)-4000):])
		}
	})
	return p
}

// Pid returns the process id.
func (p *Process) Pid() int { return p.cmd.Process.Pid }

// Output returns what the program has written so far, on both streams.
func (p *Process) Output() string { return p.output.String() }

// AwaitOutput waits for the program to write text.
func (p *Process) AwaitOutput(text string) {
	p.tb.Helper()
	Eventually(p.tb, "the output "+text, func() bool {
		ended := p.Ended()
		found := strings.Contains(p.Output(), text)
		if ended && !found {
			p.tb.Fatalf("%v ended without writing %q", p.cmd, text)
		}
		return found
	})
}

// Ended reports whether the program has ended.
func (p *Process) Ended() bool {
	select {
	case <-p.ended:
		return true
	default:
		return false
	}
}

// Signal sends a signal, unless the program has ended.
func (p *Process) Signal(signal os.Signal) { _ = p.cmd.Process.Signal(signal) }

// Stop sends a signal and returns the exit code.
func (p *Process) Stop(signal os.Signal) int {
	p.tb.Helper()
	p.Signal(signal)
	return p.Wait()
}

// Wait returns the exit code, which is -1 after a fatal signal.
func (p *Process) Wait() int {
	p.tb.Helper()
	select {
	case <-p.ended:
	case <-time.After(Patience):
		p.tb.Fatalf("%v does not end", p.cmd)
	}
	return p.cmd.ProcessState.ExitCode()
}

// A transcript is a buffer that can be read while it is written.
type transcript struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (t *transcript) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.text.Write(p)
}

func (t *transcript) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.text.String()
}
