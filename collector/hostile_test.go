package collector_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gosnmp/gosnmp"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/testkit/sim"
)

type packet = gosnmp.SnmpPacket

func impatient(t *testing.T, agent *sim.Agent) *collector.Client {
	t.Helper()
	return newClient(t, agent.Addr(), collector.Settings{Community: "public", Timeout: 600 * time.Millisecond, Retries: 1})
}

// threeNeighbors returns an agent and what it hears.
func threeNeighbors(t *testing.T) (agent *sim.Agent, heard []string) {
	t.Helper()
	agent = serve(t, system("sw"), chassis(mac(1, 0)), ports("a", "b", "c"), peer.on(1), peer.on(2), peer.on(3))
	return agent, []string{"a" + heardPeer, "b" + heardPeer, "c" + heardPeer}
}

// inTable applies a fault only to the walks of one subtree.
func inTable(table string, fault func(request, response *packet)) sim.Fault {
	return func(request, response *packet) bool {
		if request.PDUType != gosnmp.GetRequest && strings.HasPrefix(request.Variables[0].Name, "."+table+".") {
			fault(request, response)
		}
		return true
	}
}

func refuse(status gosnmp.SNMPError) func(request, response *packet) {
	return func(request, response *packet) { response.Error, response.Variables = status, request.Variables }
}

// endless answers with ever more large rows of whichever column was asked for.
func endless(parts int) func(request, response *packet) {
	n, value := 0, strings.Repeat("x", 1000)
	return func(request, response *packet) {
		column := strings.Join(strings.Split(request.Variables[0].Name, ".")[:parts+1], ".")
		for i := range response.Variables {
			n++
			response.Variables[i] = gosnmp.SnmpPDU{Name: fmt.Sprintf("%s.0.1.%d", column, n), Type: gosnmp.OctetString, Value: fmt.Sprint(n, value)}
		}
	}
}

func TestAwkwardAgentsAreReadWhole(t *testing.T) {
	var requests atomic.Int32
	for name, fault := range map[string]sim.Fault{
		"tooBig": func(_, response *packet) bool {
			if len(response.Variables) > 3 {
				response.Error, response.Variables = gosnmp.TooBig, nil
			}
			return true
		},
		"short answers": func(_, response *packet) bool {
			response.Variables = response.Variables[:min(2, len(response.Variables))]
			return true
		},
		"genErr to GETBULK": func(request, response *packet) bool {
			if request.PDUType == gosnmp.GetBulkRequest {
				refuse(gosnmp.GenErr)(request, response)
			}
			return true
		},
		"silence to GETBULK": func(request, _ *packet) bool { return request.PDUType != gosnmp.GetBulkRequest },
		"rows out of order": inTable(lldpEntry, func(request, response *packet) {
			if strings.Count(request.Variables[0].Name, ".") == 11 && len(response.Variables) > 3 {
				response.Variables[0], response.Variables[1] = response.Variables[1], response.Variables[0]
			}
		}),
		"numbers as text": func(_, response *packet) bool {
			for i, v := range response.Variables {
				if v.Type == gosnmp.Integer || v.Type == gosnmp.TimeTicks {
					response.Variables[i].Type, response.Variables[i].Value = gosnmp.OctetString, fmt.Sprint(v.Value)
				}
			}
			return true
		},
		"a lost packet": func(_, _ *packet) bool { return requests.Add(1) != 1 },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			agent, heard := threeNeighbors(t)
			agent.Misbehave(fault)
			c := impatient(t, agent)
			inv := discover(t, c)
			if wantNeighbors(t, inv, heard...); len(inv.Problems) > 0 {
				t.Error(inv.Problems)
			}
			wantPorts(t, poll(t, c, "a", "b", "c"), "up up up")
		})
	}
}

func TestBrokenWalksEndAndDeleteNothing(t *testing.T) {
	loop := func(request, response *packet) {
		if response.Variables = response.Variables[:1]; !strings.HasPrefix(response.Variables[0].Name, request.Variables[0].Name+".") {
			response.Variables[0].Name = request.Variables[0].Name
		}
	}
	backwards := func(_, response *packet) {
		response.Variables = append(response.Variables[:1], gosnmp.SnmpPDU{Name: ".1.0.1", Type: gosnmp.Integer, Value: 1})
	}
	cutShort := func(request, response *packet) {
		if response.Variables = response.Variables[:1]; strings.HasSuffix(request.Variables[0].Name, ".1.1") {
			refuse(gosnmp.GenErr)(request, response)
		}
	}
	for name, fault := range map[string]sim.Fault{
		"neighbours loop":         inTable(lldpEntry, loop),
		"neighbours go backwards": inTable(lldpEntry, backwards),
		"neighbours cut short":    inTable(lldpEntry, cutShort),
		"neighbours tooBig":       inTable(lldpEntry, refuse(gosnmp.TooBig)),
		"neighbours empty":        inTable(lldpEntry, func(_, response *packet) { response.Variables = nil }),
		"neighbours endless":      inTable(lldpEntry, endless(11)),
		"one column ends early": inTable(lldpEntry, func(request, response *packet) {
			if request.Variables[0].Name == "."+lldpEntry+".5" {
				response.Variables[1] = gosnmp.SnmpPDU{Name: response.Variables[0].Name, Type: gosnmp.EndOfMibView}
			}
		}),
		"names loop":       inTable(ifXEntry, loop),
		"names refused":    inTable(ifXEntry, refuse(gosnmp.AuthorizationError)),
		"names endless":    inTable(ifXEntry, endless(11)),
		"local ports fail": inTable(lldpMIB+".3", refuse(gosnmp.GenErr)),
	} {
		t.Run(name, func(t *testing.T) {
			agent, heard := threeNeighbors(t)
			c := discovered(t, agent.Addr())
			agent.Misbehave(fault)
			inv := discover(t, c)
			if wantNeighbors(t, inv, heard...); len(inv.Problems) == 0 || agent.Requests() > 1500 {
				t.Errorf("%d requests, and problems %q", agent.Requests(), inv.Problems)
			}
			wantPorts(t, poll(t, c, "a", "b", "c"), "up up up")

			agent.Misbehave(nil)
			agent.Remove("1.0.8802.1.1.2.1.4")
			wantNeighbors(t, discover(t, c))
		})
	}
}

