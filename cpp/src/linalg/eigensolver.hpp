// The one place that calls Spectra.
#pragma once

#include <functional>

#include "base/thread_pool.hpp"

namespace specrank {

// A symmetric matrix, known only by its product with a vector.
using Operator = std::function<Vector(VectorIn)>;

struct Eigenpair {
  Vector vector;
  double value = 0;
  int products = 0;
  double residual = 0;  // ‖Av - λv‖, relative to the operator's scale
};

// The largest eigenvalue of `op`, with its unit eigenvector, among vectors orthogonal to the unit
// vector `excluded` (which may be empty). Where that eigenvalue repeats, the answer leans toward
// `guess`. Every answer is checked; ConvergenceError is thrown if none passes.
// Where a large operator's `diagonal` varies widely, giving it saves most of the products.
Eigenpair top_eigenpair(const Operator& op, Vector guess, const Vector& excluded, double tolerance,
                        ThreadPool& pool, const Vector& diagonal = {});

// Whether 12 to 20 products find an eigenvalue above `floor`, among vectors orthogonal to
// `excluded`.
bool has_eigenvalue_above(const Operator& op, double floor, const Vector& excluded,
                          ThreadPool& pool);

// The eigenvectors of such eigenvalues, at most `most` and the largest first. The eigenvalues must
// lie in [-1, 1]. Those that are slow to converge are left out.
Matrix eigenvectors_above(const Operator& op, double floor, Index most, const Vector& excluded,
                          ThreadPool& pool);

// The matrix of an operator, one column a product.
Matrix to_dense(const Operator& op, Index size);

// The accuracy of a final answer: near rounding for small leagues, where it costs nothing.
inline double default_tolerance(Index players) { return players <= 1'000 ? 1e-10 : 1e-6; }

}  // namespace specrank
