package forecast

import (
	"context"
	"hash/fnv"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/reliad/reliad/estimator"
)

const (
	// With 1,000 years, each end of a range is right to under 1% of probability.
	mostYears  = 1000
	leastYears = 100
	// mostValues bounds the work and the memory on a large network.
	mostValues = 500_000
	// mostOutages are drawn for one year. Of a process with more, a part of the year stands for the whole.
	mostOutages = 64
)

// addRanges simulates years, for each site from the outages of all that it depends on.
func (m *model) addRanges(ctx context.Context, sites []Site, cutOff []float64) error {
	years := min(max(mostValues/max(len(sites), 1), leastYears), mostYears)
	for v := range sites {
		sites[v].Range = [2]float64{1, 1} // unless it has a path
	}

	// An entry's years are kept only until the last node behind it has had them.
	ofEntry := make([][]float64, len(sites))
	lastBehind := make([]int, len(sites))
	for _, v := range m.order {
		if m.entry[v] != none {
			lastBehind[m.entry[v]] = v
		}
	}
	shares := make([]float64, years)
	for _, v := range m.order {
		clear(shares)
		if entry := m.entry[v]; entry != none {
			copy(shares, ofEntry[entry])
			if lastBehind[entry] == v {
				ofEntry[entry] = nil
			}
		}
		// Each site has its own seed, so that its range moves only when its figures do.
		hash := fnv.New64a()
		_, _ = hash.Write([]byte(m.in.Network.Nodes[v].ID))
		for i, p := range m.processes(v, cutOff) {
			p.addYears(shares, hash.Sum64()+uint64(i))
		}
		if m.isEntry[v] {
			ofEntry[v] = slices.Clone(shares)
		}

		sites[v].Range = rangeOf(shares, cutOff[v])
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// rangeOf returns the central nine tenths of simulated years, made to agree with their expected share.
func rangeOf(shares []float64, mean float64) [2]float64 {
	const oneIn = 20
	slices.Sort(shares)
	tail := len(shares) / oneIn
	low := shares[tail]
	// No more than one year in twenty can bring twenty times the mean (Markov's inequality).
	high := min(shares[len(shares)-1-tail], oneIn*mean)
	// Where outages are rare and long, the mean itself lies beyond nineteen years in twenty.
	return [2]float64{min(low, mean), max(high, mean)}
}

// processes returns the ways in which a node is cut off from its entry.
func (m *model) processes(v int, cutOff []float64) []process {
	var list []process
	if m.isSite(v) {
		list = append(list, m.nodes[v].process())
	}
	explained := m.own(v)
	if m.bridge[v] != none {
		link := m.links[m.bridge[v]]
		list = append(list, link.process())
		explained = either(explained, link.unavailability())
	}
	// The rest is declared risks, and several links down at once.
	rest := without(m.beyondEntry(v, func(node int) float64 { return cutOff[node] }), explained)
	if m.degree[v] > 0 && rest > negligible*explained {
		list = append(list, m.overlapsAt(v, rest))
	}
	return list
}

// negligible is a share that is within rounding.
const negligible = 1e-6

// overlapsAt returns a process with a given share of down time, whose outages are as long as those of a node's links.
func (m *model) overlapsAt(v int, share float64) process {
	p := m.links[m.someLink[v]].pool.process()
	// Two outages overlap for less than the longer lasts.
	p.logSpread = min(p.logSpread, priorSpread)
	p.logDoubt = 0
	p.failures = beliefIn(p.meanOutage()*(1-share)/share, Experience{})
	p.share = share
	return p
}

// A process is something that fails at random, and is mended after a lognormal time.
type process struct {
	failures estimator.Posterior
	// The logarithm of an outage's seconds has a mean, which is itself in doubt, and a standard deviation.
	logMean, logDoubt, logSpread float64
	// share is the chance that it is down when a year begins.
	share float64
}

func (p *process) meanOutage() float64 { return math.Exp(p.logMean + p.logSpread*p.logSpread/2) }

func (p *pool) process() process {
	return process{logMean: p.logMean, logDoubt: p.logSpread / math.Sqrt(p.outages), logSpread: p.logSpread}
}

func (o outlook) process() process {
	p := o.pool.process()
	p.failures = o.failures()
	// A member's few outages say little beside so wide a spread.
	const poolOutages = 5
	p.logMean = (poolOutages*p.logMean + o.LogSum) / (poolOutages + o.Outages)

	// A link that is down for most of the time is not mended as the others are.
	const mostShare = 0.999
	p.share = min(o.unavailability(), mostShare)
	needed := p.failures.MTBF() * p.share / (1 - p.share)
	p.logMean += max(math.Log(needed/p.meanOutage()), 0)
	return p
}

// addYears adds the process's down time to the share of each simulated year.
func (p *process) addYears(shares []float64, seed uint64) {
	seeds := rand.NewPCG(seed, seed)
	src := new(rand.PCG)
	random := rand.New(src)
	for n := range shares {
		// Each year has its own draws. Else one more outage in it would change all the later years, and so the range.
		src.Seed(seeds.Uint64(), seeds.Uint64())
		mtbf, _ := p.failures.Sample(src)
		logMean := p.logMean + p.logDoubt*random.NormFloat64()
		horizon := min(year, mostOutages*(mtbf+math.Exp(logMean)))
		down := 0.0
		if random.Float64() < p.share {
			// An outage in progress is drawn in proportion to its length, which adds σ² to the mean of its logarithm.
			length := math.Exp(logMean + p.logSpread*(p.logSpread+random.NormFloat64()))
			down = min(random.Float64()*length, horizon)
		}
		for at := down + mtbf*random.ExpFloat64(); at < horizon; at += mtbf * random.ExpFloat64() {
			outage := min(math.Exp(logMean+p.logSpread*random.NormFloat64()), horizon-at)
			down += outage
			at += outage
		}
		shares[n] = either(shares[n], down/horizon)
	}
}
