package region

import (
	"cmp"

	"github.com/reliad/reliad/internal/model"
)

// merge returns what the parts say of a node together. A device that answers anyone
// is up. It is a gateway only if some part declares it one.
func (j *joinedNode) merge(parts []Part) *model.Node {
	bestState := j.refs[0]
	longestWatched := j.refs[0]
	var (
		gateway, planned bool
		name             string
	)
	for _, r := range j.refs {
		part, n := &parts[r.Part], r.node(parts)
		if stateWeight(r, parts) > stateWeight(bestState, parts) {
			bestState = r
		}
		if n.Evidence.Observed > longestWatched.node(parts).Evidence.Observed {
			longestWatched = r
		}
		gateway = gateway || (n.Gateway && !part.Report.DefaultGateway)
		planned = planned || (n.Planned && part.live())
		name = cmp.Or(name, n.Name)
	}

	n := new(*bestState.node(parts))
	n.ID = j.id
	n.Name = cmp.Or(n.Name, name)
	n.Site = "" // it is judged anew, in the whole
	n.Gateway = gateway
	n.Planned = planned
	n.Prior = parts[longestWatched.Part].Report.RouterPrior
	n.Evidence = longestWatched.node(parts).Evidence
	n.Experience = j.experience(parts)

	part := &parts[bestState.Part]
	if !part.own() {
		n.Region = part.Name
		n.Polls = model.NoPolls()
	}
	if !part.live() {
		n.State = model.DeviceUnknown
		n.Error = ""
	}
	return n
}

// stateWeight says how much one part's word on a device's state counts. A better
// standing counts for more, and between equals an answer beats silence.
func stateWeight(r ref, parts []Part) int {
	part, n := &parts[r.Part], r.node(parts)
	switch {
	case !n.Polled:
		return 0
	case !part.live() || n.State == model.DeviceUnknown:
		return 1
	case n.State == model.DeviceSilent:
		return 2 * int(part.Standing)
	}
	return 2*int(part.Standing) + 1
}
