package pages

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
)

// ErrStop ends a walk early, when a Visitor returns it.
var ErrStop = errors.New("stop")

// A Visitor is given each key and value in order. An error marks the value as damaged.
type Visitor func(key, value []byte) error

// Damage is what a walk found wrong.
type Damage struct {
	// Cause is the first fault met.
	Cause error
	// MetaLost says that a meta page is bad, so that the tree may be one write behind.
	MetaLost bool
	lost     []keyRange
}

// Lost reports whether the key, had it been in the file, could be among those not read.
func (d *Damage) Lost(key []byte) bool {
	return slices.ContainsFunc(d.lost, func(r keyRange) bool { return r.holds(key) })
}

// A keyRange runs from low up to but not including high. A nil bound is open.
type keyRange struct{ low, high []byte }

func (r keyRange) holds(key []byte) bool {
	return bytes.Compare(r.low, key) <= 0 && (r.high == nil || bytes.Compare(key, r.high) < 0)
}

// Check walks the whole of a file that has one bucket, and then checks that each
// page is in use or free, and not both. If it returns nil, bbolt can open the file.
func (f File) Check(bucket string, visit Visitor) *Damage {
	w := f.walk(bucket, func(keyRange) bool { return true }, visit)
	if w.damage == nil && !w.stopped {
		if err := w.checkFreelist(); err != nil {
			w.fault(err)
		}
	}
	return w.damage
}

// Walk visits the bucket's keys, starting at from, and goes on past any damage.
func (f File) Walk(bucket string, from []byte, visit Visitor) *Damage {
	wanted := func(r keyRange) bool { return r.high == nil || bytes.Compare(from, r.high) < 0 }
	return f.walk(bucket, wanted, func(key, value []byte) error {
		if bytes.Compare(key, from) < 0 {
			return nil
		}
		return visit(key, value)
	}).damage
}

// Probe visits only the pages where the sorted keys belong, and checks the header of the free list.
func (f File) Probe(bucket string, keys [][]byte, visit Visitor) *Damage {
	w := f.walk(bucket, func(r keyRange) bool {
		i, _ := slices.BinarySearchFunc(keys, r.low, bytes.Compare)
		return i < len(keys) && r.holds(keys[i])
	}, visit)
	if w.damage == nil {
		if _, err := w.claim(w.meta.freelist); err != nil {
			w.fault(err)
		}
	}
	return w.damage
}

type walker struct {
	file    File
	meta    *meta
	wanted  func(keyRange) bool
	visit   Visitor
	used    []bool // by page; it also ends cycles
	stopped bool
	damage  *Damage
}

func (f File) walk(bucket string, wanted func(keyRange) bool, visit Visitor) *walker {
	w := &walker{file: f, wanted: wanted, visit: visit, used: make([]bool, f.pages())}
	var err error
	if w.meta, err = f.meta(); w.meta == nil {
		w.fault(err, keyRange{})
		return w
	} else if err != nil {
		w.fault(err)
		w.damage.MetaLost = true
	}
	if w.meta.pages > f.pages() {
		w.fault(fmt.Errorf("the file is cut short at %d of %d pages", f.pages(), w.meta.pages))
	}
	switch root, inline, err := w.findBucket(bucket); {
	case err != nil:
		w.fault(err, keyRange{})
	case inline != nil:
		w.leaf(inline, keyRange{})
	default:
		w.tree(root, keyRange{})
	}
	return w
}

func (w *walker) fault(cause error, lost ...keyRange) {
	if w.damage == nil {
		w.damage = &Damage{Cause: cause}
	}
	w.damage.lost = append(w.damage.lost, lost...)
}

// claim reads a page that nothing else may refer to.
func (w *walker) claim(id uint64) (page, error) {
	p, err := w.file.page(id)
	if err != nil {
		return nil, err
	}
	for i := id; i <= id+p.overflow(); i++ {
		if err := w.mark(i); err != nil {
			return nil, err
		}
	}
	return p, nil
}

