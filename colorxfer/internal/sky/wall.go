package sky

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/otcolor/otcolor/colorxfer/internal/num"
)

// surfaces are what tells a wall or a ceiling from a sky, once there is a skyline.
type surfaces struct {
	// Above the skyline and clear of it: the share of cells with a line in them, the mean
	// steps of colour, and the texture relative to that below.
	lines, sideways, downwards, roughness float64
	// Below it: the shares of cells that are on an upright edge, and green.
	edges, green float64
	// highlights is the lightness of the lightest things below it.
	highlights float64
}

func (s *Sky) surfaces() (m surfaces) {
	const (
		grainQuantile, faintLine, line = 0.25, 1, 3 // grain is everywhere, so a line is texture above the least there is
		slope, edge                    = 3, 8       // steps of colour
		highlightQuantile              = 0.97       // leaves out lamps and glints
		flat                           = 0.1        // the texture of any picture's noise
	)
	inside := s.eroded(s.probability)
	textures, lightness := []float64{0}, []float64{0}
	for i, p := range s.probability {
		if inside[i] > 0.5 {
			textures = append(textures, s.starless[i])
		} else if s.shown[i]-p > 0.5 {
			lightness = append(lightness, s.colors[i].L)
		}
	}
	grain := num.Quantile(textures, grainQuantile)
	m.highlights = num.Quantile(lightness, highlightQuantile)

	above, below, textureBelow := floats.Sum(inside)+1e-9, floats.Sum(s.shown)-floats.Sum(s.probability)+1e-9, flat
	for i, c := range s.colors {
		sky, ground, sideways := inside[i]/above, (s.shown[i]-s.probability[i])/below, s.sideways(i)
		m.lines += sky * num.Ramp(s.fineness*(s.starless[i]-grain), faintLine, line)
		m.sideways += sky * min(sideways, steepest)
		m.downwards += sky * min(s.downwards(i), steepest)
		m.roughness += sky * s.starless[i]
		m.edges += ground * num.Ramp(sideways, slope, edge)
		m.green += ground * greenness(c)
		textureBelow += ground * s.starless[i]
	}
	m.roughness /= textureBelow
	return m
}

// eroded returns the least value near each cell, which keeps the skyline's own edge out of a measure.
func (c *cells) eroded(values []float64) []float64 {
	const radius = 2
	across, out := make([]float64, len(values)), make([]float64, len(values))
	for i := range values {
		x := i % c.width
		across[i] = slices.Min(values[i-min(x, radius) : i+min(c.width-1-x, radius)+1])
	}
	for i := range values {
		out[i] = across[i]
		for y := max(i/c.width-radius, 0); y <= min(i/c.width+radius, c.height-1); y++ {
			out[i] = min(out[i], across[y*c.width+i%c.width])
		}
	}
	return out
}

// notWall is 0 if what lies above the skyline is a wall, a ceiling or some other thing.
func (m surfaces) notWall(t features) float64 {
	// Each pair is where a cue is 0 and 1.
	const (
		fewPlain, mostPlain, fewEdges, manyEdges = 0.35, 0.5, 0.04, 0.1 // furniture is plain with hard edges; a town is not plain, and a sea has no edges
		garden, houseplant                       = 0.35, 0.2            // and by day little of it is green
		clean, marked                            = 0.02, 0.06           // above it, a wall has corners and fittings, is creamy, or is not layered
		paleBlue, skyBlue, greyA, sunsetA        = 0.4, 0.8, 8, 14      // few walls have a sky's blue or a sunset's red
		outshone, lightest, creamHandicap        = -14, -4, 12          // an overcast sky is about the lightest thing, and lamplight must be lighter yet to count
		wired, fitted                            = 0.06, 0.11           // a sky of no such colour has few lines, whatever is below
		branches, cluttered                      = 0.1, 0.18            // and no sky has many
		cumulus, busy, smoother, asRough         = 1.9, 2.6, 0.2, 0.4   // nor more upright edges than clouds have, unless the ground is far rougher
		sure, unlikely                           = 0.7, 0.2             // how far those cues agree
	)
	cream := t.cream * (1 - t.dark) // street lamps make a night sky brown
	// A night sky may show nothing but a level skyline, which counts in t.
	layered := num.Lerp(layering(m.downwards, m.sideways), t.layered(), t.dark)
	room := num.Ramp(t.plain, fewPlain, mostPlain) * num.Ramp(m.edges, fewEdges, manyEdges) * num.Ramp(m.green*(1-t.dark), garden, houseplant)
	room *= max(num.Ramp(m.lines, clean, marked), cream, 1-layered)
	skyColoured := max(num.Ramp(t.blue, paleBlue, skyBlue), num.Ramp(t.red, greyA, sunsetA), num.Ramp(t.lightness-m.highlights-creamHandicap*cream, outshone, lightest))
	wall := max(room, num.Ramp(m.lines, wired, fitted)) * (1 - skyColoured)
	thing := max(num.Ramp(m.lines, branches, cluttered), num.Ramp(m.sideways, cumulus, busy)*num.Ramp(m.roughness, smoother, asRough))
	return num.Ramp(max(wall, thing)*(1-t.starry), sure, unlikely)
}

// notBackdrop is 0 for a studio's backdrop, which is often the colour of a sky.
func (t features) notBackdrop(face float64) float64 {
	const (
		figure, bust, neck, shoulders = 0.08, 0.16, 0.52, 0.62 // it reaches down to the shoulders of a sitter
		head, closeUp                 = 0.24, 0.3              // or lies behind a close-up
		brightL, dullL, azure, slate  = 85, 72, 24, 16         // and is duller than a sky
		offFloor, onFloor, vary, even = 0.1, 0.3, 1, 0.5       // with no sitter, it is plain down to the bottom
		sure, unlikely                = 0.7, 0.2               // how far those cues agree
	)
	sitter := max(num.Ramp(face, figure, bust)*num.Ramp(t.horizon, neck, shoulders), num.Ramp(face, head, closeUp))
	backdrop := sitter * (1 - t.layered()) * num.Ramp(t.lightness, brightL, dullL) * num.Ramp(t.azure, azure, slate)
	return num.Ramp(max(backdrop, num.Ramp(t.bottom, offFloor, onFloor)*num.Ramp(t.downwards, vary, even)*(1-t.starry)), sure, unlikely)
}
