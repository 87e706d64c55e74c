package forecast

// A role is what a link or site is to the network. Operators keep up what others hang on, and let a
// spare link stay down for weeks. In a radio mesh, the two can differ by ten times within one kind.
type role int

const (
	ordinary role = iota
	// critical is for a link or site that all the paths of some other site cross.
	critical
	// spur is for a site with one link. It has only the down time that it took from that link.
	spur
)

func (t *tree) linkRole(i int) role {
	if t.isBridge[i] {
		return critical
	}
	return ordinary
}

func (t *tree) siteRole(v int) role {
	switch {
	case t.degree[v] == 1:
		return spur
	case t.isEntry[v]:
		return critical
	}
	return ordinary
}

// divideByRole gives the members of each role their own version of their pool.
func divideByRole(outlooks []outlook, roleOf func(int) role) {
	parts := map[*pool]*[spur + 1]poolPart{}
	for i, o := range outlooks {
		if parts[o.pool] == nil {
			parts[o.pool] = new([spur + 1]poolPart)
		}
		part := &parts[o.pool][roleOf(i)]
		part.seconds += o.Seconds
		part.down += min(o.Down, o.pool.mostDown)
	}
	for i, o := range outlooks {
		part := &parts[o.pool][roleOf(i)]
		if part.pool == nil {
			part.pool = o.pool.scaledTo(part)
		}
		outlooks[i].pool = part.pool
	}
}

// A poolPart sums up a pool's members of one role.
type poolPart struct {
	seconds, down float64
	pool          *pool
}

// scaledTo scales a pool by a part's down time, over what it would have if roles made no difference.
// Repairs are so uneven that a difference takes many outages to show, so both sides start with some.
func (p *pool) scaledTo(part *poolPart) *pool {
	const doubtingOutages = 10
	if p.seenOutage == 0 {
		return p
	}
	doubt := doubtingOutages * p.seenOutage
	factor := (part.down + doubt) / (p.seenShare*part.seconds + doubt)
	scaled := *p
	scaled.share = min(p.share*factor, 1)
	scaled.mtbf /= factor
	return &scaled
}
