package text

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"time"
)

func check[K, V comparable](t *testing.T, f func(K) V, cases map[K]V) {
	t.Helper()
	for in, want := range cases {
		if got := f(in); got != want {
			t.Errorf("%#v: got %#v, want %#v", in, got, want)
		}
	}
}

func refused[T any](t *testing.T, parse func(string) (T, error), inputs ...string) {
	t.Helper()
	for _, in := range inputs {
		if got, err := parse(in); err == nil {
			t.Errorf("%q: got %v, want an error", in, got)
		}
	}
}

func must[T any](t *testing.T, parse func(string) (T, error)) func(string) T {
	t.Helper()
	return func(in string) T {
		got, err := parse(in)
		if err != nil {
			t.Error(err)
		}
		return got
	}
}

func TestSafe(t *testing.T) {
	check(t, Safe, map[string]string{
		"Zürich 東京": "Zürich 東京", "\x1b[2J\a": `\x1b[2J\x07`, "a\nb": `a\x0ab`, "\u009b1m": `\u009b1m`, "a\u202eb": `a\u202eb`, "\xff": `\xff`,
	})
}

func TestCell(t *testing.T) {
	cases := map[string]string{"": "", "hill": "hill", "=1": "'=1", "\t+1": "'\t+1", "'@x": "''@x", "'tis": "'tis", "-": "'-"}
	check(t, Cell, cases)
	for plain, cell := range cases {
		check(t, Uncell, map[string]string{cell: plain})
	}
	check(t, QuotedCell, map[string]string{`a"b`: `"a""b"`, "a;=1": `"a;=1"`, "\x1b": `\x1b`})
}

func TestWidth(t *testing.T) {
	check(t, Width, map[string]int{"abc": 3, "東京": 4, "e\u0301": 1})
	check(t, func(s string) string { return Clip(s, 4) }, map[string]string{"abcd": "abcd", "abcde": "abc…", "東京都": "東…"})
}

func TestDurations(t *testing.T) {
	typed := map[string]time.Duration{"500ms": 500 * time.Millisecond, "90s": 90 * time.Second, "4h": 4 * time.Hour, "30d": 30 * day, "2y": 2 * year, "0s": 0}
	check(t, must(t, ParseDuration), typed)
	for s, d := range typed {
		check(t, Duration, map[time.Duration]string{d: s})
	}
	check(t, must(t, ParseDuration), map[string]time.Duration{"0": 0, "1h30m": 90 * time.Minute, "1.5 Days": 36 * time.Hour, "1e3s": 1000 * time.Second})
	refused(t, ParseDuration, "", "5", "h", "-1h", "1h5", "3M", "1x", "300y", "1e999s", "1..2s", "NaNs")
}

func TestDowntime(t *testing.T) {
	check(t, Downtime, map[float64]string{
		0: "none", 1e-27: "<1 ms", 1e-9: "32 ms", 1e-6: "32 s", 1e-5: "5.3 min", 1e-3: "8.8 h", 0.01: "3.7 d", 0.5: "183 d", 1: "all year",
	})
	check(t, Probability, map[float64]string{0: "0", 0.0012345: "0.00123", 4.5e-9: "4.5e-09", 0.99996: "0.99996", 1: "1"})
}

func TestParseProbabilityKeepsTheDigitsOfTheComplement(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		x := 1 - math.Pow(10, -15*r.Float64())
		s, sign, scale := strconv.FormatFloat(x, "fe"[r.IntN(2)], r.IntN(18), 64), "", int64(1)
		if r.IntN(2) == 0 {
			s, sign, scale = strconv.FormatFloat(100*x, 'f', r.IntN(16), 64), "%", 100
		}
		exact, _ := new(big.Rat).SetString(s)
		wantP, _ := exact.Quo(exact, big.NewRat(scale, 1)).Float64()
		wantRest, _ := exact.Sub(big.NewRat(1, 1), exact).Float64()
		if p, rest, err := ParseProbability(s + sign); err != nil || p != wantP || math.Abs(rest-wantRest) > 3e-16*wantRest {
			t.Fatalf("%s%s: got %v, %v, %v; want %v, %v", s, sign, p, rest, err, wantP, wantRest)
		}
	}
	refused(t, func(s string) (float64, error) {
		p, _, err := ParseProbability(s)
		return p, err
	}, "", "%", "NaN", "inf", "0x1p-2", "-0.1", "99.9", "101%", "1e999")
}

func TestSizes(t *testing.T) {
	check(t, must(t, ParseBytes), map[string]int64{"128MB": 128 << 20, "1.5 GiB": 3 << 29, "64k": 64 << 10})
	refused(t, ParseBytes, "", "128", "-1MB", "1e30GB", "1MB2")
	check(t, Bytes, map[int64]string{512: "512B", 128 << 20: "128MB", 3 << 29: "1.5GB"})
}

func TestWords(t *testing.T) {
	check(t, func(n int) string { return Count(n, "link") }, map[int]string{0: "0 links", 1: "1 link", 1002003: "1,002,003 links"})
	check(t, func(n int) string { return List([]string{"a", "b", "c", "d", "e"}[:n], 3) },
		map[int]string{0: "", 1: "a", 3: "a, b and c", 5: "a, b, c and 2 more"})
}

func TestNearest(t *testing.T) {
	known := []string{"core", "hill", "mill", "north-ridge", "Hill"}
	for name, want := range map[string][]string{
		"croe": {"core"}, "HILL": {"hill", "Hill", "mill"}, "ridge": {"north-ridge"}, "lighthouse": nil,
	} {
		if got := Nearest(name, known); !slices.Equal(got, want) {
			t.Errorf("%q: got %q, want %q", name, got, want)
		}
	}
}
