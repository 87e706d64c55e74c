package config

import (
	"bytes"
	"encoding/json"
	"fmt"
	"log/slog"
	"net/netip"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"golang.org/x/text/encoding/unicode"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/testkit/lab"
	"github.com/reliad/reliad/store"
	"github.com/reliad/reliad/topology"
)

const reference = "../../configs/reliad.yaml"

func mustParse(t *testing.T, source string) *Config {
	t.Helper()
	c, err := Parse("/etc/reliad/reliad.yaml", []byte(source))
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func mustRead(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func same(t *testing.T, want, got *Config) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateComparable(netip.Prefix{}), cmpopts.EquateEmpty()); diff != "" {
		t.Errorf("-want +got:\n%s", diff)
	}
}

func TestEverySettingArrives(t *testing.T) {
	got := mustParse(t, `
devices:
  - 192.0.2.1
  - {address: "[2001:db8::1]:1161", name: hill, sources: Port, distrust: wlan0, dormant_is_up: yes, snmp: {version: 3, context: red}}
name: north
poll_interval: 1.5s
state_dir: state
socket: /run/r.sock
log_level: WARN
gateways: [core, hill, core]
snmp: {version: 1, community: 007, timeout: 500ms, retries: 0, user: u,
  auth_protocol: sha-256, auth_password: 'a #b: cde', priv_protocol: AES, priv_password: 12345678}
links: [{a: core, a_port: 1, b: hill, b_port: wg0, kind: Fiber, mtbf: 90d, mttr: 4h}]
discovery: {interval: 1m, forget: 7d, sources: [port, " LLDP "], networks: [192.0.2.9/24, "2001:db8::7"], include: [x*], ignore: ["core:9"]}
traps: {listen: 1162, engine_id: 0x800000000102}
risks: [{name: duct, links: ["core:1", hill], mtbf: 90d, mttr: 1d}, {name: mast, links: hill, unavailability: 0.25}]
estimates: {half_life: 30d, router_failures: true, priors: {radio: {mttr: 1h}}}
alerts: {risk_high: 0.1%, flap_window: 5m}
store: {max_size: 2MB, max_queued_alerts: 50}
analysis: {time_budget: 5s, memory_budget: 1GB}
mqtt: {broker: "mqtts://Broker.lan", topic_prefix: ops/reliad/, client_id: c, username: u, password: no, tls: {server_name: b}}
`)
	const day = 24 * time.Hour
	shared := SNMP{
		Version: "1", Community: "007", Timeout: 500 * time.Millisecond, User: "u",
		AuthProtocol: "sha-256", AuthPassword: "a #b: cde", PrivProtocol: "AES", PrivPassword: "12345678",
	}
	own := shared
	own.Version, own.Context = "3", "red"
	same(t, &Config{
		Name: "north", PollInterval: 1500 * time.Millisecond, StateDir: "/etc/reliad/state", Socket: "/run/r.sock",
		LogLevel: slog.LevelWarn, Gateways: []string{"core", "hill"}, SNMP: shared,
		Devices: []Device{
			{Address: "192.0.2.1", SNMP: shared},
			{Address: "[2001:db8::1]:1161", Name: "hill", SNMP: own, Sources: []string{"port"}, Distrust: []string{"wlan0"}, DormantIsUp: true},
		},
		Links: []Link{{A: "core", APort: "1", B: "hill", BPort: "wg0", Kind: "fibre", Prior: Prior{90 * day, 4 * time.Hour}}},
		Risks: []Risk{
			{"duct", []string{"core:1", "hill"}, topology.MeanTimes((90 * day).Seconds(), day.Seconds())},
			{"mast", []string{"hill"}, topology.Unavailability(0.25)},
		},
		Discovery: Discovery{
			Interval: time.Minute, Forget: 7 * day, Include: []string{"x*"}, Ignore: []string{"core:9"},
			Sources:  []string{"port", "lldp"},
			Networks: []netip.Prefix{netip.MustParsePrefix("192.0.2.0/24"), netip.MustParsePrefix("2001:db8::7/128")},
		},
		Traps:     Traps{Listen: ":1162", EngineID: "\x80\x00\x00\x00\x01\x02"},
		Estimates: Estimates{30 * day, map[string]Prior{"radio": {MTTR: time.Hour}}, true},
		Alerts:    Alerts{0.001, 5 * time.Minute},
		Store:     Store{2 << 20, 50},
		Analysis:  Analysis{5 * time.Second, 1 << 30},
		MQTT: &MQTT{
			Broker: "tls://broker.lan:8883", TopicPrefix: "ops/reliad", ClientID: "c", Username: "u", Password: "no",
			TLS: TLS{ServerName: "b"},
		},
	}, got)
}

func TestReferenceShowsTheRealDefaults(t *testing.T) {
	want, err := Load(reference)
	if err != nil || len(want.Warnings) > 0 {
		t.Fatal(err, want)
	}
	source := mustRead(t, reference)
	uncomment := func(s string) string { return regexp.MustCompile(`(?m)^( *)#([a-z-])`).ReplaceAllString(s, "$1$2") }
	mustParse(t, uncomment(source))

	got := mustParse(t, uncomment(regexp.MustCompile(`(?m)^.*# example.*$`).ReplaceAllString(source, "")))
	want.Estimates.HalfLife = estimator.DefaultHalfLife
	want.Analysis = Analysis{connectivity.DefaultTimeBudget, connectivity.DefaultMemoryBudget}
	want.Store = Store{store.DefaultMaxSize, store.DefaultMaxQueue}
	same(t, want, got)
}

