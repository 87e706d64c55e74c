package connectivity_test

import (
	"context"
	"fmt"
	"log"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/topology"
)

func ExampleAnalyze() {
	fibre, radio := topology.Unavailability(0.001), topology.Unavailability(0.01)
	net := &topology.Network{
		Nodes: []topology.Node{{ID: "core"}, {ID: "town"}, {ID: "hill"}, {ID: "farm"}},
		Links: []topology.Link{
			{ID: "core-town", A: 0, B: 1, Reliability: fibre},
			{ID: "core-hill", A: 0, B: 2, Reliability: radio},
			{ID: "town-hill", A: 1, B: 2, Reliability: radio},
			{ID: "hill-farm", A: 2, B: 3, Reliability: radio},
		},
	}
	report, err := connectivity.Analyze(context.Background(), net, []int{0}, connectivity.Options{Top: 2})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %.5f\n", report.Method, report.Disconnection)
	for _, place := range report.NarrowPlaces {
		fmt.Println(place.Links, "cuts off", place.Isolates)
	}
	// Output:
	// exact: 0.01012
	// [hill-farm] cuts off [farm]
	// [core-hill town-hill] cuts off [hill farm]
}
