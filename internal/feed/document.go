package feed

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/text"
	"github.com/reliad/reliad/topology/graphfile"
)

var errEmpty = errors.New("it is empty, with no link at all")

func parse(content []byte) (*graphfile.File, error) {
	content = bytes.TrimSpace(content)
	switch {
	case len(content) == 0:
		return nil, errEmpty
	case isWebPage(content):
		return nil, errors.New("it is a web page, and no network; check its URL, and whether it needs a login")
	case !bytes.ContainsAny(content, "\n{<["):
		// As a list of links, "Service Unavailable" would join two nodes.
		return nil, fmt.Errorf("it is no network, but says %q", text.Clip(string(content), 60))
	}
	file, err := graphfile.Options{Live: true, MaxBytes: MaxBytes}.Read(bytes.NewReader(content))
	if err != nil {
		return nil, fmt.Errorf("it cannot be read: %w", err)
	}
	if len(file.Network.Links) > MaxLinks {
		return nil, fmt.Errorf("it has more than the limit of %s", text.Count(MaxLinks, "link"))
	}
	return file, nil
}

func isWebPage(content []byte) bool {
	start := bytes.ToLower(content[:min(len(content), 20)])
	return bytes.HasPrefix(start, []byte("<!doctype html")) || bytes.HasPrefix(start, []byte("<html"))
}

// A form is how a document begins and ends. A list of links has no syntax that would show it to be
// an error message, or cut short, so it is held against the last document that could be read.
type form struct{ bracketed, endsLine bool }

func formOf(content []byte) form {
	start := bytes.TrimLeft(content, "\ufeff \t\r\n")
	return form{bracketed: len(start) > 0 && strings.IndexByte("{[<", start[0]) >= 0, endsLine: bytes.HasSuffix(content, []byte("\n"))}
}

func (last form) admits(next form) error {
	switch {
	case next.bracketed:
	case last.bracketed:
		return errors.New("it has turned from JSON or XML to plain text, which may be an error message; if that is meant, restart reliad")
	case last.endsLine && !next.endsLine:
		return errors.New("it seems to be cut short, since its last line has no end")
	}
	return nil
}

func documentOf(file *graphfile.File, config *Config) (*observe.Document, error) {
	d := &observe.Document{Nodes: nodesOf(file), ListsUnheard: file.DownByMetric}
	// unmirrored has the links that the far end has yet to list.
	unmirrored := make(map[observe.ListedLink]int, len(file.Network.Links))
	d.Links = make([]observe.ListedLink, 0, len(file.Network.Links))
	for i, link := range file.Network.Links {
		listed := observe.ListedLink{Ends: [2]int32{int32(link.A), int32(link.B)}, Ports: [2]string{ident.Text(link.APort), ident.Text(link.BPort)}}
		if link.A == link.B {
			continue
		}
		state := stateOf(at(file.States, i))
		mirror := observe.ListedLink{Ends: [2]int32{listed.Ends[1], listed.Ends[0]}, Ports: [2]string{listed.Ports[1], listed.Ports[0]}}
		if first, isMirror := unmirrored[mirror]; isMirror {
			delete(unmirrored, mirror)
			d.Links[first].State = max(d.Links[first].State, state)
			continue
		}
		unmirrored[listed] = len(d.Links)
		listed.State = state
		listed.PortType = portTypeOf(cmp.Or(estimator.Kind(at(file.Media, i)), config.Kind))
		listed.Ignored = config.ignores(d, &listed)
		d.Links = append(d.Links, listed)
	}
	if len(d.Links) == 0 {
		return nil, errEmpty
	}
	return d, nil
}

func nodesOf(file *graphfile.File) []observe.ListedNode {
	nodes := make([]observe.ListedNode, len(file.Network.Nodes))
	for v, node := range file.Network.Nodes {
		nodes[v] = observe.ListedNode{ID: text.Safe(node.ID), Name: ident.Text(node.Label)}
		nodes[v].Addresses = appendAddress(nil, node.ID)
		if file.Addresses != nil {
			for _, address := range file.Addresses[v] {
				nodes[v].Addresses = appendAddress(nodes[v].Addresses, address)
			}
		}
	}
	for _, v := range file.Gateways {
		nodes[v].Gateway = true
	}
	for _, v := range file.Offline {
		nodes[v].Offline = true
	}
	return nodes
}

// appendAddress adds an IP address or a MAC, and passes over anything else.
func appendAddress(addresses []string, s string) []string {
	address := ident.ParseMAC(s)
	if ip, err := netip.ParseAddr(s); err == nil {
		address = ip.Unmap().String()
	}
	if address == "" || slices.Contains(addresses, address) {
		return addresses
	}
	return append(addresses, address)
}

// at returns an item of a list that may be nil.
func at(list []string, i int) string {
	if list == nil {
		return ""
	}
	return list[i]
}

func stateOf(word string) observe.State {
	switch word {
	case "down":
		return observe.Down
	case "maintenance":
		return observe.Shut
	case "unknown":
		return observe.Unknown
	}
	return observe.Up
}

// portTypeOf returns an IANA ifType from which the estimator tells a kind, or 0.
func portTypeOf(kind estimator.Kind) int {
	const sonet, adsl, ieee80211, tunnel, wwanPP = 39, 94, 71, 131, 243
	for _, ifType := range [...]int{sonet, adsl, ieee80211, tunnel, wwanPP} {
		if estimator.KindOf(ifType) == kind {
			return ifType
		}
	}
	return 0
}

// ignores reports whether a pattern fits one of a link's nodes, its NODE:PORT, or NODE--NODE.
func (c *Config) ignores(d *observe.Document, l *observe.ListedLink) bool {
	for _, pattern := range c.Ignore {
		for side, v := range l.Ends {
			node := &d.Nodes[v]
			names := []string{node.ID, node.Name}
			if strings.Contains(pattern, "--") {
				names = append(names, ident.Link(node.ID, "", d.Nodes[l.Ends[1-side]].ID, ""))
			} else if strings.Contains(pattern, ":") {
				names = append(names, ident.End(node.ID, l.Ports[side]))
			}
			if slices.ContainsFunc(names, func(name string) bool { return name != "" && ident.Match(pattern, name) }) {
				return true
			}
		}
	}
	return false
}
