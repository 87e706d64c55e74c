package graphfile

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/reliad/reliad/internal/sheet"
)

// A jsonReader reads NetJSON, NetworkX's node-link data, and the documents of
// routing daemons and map servers, which share most of their shape.
type jsonReader struct {
	*builder
	jsonWalker

	// lists are the members that hold nodes, links and the like, in all the document's graphs.
	lists  []jsonList
	graphs int
	// mesh is set for the document of a routing daemon or a map server.
	mesh bool
	// ffmap is set where a link's ends are places in the list of nodes.
	ffmap bool
	// mainAddress is that of the olsrd that wrote the document.
	mainAddress string

	// The node or link that was read last.
	record record
	extras extras
}

// A jsonList is a member of a graph, kept to be read after those that it refers to.
type jsonList struct {
	key      string
	start    jsonWalker
	graph    int
	protocol string // in lower case
}

func readJSON(content string, b *builder) error {
	if err := checkJSON(content); err != nil {
		return err
	}
	b.declaresNodes = true
	n := &jsonReader{builder: b, jsonWalker: jsonWalker{rest: content, line: 1}, mesh: b.options.Live}
	if err := n.graph(); err != nil {
		return at(n.line, err)
	}
	if strings.Contains(content, `"_subgraph_cnt"`) {
		return errForeign(sheet.FormatError("Graphviz's JSON"))
	}
	if !n.has("links") && !n.has("topology") && !n.has("vis") {
		return errNoLinks(content)
	}
	n.recogniseMap()
	links := strings.Count(content, `"target"`)
	if n.mesh {
		return readMesh(n, links+strings.Count(content, `"lastHopIP"`))
	}
	b.expect(strings.Count(content, `"id"`), links)
	if err := n.objects("nodes", n.addNode); err != nil {
		return err
	}
	return n.objects("links", n.addListedLink)
}

func errNoLinks(content string) error {
	if strings.Contains(content, `"nodeinfo"`) {
		return errors.New("this is a map's nodes.json, which has no links; use the meshviewer.json or graph.json beside it")
	}
	if strings.Contains(content, `"elements"`) {
		return errForeign(sheet.FormatError("Cytoscape's JSON"))
	}
	return errors.New(`there are no "links" in it; a NetJSON NetworkGraph and a meshviewer.json have "nodes" and "links", and olsrd's jsoninfo has "topology"`)
}

// graph reads a graph's own members, and notes where its lists are.
func (n *jsonReader) graph() error {
	if n.peek() != '{' {
		return n.skip()
	}
	first, graph, protocol := len(n.lists), n.graphs, ""
	n.graphs++
	err := n.each(func(key string) error {
		switch {
		case key == "edges": // NetworkX's node-link data has either
			key = "links"
			fallthrough
		case among(" nodes links topology mid hna gateways endpoints vis ", key):
			n.lists = append(n.lists, jsonList{key: key, start: n.jsonWalker, graph: graph})
		case key == "protocol":
			value, err := n.scalar()
			protocol = strings.ToLower(value)
			return err
		case n.nested():
			return n.nestedMember(key)
		}
		return n.member(key)
	})
	for i := range n.lists[first:] {
		list := &n.lists[first+i]
		list.protocol = cmp.Or(list.protocol, protocol)
	}
	n.mesh = n.mesh || (protocol != "" && !among(" static manual none ", protocol))
	return err
}

// nestedMember reads a member that may hold graphs, or facts about the graph.
func (n *jsonReader) nestedMember(key string) error {
	switch key {
	case "collection", "data": // olsrd 0.6.3 puts each of its tables in an object of "data"
		if n.peek() == '{' {
			break
		}
		before := len(n.lists)
		err := n.each(func(string) error { return n.graph() })
		n.mesh = n.mesh || len(n.lists) > before
		return err
	case "batadv": // the graph.json of ffmap-backend, HopGlass and yanic
		n.mesh, n.ffmap = true, true
		return n.graph()
	case "meta", "config":
		return n.each(func(key string) error {
			if among(" timestamp mainIp mainIpAddress ", key) {
				return n.member(key)
			}
			return n.skip()
		})
	}
	return n.skip()
}

// member reads one of a graph's plain members.
func (n *jsonReader) member(key string) error {
	value, err := n.scalar()
	switch key {
	case "type":
		// A collection may hold routes and the like beside its graphs.
		if n.depth == 1 && value != "NetworkGraph" && value != "NetworkCollection" {
			return fmt.Errorf("the type is %.40q, and only a NetJSON NetworkGraph or NetworkCollection can be read", value)
		}
	case "label":
		n.file.Name = cmp.Or(n.file.Name, value)
	case "directed":
		n.directed = isTrue(value)
	case "mainIp", "mainIpAddress":
		n.mainAddress = value
	case "timestamp", "systemTime":
		// A collection is as stale as its oldest graph.
		if made := parseTime(value); !made.IsZero() && (n.file.Time.IsZero() || made.Before(n.file.Time)) {
			n.file.Time = made
		}
	}
	return err
}

