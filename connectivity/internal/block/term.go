package block

// A Term is the leading term of a probability as every input becomes good: the
// Count smallest sets of inputs that bring the event about have Order members
// each, and Sum adds the chances that a set is all down. The zero Term is an
// event that cannot happen.
type Term struct {
	Order      int
	Count, Sum float64
}

// Certain is the Term of an event that needs nothing to fail.
var Certain = Term{Count: 1, Sum: 1}

// Failure returns the Term of one input's being down.
func Failure(down float64) Term { return Term{Order: 1, Count: 1, Sum: down} }

// Plus returns the Term of either event.
func (x Term) Plus(y Term) Term {
	switch {
	case y.Count == 0 || x.Count != 0 && x.Order < y.Order:
		return x
	case x.Count == 0 || y.Order < x.Order:
		return y
	}
	return Term{x.Order, x.Count + y.Count, x.Sum + y.Sum}
}

// Times returns the Term of both events.
func (x Term) Times(y Term) Term {
	if x.Count == 0 || y.Count == 0 {
		return Term{}
	}
	return Term{x.Order + y.Order, x.Count * y.Count, x.Sum * y.Sum}
}

// PlusTimes returns x plus a times b.
func (x Term) PlusTimes(a, b Term) Term { return x.Plus(a.Times(b)) }

// One returns Certain.
func (Term) One() Term { return Certain }
