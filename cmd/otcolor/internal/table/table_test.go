package table

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// savedGrids all hold the same two rows.
var savedGrids = map[string]string{
	"clean":             "1.5,2,3000\n0,1250.25,6\n",
	"Excel":             "\uFEFF1.5,2,3000\r\n0,1250.25,6\r\n,,\r\n",
	"German Excel":      "Messung 3;;\r\n;;\r\n1,5;2;3.000\r\n0;1.250,25;6\r\n",
	"French Excel":      "1,5;2;3\u202f000\n0;1\u00a0250,25;6",
	"Swiss Excel":       "1.5;2;3'000\n0;1'250.25;6",
	"thousands commas":  "1.5,2,\"3,000\"\n0,\"1,250.25\",6",
	"LibreOffice":       "\"1,5\",2,3000\n0,\"1250,25\",6",
	"sep line":          "sep=|\n1.5|2|3000\n0|1250.25|6",
	"tabs":              "1,5\t2\t3000\t\n\n0\t1250,25\t6\t\n",
	"quotes and spaces": "\"1.5\", \"2\", \"3000\" \n  \n 0 , 1250.25 ,\t6,\n",
	"numpy":             "# 2 by 3\n1.500e+00 2.000e+00 3.000e+03\n0.000e+00 1.25025e+03 6.000e+00\n# end\n",
	"aligned":           "Run 7 of the model\n  1.5        2  3000\n    0  1250.25     6\n",
	"pandas":            ",0,1,2\n0,1.5,2,3000\n1,0,1250.25,6\n",
	"R":                 "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",1.5,2,3000\n\"2\",0,1250.25,6\n",
	"row names":         ",a,b,c\nnorth,1.5,2,3000\nsouth,0,1250.25,6\n",
	"export details":    "Counts, by cell\nYear,2024\na,b,c\nkg,kg,kg\n1.5,2,3000\n0,1250.25,6\n",
	"Latin-1 title":     "Donn\xe9es\n1.5,2,3000\n0,1250.25,6\n",
	"code fence":        "```csv\n1.5,2,3000\n0,1250.25,6\n```\n",
}

