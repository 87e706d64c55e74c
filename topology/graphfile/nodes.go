package graphfile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/reliad/reliad/internal/text"
	"github.com/reliad/reliad/topology"
)

var errNoID = errors.New("a node has no id")

// node returns the index of the node with the id, adding it if it is new.
func (b *builder) node(line int, id string) (int, error) {
	if v, ok := b.nodes[id]; ok {
		return v, nil
	}
	v := len(b.net.Nodes)
	if v == maxNodes {
		return 0, fmt.Errorf("more than the limit of %s", text.Count(maxNodes, "node"))
	}
	id = strings.Clone(id) // or it would keep the whole file in memory
	b.warnOfLookalike(line, id)
	b.nodes[id] = v
	b.net.Nodes = append(b.net.Nodes, topology.Node{ID: id})
	b.notes = append(b.notes, nodeNote{line: int32(line)})
	return v, nil
}

// warnOfLookalike warns if the id of the next node is probably an earlier one, typed differently.
func (b *builder) warnOfLookalike(line int, id string) {
	plain := skeleton(id)
	twin, clash := b.skeletons[plain]
	if !clash && plain != id {
		twin, clash = b.nodes[plain]
		b.skeletons[plain] = len(b.net.Nodes)
	}
	if !clash {
		return
	}
	other, first := b.net.Nodes[twin].ID, b.notes[twin].line
	if strings.EqualFold(id, other) {
		b.warnings.add(line, "%q differs only in case from %q on line %d; they are taken as two nodes", id, other, first)
	} else {
		b.warnings.add(line, "%+q looks like %+q on line %d; they are taken as two nodes", id, other, first)
	}
}

// skeleton leaves out what a reader would overlook: case, spacing, a full stop
// at the end, the width of letters, and how accents are encoded.
func skeleton(id string) string {
	id = strings.TrimSuffix(id, ".")
	if !strings.ContainsFunc(id, func(r rune) bool { return r <= ' ' || r >= utf8.RuneSelf }) {
		return strings.ToLower(id)
	}
	id = strings.ReplaceAll(id, "İ", "I\u0307") // in lower case it would lose its dot
	var plain strings.Builder
	for _, r := range strings.Join(strings.Fields(id), " ") {
		if r >= '！' && r <= '～' {
			r += '!' - '！' // the full-width forms of ASCII
		}
		writeDecomposed(&plain, unicode.ToLower(r))
	}
	return plain.String()
}

// declareNode adds the node that a record describes, and returns its index.
func (b *builder) declareNode(id string, r *record) (int, error) {
	if id == "" {
		return 0, at(r.line, errNoID)
	}
	v, err := b.node(r.line, id)
	if err != nil {
		return 0, at(r.line, err)
	}
	note := &b.notes[v]
	if note.declared {
		return 0, at(r.line, fmt.Errorf("node %q was already declared on line %d", id, note.line))
	}
	note.declared, note.line = true, int32(r.line)
	b.declared = append(b.declared, v)
	return v, at(r.line, b.describeNode(v, r))
}

// describeNode adds what a record says of a node to what other records have said.
func (b *builder) describeNode(v int, r *record) error {
	node := &b.net.Nodes[v]
	reliability, err := b.numbers.reliability(r)
	if err != nil {
		return err
	}
	label := strings.TrimSpace(cmp.Or(r.values[fieldLabel], r.values[fieldName]))
	position := b.position(r)
	differs := ignored
	switch {
	case !agree(&node.Label, strings.Clone(label)):
		differs = fieldLabel
	case !agree(&node.Reliability, reliability):
		differs = fieldUnavailability
	case node.Position == nil:
		node.Position = position
	case position != nil && *position != *node.Position:
		b.warnings.add(r.line, "node %q is somewhere else on an earlier line, which is used", node.ID)
	}
	if differs != ignored {
		return fmt.Errorf("node %q has another %s on an earlier line; make them the same", node.ID, differs)
	}
	node.Junction = node.Junction || isTrue(r.values[fieldJunction])
	b.notes[v].gateway = b.notes[v].gateway || isTrue(r.values[fieldGateway])
	return nil
}

// agree stores a value unless it is zero, and reports whether another was there.
func agree[T comparable](held *T, value T) bool {
	var zero T
	if *held == zero {
		*held = value
	}
	return value == zero || value == *held
}

func isTrue(s string) bool {
	return s != "" && slices.Contains([]string{"1", "1.0", "true", "yes", "y", "x"}, strings.ToLower(strings.TrimSpace(s)))
}

// position returns a node's place, if it has one. A bad one only spoils a map, so it is no error.
func (b *builder) position(r *record) *topology.Position {
	across, up, geographic := fieldLongitude, fieldLatitude, true
	if !r.hasAny(fieldLatitude, fieldLongitude) {
		across, up, geographic = fieldX, fieldY, false
	}
	if !r.has(across) && !r.has(up) {
		return nil
	}
	x, xOK := finite(b.numbers.value(r, across))
	y, yOK := finite(b.numbers.value(r, up))
	if !xOK || !yOK {
		b.warnings.add(r.line, "%s %q and %s %q are not a position, and are ignored", across, r.values[across], up, r.values[up])
		return nil
	}
	if geographic && (math.Abs(x) > 360 || math.Abs(y) > 90) {
		b.offTheGlobe = true
	}
	return &topology.Position{X: x, Y: y, Geographic: geographic}
}

// settleNodes checks that links end at declared nodes, and puts those in the
// order of their declarations, without the groups that only frame others.
func (b *builder) settleNodes() error {
	for _, node := range b.net.Nodes {
		if b.offTheGlobe && node.Position != nil {
			node.Position.Geographic = false
		}
	}
	if !b.declaresNodes || len(b.declared) == 0 {
		return nil
	}
	if v := slices.IndexFunc(b.notes, func(n nodeNote) bool { return !n.declared }); v >= 0 {
		ids := make([]string, len(b.declared))
		for i, known := range b.declared {
			ids[i] = b.net.Nodes[known].ID
		}
		id := b.net.Nodes[v].ID
		return at(int(b.notes[v].line), fmt.Errorf("a link ends at %q, which is not among the nodes%s", id, text.DidYouMean(id, ids)))
	}
	for i := range b.net.Links {
		b.notes[b.net.Links[i].A].group, b.notes[b.net.Links[i].B].group = false, false
	}
	if slices.IsSorted(b.declared) && !slices.ContainsFunc(b.notes, func(n nodeNote) bool { return n.group }) {
		return nil
	}
	b.keepNodes(b.declared)
	return nil
}

// keepNodes leaves only the given nodes that are not groups, in that order.
func (b *builder) keepNodes(kept []int) {
	moved := make([]int, len(b.notes))
	nodes, notes := make([]topology.Node, 0, len(moved)), make([]nodeNote, 0, len(moved))
	for _, v := range kept {
		if !b.notes[v].group {
			moved[v] = len(nodes)
			nodes, notes = append(nodes, b.net.Nodes[v]), append(notes, b.notes[v])
		}
	}
	for i := range b.net.Links {
		link := &b.net.Links[i]
		link.A, link.B = moved[link.A], moved[link.B]
	}
	b.net.Nodes, b.notes = nodes, notes
}
