package drift

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"qreplay/internal/iq"
	"qreplay/internal/shots"
)

func TestAddRowsEqualsAddingEachShot(t *testing.T) {
	const blockShots = 100
	random := rand.New(rand.NewPCG(1, 1))
	stream := &shots.Stream{Shots: 24 * blockShots}
	together, each := NewTracker(2, 2, stream.Shots), NewTracker(2, 2, stream.Shots)
	for first := 0; first < stream.Shots; first += blockShots {
		points, assigned := make([][2]float32, blockShots), make([]uint8, blockShots)
		var rows []int
		for row := 0; row < blockShots; row += 1 + random.IntN(2) {
			points[row] = [2]float32{random.Float32(), random.Float32()}
			if random.IntN(50) == 0 {
				points[row][1] = float32(math.NaN())
			}
			assigned[row] = uint8(min(1, random.IntN(8)))
			rows = append(rows, row)
			each.Add(stream.Position(first+row), 1, iq.Point{float64(points[row][0]), float64(points[row][1])}, assigned[row] != 1)
		}
		together.AddRows(1, stream, first, rows, points, assigned)
	}
	if !reflect.DeepEqual(together, each) {
		t.Error("the trackers differ")
	}
}
