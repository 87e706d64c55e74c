package graphfile

import (
	"math"
	"net/url"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/reliad/reliad/internal/text"
	"github.com/reliad/reliad/topology"
)

// An entry holds the fields of a link or a node as they are written. Those that
// have their default are empty.
type entry [fieldCount]string

// A describer turns a File into entries, for every format that is written.
type describer struct {
	*File
	gateways map[int]bool
	risks    []string
}

func describe(f *File) describer {
	d := describer{File: f, gateways: map[int]bool{}}
	for _, v := range f.Gateways {
		d.gateways[v] = true
	}
	for _, risk := range f.Network.Risks {
		d.risks = append(d.risks, riskEntry(risk))
	}
	return d
}

func (d describer) node(v int) (e entry) {
	node := &d.Network.Nodes[v]
	e[fieldLabel] = node.Label
	e.setReliability(node.Reliability)
	if d.gateways[v] {
		e[fieldGateway] = "true"
	}
	if node.Junction {
		e[fieldJunction] = "true"
	}
	if p := node.Position; p != nil && p.Geographic {
		e[fieldLongitude], e[fieldLatitude] = number(p.X), number(p.Y)
	} else if p != nil {
		e[fieldX], e[fieldY] = number(p.X), number(p.Y)
	}
	return e
}

// link leaves out the ends, which each format writes in its own way.
func (d describer) link(i int) (e entry) {
	link := &d.Network.Links[i]
	e[fieldName], e[fieldAPort], e[fieldBPort] = link.ID, link.APort, link.BPort
	if i < len(d.States) {
		e[fieldState] = d.States[i]
	}
	e.setReliability(link.Reliability)
	for _, risk := range link.Risks {
		e[fieldRisk] = strings.TrimPrefix(e[fieldRisk]+" "+d.risks[risk], " ")
	}
	if link.Traits == nil {
		return e
	}
	for i, amount := range amountsOf(link.Traits) {
		if *amount != 1 {
			e[fieldLength+field(i)] = number(*amount)
		}
	}
	if life := link.Traits.Life; life.Scale != 0 {
		e[fieldLife], e[fieldScale] = string(life.Law), duration(life.Scale)
		if life.Shape != 0 {
			e[fieldShape] = number(life.Shape)
		}
	}
	return e
}

// fieldsIn lists the fields that any of count entries has.
func fieldsIn(count int, entryAt func(int) entry) []field {
	var used [fieldCount]bool
	for i := range count {
		for f, value := range entryAt(i) {
			used[f] = used[f] || value != ""
		}
	}
	var list []field
	for f := range fieldCount {
		if used[f] {
			list = append(list, f)
		}
	}
	return list
}

func (e *entry) setReliability(r topology.Reliability) {
	const nearlyDead = 1e-6 // from here on, 1 - unavailability has too few digits
	if r.Up > 0 && r.Up < nearlyDead {
		e[fieldAvailability] = number(r.Up)
	} else if r.Stated() {
		e[fieldUnavailability] = number(r.Down)
	}
	if r.FailureRate > 0 {
		e[fieldMTBF] = duration(1 / r.FailureRate)
		if r.Up > 0 {
			e[fieldMTTR] = duration(r.Down / r.Up / r.FailureRate)
		}
	}
}

// riskEntry returns NAME, NAME=Q or NAME=Q@MTBF, with the name percent-encoded
// if it would not be read back otherwise.
func riskEntry(risk topology.Risk) string {
	written := risk.ID
	if strings.ContainsAny(written, "=%,;") || strings.ContainsFunc(written, unicode.IsSpace) {
		written = strings.ReplaceAll(url.PathEscape(written), "=", "%3D")
	}
	if r := risk.Reliability; r.Stated() {
		if written += "=" + number(r.Down); r.FailureRate > 0 {
			written += "@" + duration(1/r.FailureRate)
		}
	}
	return written
}

func number(x float64) string {
	if size := math.Abs(x); size >= 1e-4 && size < 1e15 {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// duration writes seconds as they were probably typed, if only rounding has changed them.
func duration(seconds float64) string {
	if whole := math.Round(seconds); whole >= 1 && whole < 9e9 && math.Abs(seconds-whole) <= 1e-15*whole {
		return text.Duration(time.Duration(whole) * time.Second)
	}
	return number(seconds) + "s"
}