func TestEveryKeyIsDocumented(t *testing.T) {
	for _, path := range []string{reference, "../../docs/configuration.md"} {
		document := mustRead(t, path)
		for _, known := range []keys{new(Config).keys(), new(SNMP).keys(), new(Device).keys(), new(MQTT).keys(), new(TLS).keys(), new(HTTP).keys()} {
			for key := range known {
				if !strings.Contains(document, strings.TrimSuffix(key, "_file")) {
					t.Errorf("%s does not mention %s", path, key)
				}
			}
		}
	}
}

func TestFilesSavedAnyOrdinaryWay(t *testing.T) {
	const clean = "# réseau\nname: küste\n\ndevices:\n  - address: 192.0.2.1\n"
	utf16 := func(order unicode.Endianness, mark unicode.BOMPolicy) string {
		s, _ := unicode.UTF16(order, mark).NewEncoder().String(clean)
		return s
	}
	for name, source := range map[string]string{
		"byte-order mark":      "\ufeff" + clean,
		"UTF-16LE":             utf16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":             utf16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16LE unmarked":    utf16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE unmarked":    utf16(unicode.BigEndian, unicode.IgnoreBOM),
		"CRLF":                 strings.ReplaceAll(clean, "\n", "\r\n"),
		"CR":                   strings.ReplaceAll(clean, "\n", "\r"),
		"no last line end":     strings.TrimSpace(clean),
		"DOS end mark":         clean + "\x1a",
		"Latin-1 in a comment": strings.Replace(clean, "é", "\xe9", 1),
		"tabs that do nothing": strings.Replace(clean, "\n\n", "\t\n\t\n\t# note\n", 1),
		"document marks":       "---\n" + clean + "...\n---\n",
		"empty sections":       clean + "snmp:\nlinks:\nmqtt:\ngateways: []\ntraps: {listen: ''}\n",
		"JSON":                 "{\n\t\"name\": \"küste\",\n\t\"devices\": [{\"address\": \"192.0.2.1\"}]\n}",
	} {
		t.Run(name, func(t *testing.T) { same(t, mustParse(t, clean), mustParse(t, source)) })
	}
}

func TestAnchorsAndMerges(t *testing.T) {
	same(t, mustParse(t, `devices:
- {address: a, snmp: {community: x, timeout: 1s}}
- {address: b, snmp: {community: x, timeout: 1s}}
- {address: c, snmp: {community: y, timeout: 1s}}`), mustParse(t, `devices:
- {address: a, snmp: &radio {community: x, timeout: 1s}}
- {address: b, snmp: *radio}
- {address: c, snmp: {<<: *radio, community: y}}`))
}

func TestSecretsFromFiles(t *testing.T) {
	dir, credentials := t.TempDir(), t.TempDir()
	t.Setenv("CREDENTIALS_DIRECTORY", credentials)
	lab.WriteFile(t, dir, "beside", "\ufeff one \r\n")
	lab.WriteFile(t, dir, "both", "wrong")
	lab.WriteFile(t, credentials, "both", "two\n")
	c, err := Load(lab.WriteFile(t, dir, "reliad.yaml", `
snmp: {community: shared}
devices:
- {address: a, snmp: {community_file: beside}}
- {address: b, snmp: {community_file: both}}
- {address: c, snmp: {community_file: $CREDENTIALS_DIRECTORY/both}}
- {address: d, snmp: {community_file: `+filepath.Join(dir, "beside")+`}}
- {address: e}`))
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []string{" one ", "two", "two", " one ", "shared"} {
		if got := c.Devices[i].SNMP.Community.Reveal(); got != want {
			t.Errorf("device %d has %q, want %q", i, got, want)
		}
	}
}

func TestSecretsHideThemselves(t *testing.T) {
	c := mustParse(t, `{devices: [a], mqtt: {username: u, password: hunter22},
  snmp: {community: hunter22, auth_password: hunter22, priv_password: hunter22}}`)
	var shown bytes.Buffer
	for _, verb := range []string{"%v", "%+v", "%#v", "%s", "%q", "%d"} {
		fmt.Fprintf(&shown, verb+verb, *c, *c.MQTT)
	}
	slog.New(slog.NewTextHandler(&shown, nil)).Info("", "config", c, "password", c.MQTT.Password)
	slog.New(slog.NewJSONHandler(&shown, nil)).Info("", "config", c, "password", c.MQTT.Password)
	if err := json.NewEncoder(&shown).Encode(c); err != nil || strings.Contains(shown.String(), "hunter22") {
		t.Error(err, &shown)
	}
}

func TestWarnings(t *testing.T) {
	const named = "devices: [{address: a, name: core}, {address: b, name: hill}]\n"
	for source, want := range map[string]string{
		named + "gateways: [croe]":               `:2: gateways[0]: "croe" is not among the devices, so it is taken for a site that is not polled; did you mean "core"?`,
		named + "links: [{a: core, b: hill}]":    ":2: links[0]: has neither a_port nor b_port",
		named + "snmp: {user: u}":                ":2: snmp.user: has no effect without version: 3",
		named + "discovery: {sources: [lldp]}":   ":2: discovery.sources: leaves out port",
		"devices: [{address: a, sources: lldp}]": ":1: devices[0].sources: leaves out port",
		named + "discovery: {sources: [port]}":   "",
		"devices: [a]\ngateways: [core]":         "",
	} {
		got := strings.Join(mustParse(t, source).Warnings, "\n")
		if !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%s\ngot  %s\nwant %s", source, got, want)
		}
	}
}
