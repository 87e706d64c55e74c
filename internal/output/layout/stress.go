package layout

import (
	"hash/fnv"
	"math"
	"math/rand/v2"
	"slices"
)

const (
	rounds = 60
	// effort is about how many pairs a round may look at, beyond each node's nearest.
	effort  = 120_000
	nearest = 24
	// A piece of up to fewNodes is laid out several times, for the fewest crossings.
	fewNodes, attempts = 60, 8
	// coldest is the last step size, and warm the first for a piece that has a shape.
	coldest, warm = 0.02, 1.5
)

// solve lays the piece out from nothing.
func (p *piece) solve() {
	var best []Point
	fewest := math.MaxInt
	for seed := uint64(0); seed < attempts && fewest > 0; seed++ {
		random := rand.New(rand.NewPCG(seed, 1))
		for v := range p.at {
			p.at[v] = Point{random.Float64(), random.Float64()}
		}
		p.relax(random, p.hottest(), 1)
		crossings := 0
		if len(p.at) <= fewNodes {
			crossings = p.crossings()
		}
		if crossings < fewest {
			best, fewest = slices.Clone(p.at), crossings
		}
	}
	p.at = best
	p.untangle()
	p.orient()
}

// resume starts from an earlier layout, if that has nearly all of the piece.
func (p *piece) resume(earlier Layout) bool {
	known, missing := make([]bool, len(p.ids)), 0
	for v, id := range p.ids {
		if p.at[v], known[v] = earlier[id]; !known[v] {
			missing++
		}
	}
	if missing*8 > len(p.ids) {
		return false
	}
	p.spread(known)
	for v, row := range p.neighbours {
		for _, w := range row {
			if p.at[v].minus(p.at[w]).length() > 4 {
				return false // a link joins what lay far apart, which takes another shape
			}
		}
	}
	former := slices.Clone(p.at)
	p.relax(rand.New(rand.NewPCG(0, 1)), warm, 1)
	p.untangle()
	p.turnBack(former)
	return true
}

// fillIn places the nodes that are not pinned among those that are.
func (p *piece) fillIn() {
	if !slices.Contains(p.pinned, false) {
		return
	}
	// The usual length of a link here: distance over hops, to the nearest pinned node.
	var lengths []float64
	s := newSearch(p)
	for v := range p.at {
		if !p.pinned[v] {
			continue
		}
		for _, w := range s.from(v, 10*nearest) {
			if p.pinned[w] {
				lengths = append(lengths, p.at[v].minus(p.at[w]).length()/float64(s.hops[w]))
				break
			}
		}
	}
	unit := 1.0
	if slices.Sort(lengths); len(lengths) > 0 {
		unit = max(roomy, lengths[len(lengths)/2])
	}
	p.spread(slices.Clone(p.pinned))
	p.relax(rand.New(rand.NewPCG(0, 1)), p.hottest(), unit)
}

// spread puts each node that is not yet known beside one that is.
func (p *piece) spread(known []bool) {
	var queue []int32
	for v := range known {
		if known[v] {
			queue = append(queue, int32(v))
		}
	}
	for i := 0; i < len(queue); i++ {
		for _, w := range p.neighbours[queue[i]] {
			if !known[w] {
				p.at[w], known[w], queue = p.at[queue[i]].plus(direction(goldenAngle*float64(w))), true, append(queue, w)
			}
		}
	}
}

// hottest returns a step size that moves even the farthest pair all the way.
func (p *piece) hottest() float64 {
	s := newSearch(p)
	var across float64
	for _, v := range s.from(0, len(p.at)) {
		across = 2 * float64(s.hops[v])
	}
	return max(warm, across*across)
}

// relax lowers the stress, the sum of (distance - d)^2 / d^2 over pairs d links
// apart, by stochastic gradient descent (Zheng, Pawar and Goodman, 2019). Hops
// are searched for as they are needed, so that memory is linear.
func (p *piece) relax(random *rand.Rand, hottest, unit float64) {
	n, s := len(p.at), newSearch(p)
	farSighted := max(8, effort/n)
	for round := range rounds {
		step := hottest * math.Pow(coldest/hottest, float64(round)/(rounds-1))
		for i, source := range random.Perm(n) {
			reach := nearest
			if i%(n/farSighted+1) == 0 {
				reach = n
			}
			for _, v := range s.from(source, reach) {
				d, apart := float64(s.hops[v]), p.at[v].minus(p.at[source])
				if length := apart.length(); length > 0 && (p.pinned == nil || !p.pinned[v]) {
					p.at[v] = p.at[v].plus(apart.times(min(1, step/(d*d)) * (d*unit/length - 1)))
				}
			}
		}
	}
}

// A search is a breadth-first search that can be run again without allocating.
type search struct {
	neighbours  [][]int32
	hops, queue []int32
}

func newSearch(p *piece) *search {
	return &search{neighbours: p.neighbours, hops: slices.Repeat([]int32{-1}, len(p.at))}
}

// from returns up to limit of the other nodes, nearest first, and sets their hops.
func (s *search) from(source, limit int) []int32 {
	for _, v := range s.queue {
		s.hops[v] = -1
	}
	s.queue, s.hops[source] = append(s.queue[:0], int32(source)), 0
	for i := 0; i < len(s.queue); i++ {
		for _, w := range s.neighbours[s.queue[i]] {
			if len(s.queue) > limit {
				return s.queue[1:]
			}
			if s.hops[w] < 0 {
				s.hops[w], s.queue = s.hops[s.queue[i]]+1, append(s.queue, w)
			}
		}
	}
	return s.queue[1:]
}

// turnBack undoes the turning that relaxing has brought about, by the rotation
// that best matches the former places.
func (p *piece) turnBack(former []Point) {
	from, to := centreOf(p.at), centreOf(former)
	var cos, sin float64
	for v, at := range p.at {
		a, b := at.minus(from), former[v].minus(to)
		cos, sin = cos+a.dot(b), sin+a.cross(b)
	}
	axis := direction(-math.Atan2(sin, cos))
	for v, at := range p.at {
		p.at[v] = Point{axis.dot(at), axis.cross(at)}
	}
}

func centreOf(points []Point) (centre Point) {
	for _, at := range points {
		centre = centre.plus(at.times(1 / float64(len(points))))
	}
	return centre
}

// orient turns the long axis level. The ids' hashes choose among the four ways
// to do that, so that much the same network faces the same way.
func (p *piece) orient() {
	centre, lean := centreOf(p.at), Point{}
	var xx, xy float64
	for _, at := range p.at {
		d := at.minus(centre)
		xx, xy = xx+d.X*d.X-d.Y*d.Y, xy+2*d.X*d.Y
	}
	axis := direction(math.Atan2(xy, xx) / 2)
	for v, at := range p.at {
		d := at.minus(centre)
		p.at[v] = Point{axis.dot(d), axis.cross(d)}
		hash := fnv.New32a()
		hash.Write([]byte(p.ids[v]))
		lean = lean.plus(p.at[v].times(float64(hash.Sum32() % 1021)))
	}
	for v, at := range p.at {
		p.at[v] = Point{at.X * math.Copysign(1, lean.X), at.Y * math.Copysign(1, lean.Y)}
	}
}
