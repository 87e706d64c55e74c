package snmp

import (
	"context"
	"fmt"
	"math/rand/v2"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gosnmp/gosnmp"

	"github.com/reliad/reliad/internal/testkit/sim"
)

// A reader reads some of the test agent's rows in one way, and returns how many it got.
type reader func(context.Context, *Session) (int, error)

const askedRows = 48

func rowOIDs() []string {
	oids := make([]string, askedRows)
	for i := range oids {
		oids[i] = fmt.Sprintf("%s.%d", testColumn, i+1)
	}
	return oids
}

var readers = map[string]reader{
	"walk": func(ctx context.Context, s *Session) (int, error) {
		rows, err := s.Walk(ctx, testColumn, 100)
		return len(rows) - testRows + askedRows, err
	},
	"get": func(ctx context.Context, s *Session) (int, error) {
		values, err := s.Get(ctx, rowOIDs())
		return len(values), err
	},
	"next": func(ctx context.Context, s *Session) (int, error) {
		next, err := s.Next(ctx, rowOIDs())
		return len(next), err
	},
}

// A course is a session that reads again and again, from an agent that drops some answers.
type course struct {
	t       *testing.T
	agent   *sim.Agent
	session *Session
	read    reader
	dropped atomic.Int64
}

func eachReader(t *testing.T, test func(*testing.T, *course)) {
	t.Parallel()
	for name, read := range readers {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			agent := serveAt(t, "127.0.0.1:0", "a")
			test(t, &course{t: t, agent: agent, session: sessionWith(t, targetAt(agent.Addr(), 100*time.Millisecond)), read: read})
		})
	}
}

func (c *course) drop(when func(variables int) bool) {
	c.agent.Misbehave(func(_, response *gosnmp.SnmpPacket) bool {
		lost := when(len(response.Variables))
		if lost {
			c.dropped.Add(1)
		}
		return !lost
	})
}

// run reads n times. It returns the fewest requests that a read took, and how many reads failed.
func (c *course) run(n int) (fewest, failed int) {
	for range n {
		before := c.agent.Requests()
		rows, err := c.read(c.t.Context(), c.session)
		if err != nil {
			failed++
			continue
		}
		if rows != askedRows {
			c.t.Fatalf("a read is %d rows short, and has no error", askedRows-rows)
		}
		if cost := c.agent.Requests() - before; fewest == 0 || cost < fewest {
			fewest = cost
		}
	}
	return fewest, failed
}

func TestRandomLossLeavesNoMark(t *testing.T) {
	eachReader(t, func(t *testing.T, c *course) {
		clean, _ := c.run(3)
		for seed := range uint64(3) {
			random := rand.New(rand.NewPCG(seed, 1))
			c.drop(func(int) bool { return random.IntN(100) < 25 })
			before := c.agent.Requests()
			c.run(20)
			during := c.agent.Requests() - before
			c.agent.Misbehave(nil)
			reads := 0
			for cost := 0; cost != clean; reads++ {
				if reads > 40 {
					t.Fatalf("seed %d: a read took %d requests, and still takes %d", seed, clean, cost)
				}
				cost, _ = c.run(1)
			}
			t.Logf("seed %d: %d requests a read, %.1f under loss, and %d again at read %d after it", seed, clean, float64(during)/20, clean, reads)
		}
	})
}

func TestOneLostRequestLowersNoLimit(t *testing.T) {
	eachReader(t, func(t *testing.T, c *course) {
		c.run(1)
		var lost atomic.Bool
		c.drop(func(int) bool { return !lost.Swap(true) })
		c.run(2)
		s := c.session
		if s.gets.size != maxGetSize || s.nexts.size != maxNextSize || s.bulks.size != maxRepetitions {
			t.Errorf("the limits are %d, %d and %d", s.gets.size, s.nexts.size, s.bulks.size)
		}
	})
}

func TestARealLimitSeldomCostsATimeout(t *testing.T) {
	eachReader(t, func(t *testing.T, c *course) {
		clean, _ := c.run(3)
		c.drop(func(variables int) bool { return variables > 10 })
		c.run(5)
		learning := c.dropped.Swap(0)
		limited, failed := c.run(100)
		later := c.dropped.Load()
		t.Logf("%d timeouts to learn the limit, and %d in 100 reads of %d requests", learning, later, limited)
		// A busy machine may add a timeout of its own.
		if later > 5 || failed > 2 || limited > 16 {
			t.Errorf("100 reads of %d requests met %d timeouts, and %d failed", limited, later, failed)
		}

		c.agent.Misbehave(nil)
		if lifted, _ := c.run(longestRest + 10); lifted != clean {
			t.Errorf("once the limit is lifted a read takes %d requests, not %d", lifted, clean)
		}
	})
}

// Whether an answer fits depends on its values, so a small table's proves nothing.
func TestALimitIsTestedOnTheTableThatSetIt(t *testing.T) {
	t.Parallel()
	agent := serveAt(t, "127.0.0.1:0", "a")
	var dropped atomic.Int64
	agent.Misbehave(func(request, _ *gosnmp.SnmpPacket) bool {
		tooLarge := request.MaxRepetitions > 4 && request.Variables[0].Name == testColumn
		if tooLarge {
			dropped.Add(1)
		}
		return !tooLarge
	})
	s := sessionWith(t, targetAt(agent.Addr(), 200*time.Millisecond))
	for range 40 {
		for _, column := range []string{".1.3.6.1.2.1.1.3", testColumn, ".1.3.6.1.2.1.1.5"} {
			if _, err := s.Walk(t.Context(), column, 100); err != nil {
				t.Fatal(err)
			}
		}
	}
	if dropped.Load() > 5 {
		t.Errorf("40 discoveries met %d timeouts", dropped.Load())
	}
}
