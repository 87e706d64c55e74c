package forecast

import (
	"math"
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/topology"
)

const (
	day  = 24 * 60 * 60
	year = float64(topology.Year / time.Second)
)

const (
	// Before any outage, a pool's prior is worth the watching in which it expects priorFailures, up to priorSeconds.
	priorFailures = 3
	priorSeconds  = 5 * year
	// leastWeight is the least watching that a pool's figure is worth to one of its members.
	leastWeight = 10 * day
	// telling is the number of outages in a pool that halves the weight of what was assumed of it.
	telling = 3
	// priorSpread is the standard deviation of the logarithm of a repair time. Real logs give 2 to 2.4.
	priorSpread = 2.0
)

// A pool is the links of one kind and prior, or the sites of one prior, and what they teach together.
type pool struct {
	prior   estimator.Prior
	members []Experience

	// share is the part of the time that a member is down, and mtbf its mean up time between outages.
	share, mtbf float64
	// fromPrior is the prior's weight in share, and mostDown the most seconds that one member gives to it.
	fromPrior, mostDown float64
	// seenShare and seenOutage are the members' share of time down and mean outage, without the prior.
	seenShare, seenOutage float64
	// weight is the seconds of a member's own history that count as much as share does.
	weight float64
	// The logarithm of an outage's seconds has this mean and standard deviation, from so many outages.
	logMean, logSpread, outages float64
}

// learn works out the pool's figures from its members.
func (p *pool) learn() {
	var all Experience
	for _, m := range p.members {
		all.add(m)
	}
	assumed := telling / (telling + all.Outages)
	mtbf := p.prior.MTBF.Seconds()
	mttr := p.prior.MTTR.Seconds()
	ofPrior := assumed * min(priorSeconds, priorFailures*mtbf)
	p.share = p.robustDown(ofPrior*mttr/(mtbf+mttr)) / (ofPrior + all.Seconds)
	p.noteSeen(all)
	p.fromPrior = ofPrior / (ofPrior + all.Seconds)
	p.mtbf = (mtbf + max(all.Seconds-all.Down, 0)) / (1 + all.Outages)

	// Until outages show otherwise, members are taken to differ as the estimator takes them
	// to: the pool is worth one outage. In real logs they differ far more, and it is worth a tenth of one.
	const leastOutages = 0.1
	worth := leastOutages + (1-leastOutages)*assumed
	p.weight = max(worth*p.mtbf, leastWeight)

	p.learnRepairs(all)
}

func (p *pool) noteSeen(all Experience) {
	down := 0.0
	for _, m := range p.members {
		down += min(m.Down, p.mostDown)
	}
	p.seenShare = down / max(all.Seconds, 1)
	p.seenOutage = down / max(all.Outages, 1)
}

// learnRepairs fits a lognormal law. The prior counts as one outage for its mean, and as two for its spread.
func (p *pool) learnRepairs(all Experience) {
	const forMean, forSpread = 1, 2
	priorMean := math.Log(max(p.prior.MTTR.Seconds(), 1)) - priorSpread*priorSpread/2
	p.outages = forMean + all.Outages
	p.logMean = (forMean*priorMean + all.LogSum) / p.outages

	squares := forSpread * priorSpread * priorSpread
	if all.Outages > 0 {
		logMean := all.LogSum / all.Outages
		variance := all.LogSquares/all.Outages - logMean*logMean
		// A reboot among long outages spreads the logarithms, and says nothing of the long tail. The mean
		// does: it lies σ²/2 above theirs. In a small sample it is mostly too low, hence the allowance.
		const allowance = 1.5
		byMean := 2 * (math.Log(max(all.Down/all.Outages, 1)) - logMean)
		squares += all.Outages * max(min(variance, allowance*byMean), 0)
	}
	p.logSpread = math.Sqrt(squares / (forSpread + max(all.Outages-1, 0)))
}

