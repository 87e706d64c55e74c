package graphfile

import (
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/text"
	"github.com/reliad/reliad/topology"
)

var errTooManyLinks = fmt.Errorf("more than the limit of %s", text.Count(maxLinks, "link"))

// addLink adds the link that a record describes.
func (b *builder) addLink(r *record) error {
	state := b.stateOf(r)
	if isLoose(r, state) {
		b.warnings.add(r.line, "this link does not end at two nodes, and is left out")
		return nil
	}
	link, err := b.linkOf(r)
	if err != nil {
		return at(r.line, err)
	}
	index := len(b.net.Links)
	if earlier := b.earlierListing(r); earlier >= 0 {
		b.warnings.add(r.line, "this is the link of line %d again, and counts once, as described there", b.linkLines[earlier])
		if state == stateDown {
			b.file.States = append(b.file.States, make([]string, index-len(b.file.States))...)
			b.file.States[earlier] = state
		}
		return nil
	}
	if link.ID != "" {
		if other, taken := b.names[link.ID]; taken {
			return at(r.line, fmt.Errorf("the name %q is taken by the link on line %d; give each link its own", link.ID, b.linkLines[other]))
		}
		b.names[link.ID] = index
	} else if id := r.values[fieldID]; strings.Trim(strings.TrimPrefix(id, "e"), "0123456789") != "" && !strings.Contains(id, "::") {
		b.spareIDs[index] = id // the serial numbers of graph editors say less than the ends do
	}
	b.file.States = withValue(b.file.States, index, state)
	b.file.Media = withValue(b.file.Media, index, r.medium)
	b.net.Links, b.linkLines = append(b.net.Links, link), append(b.linkLines, int32(r.line))
	return nil
}

// isLoose reports whether a link lacks an end for a reason that an inventory gives: it
// is not built, or it ends at a port of something that is no device, such as a circuit.
func isLoose(r *record, state string) bool {
	if r.has(fieldA) && r.has(fieldB) {
		return false
	}
	return isUnbuilt(state) || (r.has(fieldStatus) && r.hasAny(fieldAPort, fieldBPort))
}

// earlierListing returns the link that a record lists again, or else notes the record as the next link and returns -1.
func (b *builder) earlierListing(r *record) int {
	aPort, bPort := r.values[fieldAPort], r.values[fieldBPort]
	if b.joinsRepeats {
		aPort, bPort = "", ""
	} else if !b.joinsMirrors || (!b.joinsPortless && (aPort == "" || bPort == "")) {
		return -1
	}
	near, far := ident.End(r.values[fieldA], aPort), ident.End(r.values[fieldB], bPort)
	if earlier, listed := b.listed[far+"\x00"+near]; listed {
		return earlier
	}
	b.listed[near+"\x00"+far] = len(b.net.Links)
	if b.joinsRepeats {
		b.listed[far+"\x00"+near] = len(b.net.Links)
	}
	return -1
}

func (b *builder) linkOf(r *record) (link topology.Link, err error) {
	switch {
	case len(b.net.Links) == maxLinks:
		return link, errTooManyLinks
	case !r.has(fieldA) && !r.has(fieldB):
		return link, errors.New("a link needs two ends, and this has none; fill them in, or remove it")
	case !r.has(fieldA) || !r.has(fieldB):
		return link, fmt.Errorf("a link needs two ends, and this has only %q; add the other, or remove it", r.values[fieldA]+r.values[fieldB])
	}
	link.ID = strings.Clone(r.values[fieldName])
	link.APort, link.BPort = strings.Clone(r.values[fieldAPort]), strings.Clone(r.values[fieldBPort])
	if link.A, err = b.node(r.line, r.values[fieldA]); err != nil {
		return link, err
	}
	if link.B, err = b.node(r.line, r.values[fieldB]); err != nil {
		return link, err
	}
	if link.Reliability, err = b.numbers.reliability(r); err != nil {
		return link, err
	}
	if link.Traits, err = b.numbers.traits(r, link.Reliability.FailureRate); err != nil {
		return link, err
	}
	for entry := range strings.FieldsSeq(r.values[fieldRisk]) {
		if entry = strings.Trim(entry, ",;"); entry == "" {
			continue
		}
		risk, err := b.risk(r.line, entry)
		if err != nil {
			return link, fmt.Errorf("risk %q: %w", entry, err)
		}
		if !slices.Contains(link.Risks, risk) {
			link.Risks = append(link.Risks, risk)
		}
	}
	return link, nil
}

