// The reflections and rotations of the dense eigensolver. H = I - vvᵀ, where ‖v‖² is 2 or 0.
#pragma once

#include "vectors.hpp"

namespace specrank::hot::SPECRANK_ISA {

// A ← HA.
inline void reflect(Grid<double> a, const double* v) {
  for (Index j = 0; j < a.columns; ++j) {
    double* column = &a(0, j);
    const double along = dot(v, column, a.rows);
    for (Index i = 0; i < a.rows; ++i) column[i] -= along * v[i];
  }
}

// A ← HAH = A - vwᵀ - wvᵀ on the lower triangle, where w = Av - ½(vᵀAv)v.
inline void reflect_both_sides(Grid<double> a, const double* v) {
  Scratch<double> w(a.rows);
  std::fill_n(w.data(), a.rows, 0.0);
  for (Index j = 0; j < a.columns; ++j) {
    const double *column = &a(0, j), vj = v[j];
    w[j] += dot(column + j, v + j, a.rows - j);
    for (Index i = j + 1; i < a.rows; ++i) w[i] += column[i] * vj;
  }
  const double half = dot(w.data(), v, a.rows) / 2;
  for (Index i = 0; i < a.rows; ++i) w[i] -= half * v[i];
  for (Index j = 0; j < a.columns; ++j) {
    double* column = &a(0, j);
    const double vj = v[j], wj = w[j];
    for (Index i = j; i < a.rows; ++i) column[i] -= v[i] * wj + w[i] * vj;
  }
}

// (x, y) ← (cx + sy, cy - sx).
inline void rotate(double* x, double* y, Index size, double cosine, double sine) {
  for (Index i = 0; i < size; ++i) {
    const double xi = x[i], yi = y[i];
    x[i] = cosine * xi + sine * yi;
    y[i] = cosine * yi - sine * xi;
  }
}

}  // namespace specrank::hot::SPECRANK_ISA
