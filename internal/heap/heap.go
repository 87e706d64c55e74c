// Package heap is a typed priority queue. Unlike container/heap, it does not
// allocate for each element.
package heap

// A Heap gives out its least element first.
type Heap[T any] struct {
	items []T
	less  func(a, b T) bool
}

// New returns an empty heap with room for size elements.
func New[T any](size int, less func(a, b T) bool) *Heap[T] {
	return &Heap[T]{items: make([]T, 0, size), less: less}
}

// Len returns the number of elements.
func (h *Heap[T]) Len() int { return len(h.items) }

// Peek returns the least element.
func (h *Heap[T]) Peek() T { return h.items[0] }

// Push adds an element.
func (h *Heap[T]) Push(item T) {
	i := len(h.items)
	h.items = append(h.items, item)
	for ; i > 0 && h.less(item, h.items[(i-1)/2]); i = (i - 1) / 2 {
		h.items[i] = h.items[(i-1)/2]
	}
	h.items[i] = item
}

// Pop removes and returns the least element.
func (h *Heap[T]) Pop() T {
	n := len(h.items) - 1
	least, item := h.items[0], h.items[n]
	i := 0
	for child := 1; child < n; child = 2*i + 1 {
		if child+1 < n && h.less(h.items[child+1], h.items[child]) {
			child++
		}
		if !h.less(h.items[child], item) {
			break
		}
		h.items[i], i = h.items[child], child
	}
	h.items[i] = item
	h.items = h.items[:n]
	return least
}
