#include "spectral/embedding.hpp"

#include <cmath>

#include "data/product.hpp"
#include "linalg/eigensolver.hpp"
#include "linalg/multivector.hpp"

namespace specrank {
namespace {

constexpr double kPadding = 15;              // the mean degree, over t
constexpr float kRegular = 4;                // meetings, from which more of them begin to count
constexpr Index kMultivectorAbove = 20'000;  // players

// diag(scale)·W·diag(scale).
Graph scaled_graph(const PairTable& table, const float* meetings, const Vector& scale) {
  Graph graph(table.players());
  table.each_pair([&](Index, Index i, Index j) { graph.count(i, j); });
  graph.allot();
  table.each_pair([&](Index k, Index i, Index j) {
    graph.add(i, j, float(scale[i] * scale[j]) * meetings[k]);
  });
  return graph;
}

}  // namespace

Places find_places(const PairTable& table, Index most, bool plain, ThreadPool& pool) {
  const Index size = table.players();
  const Buffer<float> meetings(table.slots());
  pool.run(table.lanes().size(), [&](Index l) {
    table.each_pair(table.lanes()[l], [&](Index k, Index, Index) {
      const float weight = table.weights()[k];
      meetings[k] = weight <= 1 ? weight
                    : plain     ? std::log2(1 + weight)
                                : 1 + std::log2(std::hypot(1.0f, (weight - 1) / kRegular));
    });
  });
  const Vector degree =
      totals(table, pool, [&](Index k) { return std::pair{meetings[k], meetings[k]}; });
  const Vector active = (degree.array() > 0).cast<double>();
  const double players = active.sum();
  Places places{RowMatrix(size, 0), {}, {}};
  if (players < 8) return places;

  const Vector padded = degree.array() + degree.sum() / players / kPadding;
  const Vector scale = active.cwiseQuotient(padded.cwiseSqrt());
  Product product(table, pool);
  const Operator walk = [&](VectorIn x) -> Vector {
    const Vector y = scale.cwiseProduct(x);
    return scale.cwiseProduct(degree.cwiseProduct(y) - product.laplacian(meetings.data(), y));
  };
  // Under random pairing the eigenvalues fill a semicircle, whose radius is twice their RMS.
  // Regulars count as several pairs here, so that a chain of long series is not taken for chance.
  const Vector squares =
      product(scale.cwiseAbs2(), [&](Index k, float, auto xi, auto, auto&, auto& yj) {
        yj += meetings[k] * (plain ? meetings[k] : std::min(meetings[k], 1.0f)) * xi;
      });
  const double edge = 2 * std::sqrt(2 * squares.dot(scale.cwiseAbs2()) / players);
  const Vector level = active.cwiseProduct(padded.cwiseSqrt()).normalized();
  const double floor = 1.05 * edge;
  if (!has_eigenvalue_above(walk, floor, level, pool)) return places;
  const Matrix vectors = size > kMultivectorAbove
                             ? eigenvectors_above(scaled_graph(table, meetings.data(), scale),
                                                  floor, most, level, pool)
                             : eigenvectors_above(walk, floor, most, level, pool);

  Matrix columns(size, vectors.cols());
  places.roughness.resize(vectors.cols());
  places.smoothness.resize(plain ? 0 : vectors.cols());
  for (Index j = 0; j < vectors.cols(); ++j) {
    Vector x = scale.cwiseProduct(vectors.col(j));
    if (!plain) {
      const Vector image = walk(vectors.col(j));
      places.smoothness[j] = image.dot(vectors.col(j));
      x = image.array() * padded.array().sqrt() / (degree.array() + 1e-300);
      x *= players / scale.norm() / places.smoothness[j];
    } else {
      x -= x.sum() / players * active;
      x *= std::sqrt(players) / x.norm();
    }
    columns.col(j) = x;
    const double stretch = x.dot(product.laplacian(meetings.data(), x));
    places.roughness[j] = std::clamp(stretch / degree.dot(x.cwiseAbs2()), 0.0, 1.0);
  }
  if (!plain && vectors.cols()) {
    const double top = std::max(places.smoothness.maxCoeff(), kPadding / (kPadding + 1));
    places.smoothness /= top, places.floor = floor / top, places.meetings = degree.sum() / 2;
  }
  places.values = columns;
  return places;
}

}  // namespace specrank
