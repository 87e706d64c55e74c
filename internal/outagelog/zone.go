package outagelog

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"
)

// abbreviations has the offsets of those that mean one thing. CST, IST, BST and AST each mean several.
const abbreviations = " z+0 ut+0 utc+0 gmt+0 wet+0 west+1 cet+1 cest+2 mez+1 mesz+2 eet+2 eest+3 msk+3 wat+1 cat+2 sast+2 eat+3" +
	" pkt+5 wib+7 hkt+8 sgt+8 awst+8 jst+9 kst+9 acst+9:30 acdt+10:30 aest+10 aedt+11 nzst+12 nzdt+13" +
	" ndt-2:30 nst-3:30 brt-3 art-3 est-5 edt-4 cdt-5 mst-7 mdt-6 pst-8 pdt-7 akst-9 akdt-8 hst-10 "

// lazily compiles a pattern at its first use, so that commands which read no log do not pay for it.
func lazily(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
}

var offsetPattern = lazily(`^(?i:utc|gmt|z)? ?([+-])(\d\d?)(?::?([0-5]\d))?\b`)

// cutOffset takes an offset such as +02:00, -0800 or UTC+2 off the front of s. The zone is nil if there is none.
func cutOffset(s string) (zone *time.Location, rest string) {
	const mostHours = 14
	match := offsetPattern().FindStringSubmatch(s)
	if match == nil || number(match[2]) > mostHours {
		return nil, s
	}
	seconds := 3600*number(match[2]) + 60*number(match[3])
	if match[1] == "-" {
		seconds = -seconds
	}
	return time.FixedZone(match[0], seconds), s[len(match[0]):]
}

// number reads a run of digits. None at all is 0.
func number(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}

// abbreviatedZone returns the zone that a word in lower case stands for, or nil.
func abbreviatedZone(word string) *time.Location {
	for _, sign := range [...]string{"+", "-"} {
		if _, rest, ok := strings.Cut(abbreviations, " "+word+sign); ok {
			zone, _ := cutOffset(sign + rest)
			return zone
		}
	}
	return nil
}

// ParseZone reads a time zone: a name such as Europe/Berlin, an offset, or an abbreviation that means one thing.
func ParseZone(s string) (*time.Location, error) {
	if zone, rest := cutOffset(s); zone != nil && rest == "" {
		return zone, nil
	}
	if strings.EqualFold(s, "local") {
		return time.Local, nil
	}
	// Whoever gives CET for a whole log means its summer time too, as the system's database does.
	if zone, err := time.LoadLocation(s); err == nil && s != "" {
		return zone, nil
	}
	if zone := abbreviatedZone(strings.ToLower(s)); zone != nil {
		return zone, nil
	}
	return nil, fmt.Errorf("%s is no time zone that this system knows; give a name such as Europe/Berlin, UTC, or an offset such as +02:00", quote(s))
}

// instantsOf returns the times at which a zone's clocks showed what wall does in UTC, the earlier
// first. There are two in the hour that repeats when summer time ends, and none in the one that it skips.
func instantsOf(wall time.Time, zone *time.Location) []time.Time {
	var instants []time.Time
	for _, days := range [...]int{-1, 1} {
		_, offset := wall.AddDate(0, 0, days).In(zone).Zone()
		instant := wall.Add(-time.Duration(offset) * time.Second).In(zone)
		_, actual := instant.Zone()
		if actual == offset && (len(instants) == 0 || !instant.Equal(instants[0])) {
			instants = append(instants, instant)
		}
	}
	return instants
}
