package snapshot

import (
	"fmt"
	"slices"

	"github.com/reliad/reliad/internal/feed"
	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/text"
)

// A DoubtfulLink may not be the separate cable that it seems, and some site's redundancy rests on it.
type DoubtfulLink struct {
	Link  string        `json:"link"`
	Doubt observe.Doubt `json:"doubt"`
	// Sites are the first few of those whose redundancy may rest on it, and SiteCount counts them all.
	Sites     []string `json:"sites"`
	SiteCount int      `json:"site_count"`
	// Confirm is the entry under links that says that it is a cable. It is empty for a link to a segment.
	Confirm string `json:"confirm,omitempty"`
	// Remove is the entry under discovery.ignore that rules it out.
	Remove string `json:"remove"`
}

// mostSites keeps the list from growing as the square of a ring's size.
const mostSites = 8

func describeDoubts(v *model.View) []DoubtfulLink {
	doubts := []DoubtfulLink{}
	for _, reliance := range v.Reliances() {
		l := v.Links[reliance.Link]
		doubt := DoubtfulLink{Link: l.ID, Doubt: l.Doubt, SiteCount: len(reliance.Sites)}
		for _, site := range reliance.Sites[:min(len(reliance.Sites), mostSites)] {
			doubt.Sites = append(doubt.Sites, v.Nodes[site].ID)
		}
		// A pattern is surest to match by the name that a device gives its own port.
		near, far := l.Ends[0], l.Ends[1]
		if near.Unverified || near.Port == "" {
			near, far = far, near
		}
		doubt.Remove = ident.End(v.Nodes[near.Node].ID, near.Port)
		if slices.Equal(l.Sources, []string{feed.Kind.Name}) { // many of a mesh's links share a port
			doubt.Remove = ident.Link(v.Nodes[near.Node].ID, "", v.Nodes[far.Node].ID, "")
		}
		if !v.Nodes[near.Node].Junction && !v.Nodes[far.Node].Junction {
			doubt.Confirm = "{" + declaredEnd("a", v, near) + ", " + declaredEnd("b", v, far) + "}"
		}
		doubts = append(doubts, doubt)
	}
	return doubts
}

// declaredEnd writes one end of an entry under links.
func declaredEnd(key string, v *model.View, end model.End) string {
	entry := fmt.Sprintf("%s: %q", key, v.Nodes[end.Node].ID)
	if end.Port != "" {
		entry += fmt.Sprintf(", %s_port: %q", key, end.Port)
	}
	return entry
}

// managementProblems warns of the links that may belong to a management network. They are more than
// a doubt, since such a network joins everything, and would hide every cut.
func managementProblems(doubts []DoubtfulLink) []model.Problem {
	doubts = slices.DeleteFunc(slices.Clone(doubts), func(d DoubtfulLink) bool { return d.Doubt != observe.Management })
	if len(doubts) == 0 {
		return nil
	}
	var links, patterns []string
	for _, doubt := range doubts {
		links = append(links, doubt.Link)
		patterns = append(patterns, fmt.Sprintf("%q", doubt.Remove))
	}
	message := fmt.Sprintf("a management network may be passing for a second path, by %s: if so, add %s to discovery.ignore, and if not, declare those links under links",
		text.List(links, 3), text.List(patterns, 3))
	return []model.Problem{{Part: "links", Message: message}}
}
