package transport

import (
	"github.com/otcolor/otcolor/colorxfer/colorspace"
	"github.com/otcolor/otcolor/ot"
)

// ChromaProblem returns the transport problem of one zone.
func ChromaProblem(src, ref []colorspace.Lab, zone, zones, clusters int) (ot.GridProblem, error) {
	m := zoneMatch{src: rank(src).zone(zone, zones), ref: rank(ref).zone(zone, zones)}
	_, problem, err := m.bin(clusters)
	return problem, err
}
