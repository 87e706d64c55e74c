// Package estimator learns how often a link or router fails, and how long it
// takes to repair, from the time that it was seen up and down.
//
// Failures and repairs are two Poisson processes, each with a gamma prior on
// its rate. Gather [Evidence], then pass it to [Prior.Update]. The package has
// no clock: the caller says how much time has passed.
package estimator

import "time"

const (
	day  = 24 * time.Hour
	year = 8766 * time.Hour
)

// A Prior is what is believed before anything has been seen. It weighs as much
// as one failure after MTBF of up time, and one repair that took MTTR.
type Prior struct {
	// MTBF is the mean up time between failures, and MTTR the mean time to
	// repair. Both must be positive.
	MTBF, MTTR time.Duration
}

// A Kind is a class of things that fail alike.
type Kind string

// The kinds.
const (
	Fibre    Kind = "fibre"
	Copper   Kind = "copper"
	Radio    Kind = "radio"
	Cellular Kind = "cellular"
	Tunnel   Kind = "tunnel"
	// Other is a link whose medium is not known.
	Other Kind = "other"
	// Router is a device rather than a link.
	Router Kind = "router"
)

// Kinds returns every kind.
func Kinds() []Kind { return []Kind{Fibre, Copper, Radio, Cellular, Tunnel, Other, Router} }

// Prior returns the default prior of the kind. An unknown kind has that of Other.
func (k Kind) Prior() Prior {
	switch k {
	case Fibre:
		return Prior{MTBF: 2 * year, MTTR: 12 * time.Hour}
	case Copper:
		return Prior{MTBF: year, MTTR: 8 * time.Hour}
	case Radio:
		return Prior{MTBF: 30 * day, MTTR: 2 * time.Hour}
	case Cellular:
		return Prior{MTBF: 6 * day, MTTR: time.Hour}
	case Tunnel:
		return Prior{MTBF: 10 * day, MTTR: time.Hour}
	case Router:
		return Prior{MTBF: year, MTTR: time.Hour}
	default:
		return Prior{MTBF: 180 * day, MTTR: 4 * time.Hour}
	}
}

// KindOf returns the kind of a link from the IANA ifType of its ends. Where
// they differ, the less reliable kind wins. Ethernet says nothing of the medium,
// since fibre, copper and outdoor radios all present it, and gives Other.
func KindOf(ifTypes ...int) Kind {
	worst, worstOdds := Other, 0.0
	for _, ifType := range ifTypes {
		kind := kindOfPort(ifType)
		prior := kind.Prior()
		if odds := prior.MTTR.Seconds() / prior.MTBF.Seconds(); kind != Other && odds > worstOdds {
			worst, worstOdds = kind, odds
		}
	}
	return worst
}

func kindOfPort(ifType int) Kind {
	switch ifType {
	case 15, 39, 56, 171, 195, 196, 250, 266: // FDDI, SONET, Fibre Channel, POS, optical channel and transport, GPON, EPON
		return Fibre
	case 18, 19, 30, 94, 95, 96, 97, 127, 169, 174, 230, 238, 251, 279: // T1, E1, T3, DSL, DOCSIS, power line, G.fast
		return Copper
	case 71, 157, 180, 181, 182, 184, 188, 237, 252, 259: // 802.11, fixed wireless, 802.16, 802.15.4
		return Radio
	case 243, 244: // 3GPP, 3GPP2
		return Cellular
	case 131, 150, 215: // tunnel, MPLS tunnel, 6to4
		return Tunnel
	default:
		return Other
	}
}
