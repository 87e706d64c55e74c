package snapshot_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/observe"
	"github.com/reliad/reliad/internal/output/snapshot"
)

func TestALinkSaysHowItIsKnown(t *testing.T) {
	lost := model.Condition{Verdict: observe.Down, Reason: "ospf", Loss: "OSPF lost its neighbour"}
	planned := lost
	planned.Planned = true
	for want, link := range map[string]model.Link{
		`"state":"unknown","sources":[],"reason":null,"signal_dbm":null,`: {},
		`"state":"up","sources":["port","radio"],"reason":null,"signal_dbm":-62.5,`: {
			Condition: model.Condition{Verdict: observe.Up}, Sources: []string{"port", "radio"}, Signal: new(-62.5),
		},
		`"state":"down","sources":[],"reason":"ospf","loss":"OSPF lost its neighbour","signal_dbm":null,`: {Condition: lost},
		`"state":"maintenance","sources":[],"reason":null,"signal_dbm":null,`:                             {Condition: planned},
	} {
		link.Ends[1].Node = 1
		link.Prior = estimator.Radio.Prior()
		v := &model.View{Nodes: []*model.Node{{ID: "a"}, {ID: "b"}}, Links: []*model.Link{&link}, Gateways: []int{0}}
		v.Graph = model.NewGraph(len(v.Nodes), v.Links)
		v.JudgeSites()
		got, err := json.Marshal((&snapshot.Source{View: v}).Link(0))
		if err != nil || !strings.Contains(string(got), want) {
			t.Errorf("got %s (%v), want %s", got, err, want)
		}
	}
}