// robustDown adds the members' down time to the prior's, but lets no member give more than a
// fifth of the sum. One outage of months then counts in full for its own link, and little for the others.
func (p *pool) robustDown(prior float64) float64 {
	const mostShare, rounds = 0.2, 40
	watched := 0
	for _, m := range p.members {
		if m.Seconds > 0 {
			watched++
		}
	}
	// In a small pool, each member may give twice its even share.
	share := max(mostShare, 2/float64(max(watched, 1)))
	// Where few have failed at all, each has a large share. That does not make an ordinary outage a freak.
	const ordinaryRepairs = 8
	usual := ordinaryRepairs * p.prior.MTTR.Seconds()
	sum := math.Inf(1)
	for range rounds {
		p.mostDown = max(share*sum, usual)
		sum = prior
		for _, m := range p.members {
			sum += min(m.Down, p.mostDown)
		}
	}
	return sum
}

// An outlook is what is expected of one link or site.
type outlook struct {
	Experience
	pool *pool
}

// weightBeside returns the seconds of history that a pool's figure is worth, beside some in which
// so many outages were seen. However seldom the others fail, a few outages make a member speak for itself.
func (p *pool) weightBeside(seconds, outages float64) float64 {
	if outages <= 0 {
		return p.weight
	}
	return min(p.weight, max(telling*seconds/outages, leastWeight))
}

func (o outlook) weight() float64 { return o.pool.weightBeside(o.Seconds, o.Outages) }

// unavailability weighs the member's own figure against the pool's, by the time that each rests on.
func (o outlook) unavailability() float64 {
	down := min(o.Down, o.Seconds)
	pooled := min(down, o.pool.mostDown)
	weighed := (pooled + o.weight()*o.pool.share) / (o.Seconds + o.weight())
	// What the pool would not take is either a freak or the mark of a bad member. Weighed like the
	// rest, it would drop out of the network's total, and in full it would make that total a lottery.
	between := math.Sqrt(leastWeight * o.weight())
	return min(weighed+(down-pooled)/(o.Seconds+between), 1)
}

// failures returns the belief about how often it fails. Counts vary far less than
// down times do, so here the pool is always worth one outage.
func (o outlook) failures() estimator.Posterior { return beliefIn(o.pool.mtbf, o.Experience) }

// beliefIn returns the belief about a failure rate that starts from a mean up time.
func beliefIn(mtbf float64, x Experience) estimator.Posterior {
	// The mean goes in as evidence, since it may be too long for a time.Duration.
	blank := estimator.Prior{MTBF: time.Second, MTTR: time.Second}
	return blank.Update(estimator.Evidence{Faults: x.Outages, UpSeconds: mtbf + max(x.Seconds-x.Down, 0)})
}

// mostlyPrior reports whether the configured or built-in prior has more than half the weight in the unavailability.
func (o outlook) mostlyPrior() bool {
	ofPool := o.weight() / (o.Seconds + o.weight())
	return ofPool*o.pool.fromPrior > 0.5
}

// reliability returns the figures for the engine, for a given share of time down.
func (o outlook) reliability(down float64) topology.Reliability {
	r := topology.Unavailability(down)
	r.FailureRate = 1 / o.failures().MTBF()
	return r
}

type poolKey struct {
	kind  estimator.Kind
	prior estimator.Prior
}

// pools sorts subjects by their kind and prior, so that a prior which
// the operator gave to some of them is not diluted by all the others.
type pools map[poolKey]*pool

func (ps pools) of(s *Subject) *pool {
	key := poolKey{s.Kind, s.Prior}
	if ps[key] == nil {
		ps[key] = &pool{prior: s.Prior}
	}
	return ps[key]
}

// teach makes the outlooks that count the members of their pools, and has each pool learn.
func (ps pools) teach(outlooks []outlook, counts func(int) bool) {
	for i, o := range outlooks {
		if counts(i) {
			o.pool.members = append(o.pool.members, o.Experience)
		}
	}
	for _, p := range ps {
		p.learn()
		p.members = nil
	}
}
