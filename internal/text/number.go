package text

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Probability writes q to three digits, or to as many as keep it from reading as 1.
func Probability(q float64) string {
	for digits := 3; ; digits++ {
		if s := strconv.FormatFloat(q, 'g', digits, 64); s != "1" || q >= 1 {
			return s
		}
	}
}

// ParseProbability reads 0.001, 1E-3 or 99.9%. It also returns 1-p, worked out
// in decimal, because the float nearest to 0.999999999999 has lost most of that.
func ParseProbability(s string) (p, rest float64, err error) {
	number, percent := strings.CutSuffix(strings.TrimSpace(s), "%")
	number = strings.TrimSpace(number)
	p, err = strconv.ParseFloat(number, 64)
	if err != nil || strings.ContainsAny(number, "nNxX_") { // Go also reads NaN, Inf and hexadecimal
		return 0, 0, fmt.Errorf("%q is not a probability such as 0.001, 1E-3 or 99.9%%", s)
	}
	if percent {
		p = hundredth(number, p)
	}
	switch {
	case p > 1 && p <= 100 && !percent:
		return 0, 0, fmt.Errorf("%q is more than 1; for a percentage write %s%%", s, number)
	case p < 0 || p > 1:
		return 0, 0, fmt.Errorf("%q is not between 0 and 1 (or 0%% and 100%%)", s)
	case p <= 0.5:
		return math.Abs(p), 1 - p, nil
	}
	return p, complement(number), nil
}

// hundredth divides by 100 without a second rounding, where it can.
func hundredth(number string, value float64) float64 {
	if x, err := strconv.ParseFloat(number+"e-2", 64); err == nil {
		return x
	}
	return value / 100
}

// complement returns 1-p from the digits of p, which lies above a half and up to 1.
func complement(number string) float64 {
	mantissa, _, _ := strings.Cut(strings.ToLower(number), "e")
	digits := []byte(strings.Trim(strings.Replace(mantissa, ".", "", 1), "+0"))
	if digits[0] == '1' {
		return 0
	}
	for i, digit := range digits {
		digits[i] = '0' + '9' - digit
	}
	digits[len(digits)-1]++ // at most 9, since trailing zeros are gone
	rest, _ := strconv.ParseFloat("0."+string(digits), 64)
	return rest
}

// ParseBytes reads a size such as 512KB, 128MiB or 1G. Units are powers of 1024.
func ParseBytes(s string) (int64, error) {
	amount, unit, rest, ok := cutQuantity(strings.TrimSpace(s))
	if ok && unit == "" && rest == "" {
		return 0, fmt.Errorf("%q needs a unit, as in 128MB or 1GB", s)
	}
	switch strings.ToLower(unit) {
	case "b":
	case "k", "kb", "kib":
		amount *= 1 << 10
	case "m", "mb", "mib":
		amount *= 1 << 20
	case "g", "gb", "gib":
		amount *= 1 << 30
	default:
		ok = false
	}
	if !ok || rest != "" || amount >= math.MaxInt64 {
		return 0, fmt.Errorf("%q is not a size such as 512KB, 128MB or 1GB", s)
	}
	return int64(amount), nil
}

// Bytes writes a size in the largest unit that it fills.
func Bytes(n int64) string {
	amount, units := float64(n), []string{"B", "KB", "MB", "GB"}
	for amount >= 1024 && len(units) > 1 {
		amount, units = amount/1024, units[1:]
	}
	return strings.TrimSuffix(strconv.FormatFloat(amount, 'f', 1, 64), ".0") + units[0]
}

// Count writes n of a noun whose plural adds an s: "1 link", "1,200 links".
func Count[N int | int64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Thousands(n) + " " + noun
}

// Thousands writes a count with commas between its thousands.
func Thousands[N int | int64](n N) string {
	if n < 1000 {
		return strconv.FormatInt(int64(n), 10)
	}
	return fmt.Sprintf("%s,%03d", Thousands(n/1000), n%1000)
}
