package model

import "time"

// An alert must rest on news that is recent enough, and these methods say whether it is.
// This daemon's own news is as old as the poll that brought it. Another daemon cannot
// be asked to poll, and its clock is not trusted, but it reports each change at once.
// So for as long as a region is heard, what it last said is taken to hold. So it is with
// a feed, whose document is of one moment and needs no second look.

// CheckedSince reports whether a link's verdict is known to have held at or after time t.
func (v *View) CheckedSince(l *Link, t time.Duration) bool {
	if l.Vouched && v.At.Mono >= t {
		return true
	}
	return l.Checked >= t
}

// AnsweredSince reports whether a device is known to have been alive at or after time t.
// A region takes some polls to notice a dead device, so its word counts only once it
// has stood for that long, or if it is newer than t.
func (v *View) AnsweredSince(n *Node, t time.Duration) bool {
	if n.Region == "" {
		return n.Polls.Answered >= t
	}
	return n.CalledUp.From >= t || min(n.CalledUp.Until, v.At.Mono) >= t+v.RegionLag
}

// MissedSince reports whether a device is known to have been silent at or after time t.
func (v *View) MissedSince(n *Node, t time.Duration) bool {
	if n.Region == "" {
		return n.Polls.Missed >= t
	}
	return n.Missing() && v.At.Mono >= t
}
