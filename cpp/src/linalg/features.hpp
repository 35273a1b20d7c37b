// HΦ: a players × columns matrix with centred columns, either covariates or a kernel factor.
#pragma once

#include <functional>
#include <mutex>
#include <vector>

#include "base/buffer.hpp"
#include "base/thread_pool.hpp"
#include "hot/loops.hpp"

namespace specrank {

template <class T>
using Panel = Eigen::Map<Eigen::Matrix<T, Eigen::Dynamic, Eigen::Dynamic>>;

// Stored as column-major panels of rows: each is one task, and fits in the second-level cache.
// A large factor is itself an approximation and is kept in floats (`single`).
class Features {
 public:
  static constexpr Index kPanelRows = 512;

  // fill(first_row, panel) writes the uncentred rows; `panel` is a Panel<float> or Panel<double>.
  template <class Fill>
  Features(Index rows, Index columns, bool single, ThreadPool& pool, const Fill& fill)
      : rows_(rows), columns_(columns), single_(single) {
    require(rows > 0 && columns > 0, "the covariates are empty");
    if (single) floats_ = Buffer<float>(rows * columns);
    if (!single) doubles_ = Buffer<double>(rows * columns);
    mean_ = sum_panels<Vector>(pool, Vector::Zero(columns), [&](Index at, auto panel, Vector& sum) {
      fill(at, panel);
      hot::loops_for(panel.data()).add_column_sums(grid_of(panel), sum.data());
    });
    mean_ /= double(rows);
    centre(pool);
  }
  Features(RowsIn values, ThreadPool& pool);
  Features(const std::vector<const Features*>& side_by_side, ThreadPool& pool);

  Index rows() const { return rows_; }
  Index columns() const { return columns_; }
  bool single() const { return single_; }
  const Vector& mean() const { return mean_; }                     // Φ = HΦ + 1·meanᵀ
  const Vector& variance() const { return variance_; }             // of each column
  Vector times(VectorIn coefficients, ThreadPool& pool) const;     // HΦβ
  Vector transposed_times(VectorIn x, ThreadPool& pool) const;     // ΦᵀHx
  Vector kernel_times(VectorIn x, ThreadPool& pool) const;         // ΦΦᵀx
  Vector kernel_diagonal(ThreadPool& pool) const;                  // diag(ΦΦᵀ)
  Matrix weighted_gram(VectorIn weights, ThreadPool& pool) const;  // ΦᵀH diag(w) HΦ
  Matrix cross(const Features& other, ThreadPool& pool) const;     // ΦᵀHΨ
  const Matrix& gram(ThreadPool& pool) const;                      // G = ΦᵀHΦ, computed once

  // W with Wᵀ(G + ridge·λmax(G)·I)W = I. Without a ridge, directions that G lacks (constant or
  // collinear columns, more columns than players) are left out, so W may have no columns at all.
  Matrix whitener(double ridge, ThreadPool& pool) const;

 private:
  void centre(ThreadPool& pool);
  double top_eigenvalue(ThreadPool& pool) const;                   // of G, computed once
  Matrix sum_gram(const double* weights, ThreadPool& pool) const;  // `weights` may be null

  // Enough rows for a task to outweigh its start, and few enough tasks to keep their partial sums.
  Index task_rows() const {
    const Index rows = std::max(rows_ / 32, (Index{1} << 16) / columns_);
    return (rows / kPanelRows + 1) * kPanelRows;
  }

  template <class Visit>
  void visit_panel(Index at, const Visit& visit) const {
    const Index height = std::min(kPanelRows, rows_ - at);
    if (single_) visit(Panel<float>(floats_.data() + at * columns_, height, columns_));
    if (!single_) visit(Panel<double>(doubles_.data() + at * columns_, height, columns_));
  }

  template <class T, class Add>
  T sum_panels(ThreadPool& pool, const T& zero, const Add& add) const {
    return pool.sum<T>(rows_, task_rows(), [&](Index begin, Index length) {
      T sum = zero;
      for (Index at = begin; at < begin + length; at += kPanelRows) {
        visit_panel(at, [&](auto panel) { add(at, panel, sum); });
        if (columns_ > 64) pool.poll();  // a task of wide panels can take seconds
      }
      return sum;
    });
  }

  template <class Visit>
  void each_panel(ThreadPool& pool, const Visit& visit) const {
    sum_panels(pool, 0, [&](Index at, auto panel, int&) { visit(at, panel); });
  }

  Index rows_, columns_;
  bool single_;
  Buffer<float> floats_;
  Buffer<double> doubles_;
  Vector mean_, variance_;
  mutable std::mutex gram_mutex_;
  mutable Matrix gram_;
  mutable double top_eigenvalue_ = 0;
};

}  // namespace specrank
