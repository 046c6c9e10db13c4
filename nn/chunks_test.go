package nn

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"
)

// Terms of very different sizes make a sum depend on their order.
func TestThreadsAddChunksInOrderWhoeverIsLate(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	var terms []float64
	var delays []time.Duration
	var c chunkSum
	for range 4 {
		c.addThread(func(p *partial, chunk int) {
			time.Sleep(delays[chunk])
			p.sum[0] += terms[chunk]
			if p.total.add(1); chunk%5 == 4 {
				p.err = fmt.Errorf("chunk %d", chunk)
			}
		})
	}
	// The longest delay outlasts the time for which threads stay awake.
	delay := func() time.Duration {
		return []time.Duration{0, 0, 0, 0, 0, 50, 1500}[random.IntN(7)] * time.Microsecond
	}
	for range 60 {
		chunks, want := 1+random.IntN(12), 0.0
		terms, delays = nil, nil
		for k := range chunks {
			terms, delays = append(terms, random.NormFloat64()*float64(int64(1)<<random.IntN(60))), append(delays, delay())
			want += terms[k]
		}
		sum := []float64{7}
		total, err := c.add(sum, chunks)
		if sum[0] != want || total != float64(chunks) || (err != nil) != (chunks > 4) || err != nil && err.Error() != "chunk 4" {
			t.Fatalf("%d chunks give the sum %v, not %v, the total %v and the error %v", chunks, sum[0], want, total, err)
		}
		time.Sleep(delay())
	}
}
