package forecast

// addCommonCauses corrects the sites that have several paths for failures that are not independent.
// A storm cuts a ring in two places far more often than chance would, and leaves the links of
// the sites between them up. Poor links, for their part, are often all down at a site by chance
// alone, which is no outage of the site's. Both show as the gap between the time that a site was
// cut off and that which its own outages and independent failures explain.
//
// The gap is weighed like any other experience. independent has each node's figure without it.
// It returns the gaps in the Record, though it takes another daemon's where that has watched longer.
func (m *model) addCommonCauses(independent []float64) (own []Gap) {
	record := m.in.Record
	past := func(v int) float64 { return max(record.cutOff[v].share(), record.Sites[v].share()) }
	expected := func(v int) float64 { return independent[v] }

	own = make([]Gap, len(m.nodes))
	gaps := make([]Gap, len(m.nodes))
	var sites []int
	var sum, watched float64
	for _, v := range m.order {
		if !m.meshed[v] || !m.isSite(v) {
			continue
		}
		sites = append(sites, v)
		byChance := without(m.beyondEntry(v, expected), m.own(v))
		seen := max(m.beyondEntry(v, past), 0)
		own[v] = Gap{Seconds: record.cutOff[v].Seconds, Share: seen - either(record.Sites[v].share(), byChance)}
		own[v].Outages = m.unexplainedOutages(v)
		gaps[v] = own[v]
		if m.in.Sites[v].Elsewhere.Gap.Seconds > own[v].Seconds {
			gaps[v] = m.in.Sites[v].Elsewhere.Gap
		}
		sum += gaps[v].Share * gaps[v].Seconds
		watched += gaps[v].Seconds
	}

	mean := sum / (watched + priorSeconds)
	for _, v := range sites {
		seconds := gaps[v].Seconds
		weight := m.nodes[v].pool.weightBeside(seconds, gaps[v].Outages)
		m.common[v] = (seconds*gaps[v].Share + weight*mean) / (seconds + weight)
		m.commonIsLearnt[v] = seconds > weight && m.common[v] > m.own(v)
	}
	return own
}

func (m *model) unexplainedOutages(v int) float64 {
	record := m.in.Record
	outages := record.cutOff[v].Outages - record.Sites[v].Outages
	if m.entry[v] != none {
		outages -= record.cutOff[m.entry[v]].Outages
	}
	return max(outages, 0)
}
