// Package ot solves optimal transport problems: given two distributions of
// mass, find the cheapest way to move one onto the other,
//
//	minimise Σ c(i,j) π(i,j)  over  π ≥ 0,  Σⱼ π(i,j) = source(i),  Σᵢ π(i,j) = target(j).
//
// Here c is the squared distance. [Solve1D] is exact for points on a line.
// [Solve] handles histograms on a two-dimensional grid with the HOT algorithm,
// in time and memory close to linear in the number of bins, and stops when it
// has proved its answer to be within a tolerance. Package recover turns its
// [Flow] into a [Plan].
//
// The subpackages share these problem and result types: simplex is exact for
// any costs, sinkhorn gives smooth plans, cloud handles scattered points, and
// baseline has general methods to compare them with.
package ot
