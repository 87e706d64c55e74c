package page

import (
	"testing"
	"time"

	"github.com/reliad/reliad/store"
)

func TestDeliveredIsScaledToAYearOnlyAfterAMonth(t *testing.T) {
	const day = 24 * time.Hour
	for want, totals := range map[string]store.Totals{
		"not watched yet":                   {Silent: day},
		"never cut off in 3.0 d watched":    {Up: 3 * day, Maintenance: day},
		"cut off for 6.0 s in 40 s watched": {Up: 34 * time.Second, Down: 6 * time.Second},
		"10 h a year, over 73 d watched":    {Up: 73*day - 2*time.Hour, Down: 2 * time.Hour},
	} {
		got := deliveries{{Kind: store.Site, ID: "hill"}: totals}.of("hill")
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
