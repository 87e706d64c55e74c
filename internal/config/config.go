// Package config reads reliad's YAML file into typed settings.
//
// Reading is strict. The first mistake ends it with an [Error] that gives the
// line, the setting and the cause, and never the value of a secret.
package config

import (
	"log/slog"
	"net/netip"
	"time"

	"github.com/reliad/reliad/collector"
)

// Where things are unless the user says otherwise.
const (
	DefaultPath     = "/etc/reliad/reliad.yaml"
	DefaultSocket   = "/run/reliad/reliad.sock"
	DefaultStateDir = "/var/lib/reliad"
)

// A Config holds checked settings, with defaults filled in and secrets read.
type Config struct {
	// Name tells this daemon from others on a broker.
	Name         string
	PollInterval time.Duration
	StateDir     string
	Socket       string
	LogLevel     slog.Level
	// Gateways are node ids. None means those that feeds mark, or else the first device.
	Gateways []string
	// SNMP is for devices that discovery finds. Each of Devices has its own.
	SNMP      SNMP
	Devices   []Device
	Feeds     []Feed
	Links     []Link
	Risks     []Risk
	Discovery Discovery
	Traps     Traps
	HTTP      HTTP
	Estimates Estimates
	Alerts    Alerts
	Store     Store
	Analysis  Analysis
	// MQTT is nil if nothing is to be published.
	MQTT *MQTT
	// Warnings are about settings that are valid but probably not meant.
	Warnings []string
}

// SNMP says how to talk to a device.
type SNMP struct {
	// Version is "1", "2c" or "3".
	Version   string
	Community Secret
	Timeout   time.Duration
	Retries   int

	// The rest is for version 3.
	User         string
	AuthProtocol string
	AuthPassword Secret
	PrivProtocol string
	PrivPassword Secret
	Context      string
}

// Settings returns s as the collector takes it.
func (s SNMP) Settings() collector.Settings {
	return collector.Settings{
		Version:      s.Version,
		Community:    s.Community.Reveal(),
		User:         s.User,
		AuthProtocol: s.AuthProtocol,
		AuthPassword: s.AuthPassword.Reveal(),
		PrivProtocol: s.PrivProtocol,
		PrivPassword: s.PrivPassword.Reveal(),
		Context:      s.Context,
		Timeout:      s.Timeout,
		Retries:      s.Retries,
	}
}

// A Device is a router or switch to poll.
type Device struct {
	// Address is host or host:port, as written.
	Address string
	// Name is the node's id. Empty means the device's sysName.
	Name string
	// SNMP is Config.SNMP with the device's own keys laid over it.
	SNMP SNMP
	// Sources, unless it is nil, takes the place of Discovery.Sources for this device.
	Sources []string
	// Distrust names ports whose status is wrong, so that the far end decides.
	Distrust []string
	// DormantIsUp counts a dormant port as working.
	DormantIsUp bool
}

// A Link declares a link that discovery cannot see, or describes one that it can.
type Link struct {
	A, APort string
	B, BPort string
	// Kind is one of the estimator's. Empty means by ifType.
	Kind string
	// Prior overrides that of the kind.
	Prior
}

// A Prior is what is expected of a link before it has been watched. A zero
// field keeps the built-in value.
type Prior struct {
	MTBF, MTTR time.Duration
}

// Discovery governs the search for neighbours.
type Discovery struct {
	Interval time.Duration
	// Forget is how long a link stays known while it is down.
	Forget time.Duration
	// Sources names those to use. Nil stands for all.
	Sources []string
	// Networks are the only ranges in which a neighbour may be polled.
	Networks []netip.Prefix
	// Include and Ignore are patterns of neighbours to keep or leave out.
	Include, Ignore []string
}

// Traps governs the listener for linkUp and linkDown.
type Traps struct {
	// Listen is host:port, or empty for no listener.
	Listen string
	// Community is accepted in traps besides each device's own credentials.
	Community Secret
	// EngineID holds the octets of the engine ID for informs. If it is empty, the daemon makes one and keeps it.
	EngineID string
}

// HTTP governs the page and the metrics.
type HTTP struct {
	// Listen is host:port, or empty for no listener.
	Listen string
	// Password is asked of every client. Without one, Listen is on loopback, or Public is set.
	Password Secret
	Public   bool
	// Hosts are the names, in lower case, that a page without a password answers to.
	Hosts []string
}

// Estimates governs how links' rates are learnt.
type Estimates struct {
	// HalfLife is the age at which evidence counts half. Zero keeps the built-in value.
	HalfLife time.Duration
	// Priors are by kind of link.
	Priors map[string]Prior
	// RouterFailures lets routers fail in reports and alerts, each at its own estimate.
	RouterFailures bool
}

// Alerts holds the thresholds of alerts.
type Alerts struct {
	// RiskHigh is the long-run chance of being cut off above which a site
	// raises risk_high. Zero means never.
	RiskHigh float64
	// FlapWindow is the time within which a third failure raises link_flapping.
	FlapWindow time.Duration
}

// Store limits the state file. A zero field keeps the built-in value.
type Store struct {
	// MaxSize is in bytes.
	MaxSize         int64
	MaxQueuedAlerts int
}

// Analysis limits the work on wide blocks. A zero field keeps the built-in value.
type Analysis struct {
	TimeBudget time.Duration
	// MemoryBudget is in bytes.
	MemoryBudget int64
}

// MQTT says where to publish.
type MQTT struct {
	// Broker is a tcp, tls, ws or wss URL, with a port and without credentials.
	Broker      string
	TopicPrefix string
	// ClientID is empty if it is to be made from the prefix and the name.
	ClientID string
	Username string
	Password Secret
	TLS      TLS
	// HomeAssistant is the prefix of its discovery topics, or empty for none.
	HomeAssistant string
	// Follow names the daemons whose regions are merged with this one's, or is "*" for all.
	Follow []string
}

// String names the broker. Without it, fmt can look through the pointer in a
// Config and past the methods of a Secret.
func (m *MQTT) String() string { return m.Broker }

// TLS holds the contents of PEM files, so that a reload notices their renewal.
type TLS struct {
	// CA holds the authorities to trust. Empty means the system's.
	CA string
	// Cert and Key identify reliad to the broker.
	Cert string
	Key  Secret
	// ServerName is expected in the broker's certificate, in place of its host.
	ServerName string
}
