package region

import "math"

// signalStep is the change in a signal, in dB, that is worth a message. A steady
// radio's readings waver by a decibel or two either way from one poll to the next.
const signalStep = 5

// SameSignal reports whether whoever was told one signal has no need of the other. Nil stands for none.
func SameSignal(a, b *float64) bool {
	if a == nil || b == nil {
		return a == b
	}
	return math.Abs(*a-*b) < signalStep
}

// plausibleSignal reports whether a signal is absent, or one that a radio could hear.
func plausibleSignal(dBm *float64) bool { return dBm == nil || (*dBm >= -200 && *dBm <= 100) }

// weaker returns the weaker of two signals. Either may be nil.
func weaker(a, b *float64) *float64 {
	if a == nil || (b != nil && *b < *a) {
		return b
	}
	return a
}
