// The sparse matrix-vector product that every solver spends its time in.
#pragma once

#include <optional>

#include "specrank/sweep.hpp"

namespace specrank {

class Product {
 public:
  // With `precise`, even a large league multiplies in doubles.
  Product(const PairTable& table, Team& team, bool precise = false) : table_(table), team_(team) {
    if (precise || !table.single()) {
      doubles_.emplace(table);
    } else {
      floats_.emplace(table);
      input_ = Buffer<float>(table.players());
    }
  }

  // update(slot, net, x_i, x_j, y_i, y_j) adds a pair's share to the two entries of the result y.
  template <class Update>
  Vector operator()(VectorIn x, const Update& update) {
    require(x.size() == table_.players(), "the vector needs one entry a player");
    if (doubles_) return multiply(*doubles_, x.data(), update);
    team_.split(x.size(), 1 << 15, [&](Index begin, Index length) {
      Eigen::VectorXf::Map(input_.data() + begin, length) = x.segment(begin, length).cast<float>();
    });
    return multiply(*floats_, input_.data(), update);
  }

  // Cx. As C is skew-symmetric, Cᵀx = -Cx.
  Vector skew(VectorIn x) {
    return (*this)(x, [](Index, float net, auto xi, auto xj, auto& yi, auto& yj) {
      yi += net * xj;
      yj -= net * xi;
    });
  }

  // CCᵀx.
  Vector square(VectorIn x) {
    return (*this)(skew(x), [](Index, float net, auto xi, auto xj, auto& yi, auto& yj) {
      yi -= net * xj;
      yj += net * xi;
    });
  }

  // Lx, for the graph Laplacian with one edge weight a slot.
  Vector laplacian(const float* weights, VectorIn x) {
    return (*this)(x, [weights](Index k, float, auto xi, auto xj, auto& yi, auto& yj) {
      const auto flow = weights[k] * (xi - xj);
      yi += flow;
      yj -= flow;
    });
  }

 private:
  template <class T, class Update>
  Vector multiply(Sweep<T>& sweep, const T* x, const Update& update) {
    return sweep(team_, [&](Index, const Lane& lane, T* y) {
      for (const Tile& tile : lane.tiles) add_tile(tile, x, y, update);
    });
  }

  template <class T, class Update>
  void add_tile(const Tile& tile, const T* x, T* y, Update update) const {
    const Pair* pairs = table_.pairs();
    const T *xi = x + tile.row, *xj = x + tile.column;
    T *yi = y + tile.row, *yj = y + tile.column;
    const auto add = [&](Index k) {
      const std::size_t i = pairs[k].row, j = pairs[k].column;
      update(k, pairs[k].net, xi[i], xj[j], yi[i], yj[j]);
    };
    const Index end = tile.end, block = table_.block(), line = 64 / sizeof(T);
    Index k = tile.begin;
    // The next tile reads its columns at random, so fetch them while this one computes.
    const Index last = std::min(2 * block, table_.players() - tile.column);
    for (Index next = block; next < last && k + 8 <= end; next += line, k += 8) {
      prefetch(xj + next);
      prefetch(yj + next);
      for (int u = 0; u < 8; ++u) add(k + u);
    }
    for (; k + 8 <= end; k += 8) {
      prefetch(pairs + std::min(k + 256, table_.slots()));
      for (int u = 0; u < 8; ++u) add(k + u);
    }
    for (; k < end; ++k) add(k);
  }

  const PairTable& table_;
  Team& team_;
  std::optional<Sweep<double>> doubles_;
  std::optional<Sweep<float>> floats_;
  Buffer<float> input_;
};

}  // namespace specrank
