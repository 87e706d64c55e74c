package source

import (
	"fmt"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/gosnmp/gosnmp"
)

const databaseName = "ospf-database"

func newAreaRouter(t *testing.T, s Source, id string, database ...string) *testRouter {
	t.Helper()
	return newTestRouter(t, []Source{s}, "2c", append(database, recSystem, recInterface(1, "e1", 6, ""), recOSPF(id))...)
}

// recChain is routers 9.0.0.1 onwards in a line, on unnumbered links.
func recChain(length int) string {
	id := func(n int) string { return quadText(9<<24 + uint32(n)) }
	var b strings.Builder
	for n := 1; n <= length; n++ {
		b.WriteString(recLinks(id(n), "to "+id(n-1)+" 0.0.0.1", "to "+id(n+1)+" 0.0.0.2"))
	}
	return b.String()
}

var chainOfThree = []string{"9.0.0.1,#2 > 9.0.0.2,#1 up", "9.0.0.2,#2 > 9.0.0.3,#1 up"}

func TestWhichAdvertisementsMakeLinks(t *testing.T) {
	const a, b, c = "1.1.1.1", "2.2.2.2", "3.3.3.3"
	const subnet1, subnet2 = "stub 10.0.1.0 255.255.255.252", "stub 10.0.2.0 255.255.255.252"
	var many []string
	for n := range 100 {
		many = append(many, fmt.Sprintf("stub 10.9.%d.0 255.255.255.0", n))
	}
	for name, test := range map[string]struct{ database, want []string }{
		"one end only": {
			[]string{recLinks(a, "to 2.2.2.2 10.0.1.1"), recLinks(b)}, nil,
		},
		"a virtual link": {
			[]string{recLinks(a, "virtual 2.2.2.2 10.0.1.1"), recLinks(b, "virtual 1.1.1.1 10.0.1.2")}, nil,
		},
		"a withdrawn end": {
			[]string{recLinks(a, "to 2.2.2.2 10.0.1.1"), recAdvertisement("0.0.0.0", encodeAdvertisement(1, b, b, maxAge, "to 1.1.1.1 10.0.1.2"))}, nil,
		},
		"a long one that does not age": {
			[]string{recLinks(a, "to 2.2.2.2 10.0.1.1"), recAdvertisement("0.0.0.0", encodeAdvertisement(1, b, b, doNotAge+1, append(many, "to 1.1.1.1 10.0.1.2")...))},
			[]string{"1.1.1.1,10.0.1.1 > 2.2.2.2,10.0.1.2 up"},
		},
		"one that is cut short": {
			[]string{recLinks(a, "to 2.2.2.2 10.0.1.1"), recAdvertisement("0.0.0.0", encodeAdvertisement(1, b, b, 1, many...)[:255])},
			[]string{"..."},
		},
		"parallel links": {
			[]string{recLinks(a, "to 2.2.2.2 10.0.1.1", "to 2.2.2.2 10.0.2.1"), recLinks(b, "to 1.1.1.1 10.0.2.2", "to 1.1.1.1 10.0.1.2")},
			[]string{"1.1.1.1,10.0.1.1 > 2.2.2.2,10.0.1.2 up", "1.1.1.1,10.0.2.1 > 2.2.2.2,10.0.2.2 up"},
		},
		"one of two withdrawn at one end": {
			[]string{recLinks(a, "to 2.2.2.2 10.0.1.1", "to 2.2.2.2 10.0.2.1"), recLinks(b, "to 1.1.1.1 10.0.2.2")},
			[]string{"1.1.1.1,10.0.2.1 > 2.2.2.2,10.0.2.2 up"},
		},
		"halves of two links": {
			[]string{recLinks(a, "to 2.2.2.2 10.0.1.1", subnet1, subnet2), recLinks(b, "to 1.1.1.1 10.0.2.2", subnet1, subnet2)}, nil,
		},
		"parallel and unnumbered": {
			[]string{recLinks(a, "to 2.2.2.2 0.0.0.3", "to 2.2.2.2 0.0.0.4"), recLinks(b, "to 1.1.1.1 0.0.0.7", "to 1.1.1.1 0.0.0.8")},
			[]string{"1.1.1.1,#3 > 2.2.2.2 up", "1.1.1.1,#4 > 2.2.2.2 up"},
		},
		"a shared network, which one has left": {
			[]string{
				recLinks(a, "transit 10.0.1.3 10.0.1.1"), recLinks(b, "transit 10.0.1.3 10.0.1.2"), recLinks(c, "transit 10.0.1.3 10.0.1.3"),
				recLinks("4.4.4.4", "transit 10.0.1.3 10.0.1.4"), recNetwork("10.0.1.3", c, c, b, a),
			},
			[]string{"1.1.1.1,10.0.1.1 > 2.2.2.2,10.0.1.2 up", "1.1.1.1,10.0.1.1 > 3.3.3.3,10.0.1.3 up"},
		},
		"another area": {
			[]string{
				recLinks(a), recInt(ospfSpfRuns+".0.0.0.7", 1),
				recAdvertisement("0.0.0.7", encodeAdvertisement(1, a, a, 1, "to 3.3.3.3 10.0.1.1")),
				recAdvertisement("0.0.0.7", encodeAdvertisement(1, c, c, 1, "to 1.1.1.1 10.0.1.2")),
			},
			[]string{"1.1.1.1,10.0.1.1 > 3.3.3.3,10.0.1.2 up"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			newAreaRouter(t, newOSPFDatabase(), a, test.database...).expect(databaseName, test.want...)
		})
	}
}

