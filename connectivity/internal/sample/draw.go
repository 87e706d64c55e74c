package sample

import (
	"math"
	"math/bits"
)

// A word holds one fact about each of 64 states.
type word = uint64

const (
	statesPerWord      = 64
	allStates     word = math.MaxUint64
)

// A threshold is a chance of being down, in units of 2^-64.
type threshold uint64

const alwaysDown threshold = math.MaxUint64

func newThreshold(down float64) threshold {
	if down >= 1 {
		return alwaysDown
	}
	return threshold(math.Ldexp(down, 64))
}

// up returns those of the given states in which the input is up.
//
// Each state has a uniform number, and is down if that is below the threshold. The
// numbers are drawn a binary digit at a time, and each digit decides half of the
// states that are left, so eight random words mostly decide all 64. The numbers
// depend on the seed alone: a lower threshold only brings more states up.
func (t threshold) up(seed uint64, states word) word {
	switch t {
	case 0:
		return states
	case alwaysDown:
		return 0
	}
	// Several digits at a turn spare the processor a branch that it cannot foresee.
	const digitsPerTurn = 4
	var down word
	undecided, digits := states, int64(t)
	for undecided != 0 {
		for range digitsPerTurn {
			seed += increment
			digit := word(digits >> 63)
			differs := undecided & (scramble(seed) ^ digit)
			down |= differs & digit
			undecided ^= differs
			digits <<= 1
		}
	}
	return states &^ down
}

// increment and scramble make a counter into random words, as the wyrand generator does.
const increment = 0xa0761d6478bd642f

func scramble(counter uint64) uint64 {
	high, low := bits.Mul64(counter, counter^0xe7037ed1a0b428db)
	return high ^ low
}

// seedOf returns an input's seed for one word of states.
func seedOf(key, wordSeed uint64) uint64 { return scramble(key ^ wordSeed) }

// wordSeed returns what the seeds of the numbered word of a run have in common.
func wordSeed(run, number int) uint64 {
	return scramble((uint64(run)<<32 + uint64(number) + 1) * increment)
}
