package history

import (
	"fmt"
	"strconv"

	"github.com/reliad/reliad/estimator"
	"github.com/reliad/reliad/internal/output/render"
	"github.com/reliad/reliad/internal/text"
	"github.com/reliad/reliad/topology"
)

// Verdict says in a sentence which links are wearing out.
func (l *Lives) Verdict(names *render.Names) string {
	var wearing []string
	judged := 0
	for _, life := range l.Links {
		if life.WearingOut {
			wearing = append(wearing, names.Link(life.ID))
		}
		if life.Failures >= estimator.LeastFailures {
			judged++
		}
	}
	const listed = 4
	switch {
	case len(wearing) > 0:
		return "Wearing out: " + text.List(wearing, listed) + "."
	case judged == 0:
		return fmt.Sprintf("No link has yet failed the %d times that it takes to tell whether it is wearing out.", estimator.LeastFailures)
	}
	return fmt.Sprintf("No sign of wearing out in the %s with enough failures to tell.", text.Count(judged, "link"))
}

// Draw lists the links whose life is not exponential.
func (l *Lives) Draw(page *render.Page, names *render.Names) {
	table, found := render.NewTable("link", "life", ">scale", ">shape", ">failures", ">up for", ""), false
	for _, life := range l.Links {
		if life.Law == topology.Exponential {
			continue
		}
		style, meaning := render.Plain, "fails soon after a repair"
		if found = true; life.WearingOut {
			style, meaning = render.Warn, "wearing out"
		}
		table.StyledRow(style, names.Link(life.ID), string(life.Law), text.Span(life.ScaleSeconds),
			strconv.FormatFloat(life.Shape, 'g', 3, 64), text.Thousands(life.Failures), text.Span(life.AgeSeconds), meaning)
	}
	if found {
		page.Heading("Links whose risk changes with their time up")
		page.Table(table)
	}
}
