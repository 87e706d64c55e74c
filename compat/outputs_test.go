package compat

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
)

// eastReport is from a region that has stopped. It has what takes months to bring about in a real one.
const eastReport = `{"type": "NetworkGraph", "protocol": "reliad", "version": "1",
"properties": {"heartbeat_seconds": 1, "router_prior_seconds": [31557600, 3600],
  "suspected_risks": [{"links": [0, 1], "together": 3, "expected": 0.001}]},
"nodes": [{"id": "quay", "properties": {"state": "up", "polled": true}}, {"id": "pier", "properties": {"state": "up", "polled": true}}],
"links": [
  {"source": "quay", "target": "pier", "properties": {"name": "one", "a_port": "1", "b_port": "1", "kind": "fibre", "state": "up", "working": true, "prior_seconds": [31557600, 3600]}},
  {"source": "quay", "target": "pier", "properties": {"name": "two", "a_port": "2", "b_port": "2", "kind": "fibre", "state": "up", "working": true, "prior_seconds": [31557600, 3600]}}]}`

var (
	queries = []string{
		"status --json", "check --json", "check --site farm --json", "check --site lake --warning 100% --critical 100% --json",
		"history --json", "history farm --since 1h --json", "history --csv", "history --csv --outages",
		"maintenance --json", "export --json", "analyze --now --json", "lifetime --at 30d --json",
	}
	socketRoutes = []string{"/v1/status", "/v1/network", "/v1/history?subject=farm&since=1h&until=0s", "/v1/history", "/v1/lives", "/v1/backup", "/metrics"}
	pageRoutes   = []string{
		"/", "/page.css", "/page.js", "/camera.js", "/icon.svg", "/legend", "/view", "/metrics",
		"/detail?site=farm", "/detail?link=core:to-farm--farm:to-core",
	}
)

// checkOutputs checks all that the daemons give out, once the scenes have left
// them with every kind of trouble.
func checkOutputs(t *testing.T, r release, d *deployment) {
	d.listener.Retain("reliad/east/network", eastReport)
	d.listener.Retain("reliad/east/status", "offline")
	d.listener.Retain("reliad/west/network", "not a report")
	// A risk that matches no link is listed among the daemon's problems.
	d.south.settings += "risks: [{name: mast, links: [nowhere], mtbf: 10y, mttr: 2d}]\n"
	d.south.configure(t, pollInterval, snmpTimeout)
	output(t, d.south.command("reload"))

	r.awaitFile(t, "queries.txt", func() facts { return observeQueries(t, d.south) })
	r.awaitFile(t, "routes.txt", func() facts { return observeRoutes(t, d.south) })
	r.awaitFile(t, "metrics.txt", func() facts {
		return metricFacts(request(t, d.south.socket, http.MethodGet, socketURL+"/metrics").body)
	})
	retained := d.broker.Subscribe("#")
	r.awaitFile(t, "topics.txt", func() facts { return topicFacts(t, d.listener.Messages(), retained.Messages()) })
	r.check(t, "actions.txt", observeActions(t, d))

	d.north.stop(t)
	r.awaitFile(t, "region-offline.txt", func() facts {
		observed := d.south.status(t).conclusions()
		return facts{
			"north's status topic": d.latest(northTopics + "status"),
			"region north":         observed["region north"],
			"device core":          observed["device core"],
		}
	})
}

func observeQueries(t *testing.T, d *daemon) facts {
	f := facts{}
	for _, line := range queries {
		got := d.reliad(t, strings.Fields(line)...)
		f.addCommand(t, line, got)
		if strings.HasPrefix(line, "check") && got.stdout != "" {
			f.addPerformanceData(t, line, got.stdout)
		}
	}
	return f
}

// addPerformanceData adds the labels under which Nagios graphs a check's figures.
func (f facts) addPerformanceData(t *testing.T, line, document string) {
	check := decode[struct {
		Performance []string `json:"performance"`
	}](t, document)
	for _, figure := range check.Performance {
		label, _, _ := strings.Cut(figure, "=")
		f["performance data "+label+" of "+line] = present
	}
}

func observeRoutes(t *testing.T, d *daemon) facts {
	f := facts{}
	for _, route := range socketRoutes {
		f.addResponse(t, "socket GET "+route, request(t, d.socket, http.MethodGet, socketURL+route))
	}
	page := strings.TrimSuffix(d.status(t).Page, "/")
	if page == "" {
		return f
	}
	for _, route := range pageRoutes {
		f.addResponse(t, "page GET "+route, request(t, http.DefaultClient, http.MethodGet, page+route))
	}
	return f
}

func (f facts) addResponse(t *testing.T, route string, got response) {
	mediaType, _, _ := strings.Cut(got.contentType, ";")
	f[route] = fmt.Sprint(got.code, " ", mediaType)
	if mediaType == "application/json" {
		path, _, _ := strings.Cut(route, "?")
		f.addShape(t, path, got.body)
	}
}

// observeActions runs the commands and routes that change something, or that ask a device.
func observeActions(t *testing.T, d *deployment) facts {
	f := facts{}
	// The lines are recorded, so names in capitals stand in them for the addresses.
	var pairs []string
	for name, address := range d.addresses {
		pairs = append(pairs, strings.ToUpper(name), address)
	}
	addresses := strings.NewReplacer(pairs...)
	for _, line := range []string{
		"maintenance start mill--dam --for 1h --json", "maintenance stop mill--dam --json",
		"maintenance start hill --for 1h --json", "maintenance stop hill --json", "maintenance stop nowhere --json",
		"forget dam--lake --json", "backup copy.db --json", "reload --json", "validate --config reliad.yaml --json",
		"probe CORE --json", "probe FARM --json", "probe RADIO --ignore cabin --json", "probe TOWER --timeout 100ms --json",
		"init CORE HILL TOWER --config first.yaml --json",
	} {
		f.addCommand(t, line, d.south.reliad(t, strings.Fields(addresses.Replace(line))...))
	}
	for _, route := range []string{
		"/v1/maintenance/start?subject=mill--dam&for=4h", "/v1/maintenance/stop?subject=mill--dam",
		"/v1/forget?subject=dam--weir", "/v1/forget?subject=nowhere", "/v1/reload",
	} {
		f.addResponse(t, "socket POST "+route, request(t, d.south.socket, http.MethodPost, socketURL+route))
	}
	return f
}
