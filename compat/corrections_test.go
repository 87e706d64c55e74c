package compat

import (
	"slices"
	"strings"
)

// A correction is a result of a release's that is now known better, which breaks no program.
type correction struct {
	// subject is part of the names of the facts that may have now in the place of was.
	subject, was, now string
}

// The two stations have no polled port, so the first release never knew their state. LLDP now tells it.
var corrections = []correction{
	{"link cabin:", "unknown", "up"},
	{"link lodge:", "unknown", "up"},
	{"link cabin:", `"unknown"`, `"up","working":true`},
	{"link lodge:", `"unknown"`, `"up","working":true`},
	{"site cabin", "unknown", "connected"},
	{"site lodge", "unknown", "connected"},
}

func isCorrected(name, was, now string) bool {
	return slices.ContainsFunc(corrections, func(c correction) bool {
		return strings.Contains(name, c.subject) && strings.Replace(was, c.was, c.now, 1) == now
	})
}
