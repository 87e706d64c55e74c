package collector

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/reliad/reliad/internal/ident"
	"github.com/reliad/reliad/internal/snmp"
)

// Columns of IF-MIB, and one of IEEE8023-LAG-MIB.
const (
	ifDescr       = ".1.3.6.1.2.1.2.2.1.2"
	ifType        = ".1.3.6.1.2.1.2.2.1.3"
	ifPhysAddress = ".1.3.6.1.2.1.2.2.1.6"
	ifAdminStatus = ".1.3.6.1.2.1.2.2.1.7"
	ifOperStatus  = ".1.3.6.1.2.1.2.2.1.8"
	ifLastChange  = ".1.3.6.1.2.1.2.2.1.9"
	ifName        = ".1.3.6.1.2.1.31.1.1.1.1"
	ifAlias       = ".1.3.6.1.2.1.31.1.1.1.18"
	ifStackStatus = ".1.3.6.1.2.1.31.1.2.1.3"
	attachedAggID = ".1.2.840.10006.300.43.1.2.1.1.13"
)

// The tables, as problems name them.
const (
	namesTable   = "interface names"
	detailsTable = "interface details"
	layersTable  = "interface layers"
)

// readNames returns the interfaces in order of index, with only their names.
func (t *tables) readNames(ctx context.Context) []Interface {
	names, descriptions := t.byNumber(ctx, namesTable, ifName), t.byNumber(ctx, namesTable, ifDescr)
	indexes := slices.AppendSeq(slices.Collect(maps.Keys(names)), maps.Keys(descriptions))
	slices.Sort(indexes)
	indexes = slices.Compact(indexes)

	uses := map[string]int{}
	interfaces := make([]Interface, len(indexes))
	for at, index := range indexes {
		name, description := ident.Text(names[index].Octets()), ident.Text(descriptions[index].Octets())
		interfaces[at] = Interface{Index: index, Name: name, Description: description}
		uses[name]++
		if description != name {
			uses[description]++
		}
	}
	taken := map[string]int{}
	for _, i := range interfaces {
		taken[i.Name]++
	}
	for at := range interfaces {
		i := &interfaces[at]
		i.labelColumn, i.label = ifName, i.Name
		switch {
		case i.Name != "" && taken[i.Name] == 1:
		case i.Description != "" && uses[i.Description] == 1:
			i.labelColumn, i.label, i.Name = ifDescr, i.Description, i.Description
		default:
			i.Name = cmp.Or(i.Name, i.Description, "if") + "#" + strconv.Itoa(i.Index)
		}
	}
	return interfaces
}

func (t *tables) readInterfaces(ctx context.Context, inv *Inventory) {
	inv.Interfaces = t.readNames(ctx)
	oper := t.byNumber(ctx, detailsTable, ifOperStatus)
	if len(inv.Interfaces) == 0 && !t.damaged[namesTable] {
		for _, index := range slices.Sorted(maps.Keys(oper)) {
			inv.Interfaces = append(inv.Interfaces, Interface{Index: index, Name: "if#" + strconv.Itoa(index), labelColumn: ifName})
		}
	}
	admin, kinds := t.byNumber(ctx, detailsTable, ifAdminStatus), t.byNumber(ctx, detailsTable, ifType)
	macs, aliases := t.byNumber(ctx, detailsTable, ifPhysAddress), t.byNumber(ctx, detailsTable, ifAlias)
	for at := range inv.Interfaces {
		i := &inv.Interfaces[at]
		i.Type, i.State = kinds[i.Index].Int(), portState(admin[i.Index], oper[i.Index])
		i.MAC, i.Alias = ident.MAC(macs[i.Index].Octets()), ident.Text(aliases[i.Index].Octets())
	}
	inv.reindex()
}

// readLayers finds what each logical interface rides on, and the members of
// each aggregate.
func (t *tables) readLayers(ctx context.Context, inv *Inventory) {
	below := map[*Interface][]*Interface{}
	inv.below = map[int][]int{}
	for _, row := range t.rows(ctx, layersTable, ifStackStatus, 2*maxInterfaces) {
		if parts := snmp.Parts(row.Index); len(parts) == 2 {
			if upper, lower := inv.byIndex(parts[0]), inv.byIndex(parts[1]); upper != nil && lower != nil && upper != lower {
				below[upper] = append(below[upper], lower)
				inv.below[upper.Index] = append(inv.below[upper.Index], lower.Index)
			}
		}
	}
	for at := range inv.Interfaces {
		i := &inv.Interfaces[at]
		// Without a stack table, the name tells: eth0.7 rides on eth0.
		parent, unit, _ := strings.Cut(i.Name, ".")
		if lower := inv.byName(parent); lower != nil && ident.IsNumber(unit) && !lower.logical() {
			i.Beneath = parent
		} else if lower := below[i]; i.logical() && !i.aggregates() && len(lower) == 1 && !lower[0].logical() {
			i.Beneath = lower[0].Name
		}
		for _, member := range below[i] {
			if i.aggregates() && !member.aggregates() {
				member.Aggregate = i.Name
			}
		}
	}
	for index, id := range t.byNumber(ctx, layersTable, attachedAggID) {
		if member, group := inv.byIndex(index), inv.byIndex(id.Int()); member != nil && group != nil && member != group {
			member.Aggregate = group.Name
		}
	}
}

// The values of ifOperStatus. ifAdminStatus shares the first two.
const (
	statusUp             = 1
	statusDown           = 2
	statusDormant        = 5
	statusNotPresent     = 6
	statusLowerLayerDown = 7
)

func portState(admin, oper snmp.Value) PortState {
	switch status := oper.Int(); {
	case admin.Int() == statusDown && status != statusNotPresent:
		return Shut
	case status == statusUp:
		return Up
	case status == statusDown, status == statusLowerLayerDown:
		return Down
	case status == statusNotPresent:
		return Absent
	}
	return Unknown
}
