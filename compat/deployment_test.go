package compat

import (
	"fmt"
	"net"
	"testing"

	"github.com/reliad/reliad/internal/testkit/lab"
)

// A deployment is the network, a broker and the two daemons.
type deployment struct {
	*network
	broker   *lab.Broker
	listener *lab.Subscriber
	// north is nil while its messages are replayed.
	north *daemon
	south *daemon
}

// deploy configures the daemons, and does not start them. With no northBinary there is no north.
func deploy(t *testing.T, n *network, northBinary, southBinary string) *deployment {
	d := &deployment{network: n, broker: lab.Mosquitto(t, "allow_anonymous true")}
	d.listener = d.broker.Subscribe("#")
	settings := fmt.Sprintf(southSettings, freeAddress(t), d.broker.URL())
	d.south = newDaemon(t, "south", southBinary, n.devicesSetting(southDevices)+settings)
	if northBinary != "" {
		d.north = newDaemon(t, "north", northBinary, n.devicesSetting(northDevices)+fmt.Sprintf(northSettings, d.broker.URL()))
	}
	return d
}

func freeAddress(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer listener.Close()
	return listener.Addr().String()
}

// latest returns the last payload on a topic, or "" if there has been none.
func (d *deployment) latest(topic string) string {
	var payload string
	for _, m := range d.listener.Messages() {
		if m.Topic == topic {
			payload = m.Payload
		}
	}
	return payload
}
