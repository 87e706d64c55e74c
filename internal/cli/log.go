package cli

import (
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/reliad/reliad/internal/outagelog"
)

const logHelp = `LOG is CSV or xlsx with the columns link, start and end (or duration), and maybe
state: down, maintenance or unknown. A link is up for the rest of the period.
What "reliad history --csv --outages" prints is a LOG. Give - for standard input.`

const skipUnknownHelp = "leave out the rows that name no link, instead of stopping at the first"

// registerLogFlags adds the flags that say what a LOG may leave unsaid.
func registerLogFlags(cmd *cobra.Command, options *outagelog.Options) {
	zone := typedFlag(&options.Zone, "zone", outagelog.ParseZone, (*time.Location).String)
	cmd.Flags().Var(zone, "timezone", "the zone of times that state none, such as Europe/Berlin, UTC or +02:00 (default local)")
	choiceFlag(cmd, &options.Order, "date-order", "how to read 01/02/26, if the log does not show it",
		outagelog.DayFirst, outagelog.MonthFirst, outagelog.YearFirst)
}

// readLog reads the LOG at a path, and warns of what it assumed. Source names it in messages.
func (a *app) readLog(path string, options outagelog.Options) (log *outagelog.Log, source string, err error) {
	file := a.stdin
	source = "standard input"
	var size int64
	if path != "-" {
		opened, err := os.Open(path)
		if err != nil {
			return nil, path, err
		}
		defer func() { _ = opened.Close() }() // it was only read
		if info, err := opened.Stat(); err == nil {
			size = info.Size()
		}
		file = opened
		source = path
	}

	a.progress.Begin("Reading the log")
	options.Progress = a.progress.Set
	log, err = outagelog.Read(file, size, options)
	if err != nil {
		return nil, source, fmt.Errorf("%s: %w", source, err)
	}
	for _, note := range log.Notes {
		a.warnf("%s: %s", source, note)
	}
	return log, source, nil
}
