package layout

import "math"

// goldenAngle spreads any number of directions evenly.
const goldenAngle = 2.399963229728653

// separate pushes points apart until none are much nearer than least.
func separate(points []Point, least float64) {
	// A dense heap costs the square of its size, so a point heeds only so many others.
	const passes, heeded = 200, 16
	type cell [2]int32
	grid := map[cell][]int{}
	for pass, crowded := 0, true; crowded && pass < min(passes, 4+2_000_000/len(points)/heeded); pass++ {
		crowded = false
		clear(grid)
		for v := range points {
			x, y := int32(math.Floor(points[v].X/least)), int32(math.Floor(points[v].Y/least))
			for around := range int32(9) {
				others := grid[cell{x + around%3 - 1, y + around/3 - 1}]
				for _, w := range others[max(0, len(others)-heeded):] {
					apart := points[v].minus(points[w])
					length := apart.length()
					if length >= 0.95*least {
						continue
					}
					away := direction(goldenAngle * float64(v))
					if length > 1e-9 {
						away = apart.times(1 / length)
					}
					push := away.times((least - length) / 2)
					points[v], points[w], crowded = points[v].plus(push), points[w].minus(push), true
				}
			}
			grid[cell{x, y}] = append(grid[cell{x, y}], v)
		}
	}
}
