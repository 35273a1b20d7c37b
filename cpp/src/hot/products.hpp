// Dense products. Each adds to its result.
//
// These call Eigen's kernels directly. Its `*` would also instantiate the special cases that the
// caller's own Eigen has already ruled out, which doubles the time that each copy takes to compile.
#pragma once

#include "vectors.hpp"

namespace specrank::hot::SPECRANK_ISA {

namespace kernels = Eigen::internal;
using Eigen::ColMajor;
using Eigen::RowMajor;  // a column-major matrix, transposed

template <class T>
using Blocking =
    kernels::gemm_blocking_space<ColMajor, T, T, Eigen::Dynamic, Eigen::Dynamic, Eigen::Dynamic>;

template <int OrderA, int OrderB, class T>
void ordered_gemm(T alpha, Grid<const T> a, Grid<const T> b, Grid<T> c) {
  const Index depth = OrderA == ColMajor ? a.columns : a.rows;
  Blocking<T> blocking(c.rows, c.columns, depth, 1, true);
  kernels::general_matrix_matrix_product<Index, T, OrderA, false, T, OrderB, false, ColMajor,
                                         1>::run(c.rows, c.columns, depth, a.data, a.stride, b.data,
                                                 b.stride, c.data, 1, c.stride, alpha, blocking);
}

// C += α·AB, with either factor transposed.
template <class T>
void gemm(T alpha, Grid<const T> a, bool transpose_a, Grid<const T> b, bool transpose_b,
          Grid<T> c) {
  if (transpose_a && transpose_b) return ordered_gemm<RowMajor, RowMajor>(alpha, a, b, c);
  if (transpose_a) return ordered_gemm<RowMajor, ColMajor>(alpha, a, b, c);
  if (transpose_b) return ordered_gemm<ColMajor, RowMajor>(alpha, a, b, c);
  ordered_gemm<ColMajor, ColMajor>(alpha, a, b, c);
}

// y += α·Ax or α·Aᵀx. As in Eigen, only the vector with one entry a column of A may have gaps.
template <class T>
void gemv(T alpha, Grid<const T> a, bool transpose, const T* x, Index x_step, T* y, Index y_step) {
  using Columns = kernels::const_blas_data_mapper<T, Index, ColMajor>;
  using Rows = kernels::const_blas_data_mapper<T, Index, RowMajor>;
  if (transpose) {
    kernels::general_matrix_vector_product<Index, T, Rows, RowMajor, false, T, Columns, false>::run(
        a.columns, a.rows, Rows(a.data, a.stride), Columns(x, 1), y, y_step, alpha);
  } else {
    kernels::general_matrix_vector_product<Index, T, Columns, ColMajor, false, T, Rows, false>::run(
        a.rows, a.columns, Columns(a.data, a.stride), Rows(x, x_step), y, 1, alpha);
  }
}

// Adds the lower triangle of Pᵀ diag(weights) P; `weights` may be null. The sum is in doubles, so
// that float error does not build up over the panels.
template <class T>
void gram(Grid<const T> panel, const double* weights, Grid<double> sum) {
  const Index rows = panel.rows, n = panel.columns;
  Scratch<T> scaled(weights ? rows * n : 0), part(n * n);
  if (weights) {
    Scratch<T> roots(rows);
    for (Index i = 0; i < rows; ++i) roots[i] = T(std::sqrt(weights[i]));
    for (Index j = 0; j < n; ++j) {
      for (Index i = 0; i < rows; ++i) scaled[i + j * rows] = roots[i] * panel(i, j);
    }
    panel = {scaled.data(), rows, n, rows};
  }
  std::fill_n(part.data(), n * n, T(0));
  Blocking<T> blocking(n, n, rows, 1, false);
  kernels::general_matrix_matrix_triangular_product<Index, T, RowMajor, false, T, ColMajor, false,
                                                    ColMajor, 1, Eigen::Lower>::run(n, rows,
                                                                                    panel.data,
                                                                                    panel.stride,
                                                                                    panel.data,
                                                                                    panel.stride,
                                                                                    part.data(), 1,
                                                                                    n, T(1),
                                                                                    blocking);
  for (Index j = 0; j < n; ++j) {
    for (Index i = j; i < n; ++i) sum(i, j) += part[i + j * n];
  }
}

}  // namespace specrank::hot::SPECRANK_ISA
