package tape

import (
	"github.com/reliad/reliad/connectivity/internal/block"
)

// A Real is a plain probability.
type Real float64

// PlusTimes returns x + a*b.
func (x Real) PlusTimes(a, b Real) Real { return x + a*b }

// One returns 1.
func (Real) One() Real { return 1 }

// An Arithmetic is Real or Term.
type Arithmetic[T any] interface {
	comparable
	PlusTimes(a, b T) T
	One() T
}

// A gatherer adds to each class of an operand, unless it moves to except, factor
// times the value of the class that it moves to. The last value is that of all
// lost classes. This is the inner loop for pairs, and Go does not inline the
// methods of a type parameter, so each arithmetic spells it out.
type gatherer[T any] func(classes, values []T, moves []uint8, except int, factor T)

// noClass, as except, leaves none out.
const noClass = -1

func gatherReals(classes, values []Real, moves []uint8, except int, factor Real) {
	classes = classes[:len(moves)]
	for class, to := range moves {
		if int(to) != except {
			classes[class] += factor * values[min(int(to), len(values)-1)]
		}
	}
}

func gatherTerms(classes, values []block.Term, moves []uint8, except int, factor block.Term) {
	for class, to := range moves {
		if int(to) != except {
			classes[class] = classes[class].PlusTimes(factor, values[min(int(to), len(values)-1)])
		}
	}
}
