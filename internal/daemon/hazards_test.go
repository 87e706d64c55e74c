package daemon_test

import (
	"slices"
	"testing"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/output/snapshot"
)

func TestRoutersAndRisksReachTheReportsOnAReload(t *testing.T) {
	t.Parallel()
	r := newRig(t, ring...)
	r.configure("")
	r.start()
	if s := r.awaitWell(4); s.LongRun.Sites[0].CutOff != 0 {
		t.Errorf("the gateway can be cut off: %+v", s.LongRun.Sites[0])
	}

	r.configure("estimates: {router_failures: true}\nrisks: [{name: duct, links: [a:to-b, a:to-d, a:to-z], unavailability: 1%}]")
	r.hangUp()
	s := r.await("the duct and the routers' intervals", func(s *snapshot.Status) bool {
		interval := s.LongRun.Sites[0].CutOffInterval
		return !s.Analyzing && s.LongRun.Disconnection > 0.01 && interval != nil && interval[1] > 0
	})
	places := s.LongRun.NarrowPlaces
	if !slices.Equal(places[0].Risks, []string{"duct"}) || len(places[0].Isolates) != 3 ||
		!slices.ContainsFunc(places, func(p connectivity.NarrowPlace) bool {
			return slices.Equal(p.Nodes, []string{"a"}) && len(p.Isolates) == 4
		}) {
		t.Errorf("got %+v", places)
	}
	if !troubled("risks")(s) {
		t.Errorf("a:to-z is not among the problems: %+v", s.Problems)
	}

	r.Device("c").PowerOff()
	r.await("the silence", func(s *snapshot.Status) bool { return s.Devices[2].State == model.DeviceSilent })
	r.Device("c").PowerOn()
	r.await("c's estimate to rise", func(s *snapshot.Status) bool {
		return s.Devices[2].Failures == 1 && s.Devices[1].Failures == 0 && s.Devices[2].Unavailability > s.Devices[1].Unavailability
	})
}
