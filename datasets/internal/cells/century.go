package cells

import "github.com/crease/crease/internal/model/cell"

// futureYear is the first year in which no column of dates is taken to start.
// Spreadsheets draw the same line. A fixed year reads a file the same way for ever.
const futureYear = 2030

// FirstYear returns the start of the hundred years that keep a column's years of
// two digits closest together, or 0 if it has none. Of the centuries that do, it
// takes the latest in which the dates start before futureYear and end by 2068.
// The dates lie in the middle, so that those of another file read alike.
func FirstYear(words []string, order string) int {
	if order == "" {
		order = cell.DayFirst // Month first has its year in the same place.
	}
	parser := cell.NewDateParser(order)
	var used [100]bool
	for _, word := range words {
		if m, ok := parser.Parse(word); ok && m.ShortYear {
			used[m.Day.Year()%100] = true
		}
	}
	// The dates start after the longest run of unused years, counted round the century.
	start, longest := -1, -1
	for i := range used {
		year, run := (cell.UsualFirstYear+i)%100, 0
		for used[year] && run < 99 && !used[(year+99-run)%100] {
			run++
		}
		if used[year] && run > longest {
			start, longest = year, run
		}
	}
	if start < 0 {
		return 0
	}
	first, span := 2000+start, 99-longest
	for first >= futureYear || first+span >= cell.UsualFirstYear+100 {
		first -= 100
	}
	// With every year in use, only the usual start is left to go by.
	if longest == 0 {
		return futureYear - 100
	}
	return first - longest/2
}
