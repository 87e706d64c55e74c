package config

import (
	"errors"
	"os"
	"strings"
	"testing"

	"github.com/reliad/reliad/internal/testkit/lab"
)

// mistakes maps a file to the start of its message, after the file's name.
// Any secret in them is hunter22.
var mistakes = map[string]string{
	"": ": holds no settings",
	"devices: [a]\nrisks: [{name: duct, links: [a]}]":                            `:2: risks[0]: the risk "duct" has no probability`,
	"devices: [a]\nrisks: [{name: duct, mtbf: 1y, mttr: 1d}]":                    `:2: risks[0]: the risk "duct" has no links`,
	"devices: [a]\nrisks: [{name: duct, links: a, mtbf: 1y, unavailability: 0}]": `:2: risks[0]: the risk "duct" has both`,
	"devices: [a]\nrisks: [&r {name: duct, links: a, unavailability: 1%}, *r]":   `:2: risks[1]: the risk "duct" is already listed`,
	"name: x":                    ":1: devices is missing",
	"mqtt: {follow: []}":         ":1: devices is missing",
	"mqtt: {follow: [north*]}":   ":1: mqtt.follow: takes whole names",
	"devices: []":                ":1: devices: list at least one",
	"- a":                        ":1: expected key: value",
	"devices:\n  address: a":     ":1: devices: must be a list",
	"devices:\n- name: a":        ":2: devices[0]: address is missing",
	"devices:\n- a\n- A:161":     ":3: devices[1]: A:161 is already listed on line 2",
	"devices: [192.0.2.256]":     ":1: devices[0]: 192.0.2.256 is not a valid IPv4",
	"devices: [192.0.2.0/24]":    ":1: devices[0]: 192.0.2.0/24 is a range",
	"devices: ['a:70000']":       ":1: devices[0]: port 70000 is not between",
	"devices: ['hunter22@a']":    ":1: devices[0]: expected a host or host:port",
	"devices:\n- a\n- addrss: b": `:3: devices[1].addrss: unknown setting; did you mean "address"?`,
	"devices:\n- {address: a, name: x}\n- {address: b, name: x}": `:3: devices[1]: the name "x" is already taken on line 2`,
	"devices:\n- address: a\n  community: hunter22":              ":3: devices[0].community: unknown setting here; it belongs under snmp",
	"devices:\n- address: a\n  snmp: {version: 3}":               ":3: devices[0].snmp: SNMP version 3 needs a user",
	"devices:\n- &a {address: a, <<: *a}":                        ":2: devices[0]: << is nested more than 16 deep",

	"feeds: []":                                       ":1: devices is missing",
	"feeds: [{interval: 1m}]":                         ":1: feeds[0]: needs either url or file",
	"feeds: [{url: 'http://a', file: b}]":             ":1: feeds[0]: needs either url or file",
	"feeds: [/tmp/mesh.json]":                         ":1: feeds[0]: expected a URL",
	"feeds: ['http://u:hunter22@a:b']":                ":1: feeds[0]: expected a URL",
	"feeds: [{url: 'http://u:hunter22@a', token: x}]": ":1: feeds[0]: give either a token",
	"feeds: [{file: a, password: hunter22}]":          ":1: feeds[0]: a file takes no token",
	"feeds:\n- http://a/m?key=hunter22\n- http://a/m": `:3: feeds[1]: the feed on line 2 is also called "a/m"`,
	"feeds:\n- url: http://a\ntoken: hunter22":        ":3: token: unknown setting here; it belongs in an entry of feeds",

	// Syntax, where the parser's own line is wrong or missing.
	"devices:\n  - address: a\n    name: x\n  - address: b\n   name: y\nname: z": ":5: does not fit with the lines above",
	"devices:\n  - address: a\n\tname: x\n":                                      ":3: indented with a tab",
	"snmp: {version: 2c\ndevices: [a]\nname: x\n":                                ":1: a { is not closed",
	"snmp: {version: 2c,\n  retries: 1}\nmqtt: {a: b\nname: x\n":                 ":3: a { is not closed",
	"name: x\ndevices: [a, b\nsocket: s\n":                                       ":2: a [ is not closed",
	"name: x\nsocket: 'abc\ndevices: [a]\n\n":                                    ":2: a quote is not closed",
	"name: x\nsocket:s\ndevices: [a]\n":                                          ":2: expected key: value, with a space",
	"devices: [a]\n---\nname: x":                                                 ":3: a second document",
	"devices: [a]\nname: k\xfcste":                                               ":2: name: is in a legacy encoding",
	"devices: [a]\nsnmp:\n\u00a0\u00a0version: 1":                                ":3: has a no-break space",
	"devices:\n  - address:\u00a0a":                                              ":2: devices[0]: has a no-break space",
	"name: x\ndevices:\u00a0\n  - address: a":                                    ":2: has a no-break space",
	"```yaml\ndevices: [a]\n```":                                                 ":1: remove this Markdown fence",
	"devices: [a]\nname: x\x01\nsocket: s":                                       ":2: holds a control character",
}