func TestGridsAsSaved(t *testing.T) {
	want := &Grid{Rows: 2, Cols: 3, Mass: []float64{1.5, 2, 3000, 0, 1250.25, 6}}
	for name, text := range savedGrids {
		if got, err := ReadGrid(strings.NewReader(text)); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestThreeDecimals(t *testing.T) {
	for text, want := range map[string][]float64{
		"1.234,5":                {1.234, 5},
		"1.234 5":                {1.234, 5},
		"1.234;0.5":              {1.234, 0.5},
		"1.234;0,5":              {1234, 0.5},
		"1,234;0,500":            {1.234, 0.5},
		"1,234;1234,567":         {1.234, 1234.567},
		"1,234;1,234,567":        {1234, 1234567},
		"1.234,567;1.234":        {1234.567, 1234},
		"1.234\t0\t12.000":       {1.234, 0, 12}, // the ratios are the same either way
		"sep=;\n1,5\n2":          {1.5, 2},
		"\"1,5\"\n2\n\"2,500\"":  {1.5, 2, 2.5},
		"1.234.567,5;12.345.678": {1234567.5, 12345678},
	} {
		if got, err := ReadGrid(strings.NewReader(text)); err != nil || !slices.Equal(got.Mass, want) {
			t.Errorf("%q: got %+v, %v", text, got, err)
		}
	}
}

var badGrids = map[string]string{
	"":                          "the file is empty",
	"a,b\n":                     "no row of numbers up to line 1",
	"1,2\n\n3\n":                "line 3 has 1 number, but line 1 has 2",
	"1,2\n3,4,5\n":              "line 2 has 3 numbers, but line 1 has 2",
	"1,2\n3,-4\n":               "line 2, column 2: the mass -4 is negative",
	"1,2\n3,x\n":                `line 2, column 2: "x" is not a finite number`,
	"1,2\n,4\n":                 "line 2, column 1 is empty",
	",2,3\n4,5,6\n":             "line 1, column 1 is empty",
	",0,1\n4,5,6\n":             "column 1 is empty above line 2",
	"about 1,2\n3,4\n":          `line 1, column 1: "about 1" is not`,
	"x 2 3\n4 5 6\n":            `line 1, column 1: "x" is not`,
	"NaN,NaN\n3,4\n":            `line 1, column 1: "NaN" is not`,
	"nan,2,3\n":                 `line 1, column 1: "nan" is not`,
	"#DIV/0!,2\n3,4\n":          `line 1, column 1: "#DIV/0!" is not`,
	"1,2\n#N/A,4\n":             `line 2, column 1: "#N/A" is not`,
	"1,2\n#####,4\n":            `line 2, column 1: "#####" is not`,
	"1,2\n1e999,0x10\n":         `line 2, column 1: "1e999" is not`,
	"1;2\n1.234.5;4\n":          `line 2, column 1: "1.234.5" is not`,
	"a,1,2\nb,3,4\n":            `line 1, column 1: "a" is not`,
	"1,2\n3,4\nTotal,6\n":       `line 3, column 1: "Total" is not`,
	"1;1.234\n":                 `line 1, column 2: "1.234" could have three decimals or a thousands separator; write 1.2340 or 1234`,
	"1\t2\n3\t1,234\n":          `line 2, column 2: "1,234" could have`,
	"5,\"1,234\"\n":             `line 1, column 2: "1,234" could have`,
	"1.234;1,234\n":             `line 1, column 2: "1,234" could have`,
	"1,5;2\n2.5;3\n":            `line 2, column 1: "2.5" and "1,5" (line 1, column 1) use different decimal marks`,
	",5\n1;":                    "line 1 is not separated like the rows below it",
	"a,b,c\nabout 1,2,3\n4,5,6": `line 2, column 1: "about 1" is not`,
	"a,b,c\n1 kg,2,3\n4 kg,5,6": `line 2, column 1: "1 kg" is not`,
	"PK\x03\x04\x14\x00\n":      "line 1 is not text",
}

func TestBadGrids(t *testing.T) {
	for text, want := range badGrids {
		if got, err := ReadGrid(strings.NewReader(text)); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %+v, %v; want %s", text, got, err, want)
		}
	}
}

func TestLimits(t *testing.T) {
	if _, err := read(strings.NewReader("1,2\n3,4\n"), 4); err != nil {
		t.Error(err)
	}
	if _, err := read(strings.NewReader("1,2\n3,4\n5,6\n"), 4); fmt.Sprint(err) != "line 3 is past the limit of 4 numbers" {
		t.Errorf("too many numbers: %v", err)
	}
	if _, err := ReadGrid(strings.NewReader(strings.Repeat("1,", maxLineBytes))); !strings.HasPrefix(fmt.Sprint(err), "line 1 is longer") {
		t.Errorf("long line: %v", err)
	}
}

func TestPoints(t *testing.T) {
	coords, xy := []float64{1, -2, 4, 5.5}, []string{"x", "y"}
	weighted := Points{Dims: 2, Coords: coords, Weights: []float64{3, 0}, Names: xy}
	for text, want := range map[string]Points{
		"1,-2\n4,5.5":                                    {Dims: 2, Coords: coords, Weights: []float64{1, 1}},
		"x,y\n1,−2\n4,5.5":                               {Dims: 2, Coords: coords, Weights: []float64{1, 1}, Names: xy},
		"x,y,weight\n1,-2,3\n4,5.5,0":                    weighted,
		"Weight ;Y;X\n3;-2;1\n0;5,5;4":                   weighted,
		"# x y weight\n1,-2,3\n4,5.5,0":                  weighted,
		",x,y,weight\n7,1,-2,3\n2,4,5.5,0":               weighted,
		"id,x,y,weight\n7,1,-2,3\n2,4,5.5,0":             weighted,
		"at,at,how\nx,y,weight\nm,m,kg\n1,-2,3\n4,5.5,0": weighted,
	} {
		got, err := ReadPoints(strings.NewReader(text))
		if err != nil {
			t.Fatalf("%q: %v", text, err)
		}
		if got.OrderLike(xy); !reflect.DeepEqual(*got, want) {
			t.Errorf("%q: got %+v", text, got)
		}
	}
	for text, want := range map[string]string{
		"x,weight\n1,-2":         "line 2, column 2: the weight -2 is negative",
		"x,y,weight\n1,2,\n":     "line 1 names 3 columns, but the first row of numbers has 2",
		"x,weight\n1,2,3\n":      "line 1 names 2 columns, but the first row of numbers has 3",
		"x,y,weight\n1,2,low":    `line 2, column 3: "low" is not`,
		"weight\n1":              "there are only weights",
		"weight,x,weight\n1,2,3": "more than one column",
		"1.234\t2.345":           `line 1, column 1: "1.234" could have`,
	} {
		if _, err := ReadPoints(strings.NewReader(text)); !strings.HasPrefix(fmt.Sprint(err), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestWarnings(t *testing.T) {
	for text, want := range map[string]string{
		"x,y,mass\n1,2,3":                       `column "mass" is read as a coordinate`,
		"x,y,town,z,note\n1,2,Ayr,3,ok\n4,5,,6": `column "town" holds text and is ignored`,
		"0,1,2\n7,8,9":                          "line 1 counts up from 0",
	} {
		if got, err := ReadPoints(strings.NewReader(text)); err != nil || got.Dims != 3 || !strings.Contains(fmt.Sprint(got.Warnings), want) {
			t.Errorf("%q: got %+v, %v", text, got, err)
		}
	}
}

func TestAnyDialectReadsBackOrIsCalledAmbiguous(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rows, cols := rapid.IntRange(1, 4).Draw(t, "rows"), rapid.IntRange(2, 4).Draw(t, "cols")
		separator := rapid.SampledFrom([]string{",", ", ", ";", "\t", " "}).Draw(t, "separator")
		mark := rapid.SampledFrom([]string{".", ","}).Draw(t, "mark")
		quote := rapid.Bool().Draw(t, "quote") || separator[:1] == mark
		var want []float64
		var text strings.Builder
		for range rows {
			var cells []string
			for range cols {
				v := float64(rapid.IntRange(-1e7, 1e7).Draw(t, "digits")) / math.Pow10(rapid.IntRange(0, 5).Draw(t, "decimals"))
				cell := strings.Replace(strconv.FormatFloat(v, 'f', -1, 64), ".", mark, 1)
				if quote {
					cell = `"` + cell + `"`
				}
				want, cells = append(want, v), append(cells, cell)
			}
			fmt.Fprintln(&text, strings.Join(cells, separator))
		}
		got, err := ReadPoints(strings.NewReader(text.String()))
		if err != nil && strings.Contains(err.Error(), "could have three decimals") {
			return
		}
		if err != nil || got.Dims != cols || !slices.Equal(got.Coords, want) {
			t.Fatalf("%q: got %+v, %v", &text, got, err)
		}
	})
}

func FuzzRead(f *testing.F) {
	for _, text := range savedGrids {
		f.Add(text)
	}
	for text := range badGrids {
		f.Add(text)
	}
	f.Add("\xff\xfex\x00,\x00y\x00\n\x001\x00,\x002\x00")
	f.Add("id,x,name,weight\n1,2,a,3\n")
	f.Fuzz(func(t *testing.T, text string) {
		if p, err := ReadPoints(strings.NewReader(text)); err == nil {
			if p.Dims < 1 || len(p.Coords) != p.Dims*len(p.Weights) || slices.Min(p.Weights) < 0 || p.Names != nil && len(p.Names) != p.Dims {
				t.Fatalf("inconsistent points %+v", p)
			}
			p.OrderLike(slices.Sorted(slices.Values(p.Names)))
		}
		g, err := ReadGrid(strings.NewReader(text))
		if err != nil {
			return
		}
		// Whatever is accepted reads the same when saved as a clean file.
		var clean strings.Builder
		for row := range slices.Chunk(g.Mass, g.Cols) {
			fmt.Fprintln(&clean, strings.Trim(fmt.Sprint(row), "[]"))
		}
		again, err := ReadGrid(strings.NewReader(clean.String()))
		if err != nil || again.Rows != g.Rows || again.Cols != g.Cols || !slices.Equal(again.Mass, g.Mass) {
			t.Fatalf("read %+v, then %+v, %v", g, again, err)
		}
	})
}
