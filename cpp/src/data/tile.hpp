// One tile of the sparse comparison matrix (see pairs.hpp), and its product with a vector.
#pragma once

#include <algorithm>

#include "base/plain.hpp"

namespace specrank {

struct Pair {
  std::uint16_t row, column;  // within the tile
  float net;                  // Σ weight · outcome / unit, as the row player sees it
};

// How fast a random walk crosses a pair, each way.
struct Rates {
  float to_row, to_column;
};

struct Tile {
  Index begin, end;   // its slots in the per-pair arrays
  Index row, column;  // the first player of each side
};

// A PairTable as plain pointers.
struct PairArrays {
  const Pair* pairs;
  const float* weights;
  const std::int8_t* venues;
  Index players, slots, block;
  double unit;
};

// update(slot, net, x_i, x_j, y_i, y_j) adds a pair's share to the two entries of the result y.
template <class T, class Update>
void multiply_tile(const PairArrays& table, const Tile& tile, const T* x, T* y, Update update) {
  const Pair* pairs = table.pairs;
  const T *xi = x + tile.row, *xj = x + tile.column;
  T *yi = y + tile.row, *yj = y + tile.column;
  const auto add = [&](Index k) {
    const std::size_t i = pairs[k].row, j = pairs[k].column;
    update(k, pairs[k].net, xi[i], xj[j], yi[i], yj[j]);
  };
  const Index end = tile.end, line = 64 / sizeof(T);
  Index k = tile.begin;
  // The next tile reads its columns at random, so fetch them while this one computes.
  const Index last = std::min(2 * table.block, table.players - tile.column);
  for (Index next = table.block; next < last && k + 8 <= end; next += line, k += 8) {
    prefetch(xj + next);
    prefetch(yj + next);
    for (int u = 0; u < 8; ++u) add(k + u);
  }
  for (; k + 8 <= end; k += 8) {
    prefetch(pairs + std::min(k + 256, table.slots));
    for (int u = 0; u < 8; ++u) add(k + u);
  }
  for (; k < end; ++k) add(k);
}

}  // namespace specrank
