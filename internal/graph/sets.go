package graph

// Sets are disjoint. Each member leads to another of its set, but for one that stands for it.
type Sets[T comparable] map[T]T

// Find returns the member that stands for x's set.
func (s Sets[T]) Find(x T) T {
	for {
		next, ok := s[x]
		if !ok {
			return x
		}
		if further, ok := s[next]; ok {
			s[x] = further
		}
		x = next
	}
}

// Join makes one set of two, and reports whether they were apart.
func (s Sets[T]) Join(a, b T) bool {
	a, b = s.Find(a), s.Find(b)
	if a != b {
		s[b] = a
	}
	return a != b
}
