// Dense products and factorisations. Unlike Eigen's, the latter work in pieces, and so can be
// interrupted.
#pragma once

#include <functional>
#include <vector>

#include "base/thread_pool.hpp"

namespace specrank {

// AB, AᵀB and RRᵀx. Eigen compiles a product anew for each kind of operand, which these spare.
Matrix multiplied(MatrixIn a, MatrixIn b);
Matrix crossed(MatrixIn a, MatrixIn b);
Vector squared_times(MatrixIn root, VectorIn x);

// L⁻ᵀ for a lower triangular L.
Matrix inverse_transpose(const Matrix& lower, ThreadPool& pool);

// W with WᵀAW = I, for a positive semidefinite A. If A may be singular, pass `floor` above 0:
// directions weaker than that share of the strongest are then left out of W.
Matrix inverse_root(const Matrix& a, ThreadPool& pool, double floor = 0);

// Cholesky with greedy pivots, which stops at `max_rank` or when no diagonal entry is left above
// `floor`. Then A[pivots, pivots] = lower · lowerᵀ.
struct PivotedCholesky {
  std::vector<Index> pivots;
  Matrix lower;
};
PivotedCholesky pivoted_cholesky(Vector diagonal, const std::function<Vector(Index)>& column,
                                 Index max_rank, double floor);

}  // namespace specrank
