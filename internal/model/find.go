package model

import (
	"fmt"
	"slices"

	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/text"
	"github.com/reliad/reliad/topology"
)

// A Subject is a node or a link of a view.
type Subject struct {
	ID string
	// Index is among the view's links if IsLink, and otherwise among its nodes.
	Index  int
	IsLink bool
}

// Find returns the one device or link that a user means: by its id, by a device's
// name or address, or by a link's ends.
func (v *View) Find(name string) (Subject, error) {
	matches := Lookup(name, len(v.Nodes)+len(v.Links), v.namesAt)
	switch len(matches) {
	case 0:
		hint := text.DidYouMean(name, slices.Concat(v.nodeIDs(), v.linkNames()))
		if hint == "" {
			hint = "; reliad history lists them"
		}
		return Subject{}, fmt.Errorf("no link or device is called %q%s", name, hint)
	case 1:
		return v.subjectAt(matches[0]), nil
	}
	ids := make([]string, len(matches))
	for i, match := range matches {
		ids[i] = v.subjectAt(match).ID
	}
	return Subject{}, fmt.Errorf("%q could mean %s: give one of those ids", name, text.List(ids, 5))
}

// subjectAt numbers the nodes and then the links.
func (v *View) subjectAt(i int) Subject {
	if i < len(v.Nodes) {
		return Subject{ID: v.Nodes[i].ID, Index: i}
	}
	i -= len(v.Nodes)
	return Subject{ID: v.Links[i].ID, Index: i, IsLink: true}
}

func (v *View) namesAt(i int) Names {
	subject := v.subjectAt(i)
	if !subject.IsLink {
		n := v.Nodes[subject.Index]
		return Names{ID: n.ID, Aliases: []string{n.Name, n.Address}}
	}
	return v.LinkNames(subject.Index)
}

// LinkNames returns what a user may call a link.
func (v *View) LinkNames(link int) Names {
	a := v.Links[link].Ends[0]
	b := v.Links[link].Ends[1]
	return Names{ID: v.Links[link].ID, Aliases: LinkAliases(v.Nodes[a.Node].ID, a.Port, v.Nodes[b.Node].ID, b.Port)}
}

func (v *View) nodeIDs() []string {
	ids := make([]string, len(v.Nodes))
	for i := range v.Nodes {
		ids[i] = v.Nodes[i].ID
	}
	return ids
}

// linkNames returns the names of links that are worth suggesting after a slip.
func (v *View) linkNames() []string {
	var names []string
	for i := range v.Links {
		l := v.Links[i]
		names = append(names, l.ID)
		for _, end := range l.Ends {
			names = append(names, ident.End(v.Nodes[end.Node].ID, end.Port))
		}
	}
	return names
}

// DeclareGateways makes gateways of the named nodes, in a view that is being built.
// A name that means no one node is explained in Unmatched.
func (v *View) DeclareGateways(names []string) {
	for _, name := range names {
		subject, err := v.Find(name)
		if err != nil || subject.IsLink {
			hint := text.DidYouMean(name, v.nodeIDs())
			v.AddProblem("gateways", fmt.Sprintf("gateway %q is not among the devices found so far%s", name, hint))
		} else if !slices.Contains(v.Gateways, subject.Index) {
			v.Gateways = append(v.Gateways, subject.Index)
		}
	}
}

// A DeclaredRisk is a shared risk as the operator describes it.
type DeclaredRisk struct {
	topology.Risk
	// Links are named as in commands. A device stands for all its links.
	Links []string
}

// DeclareRisks adds risks to a view that is being built. A name that means no one
// thing is explained in Unmatched.
func (v *View) DeclareRisks(risks []DeclaredRisk) {
	for _, declared := range risks {
		risk := slices.IndexFunc(v.Risks, func(known topology.Risk) bool { return known.ID == declared.ID })
		if risk < 0 {
			risk = len(v.Risks)
			v.Risks = append(v.Risks, declared.Risk)
		}
		for _, name := range declared.Links {
			subject, err := v.Find(name)
			switch {
			case err != nil:
				v.AddProblem("risks", fmt.Sprintf("risk %q: %v", declared.ID, err))
			case subject.IsLink:
				v.Links[subject.Index].addRisk(risk)
			default:
				for _, arc := range v.Arcs(subject.Index) {
					v.Links[arc.Edge].addRisk(risk)
				}
			}
		}
	}
}

func (l *Link) addRisk(risk int) {
	if !slices.Contains(l.Risks, risk) {
		l.Risks = append(l.Risks, risk)
	}
}

// AddProblem adds to Unmatched, in a view that is being built. The part is the setting at fault.
func (v *View) AddProblem(part, message string) {
	v.Unmatched = append(v.Unmatched, Problem{Part: part, Message: message})
}
