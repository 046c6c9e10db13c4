package datasets_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/crease/crease/datasets"
)

func Example() {
	data, err := datasets.Prepare(datasets.Diabetes(), datasets.Roles{})
	if err != nil {
		log.Fatal(err)
	}
	split, err := data.Split(nil, 0.2, 1)
	if err != nil {
		log.Fatal(err)
	}
	encoding, err := data.Learn(split.Train, datasets.ScaleAll)
	if err != nil {
		log.Fatal(err)
	}
	train, err := encoding.Encode(nil, data, split.Train)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s of %s (%s)\n", data.Task, data.Target, data.TargetReason)
	fmt.Println(len(train.Inputs), "inputs,", len(train.Targets), "training rows")
	// Output:
	// regression of Y (by its name)
	// 10 inputs, 354 training rows
}

func ExampleEncoding_Apply() {
	table, err := datasets.NewTable(
		datasets.NumberColumn("area", []float64{50, 70, 90, 110}),
		datasets.TextColumn("city", []string{"Lyon", "Nice", "Nice", "Nice"}),
		datasets.NumberColumn("rent", []float64{700, 1150, 1400, 1725}),
	)
	if err != nil {
		log.Fatal(err)
	}
	data, err := datasets.Prepare(table, datasets.Roles{Target: "rent"})
	if err != nil {
		log.Fatal(err)
	}
	encoding, err := data.Learn(nil, datasets.ScaleNone)
	if err != nil {
		log.Fatal(err)
	}

	flats, err := datasets.Read(strings.NewReader("City,Area\nLyon,NA\nMetz,64.5\n"), datasets.ReadOptions{For: encoding})
	if err != nil {
		log.Fatal(err)
	}
	applied, err := encoding.Apply(flats, nil)
	if err != nil {
		log.Fatal(err)
	}
	for j, input := range encoding.Inputs {
		fmt.Println(input.Name, applied.Inputs[j])
	}
	fmt.Println(applied.Unseen[0])
	// Output:
	// area [80 64.5]
	// city=Nice [0 0.75]
	// column "city" has 1 row with a category not seen in training: "Metz"
}
