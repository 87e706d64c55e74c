package model

import (
	"slices"
	"sync"

	"github.com/reliad/reliad/internal/reach"
)

// Paths returns what the usable links lead to. It takes linear time, most of which is
// saved if this view or the one before has been asked about the same links.
func (v *View) Paths(usable func(*Link) bool) *reach.Paths {
	var unusable []int
	for i, l := range v.Links {
		if !usable(l) {
			unusable = append(unusable, i)
		}
	}
	if paths := v.Searches.find(unusable); paths != nil {
		return paths
	}
	paths := v.search(unusable)
	v.Searches.add(unusable, paths)
	return paths
}

// search finds the paths without some links. What it returns outlasts the view, and so does not point to it.
func (v *View) search(unusable []int) *reach.Paths {
	skipped := make([]bool, len(v.Links))
	for _, link := range unusable {
		skipped[link] = true
	}
	network := reach.Network{
		Nodes:    len(v.Nodes),
		Links:    v.Graph.Edges,
		Gateways: v.Gateways,
		Usable:   func(link int) bool { return !skipped[link] },
	}
	if v.RouterFailures {
		canFail := make([]bool, len(v.Nodes))
		for node := range canFail {
			canFail[node] = v.RouterCanFail(node)
		}
		network.RouterCanFail = func(node int) bool { return canFail[node] }
	}
	if len(v.Risks) > 0 {
		harmful := make([][]int, len(v.Links))
		for i, l := range v.Links {
			harmful[i] = reach.Harmful(l.Risks, v.Risks)
		}
		network.Risks = func(link int) []int { return harmful[link] }
	}
	return reach.Search(network)
}

// A SearchCache holds the paths that the latest two views have been asked for. Those
// views must have the same graph, gateways, risks and routers that can fail. It is safe
// for concurrent use, and a nil one holds nothing.
type SearchCache struct {
	mu       sync.Mutex
	searches []cachedSearch
}

type cachedSearch struct {
	unusable []int
	paths    *reach.Paths
	// used says that it has been asked for since the latest view was made.
	used bool
}

// find returns nil if there has been no search without just those links.
func (c *SearchCache) find(unusable []int) *reach.Paths {
	if c == nil {
		return nil
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	for i := range c.searches {
		s := &c.searches[i]
		if slices.Equal(s.unusable, unusable) {
			s.used = true
			return s.paths
		}
	}
	return nil
}

func (c *SearchCache) add(unusable []int, paths *reach.Paths) {
	if c == nil {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.searches = append(c.searches, cachedSearch{unusable: unusable, paths: paths, used: true})
}

// nextView drops the searches that the last view had no use for.
func (c *SearchCache) nextView() {
	if c == nil {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.searches = slices.DeleteFunc(c.searches, func(s cachedSearch) bool { return !s.used })
	for i := range c.searches {
		c.searches[i].used = false
	}
}
