package cli

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/reliad/reliad/collector"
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
	page.Line("%s, %d up. %s, %d kept.", text.Count(len(r.Interfaces), "interface"), up, text.Count(len(r.Neighbors), "neighbour"), kept)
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
	if len(r.Interfaces) > 0 && (allInterfaces || len(r.Neighbors) == 0) {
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

func (r *probeReport) interfaceTable() *render.Table {
	t := render.NewTable(">ifIndex", "name", "state", ">ifType", "part of", "alias")
	for _, i := range r.Interfaces {
		t.Row(strconv.Itoa(i.Index), i.Name, i.State.String(), strconv.Itoa(i.Type), cmp.Or(i.Aggregate, i.Beneath), i.Alias)
	}
	return t
}
