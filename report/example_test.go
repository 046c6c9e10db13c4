package report_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/crease/crease"
	"github.com/crease/crease/datasets"
	"github.com/crease/crease/report"
)

func ExampleWrite() {
	data, err := datasets.Prepare(datasets.Diabetes(), datasets.Roles{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := crease.Fit(context.Background(), data, &crease.Options{Lambda: new(0.01)})
	if err != nil {
		log.Fatal(err)
	}
	var page strings.Builder // or a file, or an http.ResponseWriter
	if err := report.Write(&page, result, os.Args); err != nil {
		log.Fatal(err)
	}
	fmt.Println(strings.Contains(page.String(), "Inputs by importance"))
	// Output: true
}
