package topology

import "fmt"

// Validate reports the first thing that makes the network unfit for analysis:
// an index out of range, or a link or risk without a valid reliability.
func (n *Network) Validate() error {
	for i := range n.Nodes {
		if node := &n.Nodes[i]; node.Reliability.Stated() {
			if err := node.Reliability.Validate(); err != nil {
				return fmt.Errorf("node %q: %w", node.ID, err)
			}
		}
	}
	for _, risk := range n.Risks {
		if err := risk.Reliability.Validate(); err != nil {
			return fmt.Errorf("risk %q: %w", risk.ID, err)
		}
	}
	for i := range n.Links {
		if err := n.validateLink(&n.Links[i]); err != nil {
			return fmt.Errorf("link %q: %w", n.Links[i].ID, err)
		}
	}
	return nil
}

func (n *Network) validateLink(link *Link) error {
	if min(link.A, link.B) < 0 || max(link.A, link.B) >= len(n.Nodes) {
		return fmt.Errorf("ends %d and %d are not both among the %d nodes", link.A, link.B, len(n.Nodes))
	}
	for _, risk := range link.Risks {
		if risk < 0 || risk >= len(n.Risks) {
			return fmt.Errorf("risk %d is not among the %d risks", risk, len(n.Risks))
		}
	}
	return link.Reliability.Validate()
}
