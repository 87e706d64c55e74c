package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/internal/text"
)

// node finds a node by its id, or by its label if that is unique.
func (in *input) node(name string) (int, error) {
	return in.find("node", name, len(in.net.Nodes), func(v int) []string {
		node := in.net.Nodes[v]
		return []string{node.ID, node.Label, node.Label + " (" + node.ID + ")"}
	})
}

// link finds a link by its id, or by its ends in either order, or by one end
// as device:port, if that is unique.
func (in *input) link(name string) (int, error) {
	shown := render.NewNames(in.net)
	link, err := in.find("link", name, len(in.net.Links), func(i int) []string {
		link := &in.net.Links[i]
		a, b := in.net.Nodes[link.A], in.net.Nodes[link.B]
		names := []string{link.ID, shown.Link(link.ID)}
		for _, ends := range [...][2]string{{a.ID, b.ID}, {a.Name(), b.Name()}} {
			a, b := ends[0], ends[1]
			names = append(names, ident.Link(a, "", b, ""), ident.Link(b, "", a, ""),
				ident.Link(a, link.APort, b, link.BPort), ident.Link(b, link.BPort, a, link.APort),
				a+":"+link.APort, b+":"+link.BPort)
		}
		return names
	})
	if unknown, ok := errors.AsType[*unknownNameError](err); ok && strings.Contains(name, "--") {
		for _, l := range in.net.Links { // the name may be a slip for one without ports
			a, b := in.net.Nodes[l.A].ID, in.net.Nodes[l.B].ID
			unknown.aliases = append(unknown.aliases, ident.Link(a, "", b, ""), ident.Link(b, "", a, ""))
		}
	}
	return link, err
}

// risk finds a shared risk by its name.
func (in *input) risk(name string) (int, error) {
	return in.find("risk", name, len(in.net.Risks), func(r int) []string { return []string{in.net.Risks[r].ID, ""} })
}

// An unknownNameError says that a name matches nothing, and what would.
type unknownNameError struct {
	source, noun, name string
	// Only the known names are listed, but aliases are offered too if they are near.
	known, aliases []string
}

func (e *unknownNameError) Error() string {
	hint := cmp.Or(text.DidYouMean(e.name, e.known), text.DidYouMean(e.name, e.aliases))
	if hint == "" && len(e.known) > 0 {
		hint = "; it has " + text.List(slices.Compact(slices.Clone(e.known)), 6)
	}
	return fmt.Sprintf("%s has no %s %q%s", e.source, e.noun, e.name, hint)
}

// find returns which of count things has the name. For each, namesOf gives its
// id, then its usual name, and then any others.
func (in *input) find(noun, name string, count int, namesOf func(int) []string) (int, error) {
	var found int
	var ids, known []string
	for i := range count {
		names := namesOf(i)
		if names[0] == name {
			return i, nil
		}
		if name != "" && slices.Contains(names, name) {
			found, ids = i, append(ids, strconv.Quote(names[0]))
		}
		if known = append(known, names[0]); names[1] != "" {
			known = append(known, names[1])
		}
	}
	switch len(ids) {
	case 0:
		return 0, &unknownNameError{in.source, noun, name, known, nil}
	case 1:
		return found, nil
	}
	return 0, fmt.Errorf("%q could be any of %s in %s; use one of the ids %s", name, text.Count(len(ids), noun), in.source, text.List(ids, 6))
}
