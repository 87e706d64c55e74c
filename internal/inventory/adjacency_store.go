package inventory

import "github.com/reliad/reliad/internal/observe"

// A StoredAdjacency is what is kept of an adjacency over a restart.
type StoredAdjacency struct {
	Source   *observe.Kind
	Reporter string
	Ends     [2]observe.Endpoint
	Clues    [2]string
	Beyond   [2]bool
	Relayed  bool
	// InDoubt says that the table's last word was Unknown.
	InDoubt bool
}

// Stored returns what is to be kept of the adjacency.
func (a *Adjacency) Stored() StoredAdjacency {
	stored := StoredAdjacency{Source: a.Source, Reporter: a.Reporter.ID, Relayed: a.Relayed}
	stored.InDoubt = a.State == observe.Unknown && !a.Relayed
	for side := range a.Ends {
		stored.Ends[side] = a.Ends[side].Endpoint()
		stored.Clues[side] = a.Ends[side].Clue
		stored.Beyond[side] = a.Ends[side].Beyond
	}
	return stored
}

// RestoreAdjacency adds an adjacency as it was stored, unless one of its devices is unknown.
func (inv *Inventory) RestoreAdjacency(stored *StoredAdjacency) {
	a := &Adjacency{
		Source:   stored.Source,
		Reporter: inv.devices[stored.Reporter],
		Relayed:  stored.Relayed,
		State:    observe.Up,
		optional: stored.Source.SharedPorts, // until a row says otherwise
		Lag:      stored.Source.Lag,
		Since:    never,
		Heard:    never,
		found:    never,
	}
	if stored.InDoubt {
		a.State = observe.Unknown
	}
	for side := range a.Ends {
		seen := &stored.Ends[side]
		a.Ends[side] = AdjacencyEnd{attachmentOf(inv.devices[seen.Device], seen), stored.Clues[side], stored.Beyond[side]}
	}
	farKnown := a.Ends[1].Device != nil || stored.Ends[1].Device == ""
	if a.Reporter != nil && a.Ends[0].Device != nil && farKnown {
		inv.adjacencies.add(a)
	}
}
