// Package sets makes pictures of one scene agree, by a radiometric bundle adjustment:
// Gauss–Newton steps on every picture's curves at once, with iteratively reweighted
// least squares (IRLS) against bad overlaps. Colours are values in one space, whose
// tone curve should be like sRGB's.
//
//   - search.go chooses the pairs to compare, link.go reduces an overlap to a few
//     clusters of colour, and set.go is the graph of those links.
//   - curves.go and vignetting.go are the unknowns, and model.go makes a colour map of them.
//   - solve.go fits the curves, and vignettingfit.go the vignetting beside them.
//     sparse.go and block.go solve the normal equations.
//   - deflicker.go smooths the curves of a series of frames by local linear regression.
package sets
