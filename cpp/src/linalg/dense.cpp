#include "linalg/dense.hpp"

#include "hot/loops.hpp"
#include "linalg/spectrum.hpp"

namespace specrank {
namespace {

// Columns are finished in blocks this wide, so that most of the work is in matrix products.
constexpr Index kBlockColumns = 32;

// C += α·AB, with either factor transposed.
void add_product(double alpha, MatrixIn a, bool transpose_a, MatrixIn b, bool transpose_b,
                 Eigen::Ref<Matrix> c) {
  if (a.size() == 0 || b.size() == 0) return;
  hot::loops<double>().gemm(alpha, grid_of(a), transpose_a, grid_of(b), transpose_b, grid_of(c));
}

// Solves XLᵀ = B in place, from left to right. With `factorize`, B is a symmetric matrix and L is
// X itself, which makes this Cholesky's method; it returns false unless B is positive definite.
bool substitute(Eigen::Ref<Matrix> x, MatrixIn lower, bool factorize, ThreadPool& pool) {
  for (Index at = 0; at < x.cols(); at += kBlockColumns) {
    const Index width = std::min(kBlockColumns, x.cols() - at), top = factorize ? at : 0;
    const auto done = x.block(top, 0, x.rows() - top, at);
    auto block = x.block(top, at, x.rows() - top, width);
    if (at > 0) {
      add_product(-1, done, false, lower.block(at, 0, width, at), true, block);
      pool.poll();
    }
    for (Index j = 0; j < width; ++j) {
      block.col(j).noalias() -= block.leftCols(j) * lower.row(at + j).segment(at, j).transpose();
      const double pivot = lower(at + j, at + j);
      if (factorize && !(pivot > 0)) return false;
      block.col(j) *= 1 / (factorize ? std::sqrt(pivot) : pivot);
    }
  }
  return true;
}

}  // namespace

Matrix multiplied(MatrixIn a, MatrixIn b) {
  Matrix out = Matrix::Zero(a.rows(), b.cols());
  add_product(1, a, false, b, false, out);
  return out;
}

Matrix crossed(MatrixIn a, MatrixIn b) {
  Matrix out = Matrix::Zero(a.cols(), b.cols());
  add_product(1, a, true, b, false, out);
  return out;
}

Vector squared_times(MatrixIn root, VectorIn x) {
  const Vector inner = root.transpose() * x;
  return root * inner;
}

Matrix inverse_transpose(const Matrix& lower, ThreadPool& pool) {
  const Index n = lower.rows();
  Matrix inverse = Matrix::Identity(n, n);
  // The inverse is triangular too, so each strip of rows needs only the corner that it starts.
  ThreadPool alone;  // a small one is done before a thread would start
  (n < 400 ? alone : pool).split(n, n < 400 ? 48 : 96, [&](Index at, Index height) {
    substitute(inverse.block(at, at, height, n - at), lower.bottomRightCorner(n - at, n - at),
               false, pool);
  });
  return inverse;
}

Matrix inverse_root(const Matrix& a, ThreadPool& pool, double floor) {
  if (floor == 0) {
    Matrix lower = a;
    if (substitute(lower, lower, true, pool)) return inverse_transpose(lower, pool);
    floor = 1e-12;
  }
  // With a unit diagonal, what counts as weak does not depend on the columns' units.
  const Vector scale =
      a.diagonal().unaryExpr([](double d) { return d > 0 ? 1 / std::sqrt(d) : 0; });
  const auto [values, vectors] = decompose(scale.asDiagonal() * a * scale.asDiagonal(), pool);
  const Index kept = (values.array() > floor * std::max(values.maxCoeff(), 1.0)).count();
  return scale.asDiagonal() * vectors.rightCols(kept) *
         values.tail(kept).cwiseSqrt().cwiseInverse().asDiagonal();
}

PivotedCholesky pivoted_cholesky(Vector diagonal, const std::function<Vector(Index)>& column,
                                 Index max_rank, double floor) {
  std::vector<Index> pivots;
  Matrix factor(diagonal.size(), std::min(max_rank, diagonal.size()));
  for (Index k = 0; k < factor.cols(); ++k) {
    // The first of the nearly largest, so that rounding does not choose among equals.
    const double largest = diagonal.maxCoeff();
    if (!(largest > floor)) break;
    Index pivot = 0;
    while (!(diagonal[pivot] >= 0.999 * largest)) ++pivot;

    Vector rest = column(pivot);
    rest.noalias() -= factor.leftCols(k) * factor.row(pivot).head(k).transpose();
    factor.col(k) = rest / std::sqrt(diagonal[pivot]);
    diagonal -= factor.col(k).cwiseAbs2();
    diagonal[pivot] = 0;
    pivots.push_back(pivot);
  }
  Matrix lower(pivots.size(), pivots.size());
  for (Index j = 0; j < lower.cols(); ++j) {
    for (Index i = 0; i < lower.rows(); ++i) lower(i, j) = factor(pivots[i], j);
  }
  return {std::move(pivots), std::move(lower)};
}

}  // namespace specrank
