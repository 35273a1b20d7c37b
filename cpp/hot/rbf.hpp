// The Gaussian kernel.
#pragma once

#include "vectors.hpp"

namespace specrank::hot::SPECRANK_ISA {

// exp(-‖point - centre‖²) for each row of `points`, which are in units of √2·ℓ. Plain differences
// keep their accuracy at short length scales, where expanding the square would not.
template <class T>
void rbf_column(Grid<const T> points, const double* centre, T* out) {
  std::fill_n(out, points.rows, T(0));
  for (Index j = 0; j < points.columns; ++j) {
    const T *x = &points(0, j), c = T(centre[j]);
    for (Index i = 0; i < points.rows; ++i) out[i] -= (x[i] - c) * (x[i] - c);
  }
  // The cut-off keeps slow subnormal numbers out of later products.
  for (Index i = 0; i < points.rows; ++i) out[i] = out[i] < -30 ? -30 : out[i];
  take_exp(out, points.rows);
  for (Index i = 0; i < points.rows; ++i) out[i] -= std::exp(T(-30));
}

}  // namespace specrank::hot::SPECRANK_ISA
