package render

import (
	"cmp"
	"fmt"

	"github.com/reliad/reliad/internal/output/snapshot"
	"github.com/reliad/reliad/internal/sorting"
)

// HowKnown says how a link is known to be down. It is empty for a link in any other state.
func HowKnown(l *snapshot.Link) string {
	switch {
	case l.Reason == nil:
		return ""
	case l.Loss != "":
		return l.Loss
	case *l.Reason == "port":
		return "a port is down"
	}
	return *l.Reason + " says that it is down"
}

// Signal writes the strength of a radio's signal. Tenths of a decibel are only noise.
func Signal(dBm float64) string { return fmt.Sprintf("%.0f dBm", dBm) }

// WeakestFirst returns the links that have a signal, in that order.
func WeakestFirst(s *snapshot.Status) []snapshot.Link {
	links := where(s.Links, func(l snapshot.Link) bool { return l.Signal != nil })
	sorting.Stable(links, func(a, b snapshot.Link) int { return cmp.Compare(*a.Signal, *b.Signal) })
	return links
}

func (p *Page) signals(s *snapshot.Status, names *Names, rows int) {
	table := NewTable("link", ">signal")
	section(p, "Radio signals, weakest first", table, WeakestFirst(s), rows, func(link snapshot.Link) {
		table.Row(names.Link(link.ID), Signal(*link.Signal))
	})
}
