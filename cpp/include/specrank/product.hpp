// The sparse matrix-vector product that every solver spends its time in.
#pragma once

#include "specrank/pairs.hpp"

namespace specrank {

class Product {
 public:
  // Large leagues are limited by cache traffic, so unless `precise` they multiply in floats.
  Product(const PairTable& table, Team& team, bool precise = false)
      : table_(table), team_(team), single_(!precise && table.players() > 50'000) {
    // Room for the prefetches that run past the end, and strides that do not alias in the cache.
    stride_ = (table.players() + (single_ ? table.block() : 0) + 15) / 16 * 16 + 80;
    if (single_) floats_ = Buffer<float>(3 * stride_);
    if (!single_) doubles_ = Buffer<double>(3 * stride_);
  }

  // For each player, the sum of its halves of term(slot, net, x_i, x_j) -> {for i, for j}.
  template <class Term>
  Vector operator()(VectorIn x, const Term& term) {
    require(x.size() == table_.players(), "the vector needs one entry a player");
    return single_ ? multiply(floats_.data(), x, term) : multiply(doubles_.data(), x, term);
  }

  // Cx. As C is skew-symmetric, Cᵀx = -Cx.
  Vector skew(VectorIn x) {
    return (*this)(
        x, [](Index, float net, auto xi, auto xj) { return std::pair{net * xj, -(net * xi)}; });
  }

  // Lx, for the graph Laplacian with one edge weight a slot.
  Vector laplacian(const float* weights, VectorIn x) {
    return (*this)(x, [weights](Index k, float, auto xi, auto xj) {
      const auto flow = weights[k] * (xi - xj);
      return std::pair{flow, -flow};
    });
  }

 private:
  template <class T, class Term>
  Vector multiply(T* work, VectorIn x, const Term& term) {
    using Slice = Eigen::Map<Eigen::Matrix<T, Eigen::Dynamic, 1>>;
    constexpr Index kPiece = 1 << 15;
    T *in = work, *by_row = work + stride_, *by_column = work + 2 * stride_;
    team_.split(x.size(), kPiece, [&](Index begin, Index length) {
      Slice(in + begin, length) = x.segment(begin, length).cast<T>();
      Slice(by_row + begin, length).setZero();
      Slice(by_column + begin, length).setZero();
    });
    table_.sweep(team_, [&](const Tile& tile) { add_tile(tile, in, by_row, by_column, term); });
    Vector out(x.size());
    team_.split(x.size(), kPiece, [&](Index begin, Index length) {
      out.segment(begin, length) =
          (Slice(by_row + begin, length) + Slice(by_column + begin, length))
              .template cast<double>();
    });
    return out;
  }

  template <class T, class Term>
  void add_tile(const Tile& tile, const T* in, T* by_row, T* by_column, Term term) const {
    const Pair* pairs = table_.pairs();
    const T *xi = in + tile.row, *xj = in + tile.column;
    T *yi = by_row + tile.row, *yj = by_column + tile.column;
    const auto add = [&](Index k) {
      const std::size_t i = pairs[k].row, j = pairs[k].column;
      const auto [first, second] = term(k, pairs[k].net, xi[i], xj[j]);
      yi[i] += first;
      yj[j] += second;
    };
    Index k = tile.begin;
    const Index end = tile.end, block = table_.block();
    if (single_ && tile.column + block < table_.players()) {
      // The next tile reads its columns at random, so fetch them while this one computes.
      for (Index next = block; next < 2 * block && k + 8 <= end; next += 16, k += 8) {
        prefetch(xj + next);
        prefetch(yj + next);
        for (int u = 0; u < 8; ++u) add(k + u);
      }
    }
    for (; k + 8 <= end; k += 8) {
      for (int u = 0; u < 8; ++u) add(k + u);
    }
    for (; k < end; ++k) add(k);
  }

  const PairTable& table_;
  Team& team_;
  bool single_;
  Index stride_;
  Buffer<float> floats_;
  Buffer<double> doubles_;
};

}  // namespace specrank
