#include "linalg/kernel.hpp"

#include <tuple>

#include "hot/loops.hpp"
#include "linalg/dense.hpp"

namespace specrank {
namespace {

// A random sample of rows, drawn by hashing their values, so that it does not depend on their
// order. The hash sees only the leading bits, which standardising in another order leaves alone.
std::vector<Index> sample_rows(RowsIn x, Index count, std::uint64_t seed) {
  const double largest = x.lpNorm<Eigen::Infinity>();
  const double grid = largest > 0 ? 999'983.37 / largest : 0;
  std::vector<std::pair<std::uint64_t, Index>> keys(x.rows());
  for (Index i = 0; i < x.rows(); ++i) {
    std::uint64_t key = seed;
    for (Index j = 0; j < x.cols(); ++j) {
      key = key * 0x9e3779b97f4a7c15 + std::uint64_t(std::int64_t(x(i, j) * grid));
    }
    keys[i] = {scramble(key), i};
  }
  // Equal rows hash alike, and one of them is enough.
  for (Index head = 2 * count;; head *= 8) {
    const auto end = keys.begin() + std::min(head, x.rows());
    std::partial_sort(keys.begin(), end, keys.end());
    std::vector<Index> rows;
    for (auto key = keys.begin(); key != end && Index(rows.size()) < count; ++key) {
      if (rows.empty() || key->first != key[-1].first || x.row(key->second) != x.row(rows.back())) {
        rows.push_back(key->second);
      }
    }
    if (Index(rows.size()) == count || end == keys.end()) return rows;
  }
}

RowMatrix pick_rows(RowsIn x, const std::vector<Index>& rows) {
  RowMatrix picked(rows.size(), x.cols());
  for (Index i = 0; i < picked.rows(); ++i) picked.row(i) = x.row(rows[i]);
  return picked;
}

// P ← PU. As U is upper triangular, strips can be replaced in place from the right.
template <class T>
void apply_transform(Panel<T> panel, const Eigen::MatrixX<T>& upper) {
  Eigen::MatrixX<T> strip;
  for (Index end = panel.cols(); end > 0; end -= strip.cols()) {
    const Index width = std::min<Index>(64, end);
    strip.setZero(panel.rows(), width);
    hot::loops<T>().gemm(1, grid_of(panel.leftCols(end)), false,
                         grid_of(upper.block(0, end - width, end, width)), false, grid_of(strip));
    std::copy_n(strip.data(), strip.size(), &panel(0, end - width));
  }
}

double inverse_width(double length_scale) {
  require(length_scale > 0, "the length scale must be above 0");
  return 1 / (std::sqrt(2.0) * length_scale);
}

}  // namespace

double median_distance(RowsIn x, std::uint64_t seed, ThreadPool& pool) {
  require(x.allFinite(), "the covariates are not finite");
  const RowMatrix rows = x.rows() <= 1000 ? RowMatrix(x) : pick_rows(x, sample_rows(x, 400, seed));
  const Matrix points = rows;
  std::vector<double> squares(rows.rows() * (rows.rows() - 1) / 2);
  for (Index i = 1; i < rows.rows(); ++i) {
    hot::loops<double>().squared_distances(grid_of(points.topRows(i)), rows.row(i).data(),
                                           &squares[i * (i - 1) / 2]);
    pool.poll();
  }
  if (2 * std::size_t(std::count(squares.begin(), squares.end(), 0.0)) >= squares.size()) {
    squares.erase(std::remove(squares.begin(), squares.end(), 0.0), squares.end());
  }
  if (squares.empty()) return 1;
  const auto middle = squares.begin() + squares.size() / 2;
  std::nth_element(squares.begin(), middle, squares.end());
  const double below = squares.size() % 2 ? *middle : *std::max_element(squares.begin(), middle);
  return (std::sqrt(below) + std::sqrt(*middle)) / 2;
}

KernelFactor rbf_factor(RowsIn x, double length_scale, Index max_rank, std::uint64_t seed,
                        ThreadPool& pool) {
  require(x.size() > 0 && max_rank > 0 && x.allFinite(), "the covariates are empty or not finite");
  const double scale = inverse_width(length_scale);
  const bool single = max_rank < x.rows() && x.rows() > 1'000;

  // Greedy pivots within a random sample: spread out, yet not all on outliers.
  const std::vector<Index> sample = sample_rows(x, std::min(x.rows(), 2 * max_rank), seed);
  const Eigen::RowVectorXd origin = x.row(sample[0]);  // floats should not have to hold an offset
  const RowMatrix centres = (pick_rows(x, sample).rowwise() - origin) * scale;
  const Matrix points = centres;
  const auto column = [&](Index j) {
    pool.poll();
    Vector out(points.rows());
    hot::loops<double>().rbf_column(grid_of(points), centres.row(j).data(), out.data());
    return out;
  };
  const PivotedCholesky cholesky =
      pivoted_cholesky(Vector::Ones(points.rows()), column, max_rank, single ? 1e-5 : 1e-10);

  KernelFactor factor;
  for (const Index pivot : cholesky.pivots) factor.landmarks.push_back(sample[pivot]);
  factor.transform = inverse_transpose(cholesky.lower, pool);
  const Index rank = factor.transform.cols();
  const std::tuple<Eigen::MatrixXf, const Matrix&> transforms{
      single ? Eigen::MatrixXf(factor.transform.cast<float>()) : Eigen::MatrixXf(),
      factor.transform};
  factor.features =
      std::make_shared<Features>(x.rows(), rank, single, pool, [&](Index at, auto panel) {
        using T = typename decltype(panel)::Scalar;
        using Dense = Eigen::Matrix<T, Eigen::Dynamic, Eigen::Dynamic>;
        const Dense rows =
            ((x.middleRows(at, panel.rows()).rowwise() - origin) * scale).template cast<T>();
        for (Index j = 0; j < rank; ++j) {
          hot::loops<T>().rbf_column(grid_of(rows), centres.row(cholesky.pivots[j]).data(),
                                     &panel(0, j));
        }
        apply_transform(panel, std::get<std::is_same_v<T, double>>(transforms));
      });
  return factor;
}

KernelFactor similarity_factor(RowsIn similarity, Index max_rank, ThreadPool& pool) {
  require(similarity.size() > 0 && similarity.rows() == similarity.cols() && max_rank > 0,
          "the similarity must be a square matrix");
  const auto column = [&](Index j) -> Vector {
    pool.poll();
    return similarity.row(j);
  };
  const Vector diagonal = similarity.diagonal();
  PivotedCholesky cholesky =
      pivoted_cholesky(diagonal, column, max_rank, 1e-10 * diagonal.maxCoeff());
  require(!cholesky.pivots.empty(), "the similarity has no positive diagonal entry");
  Matrix transform = inverse_transpose(cholesky.lower, pool);
  const auto fill = [&](Index at, auto panel) {
    if constexpr (std::is_same_v<decltype(panel), Panel<double>>) {
      for (Index i = 0; i < panel.rows(); ++i) {
        for (Index j = 0; j < panel.cols(); ++j)
          panel(i, j) = similarity(at + i, cholesky.pivots[j]);
      }
      apply_transform(panel, transform);
    }
  };
  auto features =
      std::make_shared<Features>(similarity.rows(), transform.cols(), false, pool, fill);
  return {std::move(features), std::move(cholesky.pivots), std::move(transform)};
}

Vector rbf_expansion(RowsIn x, RowsIn landmarks, double length_scale, VectorIn weights,
                     ThreadPool& pool) {
  require(x.cols() == landmarks.cols() && weights.size() == landmarks.rows(),
          "the covariates do not fit the landmarks");
  const double scale = inverse_width(length_scale);
  const RowMatrix centres = landmarks * scale;
  Vector out = Vector::Zero(x.rows());
  pool.split(x.rows(), Features::kPanelRows, [&](Index at, Index length) {
    const Matrix rows = x.middleRows(at, length) * scale;
    Vector column(length);
    for (Index j = 0; j < centres.rows(); ++j) {
      hot::loops<double>().rbf_column(grid_of(rows), centres.row(j).data(), column.data());
      out.segment(at, length) += weights[j] * column;
    }
  });
  return out;
}

}  // namespace specrank
