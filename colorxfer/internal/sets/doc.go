// Package sets makes pictures of one scene agree, by a radiometric bundle adjustment:
// Gauss–Newton steps on every picture's curves at once, with iteratively reweighted
// least squares (IRLS) against bad overlaps. Colours are values in one space, whose
// tone curve should be like sRGB's.
//
//   - search.go chooses the pairs to compare, link.go reduces an overlap to a few
//     clusters of colour, uneven.go says what those leave out, and set.go is the graph of links.
//   - curves.go and vignetting.go are the unknowns, and model.go makes a colour map of them.
//   - solve.go fits the curves, with sparse.go and block.go for the normal equations.
//     vignettingfit.go fits each lens's vignetting, and tests it by cross-validation.
//   - correction.go balances a set of stills. It limits the curves to the colours that were
//     measured (support.go), and spares the highlights (highlights.go) that a few of each
//     picture's pixels show (samples.go).
//   - deflicker.go smooths the curves of a series of frames by local linear regression.
package sets
