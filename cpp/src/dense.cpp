#include "specrank/dense.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

namespace specrank {

Spectrum decompose(const Matrix& symmetric) {
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(symmetric);
  if (solver.info() != Eigen::Success || !solver.eigenvalues().allFinite()) {
    throw ConvergenceError("the dense eigensolver failed; check the data for extreme values");
  }
  return {solver.eigenvalues(), solver.eigenvectors()};
}

Matrix inverse_transpose(const Matrix& lower) {
  Matrix inverse = Matrix::Identity(lower.rows(), lower.rows());
  // The inverse is triangular too, so each strip of columns needs only the corner below it.
  for (Index at = 0; at < lower.rows(); at += 128) {
    const Index rest = lower.rows() - at;
    lower.bottomRightCorner(rest, rest)
        .triangularView<Eigen::Lower>()
        .solveInPlace(inverse.block(at, at, rest, std::min<Index>(128, rest)));
  }
  return inverse.transpose();
}

Matrix inverse_root(const Matrix& a, double floor) {
  if (floor == 0) {
    const Eigen::LLT<Matrix> cholesky(a);
    if (cholesky.info() == Eigen::Success) return inverse_transpose(cholesky.matrixLLT());
    floor = 1e-12;
  }
  // With a unit diagonal, what counts as weak does not depend on the columns' units.
  const Vector scale =
      a.diagonal().unaryExpr([](double d) { return d > 0 ? 1 / std::sqrt(d) : 0; });
  const auto [values, vectors] = decompose(scale.asDiagonal() * a * scale.asDiagonal());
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
  Matrix lower = factor(pivots, Eigen::seqN(0, pivots.size()));
  return {std::move(pivots), std::move(lower)};
}

}  // namespace specrank
