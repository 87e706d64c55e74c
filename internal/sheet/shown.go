package sheet

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// shown writes a cell's number as the percentage, date or time that its format makes
// of it. It keeps the digits that the format would hide.
func (w *workbook) shown(cell string) string {
	const secondsInDay, lastDay = 86400, 2958465 // the end of the year 9999
	x, err := strconv.ParseFloat(cell, 64)
	if err != nil {
		return cell
	}
	symbols := w.formatSymbols()
	switch {
	case strings.Contains(symbols, "%"):
		return decimal(100*x) + "%"
	case !strings.ContainsAny(symbols, "ymdhs") || !(x >= 0 && x <= lastDay):
		return decimal(x)
	}
	seconds := int64(math.Round(x * secondsInDay))
	// A time of day may hide its date, and no outage lasts the 27 years from 1900 to day 10,000.
	if x < 1 || (!strings.ContainsAny(symbols, "yd") && x < 10000) || (x < 366 && strings.Contains(symbols, "h")) {
		return fmt.Sprintf("%d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)
	}
	daysTo1970 := int64(25569)
	if w.from1904 {
		daysTo1970 = 24107
	}
	layout := time.DateTime
	if seconds%secondsInDay == 0 && !strings.Contains(symbols, "h") {
		layout = time.DateOnly
	}
	return time.Unix(seconds-daysTo1970*secondsInDay, 0).UTC().Format(layout)
}

// decimal writes the 15 digits that a spreadsheet shows, so that 0.99899999999999999 is 0.999.
func decimal(x float64) string { return strconv.FormatFloat(x, 'g', 15, 64) }

// formatSymbols returns the current cell's number format in lower case, without its literal text.
func (w *workbook) formatSymbols() string {
	style, _ := strconv.Atoi(w.style) // a cell with none has the first
	if style < 0 || style >= len(w.styles) {
		return ""
	}
	code, custom := w.formats[w.styles[style]]
	if !custom {
		return builtInFormat(w.styles[style])
	}
	const longestCode = 255
	code = strings.ToLower(code[:min(len(code), longestCode)])
	var symbols []byte
	for i := 0; i < len(code); i++ {
		switch c := code[i]; {
		case c == '"':
			i += 1 + strings.IndexByte(code[i+1:], '"')
		case c == '[' && !strings.HasPrefix(code[i:], "[h"): // a colour or a locale, but not elapsed hours
			i += 1 + strings.IndexByte(code[i+1:], ']')
		case c == '\\' || c == '_' || c == '*':
			i++
		default:
			symbols = append(symbols, c)
		}
	}
	return string(symbols)
}

// builtInFormat returns the symbols that matter in a format of ECMA-376, part 1, 18.8.30.
func builtInFormat(id string) string {
	switch n, _ := strconv.Atoi(id); {
	case n == 9, n == 10:
		return "%"
	case n == 22:
		return "dh"
	case n >= 18 && n <= 21, n == 32, n == 33, n >= 45 && n <= 47:
		return "h"
	case n >= 14 && n <= 17, n >= 27 && n <= 36, n >= 50 && n <= 58:
		return "d"
	}
	return ""
}
