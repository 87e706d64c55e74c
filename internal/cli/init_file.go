package cli

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/config"
	"github.com/reliad/reliad/internal/feed"
	"github.com/reliad/reliad/internal/ident"
)

// A starter is a first configuration.
type starter struct {
	devices []*starterDevice
	snmp    []setting
	// places has the url or the file of each feed. They all have the same other settings.
	places []setting
	feed   []setting
	// gateway is named only for feeds that mark none.
	gateway  string
	networks []string
	broker   string
	// local keeps the state and the socket beside the file.
	local bool
}

type setting struct{ key, value string }

type starterDevice struct {
	Address string `json:"address"`
	// Name is empty unless the device gave one that no other has.
	Name     string `json:"name"`
	Answered bool   `json:"answered"`
	Links    int    `json:"links"`

	inventory *collector.Inventory
	tables    *probedTables
	err       error
}

func (d *starterDevice) id() string { return cmp.Or(d.Name, d.Address) }

// compare grades how well two addresses fit one device. One that did not answer fits none.
func (d *starterDevice) compare(other *starterDevice) ident.Grade {
	if d.err != nil || other.err != nil {
		return ident.Unrelated
	}
	return ident.Compare(d.clues(), other.clues())
}

func (d *starterDevice) clues() ident.Clues {
	return ident.Clues{Name: d.inventory.Name, Verbatim: true, Hardware: ident.HardwareOf(d.inventory.Chassis)}
}

// isDuplicateOf reports whether two addresses are one device's. Both have just
// answered, so the same hardware under another name is a clone and not a rename.
func (d *starterDevice) isDuplicateOf(other *starterDevice) bool {
	return d.compare(other) == ident.SameHardwareAndName
}

// sharesNameWith reports whether a different device has the same name.
func (d *starterDevice) sharesNameWith(other *starterDevice) bool {
	return other != d && d.compare(other).NamesAgree() && !d.isDuplicateOf(other)
}

// prepare takes in the command line.
func (s *starter) prepare(path string, addresses []string, flags *snmpFlags) error {
	for i, address := range addresses {
		switch {
		case slices.Contains(addresses[:i], address):
		case feed.IsURL(address):
			s.places = append(s.places, setting{"url", address})
		case feed.IsFile(address):
			file, err := filepath.Abs(address)
			if err != nil {
				return err
			}
			s.places = append(s.places, setting{"file", file})
		default:
			s.devices = append(s.devices, &starterDevice{Address: address})
		}
	}
	absolute, err := filepath.Abs(path)
	s.local = path != "-" && !strings.HasPrefix(absolute, "/etc/")
	if err = cmp.Or(err, flags.resolve()); err != nil {
		return err
	}

	if err := s.prepareFeeds(flags); err != nil {
		return err
	}

	given := &flags.settings
	add := func(key, value string) {
		if value != "" {
			s.snmp = append(s.snmp, setting{key, value})
		}
	}
	// The secret is copied even if it came from a file, which the service may not be able to read.
	add("version", cmp.Or(given.Version, "2c"))
	if given.Version == "3" {
		add("user", given.User)
		add("auth_protocol", given.AuthProtocol)
		add("auth_password", given.AuthPassword)
		add("priv_protocol", given.PrivProtocol)
		add("priv_password", given.PrivPassword)
		add("context", given.Context)
	} else {
		add("community", given.Community)
	}
	if given.Timeout != collector.DefaultTimeout {
		add("timeout", given.Timeout.String())
	}
	return nil
}

func (s *starter) prepareFeeds(flags *snmpFlags) error {
	// Map servers are shared, and few write their files more often.
	s.feed = []setting{{"interval", "30s"}}
	if flags.token != "" {
		s.feed = append(s.feed, setting{"token", yamlText(flags.token)})
	}
	if flags.authority == "" {
		return nil
	}
	path, err := filepath.Abs(flags.authority)
	s.feed = append(s.feed, setting{"tls", "{ca_file: " + yamlText(path) + "}"})
	return err
}

// check reads the configuration as the daemon will.
func (s *starter) check(path string) (*config.Config, error) {
	c, err := config.Parse(path, []byte(s.text()))
	if mistake, ok := errors.AsType[*config.Error](err); ok {
		return nil, usagef("%s: %s", mistake.Setting, mistake.Cause)
	}
	return c, err
}

func (s *starter) text() string {
	var b strings.Builder
	b.WriteString("# reliad's configuration. `reliad validate` checks a change, and a reload applies it.\n")
	if len(s.devices) > 0 {
		s.writeDevices(&b)
	}
	if len(s.places) > 0 {
		s.writeFeeds(&b)
	}
	if len(s.networks) > 0 {
		b.WriteString("\n# Neighbours in these ranges are polled too.\ndiscovery:\n  networks:\n")
		for _, network := range s.networks {
			fmt.Fprintf(&b, "    - %s\n", yamlText(network))
		}
	}
	if s.broker == "" {
		b.WriteString("\n# Where alerts go.\n#mqtt:\n#  broker: tcp://localhost:1883\n")
	} else {
		fmt.Fprintf(&b, "\nmqtt:\n  broker: %s\n", yamlText(s.broker))
	}
	if s.local {
		b.WriteString("\n# Beside this file. Delete both lines before moving it to /etc/reliad.\nstate_dir: reliad-state\nsocket: reliad.sock\n")
	}
	return b.String()
}

func (s *starter) writeDevices(b *strings.Builder) {
	b.WriteString("\n# A site is cut off when it has no path to the first device, or to any that `gateways` names.\ndevices:\n")
	for _, d := range s.devices {
		fmt.Fprintf(b, "  - address: %s\n", yamlText(d.Address))
		if d.Name != "" {
			fmt.Fprintf(b, "    name: %s\n", yamlText(d.Name))
		}
	}
	b.WriteString("\nsnmp:\n")
	for _, setting := range s.snmp {
		fmt.Fprintf(b, "  %s: %s\n", setting.key, yamlText(setting.value))
	}
}

func (s *starter) writeFeeds(b *strings.Builder) {
	b.WriteString("\n# The gateways that these mark are used, unless `gateways` names others.\nfeeds:\n")
	for _, place := range s.places {
		fmt.Fprintf(b, "  - %s: %s\n", place.key, yamlText(place.value))
		for _, setting := range s.feed {
			fmt.Fprintf(b, "    %s: %s\n", setting.key, setting.value)
		}
	}
	if s.gateway != "" {
		fmt.Fprintf(b, "\n# No feed marks a gateway, so this is the node with most links. Put your own in its place.\ngateways:\n  - %s\n", yamlText(s.gateway))
	}
}

// yamlText quotes s unless YAML is sure to read it as it stands. Go's escapes are YAML's too.
func yamlText(s string) string {
	alphanumeric := func(r rune) bool { return 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9' }
	special := func(r rune) bool { return !alphanumeric(r) && !strings.ContainsRune("._-/:", r) }
	if s == "" || !alphanumeric(rune(s[0])) || strings.HasSuffix(s, ":") || strings.ContainsFunc(s, special) || strings.EqualFold(s, "null") {
		return strconv.Quote(s)
	}
	return s
}
