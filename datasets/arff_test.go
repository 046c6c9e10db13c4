package datasets

import (
	"strings"
	"testing"
)

const arffHeader = `% The weather
@RELATION 'a few days'

@attribute 'air temperature' REAL [0, 40] % in Celsius
@attribute	sky{clear, 'part, cloud', "it's wet", NA}
@ATTRIBUTE zone {1,2,3}
@attribute seen date "d/M/yyyy HH:mm"
@attribute remark string
@attribute code integer
@data
`

func TestARFFGivesItsDeclaredTypes(t *testing.T) {
	const want = "air temperature,sky,zone,seen,remark,code\n" +
		"21.5,clear,1,2024-02-01T10:30:00,fine,7\n0,\"part, cloud\",3,2024-02-03,,20240101\n,NA,,,it's 5% up,0\n-3,it's wet,1,,,0\n"
	const dense = `21.5,clear,1,"1/2/2024 10:30",fine,007
% A comment among the rows.

0, 'part, cloud' ,3,'03/02/2024 00:00',?,20240101 % and after one
?,NA,?,?,'it\'s 5% up',0,
-3	"it's wet"	1	?	?	0
`
	const sparse = `{0 21.5, 3 "1/2/2024 10:30", 4 fine, 5 7}
{5 20240101, 1 'part, cloud', 2 3, 3 '3/2/2024 00:00'}
{0 ?,1 NA,2 ?,4 "it's 5% up"}, {2.5}
{ 0 -3, 1 "it's wet" }
`
	for name, text := range map[string]string{
		"dense": arffHeader + dense, "sparse": arffHeader + sparse, "packed, from Windows": gzipped("\uFEFF" + crlf(arffHeader+dense)),
		"after long comments": strings.Repeat("% a, long, history\n", 20_000) + arffHeader + dense,
	} {
		table := parse(text)
		if got := must(contents(table)); got != want {
			t.Errorf("%s: got %q", name, got)
		}
		for j, kind := range []Kind{Number, Category, Category, Date, Category, Number} {
			if c := table.columns[j]; c.Kind() != kind {
				t.Errorf("%s: %s is of the kind %s", name, c.Name(), c.Kind())
			}
		}
	}
	wantNotes(t, parse(arffHeader+sparse).Notes(), "weights in braces")
}

func TestARFFDateFormats(t *testing.T) {
	for format, value := range map[string]string{
		"":                           "2024-03-04T05:06:07",
		"yyyyMMddHHmmss":             "20240304050607",
		`"MM/dd/yy hh:mm:ss a"`:      `"03/04/24 05:06:07 AM"`,
		`'dd MMM yyyy HH:mm:ss.SSS'`: `'04 Mar 2024 05:06:07.000'`,
		`"yyyy-MM-dd'T'HH:mm:ssXXX"`: "2024-03-04T07:06:07+02:00",
	} {
		got, err := readContents("@relation r\n@attribute at date "+format+"\n@data\n"+value, ReadOptions{})
		if err != nil || got != "at\n2024-03-04T05:06:07\n" {
			t.Errorf("%s: got %q, %v", format, got, err)
		}
	}
}

func TestDamagedARFFIsNamed(t *testing.T) {
	const header = "@relation r\n@attribute x numeric\n@attribute c {a,b}\n@data\n1,a\n"
	for text, phrases := range map[string][]string{
		header + "2\n":                    {"line 6", "1 value", "2 attributes"},
		header + "2,a,3\n":                {"line 6", "3 values"},
		header + "2,z\n":                  {"line 6", `"z"`, "declared", "a, b"},
		header + "two,a\n3,b\n":           {"line 6", `"two"`, "not a number"},
		header + "2,'a\n":                 {"line 6", "never closed"},
		header + "{0 1, 1":                {"line 6", "never closed"},
		header + "{0 1, 1}\n":             {"line 6", "pairs"},
		header + "{2 1}\n":                {"line 6", "0 to 1"},
		header + "{0 1, 0 2}\n":           {"line 6", "twice"},
		header + "{0 1} 5\n":              {"line 6", "follows"},
		header[:40]:                       {"line 3"},
		"@relation r\n@attribute x real":  {"@data"},
		"@relation r\n@attribute x {a,b":  {"line 2", "brace"},
		"@relation r\n@attribute x bag\n": {"line 2", `"bag"`},

		"@relation r\n@attribute x real\n@data\n":             {"no rows"},
		"@relation r\n@attribute d date ww\n@data\n1\n":       {"line 2", `"ww"`},
		"@relation r\n@attribute d date yyyy\n@data\nnever\n": {"line 4", `"never"`, "date"},
	} {
		_, err := readContents(text, ReadOptions{})
		wantError(t, err, phrases...)
	}
}