// risk returns the index of the risk in an entry: NAME, NAME=Q or NAME=Q@MTBF.
func (b *builder) risk(line int, entry string) (int, error) {
	id, figures, _ := strings.Cut(entry, "=")
	if unescaped, err := url.PathUnescape(id); err == nil {
		id = unescaped
	}
	if id == "" {
		return 0, errors.New("it has no name")
	}
	index, known := b.risks[id]
	if !known {
		index = len(b.net.Risks)
		b.net.Risks = append(b.net.Risks, topology.Risk{ID: strings.Clone(id)})
		b.risks[id] = index
	}
	if figures == "" {
		return index, nil
	}
	q, mtbf, _ := strings.Cut(figures, "@")
	r := record{line: line}
	if err := errors.Join(r.set(column{field: fieldUnavailability}, q), r.set(column{field: fieldMTBF}, mtbf)); err != nil {
		return 0, err
	}
	reliability, err := b.numbers.reliability(&r)
	if err == nil && !agree(&b.net.Risks[index].Reliability, reliability) {
		err = errors.New("it has another probability on an earlier line; make them the same")
	}
	return index, err
}

// nameLinks gives each link that has no name an id: "a--b", with the ports if
// they are known, and "a--b#2" for the next between the same ends.
func (b *builder) nameLinks() {
	if len(b.names) == 0 {
		b.names = make(map[string]int, len(b.net.Links))
	}
	repeats := map[string]int{}
	for i := range b.net.Links {
		link := &b.net.Links[i]
		if link.ID != "" {
			continue
		}
		stem := strings.Clone(b.spareIDs[i])
		if stem == "" {
			stem = ident.Link(b.net.Nodes[link.A].ID, link.APort, b.net.Nodes[link.B].ID, link.BPort)
		}
		for link.ID = stem; ; link.ID = stem + "#" + strconv.Itoa(repeats[stem]+1) {
			if _, taken := b.names[link.ID]; !taken {
				break
			}
			repeats[stem]++
		}
		b.names[link.ID] = i
	}
}

// warnOfMirrors warns where a file seems to list links once from each end,
// which would pass for redundancy: if it is directed, or does so throughout.
func (b *builder) warnOfMirrors() {
	links := b.net.Links
	mirrorsFirst := func(l topology.Link) bool { return l.A == links[0].B && l.B == links[0].A }
	if !b.directed && (len(links) < 4 || !slices.ContainsFunc(links, mirrorsFirst)) {
		return
	}
	unmatched := map[[2]int][]int{}
	pairs, first, second := 0, 0, 0
	for i, link := range links {
		ends, reverse := [2]int{link.A, link.B}, [2]int{link.B, link.A}
		waiting := unmatched[reverse]
		if len(waiting) == 0 || link.A == link.B {
			unmatched[ends] = append(unmatched[ends], i)
			continue
		}
		if pairs++; pairs == 1 {
			first, second = waiting[0], i
		}
		unmatched[reverse] = waiting[1:]
	}
	if b.directed && pairs > 0 || pairs > 0 && 2*pairs == len(links) {
		b.warnings.add(int(b.linkLines[second]),
			"this is the link of line %d in reverse, one of %s; each counts as two parallel links, so list a link once if it is one",
			b.linkLines[first], text.Count(pairs, "such pair"))
	}
}
