package source

import (
	"slices"

	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/snmp"
)

// A radioFamily describes the radios that share a MIB. Every OID in it and in its
// tables continues root. A scalar is written as a column, whose one row is 0.
type radioFamily struct {
	root string
	// marks are the subtrees that show a device to be of the family, if root does not.
	marks []string
	// own is a subtree that such a radio has even while it has no peer. It tells a
	// table that is empty from one that has gone with its agent. The default is root,
	// and bare says that there is no such subtree.
	own  string
	bare bool
	// vendor is a whole OID, whose subtree and a radio port together show the family.
	// It is for firmware that may have nothing else while it has no peer.
	vendor string
	// ports are the usual names of its radio interface, where the ifType does not tell.
	ports  []string
	tables []radioTable
}

// presence returns the subtrees that show a device to be of the family.
func (f *radioFamily) presence() []string {
	subtrees := []string{f.root + f.own}
	for _, mark := range f.marks {
		subtrees = append(subtrees, f.root+mark)
	}
	if f.marks == nil {
		subtrees = append(subtrees, f.root)
	}
	return subtrees
}

// A radioTable describes one list of peers. Its columns share an index, and any
// that the table lacks is left empty.
type radioTable struct {
	lists peerKind
	// only says in which of the radio's modes the table means anything.
	only radioMode
	// multipoint says in which modes a table of eitherPeers lists subscribers. All must hold.
	multipoint []radioMode

	// mac is the column of the far end's MAC, unless macAt says at which part of the
	// index it begins, counting from 1.
	mac   string
	macAt int
	// name and address are the far end's.
	name, address string

	// The near port is in the column ifIndex or portName, or else it is the last part
	// of the index if indexIsPort is set.
	ifIndex, portName string
	indexIsPort       bool
	// falsePort says that the radio's port reads down while the link works, and is not to be used.
	falsePort bool

	// states must all say up. With none, a row is a working link.
	states []radioState
	// signals has a column for each chain. In a table of onePeer, chains may instead
	// be a column that has a row for each.
	signals []string
	chains  string
	// tenths says that the signal is in tenths of a dBm.
	tenths bool
}

// A peerKind says whom a table lists.
type peerKind uint8

const (
	// onePeer is a subscriber's access point, or the far end of a point-to-point
	// radio. The row stays when the link fails, and need not name the peer.
	onePeer peerKind = iota
	// stations are an access point's, and may be phones.
	stations
	// eitherPeers is a table that serves for both.
	eitherPeers
)

// A radioMode is a setting, and those of its values that are meant.
type radioMode struct {
	column string
	values []string
}

// A radioState is a column that says whether a link works, with patterns for its
// values. If only one of up and down is given, the other takes all the rest.
type radioState struct {
	column         string
	up, down, shut []string
}

func (s *radioState) of(value snmp.Value) observe.State {
	word := ident.Text(value.Octets())
	switch {
	case word == "":
		return observe.Unknown
	case matchesAny(s.up, word):
		return observe.Up
	case matchesAny(s.shut, word):
		return observe.Shut
	case matchesAny(s.down, word), s.down == nil:
		return observe.Down
	case s.up == nil:
		return observe.Up
	default:
		return observe.Unknown
	}
}

func matchesAny(patterns []string, word string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool { return ident.Match(pattern, word) })
}

// watched returns the columns that are read at every poll. The MAC is among them,
// since rows that are merely numbered shift when a station leaves.
func (t *radioTable) watched() []string {
	columns := slices.Concat([]string{t.mac}, t.signals)
	for _, state := range t.states {
		columns = append(columns, state.column)
	}
	return slices.DeleteFunc(columns, func(column string) bool { return column == "" })
}

// list keeps the families' descriptions short.
type list = []string

// upWhen describes a table's one column of states.
func upWhen(column string, up ...string) []radioState {
	return []radioState{{column: column, up: up}}
}
