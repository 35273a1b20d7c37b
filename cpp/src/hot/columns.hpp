// Centring the columns of a panel of features.
#pragma once

#include "vectors.hpp"

namespace specrank::hot::SPECRANK_ISA {

template <class T>
void add_column_sums(Grid<const T> panel, double* sums) {
  for (Index j = 0; j < panel.columns; ++j) sums[j] += sum(&panel(0, j), panel.rows);
}

// Takes each column's mean off it, and adds the squared length of what is left to `squares`.
template <class T>
void centre_columns(Grid<T> panel, const double* means, double* squares) {
  for (Index j = 0; j < panel.columns; ++j) {
    T* column = &panel(0, j);
    const T mean = T(means[j]);
    for (Index i = 0; i < panel.rows; ++i) column[i] -= mean;
    squares[j] += dot(column, column, panel.rows);
  }
}

}  // namespace specrank::hot::SPECRANK_ISA
