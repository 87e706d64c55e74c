package store

import (
	"strconv"
	"strings"
	"time"
)

// pastPrefix sorts first, away from the keys that most writes touch, since its values are large.
// The key has the account's number, so a past follows a rename, even by a release that cannot read it.
const pastPrefix = "account-past/"

func pastKey(account uint64) string { return pastPrefix + strconv.FormatUint(account, 10) }

// A storedPast is an encoded Past: its dates, evidence and dropped totals, and then its spans.
// Each span has its state, the gap before it and its length. An outage then has the number of
// its list of causes, and that list itself where it first appears.
type storedPast []byte

func (p *Past) encode() storedPast {
	e := encoder{}.int(p.From).int(p.Until).evidence(p.Evidence).totals(p.dropped.totals).bool(p.dropped.inOutage)
	numbers := map[string]uint64{}
	var end int64
	for _, s := range p.Spans {
		e = e.uint(uint64(s.State)).int(s.Start - end).duration(s.length())
		end = s.End
		if s.State != Down {
			continue
		}
		cause := boundedCause(s.Cause)
		key := strings.Join(cause, "\x00")
		number, known := numbers[key]
		if known {
			e = e.uint(number)
			continue
		}
		e = e.uint(uint64(len(numbers))).cause(cause)
		numbers[key] = uint64(len(numbers))
	}
	return storedPast(e)
}

// head returns the past without its spans.
func (v storedPast) head() Past {
	d := decoder(v)
	return d.pastHead()
}

func (d *decoder) pastHead() Past {
	return Past{From: d.int(), Until: d.int(), Evidence: d.evidence(), dropped: account{totals: d.totals(), inOutage: d.bool()}}
}

func decodePast(v storedPast) Past {
	d := decoder(v)
	p := d.pastHead()
	var causes [][]string
	var end int64
	for len(d) > 0 {
		s := PastSpan{State: State(d.uint()), Start: end + d.int()}
		s.End = s.Start + int64(d.duration()/time.Millisecond)
		end = s.End
		if s.State == Down {
			number := min(d.uint(), uint64(len(causes)))
			if number == uint64(len(causes)) {
				causes = append(causes, d.cause())
			}
			s.Cause = causes[number]
		}
		p.Spans = append(p.Spans, s)
	}
	return p
}