func TestNeighborsThatGoDuringAWalkAreLeftOut(t *testing.T) {
	agent, _ := threeNeighbors(t)
	const table = ".1.0.8802.1.1.2.1.4.1.1."
	var gone atomic.Bool
	// Once a later column has been asked for, the table ends before its first row.
	agent.Misbehave(func(request, response *packet) bool {
		name := request.Variables[0].Name
		if strings.HasPrefix(name, table+"6") {
			gone.Store(true)
		}
		if gone.Load() && strings.HasPrefix(name, table) {
			response.Variables = []gosnmp.SnmpPDU{{Name: ".1.3.6.1.2.1.1.1.0", Type: gosnmp.Integer, Value: 0}}
		}
		return true
	})
	if wantNeighbors(t, discover(t, clientWith(t, agent.Addr(), "2c"))); !gone.Load() {
		t.Error("the later columns were never read")
	}
}

func TestDeviceWhoseTableAlwaysLoopsIsStillFollowed(t *testing.T) {
	agent, heard := threeNeighbors(t)
	agent.Misbehave(inTable(lldpEntry, func(_, response *packet) {
		response.Variables = append(response.Variables[:3], response.Variables[0])
	}))
	c := clientWith(t, agent.Addr(), "2c")
	wantNeighbors(t, discover(t, c), heard...)
	update(t, agent, from("x", "e1").on(3))
	wantNeighbors(t, discover(t, c), heard[0], heard[1], "c>x/02:78:00:00:00:00/e1")
}

func TestAgentThatDropsLargeRequests(t *testing.T) {
	t.Parallel()
	agent, _ := threeNeighbors(t)
	c := impatient(t, agent)
	discover(t, c)
	agent.Misbehave(func(request, _ *packet) bool { return len(request.Variables) <= 8 })
	if _, err := c.Poll(t.Context(), []string{"a", "b", "c"}); !errors.Is(err, collector.ErrNoAnswer) {
		t.Fatal(err)
	}
	wantPorts(t, poll(t, c, "a", "b", "c"), "up up up")
}

func TestLateAnswerIsNotTakenForTheNext(t *testing.T) {
	t.Parallel()
	agent, _ := threeNeighbors(t)
	c := impatient(t, agent)
	discover(t, c)
	release := make(chan struct{})
	agent.Misbehave(func(_, _ *packet) bool { <-release; return true })
	_, err := c.Poll(t.Context(), []string{"a"})
	update(t, agent, status(1, 1, 2))
	close(release)
	if !errors.Is(err, collector.ErrNoAnswer) {
		t.Fatal(err)
	}
	wantPorts(t, poll(t, c, "a"), "down")
}

func TestDeadlineGivesWhatWasRead(t *testing.T) {
	t.Parallel()
	agent, _ := threeNeighbors(t)
	agent.Misbehave(func(request, _ *packet) bool { return !strings.HasPrefix(request.Variables[0].Name, "."+lldpEntry) })
	ctx, cancel := context.WithTimeout(t.Context(), 1500*time.Millisecond)
	defer cancel()
	inv, err := clientWith(t, agent.Addr(), "2c").Discover(ctx)
	if err != nil || len(inv.Interfaces) != 3 || !slices.Equal(inv.Problems, []string{"lldp and later tables: time ran out"}) {
		t.Errorf("got %+v, %v", inv, err)
	}
}

func TestAnswersAboutSomethingElseAreNoEvidence(t *testing.T) {
	agent, _ := threeNeighbors(t)
	c := discovered(t, agent.Addr())
	agent.Misbehave(func(_, response *packet) bool { slices.Reverse(response.Variables); return true })
	if _, err := c.Poll(t.Context(), []string{"a"}); !errors.Is(err, collector.ErrMalformed) {
		t.Errorf("got %v", err)
	}
}

func TestRandomlyWrongAnswersNeverShowAFailure(t *testing.T) {
	agent, _ := threeNeighbors(t)
	c := discovered(t, agent.Addr())
	random := rand.New(rand.NewPCG(1, 2))
	junk := []gosnmp.SnmpPDU{
		{Type: gosnmp.Null}, {Type: gosnmp.Integer, Value: -7}, {Type: gosnmp.Counter64, Value: uint64(1 << 63)},
		{Type: gosnmp.OctetString, Value: ""}, {Type: gosnmp.OctetString, Value: "\x01"}, {Type: gosnmp.IPAddress, Value: "192.0.2.1"},
		{Type: gosnmp.ObjectIdentifier, Value: ".1.3"}, {Type: gosnmp.OpaqueFloat, Value: float32(2)},
	}
	agent.Misbehave(func(_, response *packet) bool {
		for i, v := range response.Variables {
			if random.IntN(4) == 0 {
				response.Variables[i] = junk[random.IntN(len(junk))]
				response.Variables[i].Name = v.Name
			}
		}
		return true
	})
	for range 100 {
		collector.Pair([]collector.Device{{ID: "sw", Inventory: discover(t, c)}}, collector.Rules{})
		for _, p := range poll(t, c, "a", "b", "c").Ports {
			if p.State != collector.Up && p.State != collector.Unknown || p.Flapped {
				t.Fatalf("got %+v", p)
			}
		}
	}
}
