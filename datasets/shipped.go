package datasets

import (
	"bytes"
	_ "embed"
)

var (
	//go:embed data/diabetes.csv
	diabetesFile []byte
	//go:embed data/breast-cancer.csv.gz
	breastCancerFile []byte
	//go:embed data/digits.csv.gz
	digitsFile []byte
)

// Diabetes returns the study of Efron, Hastie, Johnstone and Tibshirani ("Least
// Angle Regression", 2004) in raw units: ten measurements of 442 patients, and
// Y, the progress of their disease a year later.
func Diabetes() *Table { return shipped(diabetesFile) }

// BreastCancer returns the Wisconsin diagnostic data of Wolberg, Street and
// Mangasarian (1995): 30 measurements of the cell nuclei in 569 samples, and
// their diagnosis. Benign is class 0 and malignant class 1.
func BreastCancer() *Table { return shipped(breastCancerFile) }

// Digits returns the test set of Alpaydin and Kaynak's handwritten digits
// (1998): 1,797 images of 8×8 pixels, each from 0 to 16, and their label.
func Digits() *Table { return shipped(digitsFile) }

func shipped(file []byte) *Table {
	t, err := Read(bytes.NewReader(file), ReadOptions{})
	if err != nil {
		panic("datasets: an embedded table is damaged: " + err.Error())
	}
	return t
}
