// The Gaussian kernel.
#pragma once

#include "vectors.hpp"

namespace specrank::hot::SPECRANK_ISA {

// ‖point - centre‖² for each row of `points`. Plain differences keep their accuracy at short
// distances, where expanding the square would not.
template <class T>
void squared_distances(Grid<const T> points, const double* centre, T* out) {
  const auto square = [](T x) { return x * x; };
  std::fill_n(out, points.rows, T(0));
  Index j = 0;
  for (; j + 2 <= points.columns; j += 2) {  // two columns a pass halve the stores
    const T *x = &points(0, j), *y = &points(0, j + 1), cx = T(centre[j]), cy = T(centre[j + 1]);
    for (Index i = 0; i < points.rows; ++i) out[i] += square(x[i] - cx) + square(y[i] - cy);
  }
  if (j < points.columns) {
    const T *x = &points(0, j), cx = T(centre[j]);
    for (Index i = 0; i < points.rows; ++i) out[i] += square(x[i] - cx);
  }
}

// exp(-‖point - centre‖²) for each row of `points`, which are in units of √2·ℓ.
template <class T>
void rbf_column(Grid<const T> points, const double* centre, T* out) {
  squared_distances(points, centre, out);
  // The cut-off keeps slow subnormal numbers out of later products.
  auto column = array_at(out, points.rows);
  column = (-column).max(T(-30)).exp() - std::exp(T(-30));
}

}  // namespace specrank::hot::SPECRANK_ISA
