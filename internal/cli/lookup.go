package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/internal/text"
)

// node finds a node by its id, or by its label if that is unique.
func (in *input) node(name string) (int, error) {
	return in.find("node", name, len(in.net.Nodes), func(v int) model.Names {
		node := in.net.Nodes[v]
		return model.Names{ID: node.ID, Aliases: []string{node.Label, node.Label + " (" + node.ID + ")"}}
	})
}

// link finds a link by its id, or by its ends in either order, or by one end
// as device:port, if that is unique.
func (in *input) link(name string) (int, error) {
	link, err := in.find("link", name, len(in.net.Links), in.linkNames())
	if unknown, ok := errors.AsType[*unknownNameError](err); ok && strings.Contains(name, "--") {
		for _, l := range in.net.Links { // the name may be a slip for one without ports
			a, b := in.net.Nodes[l.A].ID, in.net.Nodes[l.B].ID
			unknown.aliases = append(unknown.aliases, ident.Link(a, "", b, ""), ident.Link(b, "", a, ""))
		}
	}
	return link, err
}

// linkNames returns a function that says what each link may be called.
func (in *input) linkNames() func(int) model.Names {
	shown := render.NewNames(in.net)
	return func(i int) model.Names {
		link := &in.net.Links[i]
		a, b := in.net.Nodes[link.A], in.net.Nodes[link.B]
		byIDs := model.LinkAliases(a.ID, link.APort, b.ID, link.BPort)
		byLabels := model.LinkAliases(a.Name(), link.APort, b.Name(), link.BPort)
		return model.Names{ID: link.ID, Aliases: slices.Concat([]string{shown.Link(link.ID)}, byIDs, byLabels)}
	}
}

// risk finds a shared risk by its name.
func (in *input) risk(name string) (int, error) {
	return in.find("risk", name, len(in.net.Risks), func(r int) model.Names { return model.Names{ID: in.net.Risks[r].ID} })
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

// find returns which of count things has the name. A thing's first alias is its usual name.
func (in *input) find(noun, name string, count int, namesOf func(int) model.Names) (int, error) {
	matches := model.Lookup(name, count, namesOf)
	switch len(matches) {
	case 0:
		return 0, &unknownNameError{source: in.source, noun: noun, name: name, known: usualNames(count, namesOf)}
	case 1:
		return matches[0], nil
	}
	ids := make([]string, len(matches))
	for i, match := range matches {
		ids[i] = strconv.Quote(namesOf(match).ID)
	}
	return 0, fmt.Errorf("%q could be any of %s in %s; use one of the ids %s", name, text.Count(len(ids), noun), in.source, text.List(ids, 6))
}

// usualNames returns the id of each thing, and its first alias if it has one.
func usualNames(count int, namesOf func(int) model.Names) []string {
	var known []string
	for i := range count {
		names := namesOf(i)
		known = append(known, names.ID)
		if len(names.Aliases) > 0 && names.Aliases[0] != "" {
			known = append(known, names.Aliases[0])
		}
	}
	return known
}
