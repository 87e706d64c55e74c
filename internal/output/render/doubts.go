package render

import (
	"fmt"

	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/text"
)

// DoubtsTitle heads the list of links for the operator to check.
const DoubtsTitle = "Links in doubt, on which redundancy rests"

var doubtWords = map[observe.Doubt]string{
	observe.OneEnd:      "is seen from one end only",
	observe.Inferred:    "is inferred, and no device lists it",
	observe.LogicalPort: "is on a logical port, which may run over other links",
	observe.Management:  "may belong to a management network",
	observe.Unproved:    "has yet to show that it stays up",
}

// Doubt says why a link is in doubt, and what rests on it.
func Doubt(d *snapshot.DoubtfulLink, names *Names) string {
	const listed = 3
	sites := text.List(names.Nodes(d.Sites), listed)
	if d.SiteCount > len(d.Sites) {
		sites = fmt.Sprintf("%s, %s among them,", text.Count(d.SiteCount, "site"), names.Node(d.Sites[0]))
	}
	return fmt.Sprintf("It %s. The second path of %s may rest on it.", doubtWords[d.Doubt], sites)
}

// Remedies says which settings confirm a link in doubt, or remove it.
func Remedies(d *snapshot.DoubtfulLink) []string {
	remove := fmt.Sprintf("If it is no separate path, add %q to discovery.ignore.", d.Remove)
	if d.Confirm == "" {
		return []string{remove}
	}
	return []string{"To confirm it, add to links: " + d.Confirm, remove}
}

func (p *Page) doubtfulLinks(s *snapshot.Status, names *Names, rows int) {
	if len(s.DoubtfulLinks) == 0 {
		return
	}
	p.Heading(DoubtsTitle)
	shown := min(len(s.DoubtfulLinks), rows)
	for i := range s.DoubtfulLinks[:shown] {
		d := &s.DoubtfulLinks[i]
		p.Line("  %s", names.Link(d.Link))
		p.Line("    %s", Doubt(d, names))
		for _, remedy := range Remedies(d) {
			p.Styled(Dim, "    %s", remedy)
		}
	}
	if shown < len(s.DoubtfulLinks) {
		p.Styled(Dim, "  and %s more; --all shows them", text.Thousands(len(s.DoubtfulLinks)-shown))
	}
}