// afterDevices is like mistakes, for what follows a valid first line.
var afterDevices = map[string]string{
	"pol_interval: 1s":                         `:2: pol_interval: unknown setting; did you mean "poll_interval"?`,
	"colour: red":                              ":2: colour: unknown setting; the keys here are alerts, analysis,",
	"discovery: {sources: [port, lldb]}":       `:2: discovery.sources[1]: "lldb" is not one of port, `,
	"discovery: {sources: []}":                 ":2: discovery.sources: is empty; list those to use",
	"discovery:\n  sources:":                   ":3: discovery.sources: is empty",
	"discovery:\n  sources: port, lldp":        `:3: discovery.sources: "port, lldp" is not the name of one`,
	"discovery: {sources: all}":                `:2: discovery.sources: "all" is not the name of one`,
	"sources: [port]":                          ":2: sources: unknown setting here; it belongs under discovery or",
	"name: a\nname: b":                         ":3: name: already given on line 2",
	"name: \"a\\e[0m\"":                        `:2: name: "a\x1b[0m" has a control character`,
	"poll_interval: 10":                        `:2: poll_interval: "10" needs a unit`,
	"poll_interval: 99ms":                      ":2: poll_interval: 99ms is too small: it must be 100ms or more",
	"poll_interval: [1s]":                      ":2: poll_interval: must be a single value",
	"log_level: loud":                          `:2: log_level: "loud" is not one of debug, info, warn, error`,
	"state_dir: $NOT_SET_AT_ALL/x":             ":2: state_dir: the environment variable NOT_SET_AT_ALL is not set",
	"alerts: {risk_high: 5}":                   `:2: alerts.risk_high: "5" is more than 1`,
	"store: {max_size: 10KB}":                  ":2: store.max_size: 10KB is too small",
	"discovery: {networks: [a/8]}":             `:2: discovery.networks[0]: "a/8" is not a range`,
	"traps: {listen: 'a:b'}":                   ":2: traps.listen: expected a host or host:port",
	"traps: {engine_id: 0x80000}":              ":2: traps.engine_id: expected two hexadecimal digits for each byte",
	"traps: {engine_id: monitor}":              ":2: traps.engine_id: expected two hexadecimal digits for each byte",
	"traps: {engine_id: 0x8000}":               ":2: traps.engine_id: must be 5 to 32 bytes long, not 2",
	"traps: {engine_id: 0000000000}":           ":2: traps.engine_id: cannot be all zeros or all ff",
	"traps: {engine_id: FFFFFFFFFF}":           ":2: traps.engine_id: cannot be all zeros or all ff",
	"links: [{a: x}]":                          ":2: links[0]: needs both a and b",
	"links: [{a: x, b: x}]":                    `:2: links[0]: joins "x" to itself`,
	"links: [{kind: raido}]":                   `:2: links[0].kind: "raido" is not one of`,
	"snmp: {version: 4}":                       `:2: snmp.version: "4" is not one of 1, 2c, 3`,
	"snmp:\n auth_protocol: SHA3":              `:3: snmp.auth_protocol: unknown authentication protocol "SHA3"`,
	"snmp: {community_file: /no/x}":            ":2: snmp.community_file: cannot read /no/x: no such file",
	"mqtt: {broker: 'http://b'}":               ":2: mqtt.broker: must start with tcp://",
	"mqtt: {topic_prefix: a/#}":                `:2: mqtt.topic_prefix: "a/#" cannot hold the wildcards`,
	"mqtt: {tls: {server_name: b}}":            ":2: mqtt.tls: would go unused",
	"estimates: {priors: {fiber: {mttr: 1h}}}": `:2: estimates.priors.fiber: unknown setting; did you mean "fibre"?`,
	"links:\n- {a: x, a_port: p, b: y}\n- {b: x, b_port: p, a: y}": ":4: links[1]: this link is already listed on line 3",
	"socket: /" + strings.Repeat("x", 107):                         ":2: socket: /xxx",
	"mqtt: {broker: 'tls://b', tls: {ca_file: errors_test.go}}":    ":2: mqtt.tls: ca_file holds no certificate",
	"mqtt: {broker: 'tls://b', tls: {key_file: errors_test.go}}":   ":2: mqtt.tls: cert_file and key_file go together",

	// Slips around a secret, which must neither change it nor show it.
	"snmp: {community:hunter22}":                     ":2: snmp: community must be followed by a colon and a space",
	"snmp:\n  community=hunter22":                    ":2: snmp: expected key: value",
	"snmp: {comunity: hunter22}":                     `:2: snmp.comunity: unknown setting; did you mean "community"?`,
	"snmp: {community: a,hunter22}":                  ":2: snmp: expected key: value; a value with a comma",
	"snmp:\n  community: #hunter22":                  ":3: snmp.community: has no value",
	"snmp:\n  community: &hunter22":                  ":3: snmp.community: has no value",
	"snmp:\n  community: !hunter22 x":                ":3: snmp.community: a value that starts with !",
	"snmp:\n  community: *hunter22\nname: x":         ":3: * refers to an anchor",
	"snmp:\n  community: @hunter22":                  ":3: a value that starts with a symbol",
	"snmp:\n  community: “hunter22”":                 ":3: snmp.community: is in typographic quotes",
	"snmp:\n  community: [hunter22]":                 ":3: snmp.community: must be a single value",
	"snmp: {community: hunter22, community_file: x}": ":2: snmp.community_file: give either community or community_file",
	"mqtt: {broker: 'tcp://u:hunter22@b'}":           ":2: mqtt.broker: give credentials as",
	"mqtt: {password: hunter22}":                     ":2: mqtt: a password needs a username",
}

