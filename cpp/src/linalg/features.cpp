#include "linalg/features.hpp"

#include "linalg/dense.hpp"
#include "linalg/eigensolver.hpp"

namespace specrank {
namespace {

template <class P>
using ScalarOf = typename P::Scalar;

// Px or Pᵀx, in the panel's precision.
template <class T>
Eigen::VectorX<T> panel_times(Panel<T> panel, bool transpose, VectorIn x) {
  const Eigen::VectorX<T> in = x.cast<T>();
  Eigen::VectorX<T> out = Eigen::VectorX<T>::Zero(transpose ? panel.cols() : panel.rows());
  hot::loops<T>().gemv(1, grid_of(panel), transpose, in.data(), 1, out.data(), 1);
  return out;
}

// PᵀQ, in P's precision.
template <class T, class U>
Eigen::MatrixX<T> panel_cross(Panel<T> left, Panel<U> right) {
  if constexpr (std::is_same_v<T, U>) {
    Eigen::MatrixX<T> out = Eigen::MatrixX<T>::Zero(left.cols(), right.cols());
    hot::loops<T>().gemm(1, grid_of(left), true, grid_of(right), false, grid_of(out));
    return out;
  } else {
    Eigen::MatrixX<T> copy = right.template cast<T>();
    return panel_cross(left, Panel<T>(copy.data(), copy.rows(), copy.cols()));
  }
}

Index total_columns(const std::vector<const Features*>& parts) {
  Index columns = 0;
  for (const Features* part : parts) {
    require(part && part->rows() == parts[0]->rows(), "the features cover different players");
    columns += part->columns();
  }
  return columns;
}

}  // namespace

Features::Features(RowsIn values, ThreadPool& pool)
    : Features(values.rows(), values.cols(), false, pool, [&](Index at, auto panel) {
        panel = values.middleRows(at, panel.rows()).template cast<ScalarOf<decltype(panel)>>();
      }) {}

Features::Features(const std::vector<const Features*>& parts, ThreadPool& pool)
    : Features(parts.empty() || !parts[0] ? 0 : parts[0]->rows(), total_columns(parts),
               std::any_of(parts.begin(), parts.end(), [](auto* p) { return p && p->single(); }),
               pool, [&](Index at, auto panel) {
                 Index column = 0;
                 for (const Features* part : parts) {
                   part->visit_panel(at, [&](auto source) {
                     panel.middleCols(column, source.cols()) =
                         source.template cast<ScalarOf<decltype(panel)>>();
                   });
                   column += part->columns();
                 }
               }) {}

void Features::centre(ThreadPool& pool) {
  variance_ = sum_panels<Vector>(pool, Vector::Zero(columns_), [&](Index, auto panel, Vector& sum) {
    hot::loops_for(panel.data()).centre_columns(grid_of(panel), mean_.data(), sum.data());
  });
  variance_ /= double(rows_);
  require(variance_.allFinite(), "the covariates are too large or not finite; standardise them");
  // What is left of a constant column is rounding, which whitening would blow up.
  for (Index j = 0; j < columns_; ++j) {
    if (variance_[j] > (single_ ? 1e-12 : 1e-28) * mean_[j] * mean_[j]) continue;
    variance_[j] = 0;
    each_panel(pool, [&](Index, auto panel) { std::fill_n(&panel(0, j), panel.rows(), 0.0f); });
  }
}

Vector Features::times(VectorIn coefficients, ThreadPool& pool) const {
  require(coefficients.size() == columns_, "the coefficients need one entry a column");
  Vector out(rows_);
  each_panel(pool, [&](Index at, auto panel) {
    out.segment(at, panel.rows()) = panel_times(panel, false, coefficients).template cast<double>();
  });
  return out;
}

Vector Features::transposed_times(VectorIn x, ThreadPool& pool) const {
  require(x.size() == rows_, "the covariates need one row a player");
  return sum_panels<Vector>(pool, Vector::Zero(columns_), [&](Index at, auto panel, Vector& sum) {
    sum += panel_times(panel, true, x.segment(at, panel.rows())).template cast<double>();
  });
}

Vector Features::kernel_times(VectorIn x, ThreadPool& pool) const {
  const Vector inner = transposed_times(x, pool) + x.sum() * mean_;
  return times(inner, pool).array() + mean_.dot(inner);
}

Vector Features::kernel_diagonal(ThreadPool& pool) const {
  Vector out = Vector::Zero(rows_);
  each_panel(pool, [&](Index at, auto panel) {
    for (Index j = 0; j < columns_; ++j) {
      auto sums = out.segment(at, panel.rows()).array();
      sums += (panel.col(j).template cast<double>().array() + mean_[j]).square();
    }
  });
  return out;
}

Matrix Features::weighted_gram(VectorIn weights, ThreadPool& pool) const {
  require(weights.size() == rows_, "the covariates need one row a player");
  return sum_gram(weights.data(), pool);
}

const Matrix& Features::gram(ThreadPool& pool) const {
  const std::lock_guard lock(gram_mutex_);
  if (gram_.size() == 0) gram_ = sum_gram(nullptr, pool);
  return gram_;
}

double Features::top_eigenvalue(ThreadPool& pool) const {
  const Matrix& g = gram(pool);
  const Operator op = [&](VectorIn x) -> Vector {
    pool.poll();
    return g * x;
  };
  const std::lock_guard lock(gram_mutex_);
  if (top_eigenvalue_ == 0) top_eigenvalue_ = top_eigenpair(op, g.diagonal(), {}, 1e-8, pool).value;
  return top_eigenvalue_;
}

Matrix Features::sum_gram(const double* weights, ThreadPool& pool) const {
  const auto add = [&](Index at, auto panel, Matrix& sum) {
    hot::loops_for(panel.data())
        .gram(grid_of(panel), weights ? weights + at : nullptr, grid_of(sum));
  };
  return sum_panels<Matrix>(pool, Matrix::Zero(columns_, columns_), add)
      .selfadjointView<Eigen::Lower>();
}

Matrix Features::cross(const Features& other, ThreadPool& pool) const {
  require(other.rows_ == rows_, "the features cover different players");
  const auto add = [&](Index at, auto panel, Matrix& sum) {
    other.visit_panel(
        at, [&](auto right) { sum += panel_cross(panel, right).template cast<double>(); });
  };
  return sum_panels<Matrix>(pool, Matrix::Zero(columns_, other.columns_), add);
}

Matrix Features::whitener(double ridge, ThreadPool& pool) const {
  require(ridge >= 0, "the ridge must not be negative");
  Matrix g = gram(pool);
  if (!(g.trace() > 0)) return Matrix(columns_, 0);
  if (ridge > 0) g.diagonal().array() += ridge * top_eigenvalue(pool);
  const double rounding = single_ ? 1e-6 : 1e-13;
  return inverse_root(g, pool, ridge > 10 * rounding ? 0 : rounding);
}

}  // namespace specrank
