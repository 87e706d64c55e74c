package outagelog

import (
	"fmt"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/google/go-cmp/cmp"

	"github.com/reliad/reliad/store"
)

func read(content string, options Options) (*Log, error) {
	if options.Zone == nil {
		options.Zone = time.UTC
	}
	return Read(strings.NewReader(content), 0, options)
}

func mustRead(t *testing.T, content string, options Options) *Log {
	t.Helper()
	log, err := read(content, options)
	if err != nil {
		t.Fatalf("%q: %v", content, err)
	}
	return log
}

func at(t *testing.T, rfc3339 string) int64 {
	t.Helper()
	parsed, err := time.Parse(time.RFC3339, rfc3339)
	if err != nil {
		t.Fatal(err)
	}
	return parsed.UnixMilli()
}

func region(t *testing.T, name string) *time.Location {
	t.Helper()
	zone, err := ParseZone(name)
	if err != nil {
		t.Fatal(err)
	}
	return zone
}

func TestEverySpellingOfATime(t *testing.T) {
	want := at(t, "2026-03-17T14:05:00Z")
	for _, spelling := range []string{
		"2026-03-17T14:05:00Z", "2026-03-17T15:05:00+01:00", "2026-03-17T06:05:00-0800", "2026-03-17T14:05:00.000Z",
		"2026-03-17 14:05", "2026-03-17 14:05:00 UTC", "2026-03-17 16:05:00+02", "2026-03-17 19:35 GMT+5:30",
		"2026/03/17 14:05:00", "2026.03.17 14:05", "20260317T140500Z", "20260317140500", "2026年3月17日 14:05",
		"17/03/2026 14:05", "3/17/2026 2:05 PM", "3/17/26 2:05:00 p.m.", "3/17/2026 2:05\u202fPM", "17.03.2026 14.05", "17-03-2026 14h05",
		"17 Mar 2026 14:05", "17-Mar-26 14:05", "March 17th, 2026 at 2:05pm", "17. März 2026 14:05", "17 de marzo de 2026 14:05",
		"Tue, 17 Mar 2026 14:05:00 GMT", "Tue Mar 17 14:05:00 2026", "Tue Mar 17 15:05:00 CET 2026", "2026-03-17 10:05 EDT",
		"Tue Mar 17 2026 15:05:00 GMT+0100 (Central European Standard Time)", "2026-03-17 23:05 Asia/Tokyo", "14:05 17/03/2026",
		"1773756300", "1773756300.0", "1773756300000", "1773756300000000", "1773756300000000000", "1,773,756,300", "1.7737563e9",
		"46098.5868055556", "46098,5868055556",
	} {
		log := mustRead(t, "link;start;end\nx;"+spelling+";\n", Options{})
		if got := log.Rows[0].Start; got != want {
			t.Errorf("%s is read as %v", spelling, time.UnixMilli(got).UTC())
		}
	}
}

func TestEverySpellingOfADuration(t *testing.T) {
	const ninety = 90 * time.Minute
	for _, c := range []struct {
		heading, cell string
		want          time.Duration
	}{
		{"duration", "90m", ninety},
		{"duration", "1h 30m", ninety},
		{"duration", "1,5 h", ninety},
		{"duration", "1 hour and 30 minutes", ninety},
		{"duration", "1:30:00", ninety},
		{"duration", "1:30", ninety},
		{"duration (mm:ss)", "90:00", ninety},
		{"duration", "PT1H30M", ninety},
		{"duration", "1 day, 1:30:00", day + ninety},
		{"duration", "1.01:30:00", day + ninety},
		{"duration", "1M 2d 3h", 32*day + 3*time.Hour},
		{"duration", "0", 0},
		{"Duration (minutes)", "90", ninety},
		{"duration_s", "5400", ninety},
		{"duration_ms", "5,400,000", ninety},
		{"Downtime [h]", "1,5", ninety},
		{"seconds", "5400", ninety},
		{"duration_ms", "5.400.000", ninety},
		{"seconds", "5.400,0", ninety},
		{"seconds", "5,400.0", ninety},
		{"duration", "1.500s", 1500 * time.Millisecond},
		{"duration (h)", "0.500", 30 * time.Minute},
	} {
		row := mustRead(t, fmt.Sprintf("link;start;%s\nx;2026-03-17 14:05;%s\n", c.heading, c.cell), Options{}).Rows[0]
		if got := time.Duration(row.End-row.Start) * time.Millisecond; got != c.want || row.Open {
			t.Errorf("%s under %s is read as %v, open %v", c.cell, c.heading, got, row.Open)
		}
	}
}

