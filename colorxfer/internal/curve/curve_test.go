package curve

import (
	"math"
	"testing"
)

// fitTo fits a curve to the values of f, with its slope between low and high.
func fitTo(t *testing.T, f func(float64) float64, low, high float64, penalties ...Penalty) *Curve {
	t.Helper()
	for l := 0.0; l <= 100; l++ {
		penalties = append(penalties, Near(l, f(l), 0.01))
	}
	for knot := range Knots - 1 {
		penalties = append(append(penalties, Slope(knot, low, high)), Smooth(knot, 0.1, 1e-6)...)
	}
	c, err := Fit(penalties)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestFitFindsAKnownCurve(t *testing.T) {
	contrast := func(l float64) float64 { return l - 8*math.Sin(l*math.Pi/50) }
	c := fitTo(t, contrast, 0, 10)
	for l := 0.5; l < 100; l++ {
		if got := c.At(l); math.Abs(got-contrast(l)) > 0.1 {
			t.Errorf("At(%g) = %.2f, want %.2f", l, got, contrast(l))
		}
	}
	if rise := c.At(110) - c.At(100); math.Abs(rise-10) > 1e-9 {
		t.Errorf("rises by %g in the 10 past its end, want 10", rise)
	}
}

// The nearest curve to a line that is too steep is the steepest allowed, through its middle.
func TestSlopeOutweighsTheData(t *testing.T) {
	c := fitTo(t, func(l float64) float64 { return 50 + 3*(l-50) }, 0.5, 2)
	for l := 0.0; l <= 100; l += 10 {
		if got, want := c.At(l), 50+2*(l-50); math.Abs(got-want) > 1 { // a limit is a heavy cost, so it gives a little
			t.Errorf("At(%g) = %.2f, want %g", l, got, want)
		}
	}
}

func TestWithinActsOnlyOutsideItsRange(t *testing.T) {
	same := func(l float64) float64 { return l }
	for _, test := range []struct{ low, high, want float64 }{{40, 60, 50}, {55, 60, 55}, {40, 45, 45}} {
		if got := fitTo(t, same, 0, 10, Within(50, test.low, test.high)).At(50); math.Abs(got-test.want) > 0.1 {
			t.Errorf("%+v: got %.2f", test, got)
		}
	}
}

func TestTooFewWishesAreAnError(t *testing.T) {
	if _, err := Fit([]Penalty{Near(50, 60, 1)}); err == nil {
		t.Error("one point determined a curve")
	}
}