func TestLinksBehindACutAreUnknown(t *testing.T) {
	r := newAreaRouter(t, newOSPFDatabase(), "9.0.0.1", recChain(3))
	r.expect(databaseName, chainOfThree...)
	const behind = "9.0.0.2,#2 > 9.0.0.3,#1 unknown"
	r.recompute(recLinks("9.0.0.1"))
	r.expect(databaseName, behind)

	r.Remove(ospfLsdbAdvertisement)
	r.recompute(recLinks("9.0.0.1"))
	r.expect(databaseName, behind)

	r.recompute(recChain(2))
	r.expect(databaseName, chainOfThree[0])
}

func TestAChangeOfDesignatedRouterLosesNoOtherMember(t *testing.T) {
	member := func(n int, designated string) string {
		return recLinks(fmt.Sprint("9.0.0.", n), fmt.Sprintf("transit %s 10.0.1.%d", designated, n))
	}
	r := newAreaRouter(t, newOSPFDatabase(), "9.0.0.1", member(1, "10.0.1.3"), member(2, "10.0.1.3"), member(3, "10.0.1.3"),
		recNetwork("10.0.1.3", "9.0.0.3", "9.0.0.1", "9.0.0.2", "9.0.0.3"))
	r.poll()
	r.recompute(member(1, "10.0.1.2"))
	r.expect(databaseName, "...")
	r.recompute(member(2, "10.0.1.2"), recNetwork("10.0.1.2", "9.0.0.2", "9.0.0.1", "9.0.0.2"))
	r.expect(databaseName, "9.0.0.1,10.0.1.1 > 9.0.0.2,10.0.1.2 up")
}

func TestTheDatabaseIsReadOnlyWhenItHasChanged(t *testing.T) {
	r := newAreaRouter(t, newOSPFDatabase(), "9.0.0.1", recChain(300))
	if batch := r.poll()[databaseName]; !batch.Complete || len(batch.Seen) != 299 {
		t.Fatalf("complete is %v, with %d rows", batch.Complete, len(batch.Seen))
	}
	for n := range 20 {
		r.set(recInt(ospfRxNewLsas, 101+n)) // a refresh
		if cost := r.cost(1); cost != 1 {
			t.Fatalf("a poll took %d requests", cost)
		}
	}
	r.recompute(recLinks("9.0.1.44"))
	if batch := r.poll()[databaseName]; !batch.Complete || len(batch.Seen) != 298 {
		t.Errorf("complete is %v, with %d rows", batch.Complete, len(batch.Seen))
	}
}