func TestOtherDurationsSettleWhatAMarkMeans(t *testing.T) {
	const long, short = 7200_000, 7200
	for _, c := range []struct {
		cell, other  string
		milliseconds int64
	}{
		{"7.200", "1,5", long}, {"7.200", "1.209.600", long}, {"7.200", "12.5", short}, {"7.200", "1234.567", short},
		{"7,200", "1,5", short}, {"7,200", "1,209,600", long}, {"7,200 s", "0.250 s", long},
	} {
		row := mustRead(t, fmt.Sprintf("link;start;duration (s)\nx;1773788700;%s\nx;1773788700;%s\n", c.cell, c.other), Options{}).Rows[0]
		if got := row.End - row.Start; got != c.milliseconds {
			t.Errorf("%s beside %s is read as %d ms", c.cell, c.other, got)
		}
	}
}

func TestADateAndHourInDigitsIsNoUnixTime(t *testing.T) {
	for _, spelling := range []string{"2025031710", "20250317T10", "20250317 10:00", "20250317 10 AM", "202503171000", "1742205600"} {
		if got := mustRead(t, "link,start,end\nx,"+spelling+",\n", Options{}).Rows[0].Start; got != at(t, "2025-03-17T10:00:00Z") {
			t.Errorf("%s is read as %v", spelling, time.UnixMilli(got).UTC())
		}
	}
}

func TestADurationSaysWhatDatesAloneDoNot(t *testing.T) {
	row := mustRead(t, "link,start,end,duration\nx,2025-03-17,2025-03-17,2h\n", Options{}).Rows[0]
	if row.End-row.Start != (2*time.Hour).Milliseconds() || row.Open {
		t.Errorf("got %+v", row)
	}
}

func TestNoRowIsLeftOutOrGuessedInSilence(t *testing.T) {
	const times = "2025-03-17 10:00,2025-03-17 12:00"
	for _, c := range []struct {
		content string
		rows    int
		note    string
	}{
		{"ticket,link,start,end\n# 1,x," + times + "\n# 2,x," + times + "\n# a remark, with a comma\n", 2, ""},
		{"ticket link start end\n#1 x 1773788700 1773788800\n# 2 more follow\n", 1, ""},
		{"link,start,end\n# x," + times + "\n# y," + times + "\n", 0, `line 2 and 1 more row: "# x" begins a remark`},
		{"link,start,end,state\nx," + times + ",up\n", 1, `line 2: "x" has the state up`},
		{"link,start,end\nx,2025-03-17,2025-03-18\n", 1, `line 2: "2025-03-17" has no time of day`},
		{"note,link,start,end\n\"ice,\nthen wind\",x," + times + "\n", 1, ""},
		{"link,start,end,note,noted,paid\nx," + times + ",\"ice\nwind\"," + times + "\n", 1, ""},
	} {
		log := mustRead(t, c.content, Options{})
		notes := strings.Join(log.Notes, "\n")
		if len(log.Rows) != c.rows || !strings.HasPrefix(notes, c.note) || (c.note == "") != (notes == "") {
			t.Errorf("%q gives %+v", c.content, log)
		}
	}
}

func inUTF16(s string) string {
	encoded := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(s)) {
		encoded = append(encoded, byte(unit), byte(unit>>8))
	}
	return string(encoded)
}

