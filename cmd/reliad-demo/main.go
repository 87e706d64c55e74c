// Command reliad-demo shows reliad at work without a network to point it at. It
// runs simulated routers, an MQTT broker and the real daemon on loopback, cuts
// cables, fades a radio hop, and prints what a subscriber receives.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/pflag"

	"github.com/reliad/reliad/internal/text"
)

type options struct {
	// duration is 0 for no end.
	duration, pace time.Duration
}

func main() {
	opts, err := parseFlags(os.Args[1:])
	if errors.Is(err, pflag.ErrHelp) {
		return
	}
	exitOn(err, 2)

	// A closed pipe or terminal must not keep the demo from tidying up.
	signal.Ignore(syscall.SIGPIPE)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	err = run(ctx, opts, os.Stdout)
	stop()
	if !errors.Is(err, syscall.EPIPE) {
		exitOn(err, 1)
	}
}

func exitOn(err error, code int) {
	if err != nil {
		fmt.Fprintln(os.Stderr, "reliad-demo:", err)
		os.Exit(code)
	}
}

func parseFlags(args []string) (opts options, err error) {
	flags := pflag.NewFlagSet("reliad-demo", pflag.ContinueOnError)
	duration := flags.String("duration", "0", "stop after this `time`, such as 90s; 0 is on Ctrl-C")
	pace := flags.String("pace", "6s", "the `time` from one fault or repair to the next")
	if err := flags.Parse(args); err != nil {
		return opts, err
	}
	if flags.NArg() > 0 {
		return opts, fmt.Errorf("takes no arguments, but was given %q; see --help", flags.Arg(0))
	}
	if opts.duration, err = text.ParseDuration(*duration); err != nil {
		return opts, fmt.Errorf("--duration: %w", err)
	}
	if opts.pace, err = text.ParseDuration(*pace); err != nil {
		return opts, fmt.Errorf("--pace: %w", err)
	}
	if opts.pace < time.Second {
		return opts, errors.New("--pace must be 1s or more, for the daemon's polls to see each step")
	}
	return opts, nil
}

func run(ctx context.Context, opts options, out io.Writer) error {
	if opts.duration > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, opts.duration)
		defer cancel()
	}
	screen := newScreen(out)
	var stage stage
	err := stage.open(ctx)
	if err == nil {
		screen.introduce(&stage)
		err = perform(ctx, &stage, screen, opts.pace)
	}
	if ctx.Err() != nil {
		err = nil
	}
	if err := errors.Join(err, stage.close()); err != nil {
		return err
	}
	return screen.farewell()
}

// perform plays the story over and over, and shows what the broker delivers meanwhile.
func perform(ctx context.Context, stage *stage, screen *screen, pace time.Duration) error {
	// Narrow places are drawn a moment late, so that they follow their alerts.
	const settle = 400 * time.Millisecond
	var settled <-chan time.Time
	cue := time.After(min(pace, 3*time.Second))
	for played := 0; ; {
		if err := screen.page.Flush(); err != nil {
			return err
		}
		select {
		case <-ctx.Done():
			return nil
		case <-stage.daemonEnded:
			return errors.New("the daemon has stopped")
		case <-cue:
			step := story[played%len(story)]
			screen.narrate(step, played > 0 && played%len(story) == 0)
			step.act(stage.routers)
			played, cue = played+1, time.After(pace)
		case message := <-stage.messages:
			if err := screen.receive(message); err != nil {
				return err
			}
			settled = time.After(settle)
		case <-settled:
			screen.drawNarrowPlaces()
		}
	}
}
