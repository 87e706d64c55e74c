package graphfile_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/reliad/reliad/topology/graphfile"
)

func ExampleRead() {
	file, err := graphfile.Read(strings.NewReader("From;To;Availability\ncore;hill;99,9%\ncore;hill;99%\n"))
	if err != nil {
		log.Fatal(err)
	}
	for _, link := range file.Network.Links {
		fmt.Println(link.ID, link.Reliability.Down)
	}
	// Output:
	// core--hill 0.001
	// core--hill#2 0.01
}
