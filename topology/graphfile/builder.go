package graphfile

import (
	"errors"
	"strings"

	"github.com/reliad/reliad/topology"
)

// A builder makes a File of records. The formats differ only in how they find
// the records; what a record means is decided here.
type builder struct {
	options  Options
	file     File
	net      topology.Network
	warnings warnings
	numbers  numbers

	// declaresNodes is set for formats that list nodes apart from links.
	declaresNodes bool
	// directed is set if the file says that its links have a direction.
	directed bool
	// joinsMirrors is set if a link with both ports is one link however often it is listed in reverse.
	// joinsPortless extends that to all links, and joinsRepeats to any between the same nodes.
	joinsMirrors, joinsPortless, joinsRepeats bool
	// offTheGlobe is set if latitude and longitude hold a drawing's coordinates.
	offTheGlobe bool

	nodes     map[string]int
	skeletons map[string]int      // nodes whose id is not its own skeleton, by that
	notes     []nodeNote          // for each node
	declared  []int               // nodes, in the order of their declarations
	addresses map[string][]string // by the node's id
	owners    map[string]int      // nodes, by their addresses

	names     map[string]int // links, by id
	listed    map[string]int // links that may be listed again, by their ends
	linkLines []int32
	spareIDs  map[int]string // a link's id attribute, for want of a name

	risks   map[string]int
	columns map[string]column
	// named has the columns that the options name, by their squeezed headings.
	named map[string]column
}

type nodeNote struct {
	line                              int32 // of its declaration, or else of its first mention
	declared, gateway, offline, group bool
}

func newBuilder(options Options) *builder {
	b := &builder{
		options:   options,
		warnings:  warnings{kinds: map[string]*tally{}},
		nodes:     map[string]int{},
		skeletons: map[string]int{},
		addresses: map[string][]string{},
		owners:    map[string]int{},
		listed:    map[string]int{},
		names:     map[string]int{},
		spareIDs:  map[int]string{},
		named:     map[string]column{},
		risks:     map[string]int{},
		columns:   map[string]column{},
	}
	b.numbers.warnings = &b.warnings
	return b
}

// expect makes room for about so many nodes and links, before the first is added.
func (b *builder) expect(nodes, links int) {
	nodes, links = min(nodes, maxNodes), min(links, maxLinks)
	b.net.Nodes, b.notes, b.nodes = make([]topology.Node, 0, nodes), make([]nodeNote, 0, nodes), make(map[string]int, nodes)
	b.net.Links, b.linkLines = make([]topology.Link, 0, links), make([]int32, 0, links)
}

// column understands a heading, and warns if it looks like a slip for a known one.
func (b *builder) column(line int, heading string) column {
	const remembered = 1000 // more than any tool writes
	c, known := b.columns[heading]
	if known {
		return c
	}
	c = b.understand(heading)
	if len(b.columns) < remembered {
		b.columns[heading] = c
		if name, ok := misspelt(heading); ok && c.field == ignored {
			b.warnings.add(line, "%q is ignored; if it is the %s, name it so", heading, name)
		}
	}
	return c
}

// attribute gives a record a named value. Only tables describe a link's ends beside it.
func (b *builder) attribute(r *record, line int, name, value string) error {
	if c := b.column(line, name); c.end == ignored {
		return at(line, r.set(c, value))
	}
	return nil
}

func (b *builder) finish() (*File, error) {
	if err := b.settleNodes(); err != nil {
		return nil, err
	}
	if len(b.net.Nodes) == 0 && !b.declaresNodes {
		return nil, errors.New("there are no links in it; a network needs at least one row, such as core,hill")
	}
	b.nameLinks()
	b.file.States, b.file.Media = padded(b.file.States, len(b.net.Links)), padded(b.file.Media, len(b.net.Links))
	b.leaveOutUnbuilt()
	b.warnOfMirrors()
	b.numbers.finish()

	file, net := b.file, b.net // copied, so that the builder's maps can be freed
	file.Network, file.Name, file.Warnings = &net, strings.Clone(strings.TrimSpace(file.Name)), b.warnings.sorted()
	if len(b.addresses) > 0 {
		file.Addresses = make([][]string, len(net.Nodes))
	}
	for v, note := range b.notes {
		if note.gateway {
			file.Gateways = append(file.Gateways, v)
		}
		if note.offline {
			file.Offline = append(file.Offline, v)
		}
		if file.Addresses != nil {
			file.Addresses[v] = b.addresses[net.Nodes[v].ID]
		}
	}
	return &file, nil
}

// withValue sets the value of the latest link in a list that stays nil until a link has one.
func withValue(list []string, link int, value string) []string {
	if value == "" {
		return list
	}
	return append(append(list, make([]string, link-len(list))...), value)
}

// padded fills up a list that is not nil, so that it has a value for each link.
func padded(list []string, links int) []string {
	if list == nil {
		return nil
	}
	return append(list, make([]string, links-len(list))...)
}