func TestAHugeDatabaseIsNeverComplete(t *testing.T) {
	r := newAreaRouter(t, newOSPFDatabase(), "9.0.0.1", recChain(maxAdvertisements+100))
	if batch := r.poll()[databaseName]; batch.Complete || len(batch.Seen) != maxAdvertisements-1 {
		t.Errorf("complete is %v, with %d rows", batch.Complete, len(batch.Seen))
	}
	r.recompute()
	if cost := r.cost(5); cost != 5 {
		t.Errorf("5 polls took %d requests", cost)
	}
}

func TestASlowDatabaseHoldsUpNoReading(t *testing.T) {
	r := newAreaRouter(t, newOSPFDatabase(), "9.0.0.1", recChain(3))
	var slow atomic.Bool
	slow.Store(true)
	r.Misbehave(func(request, _ *gosnmp.SnmpPacket) bool {
		return !slow.Load() || !strings.HasPrefix(request.Variables[0].Name, ospfLsdbAdvertisement)
	})
	if batch := r.pollOnce()[databaseName]; batch.Complete || r.reader.Pending() == nil {
		t.Errorf("got %+v", batch)
	}
	slow.Store(false)
	r.expect(databaseName, chainOfThree...)
}

func TestOneRouterReadsForItsArea(t *testing.T) {
	shared := newOSPFDatabase()
	first := newAreaRouter(t, shared, "9.0.0.1", recChain(3))
	second := newAreaRouter(t, shared, "9.0.0.2", recChain(3))
	apart := newAreaRouter(t, shared, "7.7.7.7", recLinks("7.7.7.7"))
	for range 5 {
		first.expect(databaseName, chainOfThree...)
		second.expect(databaseName, "none")
		apart.expect(databaseName)
	}

	// The first falls silent, and has lost its turn when it returns.
	second.cost(2)
	second.expect(databaseName, chainOfThree...)
	first.now = second.now
	first.expect(databaseName, "none")

	second.reader.Missed()
	first.expect(databaseName, chainOfThree...)
	second.now = first.now
	second.expect(databaseName, "none")

	// The area splits.
	first.recompute(recLinks("9.0.0.1"))
	second.recompute(recLinks("9.0.0.2", "to 9.0.0.3 0.0.0.2"))
	first.expect(databaseName, "9.0.0.2,#2 > 9.0.0.3,#1 unknown")
	second.expect(databaseName, chainOfThree[1])
}

func FuzzAdvertisements(f *testing.F) {
	router := encodeAdvertisement(1, "1.1.1.1", "1.1.1.1", 1, "to 2.2.2.2 10.0.1.1", "transit 10.0.2.1 10.0.2.1", "stub 10.0.1.0 255.255.255.252")
	other := encodeAdvertisement(1, "2.2.2.2", "2.2.2.2", 1, "to 1.1.1.1 10.0.1.2", "to 1.1.1.1 0.0.0.3", "transit 10.0.2.1 10.0.2.2")
	network := encodeAdvertisement(2, "10.0.2.1", "1.1.1.1", 1, "255.255.255.0", "1.1.1.1", "2.2.2.2")
	f.Add(router, other, network)
	f.Add(router[:30], network, other[:19])
	f.Fuzz(func(t *testing.T, a, b, c []byte) {
		var area []advertisement
		claims := 0
		for _, raw := range [][]byte{a, b, c} {
			parsed, ok := parseAdvertisement(string(raw))
			size := 12*len(parsed.links) + 4*len(parsed.members)
			if size > 0 && (!ok || parsed.withdrawn || size > len(raw)-advertisementHeader) {
				t.Fatalf("%x gave %+v", raw, parsed)
			}
			area = append(area, parsed)
			claims += len(parsed.links) + len(parsed.members)
		}
		links, _ := linksOfArea(area)
		if len(links) > claims {
			t.Fatalf("%d claims made %d links", claims, len(links))
		}
		for _, link := range links {
			if link.near.router == 0 || link.near.router >= link.far.router {
				t.Fatalf("got %+v", link)
			}
		}
	})
}
