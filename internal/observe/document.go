package observe

import "time"

// A Document is a whole network as a feed lists it at one time. Nothing in it changes.
type Document struct {
	Nodes []ListedNode
	// Links has each once, from whichever ends it was listed.
	Links []ListedLink
	// ListsUnheard says that a link which is down may be only a neighbour that is out of range.
	ListsUnheard bool
}

// Online reports whether both of a link's nodes are.
func (d *Document) Online(l *ListedLink) bool {
	return !d.Nodes[l.Ends[0]].Offline && !d.Nodes[l.Ends[1]].Offline
}

// A ListedNode is a node of a Document.
type ListedNode struct {
	ID, Name string
	// Addresses are its IP addresses and MACs in their usual spelling, its id among them if that is one.
	Addresses        []string
	Gateway, Offline bool
}

// A ListedLink is a link of a Document.
type ListedLink struct {
	// Ends index the document's nodes.
	Ends  [2]int32
	Ports [2]string
	// PortType is an ifType that stands for the link's medium, or 0.
	PortType int
	State    State
	// Ignored says that the operator has ruled it out.
	Ignored bool
}

// A FeedReading is the outcome of one attempt to read a feed. Its times are monotonic.
type FeedReading struct {
	Feed         string
	Began, Ended time.Duration
	// Either the document is complete and fresh, or Err says why there is none.
	Document *Document
	Err      error
}
