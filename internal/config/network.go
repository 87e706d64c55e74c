package config

import (
	"maps"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/reliad/reliad/internal/text"
)

func (d *Device) keys() keys {
	return keys{
		"address":       parsed(&d.Address, parseAddress),
		"name":          optional(parsed(&d.Name, parseName)),
		"snmp":          d.SNMP.read,
		"sources":       sources(&d.Sources),
		"distrust":      list(&d.Distrust, parseName),
		"dormant_is_up": parsed(&d.DormantIsUp, parseBool),
	}
}

func (d *Device) read(v value) error {
	if v.node.Kind == yaml.ScalarNode {
		if err := parsed(&d.Address, parseAddress)(v); err != nil {
			return err
		}
		return d.SNMP.check(v)
	}
	given, err := v.mapping(d.keys())
	if err != nil {
		return err
	}
	if d.Address == "" {
		return v.errorf("address is missing")
	}
	if own, ok := given["snmp"]; ok {
		v = own
	}
	return d.SNMP.check(v)
}

func (c *Config) readDevices(devices value) error {
	// One address can front several devices, told apart by community or context.
	type agent struct {
		address, context string
		community        Secret
	}
	agents, names := map[agent]int{}, map[string]int{}
	err := devices.each(func(v value) error {
		d := Device{SNMP: c.SNMP}
		if err := d.read(v); err != nil {
			return err
		}
		at := agent{canonicalAddress(d.Address), d.SNMP.Context, d.SNMP.Community}
		if line, twice := agents[at]; twice {
			return v.errorf("%s is already listed on line %d", d.Address, line)
		}
		if line, twice := names[d.Name]; twice && d.Name != "" {
			return v.errorf("the name %q is already taken on line %d", d.Name, line)
		}
		agents[at], names[d.Name] = v.line, v.line
		c.Devices = append(c.Devices, d)
		return nil
	})
	if err == nil && len(c.Devices) == 0 && !c.watchesWithoutDevices() {
		return devices.errorf("list at least one device")
	}
	return err
}

// A roster holds the names of the devices, or nothing if some are yet to be learnt.
type roster map[string]bool

func (c *Config) roster() roster {
	if len(c.Discovery.Networks) > 0 || c.watchesWithoutDevices() {
		return nil
	}
	names := roster{}
	for _, d := range c.Devices {
		if d.Name == "" {
			return nil
		}
		names[d.Name] = true
	}
	return names
}

// node reads a node's id. A stranger gets only a warning, since it may be a
// neighbour that is not polled.
func (r roster) node(dst *string) reader {
	const enough = 20 // warnings, each of which searches all the names
	return func(v value) error {
		if err := parsed(dst, parseName)(v); err != nil {
			return err
		}
		if r != nil && !r[*dst] && len(v.doc.warnings) < enough {
			v.warnf("%q is not among the devices, so it is taken for a site that is not polled%s",
				*dst, text.DidYouMean(*dst, slices.Sorted(maps.Keys(r))))
		}
		return nil
	}
}

func (c *Config) readGateways(gateways value, nodes roster) error {
	listed := map[string]bool{}
	return gateways.each(func(v value) error {
		var id string
		if err := nodes.node(&id)(v); err != nil {
			return err
		}
		if !listed[id] {
			listed[id] = true
			c.Gateways = append(c.Gateways, id)
		}
		return nil
	})
}

func (l *Link) read(v value, nodes roster, hasFeeds bool) error {
	known := l.Prior.keys()
	maps.Copy(known, keys{
		"a":      nodes.node(&l.A),
		"b":      nodes.node(&l.B),
		"a_port": optional(parsed(&l.APort, parseName)),
		"b_port": optional(parsed(&l.BPort, parseName)),
		"kind":   parsed(&l.Kind, parseLinkKind),
	})
	if _, err := v.mapping(known); err != nil {
		return err
	}
	switch {
	case l.A == "" || l.B == "":
		return v.errorf("needs both a and b, the devices at its ends")
	case l.A == l.B:
		return v.errorf("joins %q to itself", l.A)
	case l.APort == "" && l.BPort == "" && !hasFeeds:
		v.warnf("has neither a_port nor b_port, so its state will never be known")
	}
	return nil
}

func (c *Config) readLinks(links value, nodes roster) error {
	lines := map[[4]string]int{}
	return links.each(func(v value) error {
		var l Link
		if err := l.read(v, nodes, len(c.Feeds) > 0); err != nil {
			return err
		}
		ends := [4]string{l.A, l.APort, l.B, l.BPort}
		if l.B < l.A {
			ends = [4]string{l.B, l.BPort, l.A, l.APort}
		}
		if line, twice := lines[ends]; twice {
			return v.errorf("this link is already listed on line %d", line)
		}
		lines[ends] = v.line
		c.Links = append(c.Links, l)
		return nil
	})
}
