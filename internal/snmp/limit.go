package snmp

const (
	// A limit is first tested after firstRest reads, and four times as seldom each time that it holds.
	firstRest   = 2
	longestRest = 512
	// maxOtherReads is how long a limit waits for the read that set it to come round again.
	// It is more than the walks of one discovery.
	maxOtherReads = 200
)

// A limit is the size of request that an agent has been found to bear: variables in a GET
// or a GETNEXT, or repetitions in a GETBULK.
//
// An agent may drop a large request in silence, which looks just like loss. So a limit falls
// only if the very same request goes unanswered twice while a small one is answered. Loss
// can do even that, so the next size up is tried again, ever more seldom. That is done on
// the read that set the limit, since what fits depends on the values.
type limit struct {
	size, most int
	// step is the factor from one size to the next.
	step int
	// suspect is the first OID of a request that has gone unanswered.
	suspect string
	// setBy is the first OID of the read that set the limit. If it is empty, any read may test it.
	setBy      string
	otherReads int
	// rest is how many more such reads come before a test, out of fullRest.
	rest, fullRest int
}

func newLimit(most, step int) limit {
	return limit{size: most, most: most, step: step, fullRest: firstRest}
}

// A sizing is the size of the requests in one read: a Get, a Next or a Walk.
type sizing struct {
	size  int
	limit *limit
	// before is the limit as the read found it.
	before limit
	read   string
	// testing says that size is above the limit, and falling that it has been cut since the last answer.
	testing, falling bool
}

// begin starts a read, named by its first OID, that has no use for more than some size.
func (l *limit) begin(read string, wanted int) sizing {
	z := sizing{size: l.size, limit: l, before: *l, read: read}
	wanted = min(wanted, l.most)
	if l.size < wanted && l.testDue(read) {
		z.size = min(max(l.size*l.step, 1), wanted)
		z.testing = true
	}
	return z
}

func (l *limit) testDue(read string) bool {
	if l.setBy != "" && l.setBy != read && l.otherReads < maxOtherReads {
		l.otherReads++
		return false
	}
	l.otherReads = 0
	l.setBy = read
	if l.rest > 0 {
		l.rest--
		return false
	}
	return true
}

// failTest goes back to the limit after a failure, and reports whether the size was above it.
func (z *sizing) failTest() bool {
	if !z.testing {
		return false
	}
	l := z.limit
	l.fullRest = min(4*l.fullRest, longestRest)
	l.rest = l.fullRest
	z.size = l.size
	z.testing = false
	return true
}

// silentAgain notes that a request went unanswered, and reports whether it had done so before.
func (z *sizing) silentAgain(request string) bool {
	again := z.falling || z.limit.suspect == request
	z.limit.suspect = request
	return again
}

// answered clears a request of suspicion.
func (z *sizing) answered(request string) {
	z.falling = false
	if z.limit.suspect == request {
		z.limit.suspect = ""
	}
}

// lower sets the limit at once, so that a read which runs out of time has still learnt it.
func (z *sizing) lower(size int) {
	z.size = size
	z.falling = true
	l := z.limit
	l.size = size
	l.setBy = z.read
	l.otherReads = 0
	l.rest = l.fullRest
}

// undo puts the limit back as the read found it, after a failure that size does not explain.
func (z *sizing) undo() { *z.limit = z.before }

// acquit is undo for a read whose smallest request failed too. Then size was not the cause
// when this read lowered the limit earlier, either.
func (z *sizing) acquit() {
	z.undo()
	if z.before.setBy == z.read {
		*z.limit = newLimit(z.before.most, z.before.step)
	}
}

// succeed ends a read. If it was a test, the limit rises.
func (z *sizing) succeed() {
	if z.testing {
		z.growFromHere()
	}
}

// growFromHere makes the read's size the limit, which the next read is to test.
func (z *sizing) growFromHere() {
	*z.limit = newLimit(z.limit.most, z.limit.step)
	z.limit.size = z.size
}
