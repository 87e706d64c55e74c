package config

import (
	"maps"
	"slices"

	"github.com/reliad/reliad/topology"
)

// A Risk is something that takes several links down at once.
type Risk struct {
	Name string
	// Links are named as in commands. A device stands for all its links.
	Links       []string
	Reliability topology.Reliability
}

func (r *Risk) read(v value) error {
	var (
		times          Prior
		unavailability float64
	)
	known := times.keys()
	maps.Copy(known, keys{
		"name":           parsed(&r.Name, parseName),
		"links":          list(&r.Links, parseName),
		"unavailability": parsed(&unavailability, parseProbability),
	})
	given, err := v.mapping(known)
	if err != nil {
		return err
	}
	_, stated := given["unavailability"]
	switch {
	case r.Name == "":
		return v.errorf("name is missing")
	case len(r.Links) == 0:
		return v.errorf("the risk %q has no links; list them by id or as DEVICE:PORT", r.Name)
	case stated && times != Prior{}:
		return v.errorf("the risk %q has both unavailability and mean times; give one or the other", r.Name)
	case stated:
		r.Reliability = topology.Unavailability(unavailability)
	case times.MTBF == 0 || times.MTTR == 0:
		return v.errorf("the risk %q has no probability; give mtbf and mttr, or unavailability", r.Name)
	default:
		r.Reliability = topology.MeanTimes(times.MTBF.Seconds(), times.MTTR.Seconds())
	}
	return nil
}

func (c *Config) readRisks(risks value) error {
	return risks.each(func(v value) error {
		var r Risk
		if err := r.read(v); err != nil {
			return err
		}
		if slices.ContainsFunc(c.Risks, func(other Risk) bool { return other.Name == r.Name }) {
			return v.errorf("the risk %q is already listed", r.Name)
		}
		c.Risks = append(c.Risks, r)
		return nil
	})
}
