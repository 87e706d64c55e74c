// Command reliad works out how likely each site of a network is to be cut off,
// from a file or live over SNMP.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/reliad/reliad/internal/cli"
	"github.com/reliad/reliad/internal/memlimit"
)

func main() {
	ctx, cancel := context.WithCancel(context.Background())
	stops, caught := notify(os.Interrupt, syscall.SIGTERM), make(chan os.Signal, 1)
	go func() {
		caught <- <-stops
		signal.Reset(os.Interrupt, syscall.SIGTERM) // a second one ends even a daemon that is stuck
		cancel()
	}()

	code := cli.Main(ctx, cli.Process{
		Args:    os.Args[1:],
		Stdin:   os.Stdin,
		Stdout:  os.Stdout,
		Stderr:  os.Stderr,
		Reloads: func() <-chan os.Signal { return notify(syscall.SIGHUP) },

		LimitMemory: new(memlimit.Limiter).Set,
	})
	if code == cli.ExitInterrupted {
		dieOf(<-caught)
	}
	os.Exit(code)
}

func notify(signals ...os.Signal) <-chan os.Signal {
	c := make(chan os.Signal, 1)
	signal.Notify(c, signals...)
	return c
}

// dieOf raises the signal again: a shell leaves a loop on Ctrl-C only if the
// command in it was killed by the signal. It returns if the signal is ignored.
func dieOf(s os.Signal) {
	if self, err := os.FindProcess(os.Getpid()); err == nil && self.Signal(s) == nil {
		time.Sleep(50 * time.Millisecond) // it may be delivered to another thread
	}
}
