package alert

import (
	"slices"

	"github.com/reliad/reliad/internal/model"
)

// fewestStations is how many stations must be lost before their access point is a likelier cause than they are.
const fewestStations = 3

// A sector is one radio port of an access point, with the stations that share it.
type sector struct {
	at       model.End
	stations []int
}

// lostSector returns the sector of one of some links, if every link of that sector has failed
// and its access point still has a path. Otherwise it returns nil.
func (e *evaluation) lostSector(links []int) *sector {
	for _, link := range links {
		for _, end := range e.Links[link].Ends {
			if end.Port == "" || !e.Possible.Reachable(end.Node) {
				continue
			}
			if stations := e.stationsIfAllLost(end); len(stations) >= fewestStations {
				return &sector{at: end, stations: stations}
			}
		}
	}
	return nil
}

func (e *evaluation) stationsIfAllLost(at model.End) []int {
	isAtPort := func(end model.End) bool { return end.Node == at.Node && end.Port == at.Port }
	var stations []int
	for _, arc := range e.Arcs(at.Node) {
		l := e.Links[arc.Edge]
		if !slices.ContainsFunc(l.Ends[:], isAtPort) {
			continue
		}
		if !isFault(l) {
			return nil
		}
		stations = append(stations, int(arc.To))
	}
	return sortedSet(stations)
}