// parseTime reads seconds or milliseconds since 1970, or ISO 8601, which is UTC
// if it has no zone. Anything else gives the zero time.
func parseTime(s string) time.Time {
	if count, ok := finite(s); ok && count > 0 && count < 1e14 {
		if count < 1e11 { // as milliseconds, this would be 1973
			count *= 1000
		}
		return time.UnixMilli(int64(count)).UTC()
	}
	for _, zone := range [...]string{"Z07:00", "Z0700", ""} {
		if t, err := time.Parse("2006-01-02T15:04:05"+zone, strings.Replace(s, " ", "T", 1)); err == nil {
			return t.UTC()
		}
	}
	return time.Time{}
}

func (n *jsonReader) has(key string) bool {
	for i := range n.lists {
		if n.lists[i].key == key {
			return true
		}
	}
	return false
}

var errEnough = errors.New("enough is read")

// recogniseMap tells the documents that name no protocol by their first node or link.
func (n *jsonReader) recogniseMap() {
	declared := n.mesh || !n.has("links")
	found := false
	n.mesh = true // so that nothing is refused yet
	look := func(*jsonList) error {
		e := &n.extras
		if e.values[extraNodeID] == "" && e.values[extraLocalIP] == "" && !e.hasFlags && n.record.given == 0 {
			return nil
		}
		n.ffmap = n.ffmap || (e.hasFlags && e.values[extraOnline] != "")
		isMeshviewer := e.values[extraNodeID] != "" && !n.record.has(fieldID)
		found = found || n.ffmap || isMeshviewer || e.values[extraLocalIP] != "" || e.values[extraSourceTQ] != ""
		return errEnough
	}
	// Any real error is met again when the lists are read.
	_ = n.objects("nodes", look)
	_ = n.objects("links", look)
	n.mesh = declared || found || (n.has("topology") && !n.has("nodes"))
}

// objects reads each object in the lists of a key, and calls done after each.
func (n *jsonReader) objects(key string, done func(*jsonList) error) error {
	for i := range n.lists {
		if list := &n.lists[i]; list.key == key {
			n.jsonWalker = list.start
			if err := n.objectsOf(list, done); err != nil {
				return at(n.line, err)
			}
		}
	}
	return nil
}

// objectsOf reads the list at which the walker stands. In a mesh's document it may
// be an object, as a map's nodes by id and olsrd's gateways by IP version are.
func (n *jsonReader) objectsOf(list *jsonList, done func(*jsonList) error) error {
	switch c := n.peek(); {
	case c == 'n', n.mesh && !n.nested():
		return nil
	case c != '[' && !n.mesh:
		return fmt.Errorf("%q must be a list", list.key)
	}
	return n.each(func(string) error {
		switch c := n.peek(); {
		case c == '{':
		case !n.mesh:
			return fmt.Errorf("each of %q must be an object", list.key)
		case c == '[':
			return n.objectsOf(list, done)
		default:
			return n.skip()
		}
		n.record.reset(n.line)
		n.extras = extras{addresses: n.extras.addresses[:0]}
		if err := n.object(&n.record); err != nil {
			return err
		}
		return done(list)
	})
}

func (n *jsonReader) addNode(*jsonList) error {
	v, err := n.declareNode(n.record.values[fieldID], &n.record)
	if err == nil {
		n.noteExtras(v, &n.extras)
	}
	return err
}

// addListedLink adds a link, whose ends may be addresses of its nodes.
func (n *jsonReader) addListedLink(*jsonList) error {
	for end := fieldA; end <= fieldB && len(n.owners) > 0; end++ {
		if v := n.nodeAt(n.record.values[end]); v >= 0 {
			n.record.values[end] = n.net.Nodes[v].ID
		}
	}
	n.record.medium = n.extras.medium
	return n.addLink(&n.record)
}

// object reads a node or a link. Its properties may restate its standard members,
// and then win, as the cost to build does over a routing metric.
func (n *jsonReader) object(r *record) error {
	var own record
	err := n.each(func(key string) error {
		if key == "properties" {
			return n.properties(r)
		}
		return n.property(&own, key)
	})
	for f := range fieldCount {
		if own.has(f) {
			err = cmp.Or(err, r.fallBack(column{field: f, unit: own.units[f]}, own.values[f]))
		}
	}
	return err
}

func (n *jsonReader) properties(r *record) error {
	if n.peek() != '{' {
		return n.skip()
	}
	return n.each(func(key string) error {
		if f := n.column(n.line, key).field; f != ignored && f <= fieldID { // the ends and the id are never properties
			return n.skip()
		}
		return n.property(r, key)
	})
}

func (n *jsonReader) property(r *record, key string) error {
	switch f := n.column(n.line, key).field; {
	case key == "location":
		return n.properties(r)
	case f == ignored || isOtherEnd(f, key), n.mesh && key == "uptime": // a router's is a time
		return n.extra(key)
	case f == fieldRisk && n.peek() == '[':
		return n.each(func(string) error { return n.property(r, key) })
	case n.nested() && f >= fieldUnavailability && f <= fieldMTTR:
		return fmt.Errorf("%s must be a number or a string", key)
	}
	value, err := n.scalar()
	if err != nil {
		return err
	}
	if err = n.attribute(r, n.line, key, value); err != nil && n.mesh {
		n.warnings.add(n.line, "%q is ignored: %v", key, errors.Unwrap(err))
		return nil
	}
	return err
}
