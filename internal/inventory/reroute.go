package inventory

import (
	"slices"

	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/sorting"
)

// Reroute works out anew which links each adjacency runs over, if that may have changed, and
// keeps one link for each path that only adjacencies show. It takes the layers from the
// lowest up, so that a path is one link however many layers see it. It waits for the first
// survey, which says which devices are polled.
func (inv *Inventory) Reroute() {
	if !inv.adjacencies.routesOutdated || !inv.surveyed {
		return
	}
	inv.adjacencies.dropRecabled()
	r := &rerouting{inv: inv, settled: map[*Link]bool{}}
	r.finder = &routeFinder{
		usable:   func(l *Link) bool { return !l.FeedOnly() && (!l.Derived() || r.settled[l]) },
		speakers: speakersOf(inv.adjacencies.all),
	}
	for _, inTurn := range []func(*Adjacency) bool{isRadioHop, isOtherNeighbor, isRouted} {
		var unexplained []*Adjacency
		for _, a := range inv.adjacencies.all {
			if a.makesLinks() && inTurn(a) && !r.explain(a) {
				unexplained = append(unexplained, a)
			}
		}
		r.linkUp(newPlan(inv, r.finder, unexplained))
	}
	for _, a := range inv.adjacencies.all {
		if !a.makesLinks() {
			r.explain(a)
		}
	}
	r.retireUnsettled()
	r.indexRoutes()
	inv.adjacencies.routesOutdated = false
}

// A rerouting is one run of Reroute.
type rerouting struct {
	inv    *Inventory
	finder *routeFinder
	// settled holds the derived links that some adjacency has been found to need.
	settled map[*Link]bool
}

func isRadioHop(a *Adjacency) bool { return a.Source.SharedPorts }
func isRouted(a *Adjacency) bool   { return a.Source.Layer == observe.RoutingLayer && !isRadioHop(a) }

func isOtherNeighbor(a *Adjacency) bool { return !isRadioHop(a) && !isRouted(a) }

// explain finds an adjacency's route over the links that are settled so far, and reports whether there is one.
func (r *rerouting) explain(a *Adjacency) (explained bool) {
	for side := range a.Ends {
		end := &a.Ends[side]
		// A link that has aged out may have been recabled, so it shows nothing of a new neighbour.
		onPort := func(e *End) bool {
			current := e.Link.inLatestSurvey() || e.Link.Derived()
			return current && r.finder.usable(e.Link) && e.shares(&end.Attachment)
		}
		if !end.Beyond && a.makesLinks() && slices.ContainsFunc(end.Device.Ends, onPort) {
			end.Beyond = true
			r.inv.listener.AdjacenciesChanged(a.Ends[0].Device)
		}
	}
	a.Route, explained = r.finder.find(a)
	return explained || r.isAlias(a)
}

// isAlias reports whether a bridge that nothing else knows of is on a port whose neighbour is known. It
// is then that neighbour under another MAC, as a switch may use one for LLDP and one for spanning tree.
func (r *rerouting) isAlias(a *Adjacency) bool {
	far := a.Ends[1].Device
	if !isOtherNeighbor(a) || a.Relayed || far == nil || far.Polled || r.finder.beyond(&a.Ends[0]) == nil {
		return false
	}
	return !slices.ContainsFunc(far.Ends, func(e *End) bool { return r.finder.usable(e.Link) })
}

// retireUnsettled removes the links that no adjacency needs any longer, and the devices that were known only for them.
func (r *rerouting) retireUnsettled() {
	var retired []*Link
	for _, l := range r.inv.links {
		if l.Derived() && !r.settled[l] {
			retired = append(retired, l)
		}
	}
	sorting.Sort(retired, compareLinks)
	for _, l := range retired {
		r.inv.detach(l)
		r.inv.listener.LinkRetired(l)
	}
	for _, l := range retired {
		r.inv.prune(l.Ends[0].Device)
		r.inv.prune(l.Ends[1].Device)
	}
}

// indexRoutes tells each link which adjacencies run over it.
func (r *rerouting) indexRoutes() {
	over := map[*Link][]*Adjacency{}
	for _, a := range r.inv.adjacencies.all {
		for l := range a.Route.Links {
			over[l] = append(over[l], a)
		}
	}
	for _, l := range r.inv.links {
		if len(l.Adjacencies) > 0 || len(over[l]) > 0 || len(r.inv.adjacencies.all) == 0 {
			l.Adjacencies = over[l]
			r.inv.listener.LinkRerouted(l)
		}
	}
}

// linkUp gives each path of a plan its links, and each of its adjacencies a route. A
// link that exists already is kept, with its history.
func (r *rerouting) linkUp(p *plan) {
	// Exact matches go first, so that parallel links do not take each other's place.
	for _, exact := range []bool{true, false} {
		for _, wanted := range p.links {
			if wanted.link == nil {
				wanted.link = findDerived(wanted.ends, r.settled, exact)
			}
			if wanted.link != nil {
				r.settled[wanted.link] = true
			}
		}
	}
	for _, wanted := range p.links {
		if wanted.link == nil {
			wanted.link = r.addDerived(wanted)
			r.settled[wanted.link] = true
		} else {
			r.updateDerived(wanted)
		}
		wanted.link.ListedDoubt = ""
		if wanted.inferred {
			wanted.link.ListedDoubt = observe.Inferred
		}
	}
	p.assignRoutes()
}

// findDerived returns a link that only adjacencies show, that is not spoken for, and that joins two attachments.
func findDerived(ends [2]*Attachment, settled map[*Link]bool, exact bool) *Link {
	if ends[1].Device == nil {
		return nil // the segment is new
	}
	fits := func(e *End, wanted *Attachment) bool {
		mayBeRespelt := !exact && (!e.verified() || !wanted.verified() || e.shares(wanted))
		return e.Device == wanted.Device && (e.Port == wanted.Port || mayBeRespelt)
	}
	near, far := ends[0], ends[1]
	if len(far.Device.Ends) < len(near.Device.Ends) {
		near, far = far, near
	}
	for _, e := range near.Device.Ends {
		if e.Link.Derived() && !settled[e.Link] && fits(e, near) && fits(e.Far(), far) {
			return e.Link
		}
	}
	return nil
}

func (r *rerouting) addDerived(wanted *plannedLink) *Link {
	near, far := wanted.ends[0], wanted.ends[1]
	if far.Device == nil {
		id := "segment@" + near.Device.ID + ":" + near.Port
		for r.inv.devices[id] != nil {
			id += "'"
		}
		r.inv.admit(observe.Device{ID: id, Junction: true})
		far.Device = r.inv.devices[id]
	}
	l := r.inv.newLink([2]observe.Endpoint{near.Endpoint(), far.Endpoint()})
	r.inv.label(l)
	r.inv.listener.LinkAdded(l)
	return l
}

func (r *rerouting) updateDerived(wanted *plannedLink) {
	changed := false
	for _, attachment := range wanted.ends {
		e := wanted.link.endAt(attachment.Device)
		saysMore := attachment.verified() || (!e.verified() && e.Port == "")
		if saysMore && !e.equal(attachment) {
			e.Attachment = *attachment
			changed = true
		}
	}
	if changed {
		r.inv.relabel(wanted.link)
	}
}
