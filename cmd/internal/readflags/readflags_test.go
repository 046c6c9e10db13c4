package readflags

import (
	"reflect"
	"strings"
	"testing"

	"github.com/alecthomas/kong"

	"github.com/crease/crease/datasets"
)

func TestFlagsReachTheOptions(t *testing.T) {
	var command struct {
		Reading Flags `embed:""`
	}
	const line = "--format csv --sep , --decimal comma --header no --encoding latin1 --skip 2 --sheet 3 --date-order dmy --missing=-999,lost"
	if _, err := kong.Must(&command).Parse(strings.Fields(line)); err != nil {
		t.Fatal(err)
	}
	want := datasets.ReadOptions{
		Format: "csv", Separator: ",", Decimal: "comma", Header: "no", Encoding: "latin1",
		Skip: 2, Sheet: "3", DateOrder: "dmy", Missing: []string{"-999", "lost"},
	}
	if got := command.Reading.Options(); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