func TestEveryLayoutOfATable(t *testing.T) {
	want := Row{Link: "café:e1", Start: at(t, "2026-03-17T23:05:00Z"), End: at(t, "2026-03-18T00:35:00Z"), State: store.Down}
	const times = "2026-03-17 23:05,2026-03-18 00:35"
	plain := "link,start,end\ncafé:e1," + times + "\n"
	for name, content := range map[string]string{
		"plain":            plain,
		"semicolons":       strings.ReplaceAll(plain, ",", ";"),
		"bars":             strings.ReplaceAll(plain, ",", " | "),
		"Excel's CSV":      "\ufeffsep=,\r\n" + strings.ReplaceAll(plain, "\n", "\r\n") + ",,\r\n",
		"Excel's text":     inUTF16(strings.ReplaceAll(plain, ",", "\t")),
		"Windows-1252":     strings.ReplaceAll(plain, "é", "\xe9"),
		"a title":          "Outages of \"March, 2026\n\n" + plain + "# the end\n",
		"a header again":   plain + "link,start,end\n",
		"other columns":    "Ticket,Went down,Restored at,Notes,Circuit ID\n7," + times + ",\"fade, then\nice\",café:e1\n",
		"device and port":  "hostname,ifName,start,end,status\ncafé,e1," + times + ",RESOLVED\n",
		"a date apart":     "link,date,start time,end time\ncafé:e1,17/03/2026,23:05,00:35\n",
		"a zone apart":     "link,start,end,timezone\ncafé:e1,2026-03-18 00:05,2026-03-18 01:35,Europe/Berlin\n",
		"zones in heading": "link,start (UTC+1),end (UTC+1)\ncafé:e1,2026-03-18 00:05,2026-03-18 01:35\n",
		"Unix time":        "link start duration\ncafé:e1 1773788700 5400\n",
	} {
		log := mustRead(t, content, Options{})
		if len(log.Rows) != 1 {
			t.Errorf("%s: got %+v", name, log.Rows)
			continue
		}
		log.Rows[0].Line = 0
		if diff := cmp.Diff(want, log.Rows[0]); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
}

func TestAnOutageWithNoEndIsOpen(t *testing.T) {
	for _, end := range []string{"", "NULL", `\N`, "ongoing", "-", "0", "0000-00-00 00:00:00"} {
		row := mustRead(t, "link,start,end,state\nx,1773788700,"+end+",maintenance\n", Options{}).Rows[0]
		if !row.Open || row.End != row.Start || row.State != store.Maintenance {
			t.Errorf("the end %q gives %+v", end, row)
		}
	}
}

func TestTheOrderOfDayAndMonthIsSettledByTheWholeFile(t *testing.T) {
	const first = "link,start,end\nx,01/02/2026 08:00,01/02/2026 09:00\n"
	for _, c := range []struct {
		content string
		order   Order
		want    string
	}{
		{first + "x,13/02/2026 08:00,\n", "", "2026-02-01T08:00:00Z"},
		{first + "x,02/13/2026 08:00,\n", "", "2026-01-02T08:00:00Z"},
		{first, DayFirst, "2026-02-01T08:00:00Z"},
		{first, MonthFirst, "2026-01-02T08:00:00Z"},
		{"link,start,end\nx,02/02/2026 08:00,\n", "", "2026-02-02T08:00:00Z"},
	} {
		if got := mustRead(t, c.content, Options{Order: c.order}).Rows[0].Start; got != at(t, c.want) {
			t.Errorf("%q in the order %q begins at %v", c.content, c.order, time.UnixMilli(got).UTC())
		}
	}
}

func TestAChangeOfClocks(t *testing.T) {
	berlin := Options{Zone: region(t, "Europe/Berlin")}
	log := mustRead(t, "link,start,end\nx,2026-10-25 02:50,2026-10-25 02:10\nx,2026-03-29 01:30,2026-03-29 03:30\n", berlin)
	for i, want := range []time.Duration{20 * time.Minute, time.Hour} {
		if got := time.Duration(log.Rows[i].End-log.Rows[i].Start) * time.Millisecond; got != want {
			t.Errorf("outage %d lasts %v, want %v", i, got, want)
		}
	}
	if len(log.Notes) != 1 || !strings.Contains(log.Notes[0], "came twice") {
		t.Errorf("the notes are %q", log.Notes)
	}
	if _, err := read("link,start,end\nx,2026-03-29 02:30,\n", berlin); err == nil || !strings.Contains(err.Error(), "clocks went forward") {
		t.Errorf("a time that never was gives %v", err)
	}
}

func TestLocalTimeIsNotAssumedInSilence(t *testing.T) {
	log, err := Read(strings.NewReader("link,start,end\nx,2026-03-17T14:05:00Z,\nx,2026-03-17 14:05,\n"), 0, Options{})
	if err != nil || len(log.Notes) != 1 || !strings.HasPrefix(log.Notes[0], "line 3") {
		t.Errorf("got %+v, %v", log, err)
	}
}

func TestABadLogNamesItsLineAndCause(t *testing.T) {
	const header = "link,start,end,state\nx,2026-01-20 08:00,\n"
	for content, want := range map[string]string{
		"":                               "it is empty",
		"x,1773788700,1773788900\n":      "there is no header",
		"title\nlink,start\nx,1\n":       "line 2: no column is headed end (or duration)",
		"PK\x03\x04":                     "damaged or cut short",
		header + ",2026-01-20,":          "line 3: the row names no link",
		header + "x,,2026-01-20":         "line 3: the row has no start",
		header + "x,08:00,09:00":         `line 3: the start "08:00" has no date`,
		header + "x,yesterday,":          `line 3: the start "yesterday" is not a time`,
		header + "x,2026-01-20 25:00,":   "line 3: the start",
		header + "x,2026-02-30,":         `line 3: "2026-02-30" is no day`,
		header + "x,1.77E+09,":           "a spreadsheet has rounded",
		header + "x,2026-01-20 8:00 CST": "--timezone America/Chicago",
		header + "x,2026-01-20,,flaky":   `line 3: the state "flaky"`,
		header + "x,\"2026-01-20,\n":     "line 3: a quote opens",

		header + "x,2026-01-20,2026-01-19":                              `line 3: the end "2026-01-19" is before the start`,
		header + "x,Jan 20, 2026,Jan 21, 2026":                          "line 3: 5 cells under a header of 4",
		header + "x,01/02/2026,":                                        `line 3: "01/02/2026" is ambiguous`,
		header + "x,13/02/2026,\nx,02/13/2026,":                         `line 4: "02/13/2026" has its day and month in another order than "13/02/2026" on line 3`,
		"link,start,duration\nx,2026-01-20,90":                          `line 2: the duration "90" has no unit`,
		"link;start;duration (s)\nx;2026-01-20;1,500":                   "could mark thousands or decimals",
		"link;start;duration (s)\nx;2026-01-20;7.200\nx;2026-01-21;950": `line 2: the point or comma in "7.200"`,
		"link;start;duration\nx;2026-01-20;1,500 min":                   "could mark thousands or decimals",

		"link,start,end,note\nx,1773788700,,\"\nx,1773788900,,\"\n":   "line 2: a quote opens here and closes in a later row",
		"link,note,start,end\nx,\",1773788700,\nx,\",1773788900,\n":   "line 2: a quote opens here and closes in a later row",
		"link,start,end,note\nx,1773788700,,\"ice\nx,1773788900,,6\"": "line 2: a quote opens here and closes in a later row",

		"link,start date,start time,end date,end time\nx,2026-01-20,8:00,2026-01-21,": `line 2: the end "2026-01-21" has no time of day`,
		"link,start date,start time,end date,end time\nx,2026-01-20,,2026-01-21,8:00": `line 2: the start "2026-01-20" has no time of day`,

		header + "x,2026-01-20,2026-01-20": "line 3: it starts and ends on",
		header + "x,20260120,20260120":     "line 3: it starts and ends on",
		header + "x,46098,46098":           "line 3: it starts and ends on",
		header + "x,260317140500,":         "is not a time",
		header + "x,1970-01-01 00:00:00,":  "is a placeholder",
		header + "x,0001-01-01T00:00:00Z,": "is not a time",
		header + "x,1/1/0001 12:00:00 AM,": "is not a time",

		"link,start,duration\nx,2026-01-20,-5m":    "line 2",
		header + strings.Repeat("x,0,\n", MaxRows): "more than the limit of 1,000,000 rows",
	} {
		if _, err := read(content, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.200q: got %v, want %q", content, err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add("link,start,end,state\nx,2026-03-17T14:05:00Z,17 Mar 2026 3 PM CET,maintenance\n")
	f.Add("link;date;from;duration (min);tz\nx;17.03.26;14h05;1,5;Europe/Berlin\n")
	f.Add("a b start duration\nx y 1773788700 P1DT2H\nx y 46098.5 1.01:30:00\n")
	f.Fuzz(func(t *testing.T, content string) {
		log, err := read(content, Options{})
		if err != nil {
			return
		}
		for _, row := range log.Rows {
			if row.End < row.Start || row.Link == "" || row.Line < 2 {
				t.Errorf("got the row %+v", row)
			}
		}
	})
}
