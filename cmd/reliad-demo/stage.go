package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
	mochi "github.com/mochi-mqtt/server/v2"
	"github.com/mochi-mqtt/server/v2/hooks/auth"
	"github.com/mochi-mqtt/server/v2/listeners"

	"github.com/reliad/reliad/internal/config"
	"github.com/reliad/reliad/internal/daemon"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/output/status"
	"github.com/reliad/reliad/internal/testkit/sim"
)

const (
	alertsTopic       = "reliad/demo/alerts"
	narrowPlacesTopic = "reliad/demo/narrow-places"
	// startTimeout is far more than any part needs to start.
	startTimeout = 30 * time.Second
)

// configTemplate polls much faster than a real network needs. Its flap_window is
// short so that the story's repeats are not taken for flapping.
const configTemplate = `name: demo
poll_interval: 300ms
state_dir: .
socket: reliad.sock
gateways: [%s]
snmp: {community: public, timeout: 500ms}
alerts: {flap_window: 5s}
mqtt: {broker: "tcp://%s"}
devices:
`

// A stage is all that the demo runs: routers, broker, subscriber and daemon.
type stage struct {
	dir     string
	routers *sim.Network
	broker  netip.AddrPort
	socket  string
	// first is the daemon's status before any fault.
	first *snapshot.Status
	// messages are what the subscriber receives.
	messages    chan paho.Message
	daemonEnded chan struct{}

	closers []func() error
}

// open returns when the daemon has found every link. Call close even if it fails.
func (s *stage) open(ctx context.Context) (err error) {
	if s.dir, err = os.MkdirTemp("", "reliad-demo-"); err != nil {
		return err
	}
	s.onClose(func() error { return os.RemoveAll(s.dir) })
	if s.routers, err = sim.Start(cables(), sim.Options{Monitor: gateway}); err != nil {
		return fmt.Errorf("starting the routers: %w", err)
	}
	s.onClose(func() error { s.routers.Close(); return nil })
	if err := s.startBroker(); err != nil {
		return fmt.Errorf("starting the broker: %w", err)
	}
	if err := s.startDaemon(ctx); err != nil {
		return fmt.Errorf("starting the daemon: %w", err)
	}
	if err := s.awaitDiscovery(ctx); err != nil {
		return err
	}
	return s.subscribe(ctx)
}

func (s *stage) onClose(closer func() error) { s.closers = append(s.closers, closer) }

func (s *stage) close() (err error) {
	for _, closer := range slices.Backward(s.closers) {
		err = errors.Join(err, closer())
	}
	return err
}

func (s *stage) startBroker() error {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	s.broker = netip.MustParseAddrPort(listener.Addr().String())
	server := mochi.New(&mochi.Options{Logger: slog.New(slog.DiscardHandler)})
	s.onClose(server.Close)
	return errors.Join(
		server.AddHook(new(auth.AllowHook), nil),
		server.AddListener(listeners.NewNet("loopback", listener)),
		server.Serve(),
	)
}

func (s *stage) configPath() string { return filepath.Join(s.dir, "reliad.yaml") }

func (s *stage) startDaemon(ctx context.Context) error {
	var source strings.Builder
	fmt.Fprintf(&source, configTemplate, gateway, s.broker)
	for _, name := range s.routers.Names() {
		fmt.Fprintf(&source, "  - address: %s\n", s.routers.Device(name).Addr())
	}
	if err := os.WriteFile(s.configPath(), []byte(source.String()), 0o600); err != nil {
		return err
	}
	settings, err := config.Load(s.configPath())
	if err != nil {
		return err
	}
	settings.HTTP.Listen = "127.0.0.1:0" // any free port, which a file cannot ask for
	s.socket, s.daemonEnded = settings.Socket, make(chan struct{})

	ctx, stop := context.WithCancel(ctx)
	log := slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: slog.LevelError}))
	var failure error
	go func() {
		defer close(s.daemonEnded)
		failure = daemon.Run(ctx, daemon.Options{Config: settings, Logger: log})
	}()
	s.onClose(func() error {
		stop()
		<-s.daemonEnded
		return failure
	})
	return nil
}

func (s *stage) awaitDiscovery(ctx context.Context) error {
	client, links, deadline := status.NewClient(s.socket), len(cables()), time.After(startTimeout)
	notUp := func(l snapshot.Link) bool { return l.State != model.LinkUp }
	for {
		now, err := client.Status(ctx)
		if err == nil && len(now.Links) == links && !slices.ContainsFunc(now.Links, notUp) && analysed(now) {
			s.first = now
			return nil
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-s.daemonEnded:
			return errors.New("the daemon did not start")
		case <-deadline:
			return errors.New("the daemon did not find the simulated links; is UDP on loopback blocked?")
		case <-time.After(50 * time.Millisecond):
		}
	}
}

// analysed reports whether the reports and the forecast have all the links.
func analysed(s *snapshot.Status) bool {
	return s.Now != nil && !s.Analyzing && s.Forecast != nil && len(s.Forecast.Links) == len(s.Links)
}

func (s *stage) subscribe(ctx context.Context) error {
	s.messages = make(chan paho.Message, 64)
	ctx, stop := context.WithCancel(ctx)
	dial := func(*url.URL, paho.ClientOptions) (net.Conn, error) { return net.Dial("tcp", s.broker.String()) } // past any proxy
	client := paho.NewClient(paho.NewClientOptions().AddBroker(s.broker.String()).SetCustomOpenConnectionFn(dial))
	s.onClose(func() error { stop(); client.Disconnect(100); return nil })
	if err := await(client.Connect()); err != nil {
		return err
	}
	return await(client.SubscribeMultiple(map[string]byte{alertsTopic: 1, narrowPlacesTopic: 1}, func(_ paho.Client, m paho.Message) {
		select {
		case s.messages <- m:
		case <-ctx.Done():
		}
	}))
}

func await(token paho.Token) error {
	if !token.WaitTimeout(startTimeout) {
		return errors.New("the broker does not answer")
	}
	return token.Error()
}
