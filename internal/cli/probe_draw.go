package cli

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/reliad/reliad/collector"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/internal/text"
)

func (r *probeReport) draw(page *render.Page, allInterfaces bool) {
	page.Styled(render.Bold, "%s at %s", cmp.Or(r.Name, "A device with no name"), r.Address)
	if description, _, _ := strings.Cut(r.Description, `\x`); description != "" {
		page.Styled(render.Dim, "%s", text.Clip(description, 100))
	}
	up, kept := 0, 0
	for _, i := range r.Interfaces {
		if i.State == collector.Up {
			up++
		}
	}
	for _, n := range r.Neighbors {
		if n.Kept {
			kept++
		}
	}
	summary := fmt.Sprintf("%s, %d up.", text.Count(len(r.Interfaces), "interface"), up)
	if len(r.Neighbors) > 0 || len(r.Adjacencies) == 0 {
		summary += fmt.Sprintf(" %s, %d kept.", text.Count(len(r.Neighbors), "neighbour"), kept)
	}
	page.Line("%s%s", summary, r.adjacencySummary())
	if r.Area != nil {
		page.Line("%s.", r.Area)
	}
	for _, problem := range r.Problems {
		page.Styled(render.Warn, "Problem with %s", problem)
	}
	for line := range strings.Lines(r.Advice) {
		page.Styled(render.Warn, "%s", strings.TrimSpace(line))
	}
	if len(r.Neighbors) > 0 {
		page.Heading("Neighbours")
		page.Table(r.neighborTable())
	}
	if len(r.Adjacencies) > 0 {
		page.Heading("Adjacencies")
		page.Table(r.adjacencyTable())
	}
	if len(r.Interfaces) > 0 && (allInterfaces || len(r.Neighbors)+len(r.Adjacencies) == 0) {
		page.Heading("Interfaces")
		page.Table(r.interfaceTable())
	}
}

func (r *probeReport) neighborTable() *render.Table {
	t := render.NewTable("port", "state", "neighbour", "its port", "address", "heard by", "verdict")
	for _, n := range r.Neighbors {
		state, address := collector.Unknown, ""
		if i := r.Port(n.LocalPort); i != nil {
			state = i.State
		}
		if len(n.Addresses) > 0 {
			address = n.Addresses[0].String()
		}
		row := []string{cmp.Or(n.LocalPort, "?"), state.String(), cmp.Or(n.Name, n.Chassis), n.Port, address, strings.Join(n.Protocols, "+")}
		if n.Kept {
			t.Row(append(row, "kept: "+n.Reason)...)
		} else {
			t.StyledRow(render.Dim, append(row, "left out: "+n.Reason)...)
		}
	}
	return t
}

func (a *ospfArea) String() string {
	return fmt.Sprintf("OSPF's database holds %s and %s", text.Count(a.Routers, "router"), text.Count(a.Links, "link"))
}

func (r *probeReport) adjacencySummary() string {
	up := 0
	for _, a := range r.Adjacencies {
		if a.row.State == observe.Up {
			up++
		}
	}
	switch len(r.Adjacencies) {
	case 0:
		return ""
	case 1:
		return fmt.Sprintf(" 1 adjacency, %d up.", up)
	default:
		return fmt.Sprintf(" %d adjacencies, %d up.", len(r.Adjacencies), up)
	}
}

// adjacencyTable puts what has failed first.
func (r *probeReport) adjacencyTable() *render.Table {
	t := render.NewTable("port", "state", "far end", "name", "address", ">signal", "source", "")
	for _, a := range r.Adjacencies {
		if a.row.State == observe.Down {
			t.StyledRow(render.Warn, a.cells()...)
		}
	}
	for _, a := range r.Adjacencies {
		if a.row.State != observe.Down {
			t.Row(a.cells()...)
		}
	}
	return t
}

func (a adjacency) cells() []string {
	port := a.row.Near.Port
	if port == "" && a.IfIndex != nil {
		port = fmt.Sprintf("ifIndex %d", *a.IfIndex)
	}
	state := cmp.Or(adjacencyState(a.row), "unknown")
	if a.Stopped {
		state = "stopped"
	}
	signal := ""
	if a.Signal != nil {
		signal = fmt.Sprintf("%.0f dBm", *a.Signal)
	}
	address := a.row.Far.Address
	if address == a.row.Remote {
		address = ""
	}
	note := ""
	if a.isOptional() {
		note = "a site if polled or included"
	}
	return []string{cmp.Or(port, "?"), state, a.row.Remote, a.row.Far.Name, address, signal, a.Protocol, note}
}

func (r *probeReport) interfaceTable() *render.Table {
	t := render.NewTable(">ifIndex", "name", "state", ">ifType", "part of", "alias")
	for _, i := range r.Interfaces {
		t.Row(strconv.Itoa(i.Index), i.Name, i.State.String(), strconv.Itoa(i.Type), cmp.Or(i.Aggregate, i.Beneath), i.Alias)
	}
	return t
}
