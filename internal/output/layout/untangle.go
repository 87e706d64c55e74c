package layout

import "math"

// clearance is how near a moved node, or one of its links, may come to another link or node.
const clearance = 0.2

// untangle moves single nodes to where their links cross fewer others. Stress
// knows nothing of crossings, and folds a wheel that others pull on.
func (p *piece) untangle() {
	const passes, bearings = 4, 24
	links := p.links()
	if len(p.at) > fewNodes || len(links) > 3*len(p.at) {
		return // too costly, or too dense to be drawn flat
	}
	for pass, moved := 0, true; moved && pass < passes; pass++ {
		moved = false
		for v := range p.at {
			home := p.at[v]
			best, fewest := home, p.crossingsAt(v, links)
			for reach := 0.25; reach <= 2 && fewest > 0; reach += 0.25 {
				for i := range bearings {
					p.at[v] = home.plus(direction(2 * math.Pi * float64(i) / bearings).times(reach))
					if count := p.crossingsAt(v, links); count < fewest && p.clear(v, links) {
						best, fewest, moved = p.at[v], count, true
					}
				}
			}
			p.at[v] = best
		}
	}
}

func (p *piece) links() (links [][2]int) {
	for v, row := range p.neighbours {
		for _, w := range row {
			if v < int(w) {
				links = append(links, [2]int{v, int(w)})
			}
		}
	}
	return links
}

func (p *piece) crossings() (count int) {
	links := p.links()
	for i, a := range links {
		for _, b := range links[:i] {
			if p.cross(a, b) {
				count++
			}
		}
	}
	return count
}

// crossingsAt counts the crossings of one node's links.
func (p *piece) crossingsAt(v int, links [][2]int) (count int) {
	for _, w := range p.neighbours[v] {
		for _, other := range links {
			if p.cross([2]int{v, int(w)}, other) {
				count++
			}
		}
	}
	return count
}

func (p *piece) cross(a, b [2]int) bool {
	straddles := func(a, b [2]int) bool {
		from := p.at[a[0]]
		along := p.at[a[1]].minus(from)
		return along.cross(p.at[b[0]].minus(from))*along.cross(p.at[b[1]].minus(from)) < -1e-9
	}
	return straddles(a, b) && straddles(b, a)
}

// clear reports whether a node and its links keep their distance from the rest.
func (p *piece) clear(v int, links [][2]int) bool {
	for u := range p.at {
		if u != v && p.at[u].minus(p.at[v]).length() < roomy {
			return false
		}
		for _, w := range p.neighbours[v] {
			if p.touches(u, [2]int{v, int(w)}) {
				return false
			}
		}
	}
	for _, link := range links {
		if p.touches(v, link) {
			return false
		}
	}
	return true
}

// touches reports whether a node lies so near a link of others that it would seem to be on it.
func (p *piece) touches(v int, link [2]int) bool {
	if v == link[0] || v == link[1] {
		return false
	}
	along, to := p.at[link[1]].minus(p.at[link[0]]), p.at[v].minus(p.at[link[0]])
	share := min(1, max(0, along.dot(to)/along.dot(along)))
	return to.minus(along.times(share)).length() < clearance
}
