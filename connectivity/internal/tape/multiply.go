package tape

// classForest is a union-find over the classes of two rows: a's, and then b's.
type classForest struct {
	parent [256]uint8
	needed [256]uint8
	// number is a root's class in the result, plus 1.
	number [256]uint8
}

func (f *classForest) root(class uint8) uint8 {
	for f.parent[class] != class {
		class = f.parent[class]
	}
	return class
}

// multiply records the product of two rows.
func (j *joiner) multiply(ra, rb int32, chance float64) {
	f := &j.forest
	keyA, keyB := j.a.key(ra), j.b.key(rb)
	ka, kb := j.a.rows[ra].classes, j.b.rows[rb].classes
	for class := range ka + kb {
		f.parent[class], f.number[class] = class, 0
	}
	for _, label := range keyA[:j.nodesA] {
		f.needed[label&classMask] = label & neededBit
	}
	for _, label := range keyB[:j.nodesB] {
		f.needed[ka+label&classMask] = label & neededBit
	}
	for _, at := range j.sharedNodes {
		x, y := f.root(keyA[at[0]]&classMask), f.root(ka+keyB[at[1]]&classMask)
		f.parent[y] = x
		f.needed[x] |= f.needed[y]
	}

	var kd uint8
	for i, source := range j.sources {
		var label, offset uint8
		if source >= 0 {
			label = keyA[source]
		} else {
			label, offset = keyB[^source], ka
		}
		if i < j.nodes {
			root := f.root(offset + label&classMask)
			if f.number[root] == 0 {
				kd++
				f.number[root] = kd
			}
			label = (f.number[root] - 1) | f.needed[root]
		}
		j.key[i] = label
	}
	rd := j.index.row(j.d, j.key, kd)
	d := &j.d.rows[rd]
	d.chance += chance
	j.products = append(j.products, product{
		a: j.a.rows[ra].slot, b: j.b.rows[rb].slot, d: d.slot,
		ka: ka, kb: kb, kd: kd, losses: j.recordMoves(ka, kb, kd),
	})
}

// recordMoves appends where each class went, and counts the needed ones that were lost.
func (j *joiner) recordMoves(ka, kb, kd uint8) (losses uint8) {
	// The classes lost before this join get numbers that no other class can have.
	const lostInA, lostInB = 254, 255
	f, numbered := &j.forest, kd
	for class := range ka + kb + 1 {
		if class == ka {
			j.moves = append(j.moves, lostInA)
		}
		if class == ka+kb {
			break
		}
		root := f.root(class)
		if f.number[root] == 0 {
			numbered++
			f.number[root] = numbered
			losses += f.needed[root] / neededBit
		}
		j.moves = append(j.moves, f.number[root]-1)
	}
	j.moves = append(j.moves, lostInB)
	return losses
}
