package cluster_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// unequalFiles are the rows of a table's files. They are more than the leader's sample.
var unequalFiles = []int{27_000, 13_000, 0, 10_000}

// writeFolder writes files of so many rows. line is given the number of the row in
// the whole table.
func writeFolder(t *testing.T, files []int, header string, line func(row int) string) string {
	folder, row := t.TempDir(), 0
	for k, rows := range files {
		var text strings.Builder
		text.WriteString(header)
		for range rows {
			text.WriteString(line(row) + "\n")
			row++
		}
		if err := os.WriteFile(filepath.Join(folder, fmt.Sprintf("part-%d.txt", k)), []byte(text.String()), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

// policies writes a table with a target of each kind. Its column a drifts from file
// to file, and only the last rows have the level "island", gaps in b and a late that is not 0.
func policies(t *testing.T, files []int) string {
	random := rand.New(rand.NewPCG(1, 2))
	return writeFolder(t, files, "index,a,b,noise,late,region,day,years,w,amount,wild,claims,lapsed,grade\n", func(row int) string {
		a, b, region, late := random.NormFloat64()+float64(row)/30_000, random.NormFloat64(), random.IntN(3), 0
		signal := math.Tanh(2*a) - 0.5*b + 0.3*float64(region)
		amount := signal + 0.3*random.NormFloat64()
		bText, regionText, amountText := fmt.Sprintf("%.4f", b), []string{"north", "south", "west"}[region], fmt.Sprintf("%.4f", 100+20*amount)
		switch {
		case row == 49_990:
			regionText, late = "island", 7
		case row > 49_995:
			bText = "NA"
		case row%1000 == 7:
			amountText = ""
		}
		wild := amount
		if row%500 == 0 {
			wild += 1e4
		}
		years := 0.5 + random.Float64()
		return fmt.Sprintf("%d,%.4f,%s,%.4f,%d,%s,2024-03-%02d,%.3f,%d,%s,%.4f,%d,%t,%c", row, a, bText, random.NormFloat64(), late, regionText, 1+row%28,
			years, row%4, amountText, wild, int(years*math.Exp(signal/2)*random.ExpFloat64()), amount > 1.5, 'A'+min(max(int(amount+1), 0), 2))
	})
}
