package render

import (
	"fmt"
	"math"
	"strings"

	"github.com/reliad/reliad/connectivity"
	"github.com/reliad/reliad/internal/text"
	"github.com/reliad/reliad/topology"
)

// Lifetime draws how long the mission in the title lasts. The notes follow the answer at once.
func (p *Page) Lifetime(title string, l *connectivity.Lifetime, notes []string) {
	p.Styled(Bold, "%s, with no repairs", title)
	if l.MeanSeconds != nil && *l.MeanSeconds == 0 {
		p.Styled(Bad, "It is lost from the start: no path of links that can work leads there.")
		return
	}
	precision := Precision{Method: l.Method, Error: &l.Error}
	if len(l.Survival) == 1 {
		at := l.Survival[0]
		lasts, fails := survivalOf(l.Method, at)
		p.Line("It lasts %s with probability %s, and fails before then with probability %s.", text.Span(at.Seconds), lasts, fails)
	}
	switch {
	case l.MeanSeconds != nil:
		p.Line("There is an even chance that it lasts %s. On average it lasts %s.",
			precision.Roughly(text.Span(*l.MedianSeconds)), precision.Roughly(text.Span(*l.MeanSeconds)))
	case l.Early == nil && l.Method == connectivity.Exact:
		p.Styled(Good, "It never fails.")
	}
	if l.Method == connectivity.Bounded {
		p.bounded(l.Error, ranges(l))
	}
	p.caveats(notes)
	for _, warning := range l.Warnings {
		p.Styled(Warn, "Note: %s.", warning)
	}
	if len(l.Survival) > 1 {
		table := NewTable(">after", ">still connected", ">failed")
		for _, at := range l.Survival {
			lasts, fails := survivalOf(l.Method, at)
			table.Row(text.Span(at.Seconds), lasts, fails)
		}
		p.Blank()
		p.Table(table)
	}
	p.curve(l)
	p.Blank()
	if l.Early != nil {
		p.Styled(Dim, "Early on, the chance of failure by time t is about %s.", power(l.Early))
	}
	if l.Late != nil {
		p.Styled(Dim, "Very late, %s.", lateTail(l.Late))
	}
}

func survivalOf(method connectivity.Method, at connectivity.Survival) (lasts, fails string) {
	precision := Precision{Method: method, Error: &at.Error}
	if lasts = precision.slight(at.Probability, at.Log10Probability); at.Probability == 1 && at.Log10Failure != nil {
		lasts = "almost 1"
	}
	if fails = precision.slight(at.Failure, at.Log10Failure); at.Failure == 1 && at.Log10Probability != nil {
		fails = "almost 1"
	}
	return lasts, fails
}

func ranges(l *connectivity.Lifetime) string {
	if l.MeanRange == nil {
		return ""
	}
	return fmt.Sprintf("The median is from %s to %s, and the mean from %s to %s.",
		text.Span(l.MedianRange[0]), text.Span(l.MedianRange[1]), text.Span(l.MeanRange[0]), text.Span(l.MeanRange[1]))
}

func (p *Page) curve(l *connectivity.Lifetime) {
	if len(l.Curve) == 0 {
		return
	}
	chances, bound := make([]float64, len(l.Curve)), 0.0
	for i, at := range l.Curve {
		chances[i], bound = at.Probability, max(bound, at.Error)
	}
	title := "Chance of being still connected"
	if l.Method == connectivity.Bounded {
		title += ", within " + text.Probability(bound)
	}
	p.Heading(title)
	p.area(chances, l.Curve[len(l.Curve)-1].Seconds)
}

// power writes C t^D as (t / T)^D, where T is a time that a person can picture.
func power(t *connectivity.Tail) string {
	ratio := "t / " + text.Span(math.Pow(10, -t.Log10Coefficient/t.Exponent))
	if t.Exponent == 1 {
		return ratio
	}
	return "(" + ratio + ")^" + amount(t.Exponent)
}

func lateTail(t *connectivity.Tail) string {
	if t.Law == topology.Weibull {
		return "the logarithm of the chance of lasting is about -" + power(t)
	}
	c := powerOfTen(t.Log10Coefficient)
	if t.Coefficient != nil {
		c = digits(*t.Coefficient)
	}
	c = strings.TrimPrefix(c+" ", "1 ")
	if t.Law == topology.Gompertz {
		return fmt.Sprintf("the logarithm of the chance of lasting is about -%sexp(t / %s)", c, text.Span(1/t.Exponent))
	}
	return fmt.Sprintf("the chance of lasting is about %sexp(-t / %s)", c, text.Span(1/t.Exponent))
}
