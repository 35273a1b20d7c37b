// The core is compiled with EIGEN_USE_BLAS, and this is its BLAS. So every `a * b` on matrices and
// vectors, Spectra's included, runs in the hot loops. The symbols are not exported.
//
// Eigen's versions declare these functions differently, so this file must not include it.
#include "specrank/hot.hpp"

namespace {

using specrank::Grid;
using specrank::require;
using specrank::hot::loops;
using Int = const int*;

template <class T>
void gemm(const char* op_a, const char* op_b, int m, int n, int k, T alpha, const T* a, int lda,
          const T* b, int ldb, T beta, T* c, int ldc) {
  require(beta == 1, "a product must add to its result");
  const bool transpose_a = *op_a != 'N', transpose_b = *op_b != 'N';
  const Grid<const T> left{a, transpose_a ? k : m, transpose_a ? m : k, lda};
  const Grid<const T> right{b, transpose_b ? n : k, transpose_b ? k : n, ldb};
  loops<T>().gemm(alpha, left, transpose_a, right, transpose_b, {c, m, n, ldc});
}

template <class T>
void gemv(const char* op, int m, int n, T alpha, const T* a, int lda, const T* x, int x_step,
          T beta, T* y, int y_step) {
  require(beta == 1, "a product must add to its result");
  loops<T>().gemv(alpha, {a, m, n, lda}, *op != 'N', x, x_step, y, y_step);
}

}  // namespace

extern "C" {

void sgemm_(const char* op_a, const char* op_b, Int m, Int n, Int k, const float* alpha,
            const float* a, Int lda, const float* b, Int ldb, const float* beta, float* c,
            Int ldc) {
  gemm(op_a, op_b, *m, *n, *k, *alpha, a, *lda, b, *ldb, *beta, c, *ldc);
}

void dgemm_(const char* op_a, const char* op_b, Int m, Int n, Int k, const double* alpha,
            const double* a, Int lda, const double* b, Int ldb, const double* beta, double* c,
            Int ldc) {
  gemm(op_a, op_b, *m, *n, *k, *alpha, a, *lda, b, *ldb, *beta, c, *ldc);
}

void sgemv_(const char* op, Int m, Int n, const float* alpha, const float* a, Int lda,
            const float* x, Int x_step, const float* beta, float* y, Int y_step) {
  gemv(op, *m, *n, *alpha, a, *lda, x, *x_step, *beta, y, *y_step);
}

void dgemv_(const char* op, Int m, Int n, const double* alpha, const double* a, Int lda,
            const double* x, Int x_step, const double* beta, double* y, Int y_step) {
  gemv(op, *m, *n, *alpha, a, *lda, x, *x_step, *beta, y, *y_step);
}

}  // extern "C"
