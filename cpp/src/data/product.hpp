// The sparse matrix-vector product that every solver spends its time in.
#pragma once

#include <optional>

#include "data/sweep.hpp"

namespace specrank {

class Product {
 public:
  // With `precise`, even a large league multiplies in doubles.
  Product(const PairTable& table, ThreadPool& pool, bool precise = false)
      : table_(table), pool_(pool) {
    if (precise || !table.single()) {
      doubles_.emplace(table);
    } else {
      floats_.emplace(table);
      input_ = Buffer<float>(table.players());
    }
  }

  Vector skew(VectorIn x);                             // Cx; as C is skew-symmetric, Cᵀx = -Cx
  Vector square(VectorIn x);                           // CCᵀx
  Vector laplacian(const float* weights, VectorIn x);  // Lx, with one edge weight a slot
  Vector inflow(const Rates* rates, VectorIn x);       // what a walk brings each player from x

  // Any other product, compiled for the baseline only. See multiply_tile for `update`.
  template <class Update>
  Vector operator()(VectorIn x, const Update& update) {
    return by_tiles(x, [&](const PairArrays& arrays, const Tile& tile, const auto* in, auto* out) {
      multiply_tile(arrays, tile, in, out, update);
    });
  }

 private:
  Vector signed_skew(VectorIn x, bool negated);

  // add(arrays, tile, x, y) adds a tile's share to y, in floats or in doubles.
  template <class Add>
  Vector by_tiles(VectorIn x, const Add& add) {
    require(x.size() == table_.players(), "the vector needs one entry a player");
    const PairArrays arrays = table_.arrays();
    const auto multiply = [&](auto& sweep, const auto* in) -> Vector {
      return sweep(pool_, [&](Index, const Lane& lane, auto* out) {
        for (const Tile& tile : lane.tiles) add(arrays, tile, in, out);
      });
    };
    return doubles_ ? multiply(*doubles_, x.data()) : multiply(*floats_, in_floats(x));
  }

  const float* in_floats(VectorIn x);

  const PairTable& table_;
  ThreadPool& pool_;
  std::optional<Sweep<double>> doubles_;
  std::optional<Sweep<float>> floats_;
  Buffer<float> input_;
};

}  // namespace specrank
