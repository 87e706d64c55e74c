package analysis

import (
	"math"
	"slices"
	"time"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/forecast"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/topology"
)

// A forecast reads the whole history, so it is not made for every view. After one, the
// next waits for a multiple of the time that it took.
const (
	// afterMaterialChange is the multiple for a new topology, a new setting, or much new evidence.
	afterMaterialChange = 3
	// afterOutage is that for any other change of state, or for an outage that goes on.
	afterOutage = 300
	// whileQuiet is the longest that a forecast stands.
	whileQuiet = time.Hour
)

// A basis is what the last forecast was made from. The zero value stands for none.
type basis struct {
	made time.Time
	took time.Duration

	stamp    model.Stamp
	budget   Budget
	halfLife time.Duration
	gateways []int
	risks    []topology.Risk
	// marks has one for each link and then each node, in a small part of a view's memory.
	marks []mark
}

// newBasis leaves the times to be filled in.
func newBasis(job *Job) basis {
	v := job.View
	b := basis{
		stamp:    *v.Stamp(),
		budget:   job.Budget,
		halfLife: v.HalfLife,
		gateways: v.Gateways,
		risks:    v.Risks,
		marks:    make([]mark, len(v.Links)+len(v.Nodes)),
	}
	for i := range b.marks {
		b.marks[i] = markOf(v, i)
	}
	return b
}

// next returns when a forecast for the job is due.
func (b *basis) next(job *Job) time.Time {
	isDown := func(l *model.Link) bool { return l.State() == model.LinkDown }
	switch {
	case b.made.IsZero() || b.differsMaterially(job):
		return b.made.Add(afterMaterialChange * b.took)
	case job.View.Version != b.stamp.Version || slices.ContainsFunc(job.View.Links, isDown):
		return b.made.Add(min(afterOutage*b.took, whileQuiet))
	default:
		return b.made.Add(whileQuiet)
	}
}

func (b *basis) differsMaterially(job *Job) bool {
	v := job.View
	sameSettings := job.Budget == b.budget && v.HalfLife == b.halfLife &&
		slices.Equal(v.Gateways, b.gateways) && slices.Equal(v.Risks, b.risks)
	if !sameSettings || v.Shaped != b.stamp.Shaped || len(v.Links)+len(v.Nodes) != len(b.marks) {
		return true
	}
	for i := range b.marks {
		if b.marks[i].differsMaterially(markOf(v, i)) {
			return true
		}
	}
	return false
}

// A mark sums up what is known of a link or a node, closely enough to tell when that has changed.
type mark struct {
	// The times are in seconds.
	mtbf, mttr, watched, down float32
	// risks counts a link's, and isSite is for a node.
	risks  int16
	isSite bool
}

func markOf(v *model.View, i int) mark {
	if i < len(v.Links) {
		l := v.Links[i]
		m := newMark(l.Prior, &l.Evidence, l.Experience)
		m.watched += float32(l.Imported.ObservedSeconds)
		m.risks = int16(len(l.Risks))
		return m
	}
	node := i - len(v.Links)
	n := v.Nodes[node]
	m := newMark(n.Prior, &n.Evidence, n.Experience)
	m.isSite = v.IsSite(node)
	return m
}

func newMark(prior estimator.Prior, e *estimator.Evidence, elsewhere *forecast.Experience) mark {
	m := mark{
		mtbf:    float32(prior.MTBF.Seconds()),
		mttr:    float32(prior.MTTR.Seconds()),
		watched: float32(e.Observed),
		down:    float32(e.DownSeconds),
	}
	if elsewhere != nil {
		m.watched += float32(elsewhere.Seconds)
		m.down += float32(elsewhere.Down)
	}
	return m
}

// differsMaterially allows for a twentieth more evidence, counting the prior as one failure and repair.
func (m mark) differsMaterially(now mark) bool {
	const share = 0.05
	moved := func(from, to, prior float32) bool { return math.Abs(float64(to-from)) > float64(share*(from+prior)) }
	samePrior := m.mtbf == now.mtbf && m.mttr == now.mttr && m.risks == now.risks && m.isSite == now.isSite
	return !samePrior || moved(m.watched, now.watched, m.mtbf) || moved(m.down, now.down, m.mttr)
}
