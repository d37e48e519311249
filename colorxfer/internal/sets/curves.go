package sets

import (
	"math"

	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

type rgb = [3]float64

func greyOf(v rgb) float64 { return (v[0] + 2*v[1] + v[2]) / 4 }

// The terms are the ways in which a channel can change. All but the last two are
// shapes, which depend on its own level alone.
const (
	exposure = iota
	gamma
	lift
	shoulder
	sCurve
	ripple
	fromNext
	fromLast
	terms
)

// A vector has a value for each term.
type vector [terms]float64

// prior is the precision of a Gaussian prior on each term between two pictures. What
// their overlap leaves open is therefore put down to exposure and white balance.
var prior = func() block {
	weights := vector{exposure: 1, gamma: 0.15, lift: 0.02, shoulder: 0.06, sCurve: 0.015, ripple: 0.005, fromNext: 0.04, fromLast: 0.04}
	for k, usual := range weights {
		weights[k] = 1 / (usual * usual)
	}
	return diagonal(weights)
}()

// sRGB's light is (level + toe)^power, but for a straight part near black.
const toe, power = 0.055, 2.4

// brightening is how fast a level rises with the logarithm of its light, times power.
func brightening(level float64) float64 { return min(level+toe, power*level) }

// The shapes are tabled from black to twice white.
const shapeCells, shapeTop = 256, 2

var shapeTable = func() (table [shapeCells + 1]vector) {
	for i := range table {
		v := shapeTop * float64(i) / shapeCells
		within := min(v, 1)
		table[i] = vector{
			exposure: brightening(v), gamma: v * math.Log(max(v, 1e-9)), lift: 1 - within, shoulder: math.Pow(within, 5),
			sCurve: math.Sin(2 * math.Pi * within), ripple: math.Sin(3 * math.Pi * within),
		}
	}
	return table
}()

// termsAt returns how fast each term changes one channel of a colour.
func termsAt(v *rgb, ch int) (t vector) {
	cell, share := num.Cell(v[ch]/shapeTop, shapeCells+1)
	below, above := &shapeTable[cell], &shapeTable[cell+1]
	for k := range fromNext {
		t[k] = num.Lerp(below[k], above[k], share)
	}
	t[fromNext], t[fromLast] = v[(ch+1)%3]-v[ch], v[(ch+2)%3]-v[ch]
	return t
}

// Curves are a smooth change of colour: a rising curve for each channel, and a
// little mixing, which holds saturation. The zero value changes nothing.
//
// They are a velocity field, along which colours flow for one unit of time. So no
// amount of them folds colours over, minus them undoes them, and they can be
// averaged and interpolated like the logarithms of gains.
type Curves [3]vector

// Plus returns c with a multiple of other added.
func (c Curves) Plus(times float64, other Curves) Curves {
	for ch := range c {
		c[ch].add(times, &other[ch])
	}
	return c
}

// Inverse returns the curves that undo c.
func (c Curves) Inverse() Curves { return Curves{}.Plus(-1, c) }

// Map returns what becomes of a colour, without clipping it.
func (c *Curves) Map(v rgb) rgb {
	steps := c.steps()
	h := 1 / float64(steps)
	for range steps { // of the classical Runge–Kutta method
		k1 := c.speed(v)
		k2 := c.speed(moved(v, h/2, k1))
		k3 := c.speed(moved(v, h/2, k2))
		k4 := c.speed(moved(v, h, k3))
		for ch := range v {
			v[ch] += h / 6 * (k1[ch] + 2*(k2[ch]+k3[ch]) + k4[ch])
		}
	}
	return v
}

// steps grows with the steepest slope that the speed can have.
func (c *Curves) steps() int {
	const most = 8
	steepest, slope := vector{power, 3, 1, 5, 2 * math.Pi, 3 * math.Pi, 1, 1}, 0.0
	for ch := range c {
		sum := 0.0
		for k, amount := range &c[ch] {
			sum += steepest[k] * math.Abs(amount)
		}
		slope = max(slope, sum)
	}
	return 1 + int(num.Clamp(slope/1.5, 0, most))
}

func (c *Curves) speed(v rgb) (speed rgb) {
	for ch := range speed {
		cell, share := num.Cell(v[ch]/shapeTop, shapeCells+1)
		amounts := &c[ch]
		speed[ch] = num.Lerp(amounts.dot(&shapeTable[cell]), amounts.dot(&shapeTable[cell+1]), share) +
			amounts[fromNext]*(v[(ch+1)%3]-v[ch]) + amounts[fromLast]*(v[(ch+2)%3]-v[ch])
	}
	return speed
}

func moved(v rgb, time float64, speed rgb) rgb {
	return rgb{v[0] + time*speed[0], v[1] + time*speed[1], v[2] + time*speed[2]}
}
