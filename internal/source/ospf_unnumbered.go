package source

import (
	"context"
	"slices"
	"strconv"

	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/snmp"
)

// unnumberedLinks holds a router's ports towards neighbours that are on none of its
// subnets. FRR's neighbour table gives no ifIndex for these, and only one row for several
// links to one neighbour. The router's own advertisement has them all.
type unnumberedLinks struct {
	// spfRuns is as it was when the advertisement was read. It moves when that changes.
	spfRuns []snmp.Row
	// advertised holds the ifIndexes that it lists, by the neighbour's id. It is nil if
	// it could not be read.
	advertised map[string][]int
	// known holds those that it last listed for each neighbour, and parallel says that
	// they have been more than one.
	known    map[string][]int
	parallel map[string]bool
}

// placeUnnumbered gives a neighbour whose port is not known a row for each of its links.
func (r *routingRead) placeUnnumbered(ctx context.Context, self string, found []adjacency) []adjacency {
	unplaced := func(a adjacency) bool { return a.ifIndex == 0 }
	if self == "" || r.failed() || !slices.ContainsFunc(found, unplaced) {
		return found
	}
	u := &r.table.routing.unnumbered
	r.readOwnAdvertisement(ctx, self, u)

	placed := make([]adjacency, 0, len(found))
	for _, a := range found {
		ports := u.advertised[a.routerID]
		switch {
		case !unplaced(a) || len(u.known[a.routerID]) == 0:
			placed = append(placed, a)
			continue
		case len(ports) > 0 && u.parallel[a.routerID]:
			a.state = observe.Up // whichever of the links the row is about
		case len(ports) == 0 && u.advertised != nil:
			a.state = observe.Down // it carries no routes until it is advertised
		}
		key := a.key
		for _, a.ifIndex = range u.known[a.routerID] {
			if len(placed) < 2*maxAdjacencies {
				a.key = key + "%" + strconv.Itoa(a.ifIndex)
				placed = append(placed, a)
			}
		}
	}
	return placed
}

// readOwnAdvertisement brings u up to date, if the routes or the neighbours have changed.
func (r *routingRead) readOwnAdvertisement(ctx context.Context, self string, u *unnumberedLinks) {
	spfRuns, err := r.Watch(ctx, ospfSpfRuns, maxAreas)
	r.note(err)
	watched := &r.table.watched
	_, current := watched.details[ospfLsdbAdvertisement]
	if r.failed() || (current && slices.Equal(spfRuns, u.spfRuns)) {
		return
	}
	var advertised map[string][]int
	for _, area := range areasOf(spfRuns) {
		var value snmp.Value
		err := r.request(ctx, func(ctx context.Context) (err error) {
			value, err = r.session.GetLong(ctx, ospfLsdbAdvertisement+"."+area+".1."+self+"."+self)
			return err
		})
		if err != nil {
			r.note(err)
			return
		}
		own, ok := parseAdvertisement(value.Octets())
		if ok && advertised == nil {
			advertised = map[string][]int{}
		}
		for _, link := range own.links {
			if ifIndex := r.unnumberedPort(link); ifIndex != 0 {
				id := quadText(link.id)
				advertised[id] = append(advertised[id], ifIndex)
			}
		}
	}
	watched.keep(ospfLsdbAdvertisement, detail{})
	u.spfRuns = spfRuns
	u.remember(advertised)
}

// unnumberedPort returns the ifIndex of one of the router's own links that has no subnet, or 0.
func (d *Device) unnumberedPort(link routerLink) int {
	if link.kind != pointToPointLink {
		return 0
	}
	if link.unnumbered() {
		return int(link.data)
	}
	// A link may also have a host address at each end.
	for _, subnet := range d.Profile.subnets {
		port := d.Profile.ports[subnet.Index]
		if subnet.Prefix.Addr() == quad(link.data) && subnet.Prefix.IsSingleIP() && port != nil && port.role != loopbackRole {
			return subnet.Index
		}
	}
	return 0
}

func (u *unnumberedLinks) remember(advertised map[string][]int) {
	u.advertised = advertised
	if u.known == nil || len(u.known) > maxAdjacencies {
		u.known = map[string][]int{}
		u.parallel = map[string]bool{}
	}
	for id, ports := range advertised {
		u.known[id] = ports
		if len(ports) > 1 {
			u.parallel[id] = true
		}
	}
}
