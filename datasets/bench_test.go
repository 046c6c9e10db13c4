package datasets

import (
	"bytes"
	"encoding/csv"
	"io"
	"math/rand/v2"
	"strconv"
	"testing"
)

// BenchmarkRead reads 100,000 rows of 50 numbers, beside the standard library
// doing no more than splitting and converting them.
func BenchmarkRead(b *testing.B) {
	const rows, columns = 100_000, 50
	for name, decimals := range map[string]int{"6 decimals": 6, "full precision": -1} {
		random := rand.New(rand.NewPCG(1, 2))
		var file []byte
		for i := range rows * columns {
			file = append(strconv.AppendFloat(file, random.NormFloat64(), 'f', decimals, 64), ',')
			if i%columns == columns-1 {
				file[len(file)-1] = '\n'
			}
		}
		b.Run(name+"/datasets", func(b *testing.B) {
			b.SetBytes(int64(len(file)))
			for b.Loop() {
				must(read(bytes.NewReader(file), int64(len(file)), ReadOptions{}))
			}
		})
		b.Run(name+"/encoding-csv", func(b *testing.B) {
			b.SetBytes(int64(len(file)))
			for b.Loop() {
				r := csv.NewReader(bytes.NewReader(file))
				r.ReuseRecord = true
				for record, err := r.Read(); err != io.EOF; record, err = r.Read() {
					for _, field := range record {
						must(strconv.ParseFloat(field, 64))
					}
				}
			}
		})
	}
}