func TestMistakesGetTheirLineAndCause(t *testing.T) {
	check := func(source, want string) {
		_, err := Parse("f", []byte(source))
		if err == nil || !strings.HasPrefix(err.Error(), "f"+want) || strings.Contains(err.Error(), "hunter22") {
			t.Errorf("%q\ngot  %v\nwant f%s", source, err, want)
		}
	}
	for source, want := range mistakes {
		check(source, want)
	}
	for source, want := range afterDevices {
		check("devices: [a]\n"+source, want)
	}
}

func TestUnreadableFiles(t *testing.T) {
	dir := t.TempDir()
	for path, want := range map[string]string{
		dir + "/absent": "no such file",
		dir:             "is a directory",
		lab.WriteFile(t, dir, "huge", strings.Repeat("#", maxFileSize+1)): "larger than the limit of 8MB",
	} {
		if _, err := Load(path); err == nil || !strings.HasPrefix(err.Error(), path+": "+want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestAliasesCannotMultiplyWithoutEnd(t *testing.T) {
	source := "devices: [a]\nsnmp: {<<: [&a0 {retries: 1}"
	for level := range byte(9) {
		below := "*a" + string('0'+level)
		source += ", &a" + string('1'+level) + " {<<: [" + strings.Repeat(below+",", 20) + "]}"
	}
	if _, err := Parse("f", []byte(source+"]}")); err == nil || !strings.Contains(err.Error(), "more than the limit") {
		t.Error(err)
	}
}

func FuzzParse(f *testing.F) {
	for source := range mistakes {
		f.Add(source)
	}
	for source := range afterDevices {
		f.Add("devices: [a]\n" + source)
	}
	example, _ := os.ReadFile(reference)
	f.Add(string(example))
	f.Fuzz(func(t *testing.T, source string) {
		if strings.Contains(strings.ReplaceAll(source, "\x00", ""), "_file") {
			t.Skip("would read arbitrary files")
		}
		c, err := Parse("f", []byte(source))
		if err == nil {
			if len(c.Devices) == 0 {
				t.Error("accepted without a device")
			}
		} else if _, ok := errors.AsType[*Error](err); !ok || strings.ContainsAny(err.Error(), "\n\x1b") {
			t.Errorf("not one plain line: %q", err)
		}
	})
}
