package graphfile

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"
)

// outline gives the nodes, with * for a gateway and ! for one that is offline, and then the links.
func outline(f *File) string {
	var parts []string
	for v, node := range f.Network.Nodes {
		part := node.ID
		if node.Label != "" {
			part += "=" + node.Label
		}
		if slices.Contains(f.Gateways, v) {
			part += "*"
		}
		if slices.Contains(f.Offline, v) {
			part += "!"
		}
		if f.Addresses != nil && f.Addresses[v] != nil {
			part += fmt.Sprint(f.Addresses[v])
		}
		parts = append(parts, part)
	}
	parts = append(parts, "|")
	for i, link := range f.Network.Links {
		part := link.ID
		if f.Media != nil && f.Media[i] != "" {
			part += "/" + f.Media[i]
		}
		if f.States != nil && f.States[i] != "" && f.States[i] != stateUp {
			part += "/" + f.States[i]
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, " ")
}

func routed(protocol, nodes, links string) string {
	return fmt.Sprintf(`{"type":"NetworkGraph","nodes":[%s],"links":[%s],"protocol":%q}`, nodes, links, protocol)
}

func collection(graphs ...string) string {
	return `{"type":"NetworkCollection","collection":[` + strings.Join(graphs, ",") + `]}`
}

const nodesAB = `{"id":"a"},{"id":"b"}`

var meshDocuments = map[string]struct{ content, want string }{
	"meshviewer": {`{"timestamp":"2026-03-01T09:00:00+0100","nodes":[null,
		{"node_id":"1","hostname":"gw","is_gateway":true,"is_online":true,"mac":"02:01","addresses":["fd00::1"],"uptime":"2026-01-01T00:00:00+0100"},
		{"node_id":"2","hostname":"mill","is_gateway":false,"gateway":"1","is_online":true,"addresses":null,"location":{}},
		{"node_id":"2","hostname":"old mill","is_gateway":false},{"hostname":"nameless"},
		{"node_id":"3","is_online":false}],"links":[
		{"type":"vpn","source":"2","target":"1","source_tq":1,"target_tq":0},
		{"type":"wifi","source":"3","target":"2","source_tq":0,"target_tq":0,"source_addr":"c1","target_addr":"b1"},
		{"type":"other","source":"2","target":"3","source_tq":1,"target_tq":1,"source_addr":"b2","target_addr":"c2"},
		{"source":"3","target":"3"},{"source":"3","target":"9"},{"source":"3"}]}`,
		"1=gw*[02:01 fd00::1] 2=mill 3! 9 | 1--2/tunnel 2:b1--3:c1/radio/down 2:b2--3:c2 3--9"},
	"meshviewer with nothing": {`{"timestamp":"2026-03-01T09:00:00","nodes":null,"links":null}`, "|"},
	"graph.json": {`{"version":1,"batadv":{"directed":true,"graph":[],"nodes":[{"id":"02:01","node_id":"0201"},{"id":"02:02"},{"id":"02:03","node_id":"0203"}],
		"links":[{"source":0,"target":1,"tq":1.1,"vpn":true},{"source":1,"target":0},{"source":2,"target":1,"type":"wireless"},{"source":2,"target":7}]}}`,
		"0201[02:01] 02:02 0203[02:03] | 0201--02:02/tunnel 0203--02:02/radio"},
	"ffmap-d3": {`{"nodes":[{"id":"x","name":"X","flags":{"gateway":true,"online":true}},{"id":"y","flags":{"online":false}},{"id":"z","flags":{"client":true}}],
		"links":[{"source":0,"target":1,"type":"vpn"},{"source":2,"target":1,"type":"client"}]}`, "x=X* y! | x--y/tunnel"},
	"batadv-vis": {`{"vis":[{"primary":"a","secondary":["a2"],"neighbors":[{"router":"a2","neighbor":"b","metric":"1.0"}]},
		{"primary":"b","neighbors":[{"router":"b","neighbor":"a2"}]}]}`, "a[a2] b | a:a2--b:b"},
	"jsoninfo of 0.6": {`{"links":[{"localIP":"a","remoteIP":"b2","linkCost":1024},{"localIP":"a2","remoteIP":"b","linkCost":4194304}],
		"topology":[{"lastHopIP":"a","destinationIP":"b","tcEdgeCost":1024},{"lastHopIP":"b","destinationIP":"a","tcEdgeCost":4096},
		{"lastHopIP":"c","destinationIP":"b","tcEdgeCost":4194304},{"lastHopIP":"b","destinationIP":"c","tcEdgeCost":1024}],
		"hna":[{"destination":"0.0.0.0","genmask":0,"gateway":"c"},{"destination":"10.0.0.0","genmask":8,"gateway":"b"}],
		"mid":[{"ipAddress":"b","aliases":[{"ipAddress":"b2","validityTime":9}]}],"gateways":[{"ipAddress":"a"}]}`,
		"b[b2] a*[a2] c* | a:a--b:b2 a:a2--b:b/down b--c/down"},
	"jsoninfo of 0.9": {`{"pid":1,"topology":[{"lastHopIP":"a","pathCost":0.0,"destinationIP":"b","tcEdgeCost":1.5},
		{"lastHopIP":"b","pathCost":1.5,"destinationIP":"c","tcEdgeCost":4096.000000}],
		"mid":[{"main":{"ipAddress":"c","validityTime":1},"aliases":[{"ipAddress":"c2"}]}],"gateways":{"ipv4":[{"originator":"b"}],"ipv6":[]}}`,
		"c[c2] a b* | a--b b--c/down"},
	"jsoninfo in data": {`{"data":[{"topology":[{"lastHopIP":"a","destinationIP":"b"}]},{"hna":null}]}`, "a b | a--b"},
	"jsoninfo's links alone": {`{"links":[{"localIP":"a2","remoteIP":"b","currentLinkStatus":"ASYMMETRIC"},{"localIP":"a1","remoteIP":"c"}]}`,
		"a1[a2] b c | a1:a2--b:b/down a1:a1--c:c"},
	"jsoninfo without mid": {`{"links":[{"localIP":"a","remoteIP":"b2"}],"topology":[{"lastHopIP":"a","destinationIP":"b"}]}`, "a b | a--b"},
	"olsrd's NetJSON": {collection(`{"type":"NetworkRoutes","routes":[]}`, routed("olsrv1", `{"id":"a"},{"id":"b","local_addresses":["b1","b2"]},{"id":"c"}`,
		`{"source":"a","target":"b1"},{"source":"b2","target":"a"},{"source":"b","target":"c","cost":4096,"cost_text":"INFINITE"}`)),
		"a b[b1 b2] c | a--b b--c/down"},
	"olsrd2": {collection(
		routed("olsrv2", `{"id":"a","properties":{"router_addr":"1.1","dualstack_id":"a6"}},{"id":"b","properties":{"router_addr":"1.2","dualstack_id":"b6"}},
			{"id":"c","properties":{"router_addr":"1.3"}},{"id":"out","properties":{"router_addr":"1.3","type":"attached"}}`,
			`{"source":"a","target":"b","properties":{"source_addr":"1.1","target_addr":"1.2","links":[{"source_addr":"p","target_addr":"q"},{"source_addr":"r","target_addr":"s"}]}},
			{"source":"b","target":"a"},{"source":"b","target":"c"},{"source":"c","target":"out","properties":{"target_addr":"0.0.0.0/0"}}`),
		routed("olsrv2", `{"id":"a6","properties":{"router_addr":"::1","dualstack_id":"a"}},{"id":"b6","properties":{"router_addr":"::2"}},{"id":"c6","properties":{"router_addr":"::3"}}`,
			`{"source":"a6","target":"b6","properties":{"links":[{"source_addr":"t","target_addr":"u"},{"source_addr":"v","target_addr":"w"}]}},{"source":"b6","target":"c6"}`)),
		"a[1.1 ::1] b[1.2 ::2] c*[1.3] | a:p--b:q a:r--b:s b--c"},
	"OpenWISP":       {routed("OLSR", nodesAB, `{"source":"b","target":"a","cost":"n/a","properties":{"status":"down","type":"fiber","capacity":"auto"}}`), "a b | a--b/fibre/down"},
	"netdiff":        {routed("OLSR", nodesAB+`,{"id":"c"}`, `{"source":"a","target":"b","cost":4096.0},{"source":"b","target":"c","cost":4096}`), "a b c | a--b/down b--c"},
	"babel":          {routed("babel", nodesAB, `{"source":"b","target":"a","cost":65535},{"source":"a","target":"b","cost":96}`), "a b | a--b/down"},
	"Python's JSON":  {routed("cjdns", nodesAB, `{"source":"b","target":"a","cost":Infinity},{"source":"b","target":"a","cost":NaN}`), "a b | a--b/down"},
	"own ports only": {routed("babel", nodesAB, `{"source":"a","target":"b","a_port":"e0"},{"source":"b","target":"a","a_port":"e1"}`), "a b | a--b"},
	"shared address": {routed("olsr", `{"id":"a","local_addresses":["x"]},{"id":"b","local_addresses":["x"]},{"id":"c"}`, `{"source":"c","target":"x"}`), "a[x] b[x] c |"},
	"named links":    {routed("ospf", nodesAB, `{"source":"a","target":"b","name":"p"},{"source":"b","target":"a","name":"q"}`), "a b | q p"},
	"stated twice":   {routed("ospf", nodesAB, `{"source":"a","target":"b","availability":0.9},{"source":"a","target":"b","availability":0.9}`), "a b | a--b a--b#2"},
	"static":         {routed("static", `{"id":"a"},{"id":"b","local_addresses":["x"]}`, `{"source":"x","target":"a","status":"down"},{"source":"a","target":"b"}`), "a b[x] | b--a/down a--b"},
}

func TestMeshDocuments(t *testing.T) {
	for name, test := range meshDocuments {
		if got := outline(mustRead(t, test.content)); got != test.want {
			t.Errorf("%s:\n got %s\nwant %s", name, got, test.want)
		}
	}
}

func TestLiveJoinsListingsWithoutAProtocol(t *testing.T) {
	file, err := Options{Live: true}.Read(strings.NewReader(`{"links":[{"source":"b","target":"a"},{"source":"a","target":"b"}]}`))
	if err != nil || linkIDs(file) != "a--b" {
		t.Errorf("got %v, %v", file, err)
	}
}

func TestDocumentsTime(t *testing.T) {
	want := time.Date(2026, 3, 1, 8, 0, 0, 0, time.UTC)
	for _, member := range []string{
		`"timestamp":"2026-03-01T09:00:00+0100"`, `"timestamp":"2026-03-01T09:00:00+01:00"`, `"timestamp":"2026-03-01T08:00:00"`,
		`"timestamp":"2026-03-01T08:00:00.000Z"`, `"meta":{"timestamp":"2026-03-01 08:00:00"}`, `"systemTime":1772352000`, `"timestamp":1772352000000`,
	} {
		if got := mustRead(t, `{"links":[],`+member+`}`).Time; !got.Equal(want) {
			t.Errorf("%s: got %v", member, got)
		}
	}
	if got := mustRead(t, `{"links":[],"timestamp":"noon"}`).Time; !got.IsZero() {
		t.Errorf("got %v", got)
	}
}

// listRandomLinks lists up to three links between two nodes, and returns their outlines.
func listRandomLinks(random *rand.Rand, a, b int, graphs *[2][]string) (want []string) {
	count := random.IntN(4)
	for k := range count {
		ends, ports := [2]int{a, b}, [2]string{}
		id := fmt.Sprintf("%d--%d", a, b)
		if count > 1 {
			ports = [2]string{fmt.Sprint("p", k), fmt.Sprint("q", k)}
			id = fmt.Sprintf("%d:p%d--%d:q%[2]d", a, k, b)
		}
		down := false
		for n := range 1 + random.IntN(4) {
			from, status := random.IntN(2), "up"
			if random.IntN(5) == 0 {
				down, status = true, "down"
			}
			graphs[n/2] = append(graphs[n/2], fmt.Sprintf(`{"source":%d,"target":%d,"source_addr":%q,"target_addr":%q,"status":%q}`,
				ends[from], ends[1-from], ports[from], ports[1-from], status))
		}
		if down {
			id += "/down"
		}
		want = append(want, id)
	}
	return want
}

// Each link of a random mesh is listed from one end or both, in one graph or two, in any order.
func TestListingsGiveTheLinksBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 7))
	for range 300 {
		var want []string
		var graphs [2][]string
		for a := range 5 {
			for b := a + 1; b < 5; b++ {
				want = append(want, listRandomLinks(random, a, b, &graphs)...)
			}
		}
		var texts []string
		for _, g := range random.Perm(2) {
			links := graphs[g]
			random.Shuffle(len(links), func(i, j int) { links[i], links[j] = links[j], links[i] })
			texts = append(texts, routed("babel", "", strings.Join(links, ",")))
		}
		if _, got, _ := strings.Cut(outline(mustRead(t, collection(texts...))), "| "); got != strings.Join(want, " ") {
			t.Fatalf("got %s, want %s, from %s", got, want, texts)
		}
	}
}

