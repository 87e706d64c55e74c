// Package pages reads a bbolt file without trusting it.
//
// bbolt maps its file and follows whatever it finds there, so a damaged file
// can crash it, in places that recover does not reach. This reader checks every
// offset, never writes, and says which keys the damage has taken.
package pages

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/fnv"
	"io"
)

// Size is the page size that files must be created with.
const Size = 4096

// The layout of version 2 of bbolt's format, which is in the host's byte order.
const (
	magic         = 0xED0CDAED
	formatVersion = 2

	headerSize  = 16 // id, flags, count, overflow
	elementSize = 16
	bucketSize  = 16 // root page, sequence
	metaSize    = 56 // without its checksum
	metaPages   = 2

	branchPage   = 0x01
	leafPage     = 0x02
	metaPage     = 0x04
	freelistPage = 0x10
	bucketFlag   = 0x01
)

var order = binary.NativeEndian

// A File is the bytes of a bbolt database. Nothing may write it during a call.
type File struct {
	io.ReaderAt
	Size int64
}

// A page holds its overflow pages too.
type page []byte

func (p page) id() uint64       { return order.Uint64(p) }
func (p page) flags() uint16    { return order.Uint16(p[8:]) }
func (p page) count() int       { return int(order.Uint16(p[10:])) }
func (p page) overflow() uint64 { return uint64(order.Uint32(p[12:])) }

// An element is a key with its value in a leaf, or with its child in a branch.
type element struct {
	key, value []byte
	child      uint64
	bucket     bool
}

// element returns the i-th element, unless it lies outside the page.
func (p page) element(i int) (element, bool) {
	at := headerSize + i*elementSize
	if at+elementSize > len(p) {
		return element{}, false
	}
	word := func(n int) uint64 { return uint64(order.Uint32(p[at+4*n:])) }
	var e element
	var offset, keySize, valueSize uint64
	if p.flags() == branchPage {
		offset, keySize, e.child = word(0), word(1), order.Uint64(p[at+8:])
	} else {
		e.bucket, offset, keySize, valueSize = word(0) == bucketFlag, word(1), word(2), word(3)
		if word(0) > bucketFlag {
			return element{}, false
		}
	}
	rest := p[at:]
	if keySize == 0 || offset+keySize+valueSize > uint64(len(rest)) {
		return element{}, false
	}
	e.key, e.value = rest[offset:][:keySize], rest[offset+keySize:][:valueSize]
	return e, true
}

// subtree returns a bucket's root page, or its only page if that is inline.
func (e element) subtree() (root uint64, inline page, ok bool) {
	if !e.bucket || len(e.value) < bucketSize {
		return 0, nil, false
	}
	if root = order.Uint64(e.value); root != 0 {
		return root, nil, true
	}
	inline = e.value[bucketSize:]
	return 0, inline, len(inline) >= headerSize && inline.flags() == leafPage
}

func (f File) pages() uint64 { return uint64(f.Size / Size) }

func (f File) page(id uint64) (page, error) {
	if id >= f.pages() {
		return nil, fmt.Errorf("page %d lies beyond the end of the file", id)
	}
	p := make(page, Size)
	if _, err := f.ReadAt(p, int64(id)*Size); err != nil {
		return nil, fmt.Errorf("page %d: %w", id, err)
	}
	if p.id() != id || id+p.overflow() >= f.pages() {
		return nil, fmt.Errorf("page %d has a bad header", id)
	}
	if p.overflow() > 0 {
		p = make(page, (p.overflow()+1)*Size)
		if _, err := f.ReadAt(p, int64(id)*Size); err != nil {
			return nil, fmt.Errorf("page %d: %w", id, err)
		}
	}
	return p, nil
}

type meta struct{ root, freelist, pages, transaction uint64 }

// meta returns the newer of the valid meta pages, or nil, and an error if either is bad.
func (f File) meta() (newest *meta, err error) {
	for id := range uint64(metaPages) {
		m, bad := f.metaAt(id)
		if bad != nil {
			err = bad
		} else if newest == nil || m.transaction > newest.transaction {
			newest = m
		}
	}
	return newest, err
}

func (f File) metaAt(id uint64) (*meta, error) {
	if f.Size == 0 {
		return nil, errors.New("the file is empty")
	}
	p, err := f.page(id)
	if err != nil {
		return nil, err
	}
	m := p[headerSize:]
	sum := fnv.New64a()
	_, _ = sum.Write(m[:metaSize]) // a hash never fails
	if p.flags() != metaPage || order.Uint64(m[metaSize:]) != sum.Sum64() ||
		order.Uint32(m) != magic || order.Uint32(m[4:]) != formatVersion || order.Uint32(m[8:]) != Size {
		return nil, fmt.Errorf("page %d is not a valid meta page", id)
	}
	return &meta{
		root:        order.Uint64(m[16:]),
		freelist:    order.Uint64(m[32:]),
		pages:       order.Uint64(m[40:]),
		transaction: order.Uint64(m[48:]),
	}, nil
}

// Scan visits everything that looks like a key and value, in any page, without
// following the tree. Free pages hold older copies, and damaged ones nonsense.
func (f File) Scan(visit func(key, value []byte)) {
	for id := range f.pages() {
		if p, err := f.page(id); err == nil && p.flags() == leafPage {
			scanLeaf(p, visit)
		}
	}
}

func scanLeaf(p page, visit func(key, value []byte)) {
	for i := range p.count() {
		e, ok := p.element(i)
		if ok && !e.bucket {
			visit(e.key, e.value)
		} else if _, inline, ok := e.subtree(); ok && inline != nil {
			scanLeaf(inline, visit)
		}
	}
}