func (w *walker) mark(id uint64) error {
	if id < metaPages || id >= min(w.meta.pages, w.file.pages()) || w.used[id] {
		return fmt.Errorf("page %d is out of range or used twice", id)
	}
	w.used[id] = true
	return nil
}

func (w *walker) findBucket(name string) (root uint64, inline page, err error) {
	p, err := w.claim(w.meta.root)
	if err != nil {
		return 0, nil, err
	}
	if p.flags() == leafPage && p.count() == 1 {
		if e, ok := p.element(0); ok && string(e.key) == name {
			if root, inline, ok := e.subtree(); ok {
				return root, inline, nil
			}
		}
	}
	return 0, nil, fmt.Errorf("page %d does not hold the one bucket %q", p.id(), name)
}

func (w *walker) tree(id uint64, keys keyRange) {
	if w.stopped || !w.wanted(keys) {
		return
	}
	switch p, err := w.claim(id); {
	case err != nil:
		w.fault(err, keys)
	case p.flags() == leafPage && p.count() > 0:
		w.leaf(p, keys)
	case p.flags() == branchPage && p.count() > 0:
		w.branch(p, keys)
	default:
		w.fault(fmt.Errorf("page %d is neither a branch nor a leaf", id), keys)
	}
}

func (w *walker) branch(p page, keys keyRange) {
	var children []element
	for i := range p.count() {
		e, ok := p.element(i)
		if !ok || !keys.holds(e.key) || !startsRange(i, e, keys) || i > 0 && bytes.Compare(children[i-1].key, e.key) >= 0 {
			w.fault(fmt.Errorf("page %d has a bad key", p.id()), keys)
			return
		}
		children = append(children, e)
	}
	for i, e := range children {
		below := keyRange{e.key, keys.high}
		if i+1 < len(children) {
			below.high = children[i+1].key
		}
		w.tree(e.child, below)
	}
}

// startsRange checks what bbolt relies on to find a page in its parent: that the
// parent's key for it is its own first key.
func startsRange(i int, e element, keys keyRange) bool {
	return i > 0 || keys.low == nil || bytes.Equal(e.key, keys.low)
}

func (w *walker) leaf(p page, keys keyRange) {
	var previous []byte
	for i := 0; i < p.count() && !w.stopped; i++ {
		e, ok := p.element(i)
		if !ok || e.bucket || !keys.holds(e.key) || !startsRange(i, e, keys) || bytes.Compare(previous, e.key) >= 0 {
			// The bad key may be the parent's, so the page's own place is in doubt.
			w.fault(fmt.Errorf("page %d has a bad key", p.id()), keys, keyRange{e.key, append(slices.Clip(e.key), 0)})
			continue
		}
		if err := w.visit(e.key, e.value); errors.Is(err, ErrStop) {
			w.stopped = true
		} else if err != nil {
			w.fault(fmt.Errorf("page %d: %w", p.id(), err), keys)
			continue
		}
		previous = e.key
	}
}

func (w *walker) checkFreelist() error {
	p, err := w.claim(w.meta.freelist)
	if err != nil {
		return err
	}
	const idSize, countFollows = 8, 0xFFFF
	ids, count := p[headerSize:], uint64(p.count())
	if count == countFollows {
		ids, count = ids[idSize:], order.Uint64(ids)
	}
	if p.flags() != freelistPage || count > uint64(len(ids)/idSize) {
		return fmt.Errorf("page %d is not a list of free pages", p.id())
	}
	for i := range count {
		if err := w.mark(order.Uint64(ids[i*idSize:])); err != nil {
			return err
		}
	}
	if i := slices.Index(w.used[metaPages:w.meta.pages], false); i >= 0 {
		return fmt.Errorf("page %d is neither in use nor free", i+metaPages)
	}
	return nil
}