// meshviewer returns a document of the shape and size that yanic writes.
func meshviewer(nodes, links int) string {
	var s strings.Builder
	s.WriteString(`{"timestamp":"2026-03-01T09:00:00+0100","nodes":[null`)
	for v := range nodes {
		fmt.Fprintf(&s, `,{"firstseen":"2020-01-01T00:00:00+0100","lastseen":"2026-03-01T09:00:00+0100","is_online":true,"is_gateway":false,
"clients":3,"clients_wifi24":1,"clients_wifi5":2,"rootfs_usage":0.1,"loadavg":0.2,"memory_usage":0.5,"uptime":"2026-01-01T00:00:00+0100",
"gateway_nexthop":"000000000001","gateway":"000000000001","node_id":"%012x","mac":"02:00:00:%08x","addresses":["fd00::%[1]x","fe80::%[1]x"],
"domain":"town","hostname":"node-%[1]d","location":{"longitude":8.8,"latitude":53.1},"firmware":{"base":"gluon-v2025.1","release":"2025.1+town1"},
"autoupdater":{"enabled":true,"branch":"stable"},"nproc":1,"model":"A router of some make"}`, v, v)
	}
	s.WriteString(`],"links":[null`)
	for i := range links {
		a, b := i%nodes, (i*7+i/nodes+1)%nodes
		fmt.Fprintf(&s, `,{"type":"wifi","source":"%012x","target":"%012x","source_tq":0.9,"target_tq":0.8,"source_addr":"06:00:00:%08[1]x","target_addr":"06:00:00:%08[2]x"}`, a, b)
	}
	return s.String() + "]}"
}

func TestFileDoesNotKeepTheDocument(t *testing.T) {
	const padding = 8 << 20
	heap := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	for name, test := range meshDocuments {
		before := heap()
		file := mustRead(t, test.content+strings.Repeat(" ", padding))
		if kept := heap() - before; kept > padding/2 {
			t.Errorf("%s: %d bytes are kept", name, kept)
		}
		runtime.KeepAlive(file)
	}
}

func BenchmarkMeshviewer(b *testing.B) {
	for _, nodes := range []int{2000, 20000} {
		content := meshviewer(nodes, nodes*5/2)
		b.Run(fmt.Sprint(nodes), func(b *testing.B) {
			b.SetBytes(int64(len(content)))
			b.ReportAllocs()
			for b.Loop() {
				mustRead(b, content)
			}
		})
	}
}
