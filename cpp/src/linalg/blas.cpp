// The core is compiled with EIGEN_USE_BLAS, and this is its BLAS. So every `a * b` on matrices and
// vectors, Spectra's included, runs in the hot loops. The symbols are not exported.
//
// Eigen's versions declare these functions differently, so this file must not include it.
#include "hot/loops.hpp"

using specrank::Grid;
using specrank::require;
using specrank::hot::loops;
using Int = const int*;

extern "C" {

void dgemm_(const char* op_a, const char* op_b, Int m, Int n, Int k, const double* alpha,
            const double* a, Int lda, const double* b, Int ldb, const double* beta, double* c,
            Int ldc) {
  require(*beta == 1, "a product must add to its result");
  const bool transpose_a = *op_a != 'N', transpose_b = *op_b != 'N';
  const Grid<const double> left{a, transpose_a ? *k : *m, transpose_a ? *m : *k, *lda};
  const Grid<const double> right{b, transpose_b ? *n : *k, transpose_b ? *k : *n, *ldb};
  loops<double>().gemm(*alpha, left, transpose_a, right, transpose_b, {c, *m, *n, *ldc});
}

void dgemv_(const char* op, Int m, Int n, const double* alpha, const double* a, Int lda,
            const double* x, Int x_step, const double* beta, double* y, Int y_step) {
  require(*beta == 1, "a product must add to its result");
  loops<double>().gemv(*alpha, {a, *m, *n, *lda}, *op != 'N', x, *x_step, y, *y_step);
}

}  // extern "C"
