package outagelog

import (
	"strings"
	"testing"
	"time"

	"github.com/reliad/reliad/internal/model"
)

// review reviews the rows for 2025, on the first day of 2026.
func review(t *testing.T, rows string) *Review {
	t.Helper()
	links := []model.Names{{ID: "x", Aliases: []string{"a--b"}}, {ID: "y"}}
	period := periodOf(at(t, "2025-01-01T00:00:00Z"), at(t, "2026-01-01T00:00:00Z"))
	r, err := mustRead(t, "link,start,end,state\n"+rows, Options{}).Review(links, period, period.Until.Add(time.Hour))
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestARowThatCannotBeTrueIsDoubted(t *testing.T) {
	const open = "x,2025-03-01,N/A\n"
	const over = "line 2: the row has no end, but line 3 shows"
	for rows, want := range map[string]string{
		open + "a--b,2025-03-11,2025-03-12":     over,
		open + "x,2025-03-01,2025-03-02":        over,
		open + "x,2025-03-11":                   over,
		open + "x,2025-03-11,2025-03-12,up":     over,
		"x,2025-03-11,2025-03-12\n" + open:      "line 3: the row has no end, but line 2 shows",
		"x,2024-03-01\nx,2024-04-01,2024-04-02": over,
		"x,2025-03-01,2052-03-01":               "line 2: 2052-03-01T00:00:00Z is in the future",
		"x,2000-01-01,2025-03-01":               "must be a placeholder",
		"x,2000-01-01":                          "must be a placeholder",
	} {
		if got := review(t, rows).Doubt; got == nil || !strings.Contains(got.Error(), want) {
			t.Errorf("%q: got %v, want %q", rows, got, want)
		}
	}
}

func TestARowThatMayGoOnIsNamed(t *testing.T) {
	const open = "x,2025-03-01,0\n"
	for _, rows := range []string{
		open + "y,2025-03-11,2025-03-12",
		open + "x,2025-02-11,2025-02-12",
		open + "a--b,2025-03-01 00:05",
		open + "x,2025-03-11,2025-03-12,maintenance",
		"x,2025-03-01,2026-02-01,maintenance",
	} {
		if got := review(t, rows); got.Doubt != nil || !strings.Contains(got.Open, `line 2 ("x", since 2025-03-01T00:00:00Z)`) {
			t.Errorf("%q: got %+v", rows, got)
		}
	}
}

func TestRowsOutsideThePeriodAreCounted(t *testing.T) {
	got := review(t, "x,2024-03-01,2024-03-02\nx,2024-12-31,2025-01-02\nx,2026-03-01,2026-03-02\ny,2026-03-01\n")
	if got.Outside != 3 || got.Open != "" || got.Doubt != nil {
		t.Errorf("got %+v", got)
	}
}
