package render

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/text"
)

// Islands draws the number of pieces that the network from source falls into. The distribution may be empty.
func (p *Page) Islands(source string, links int, is *connectivity.Islands, distribution []float64, caveats []string) {
	precision := Precision{Method: is.Method, Error: &is.Error}
	p.Styled(Bold, "%s: %s, %s", source, text.Count(is.Sites, "site"), text.Count(links, "link"))
	p.meanIslands(is.Mean, is.Variance, precision)
	switch {
	case is.Fewest > 1:
		p.Styled(Bad, "It is never in one piece: there are at least %s.", text.Count(is.Fewest, "island"))
	case len(distribution) > 0 && distribution[0] > 0.5:
		p.Line("It breaks up with probability %s.", precision.Probability(floats.Sum(distribution[1:])))
	case is.Fewest == 1:
		p.Line("It stays in one piece with probability %s.", precision.slight(math.Pow(10, *is.Log10Fewest), is.Log10Fewest))
	}
	if is.Method == connectivity.Bounded {
		p.bounded(is.Error, "The mean is within "+digits(is.MeanError)+".")
	}
	p.caveats(caveats)
	p.histogram(distribution, precision)
}

// Growth draws the islands of the growth model.
func (p *Page) Growth(g *connectivity.Growth, series, down float64) {
	p.Styled(Bold, "A network grown to %s, each in series with probability %v and down with probability %s",
		text.Count(g.Links, "link"), series, text.Probability(down))
	p.meanIslands(g.Mean, g.Variance, Precision{Method: connectivity.Exact})
	p.Line("In the long run each link adds %s to the mean and %s to the variance.", amount(g.MeanPerLink), amount(g.VariancePerLink))
	mean := g.MeanPerLink * float64(g.Links)
	spread := mathext.NormalQuantile(0.975) * math.Sqrt(g.VariancePerLink*float64(g.Links))
	// With fewer islands than this, the normal limit is a poor guide.
	const enough = 30
	if mean >= enough && spread > 0 {
		p.Line("By the normal limit, 19 such networks in 20 have from about %s to %s islands.",
			amount(math.Round(mean-spread)), amount(math.Round(mean+spread)))
	}
	if len(g.Distribution) == 0 {
		p.Styled(Dim, "The whole distribution is given for up to %s.", text.Count(connectivity.MaxGrowthDistribution, "link"))
	}
	p.histogram(g.Distribution, Precision{Method: connectivity.Exact})
}

func (p *Page) meanIslands(mean, variance float64, precision Precision) {
	noun := "islands"
	if amount(mean) == "1" {
		noun = "island"
	}
	p.Line("It falls into %s %s on average, with a standard deviation of %s.",
		precision.Roughly(amount(mean)), noun, precision.Roughly(digits(math.Sqrt(variance))))
}

// histogram draws the counts that are not negligible, several to a row if there are many.
func (p *Page) histogram(distribution []float64, precision Precision) {
	const leastRows, mostRows, negligible = 4, 20, 1e-4
	first := slices.IndexFunc(distribution, func(chance float64) bool { return chance > 0 })
	if first < 0 {
		return
	}
	least, end := negligible*slices.Max(distribution), len(distribution)
	for distribution[first] < least {
		first++
	}
	for distribution[end-1] == 0 || distribution[end-1] < least && end > first+leastRows {
		end--
	}
	width := (end - first + mostRows - 1) / mostRows
	var rows []float64
	for counts := range slices.Chunk(distribution[first:end], width) {
		rows = append(rows, floats.Sum(counts))
	}
	table := NewTable(">islands", ">probability", ">or more", "")
	for i, chance := range rows {
		from, to := first+i*width, min(first+(i+1)*width, end)
		label := text.Thousands(from + 1)
		if to > from+1 {
			label += "-" + text.Thousands(to)
		}
		orMore := floats.Sum(distribution[from:])
		if before := floats.Sum(distribution[:from]); before < orMore {
			orMore = 1 - before
		}
		table.Row(label, precision.Probability(chance), precision.Probability(orMore), bar(chance/slices.Max(rows)))
	}
	p.Blank()
	p.Table(table)
}

// bounded explains an error bound on chances that are not shares of a year.
func (p *Page) bounded(bound float64, more string) {
	if bound > looseBound {
		p.Styled(Bad, "Bounded, and loosely: each probability is only proven to be within %s. %s A larger --memory-budget may help.", text.Probability(bound), more)
	} else {
		p.Styled(Warn, "Bounded, not exact: each probability is proven to be within %s. %s", text.Probability(bound), more)
	}
}

func (p *Page) caveats(caveats []string) {
	for _, caveat := range caveats {
		p.Styled(Warn, "%s", caveat)
	}
}

// digits writes three of them, or a whole number.
func digits(x float64) string {
	if x >= 100 {
		return text.Rounded(x)
	}
	return strconv.FormatFloat(x, 'g', 3, 64)
}
