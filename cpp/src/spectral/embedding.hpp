// Where players stand in the schedule, from who met whom and no results.
//
// W holds log₂(1 + meetings), so that two regulars do not make a world of their own, and D its row
// sums. The places are (D + t)^-½ times the top eigenvectors of (D + t)^-½ W (D + t)^-½. A small t
// keeps them off stray groups of a few players; a large one would blur a ladder.
#pragma once

#include "data/pairs.hpp"

namespace specrank {

struct Places {
  RowMatrix
      values;  // one row a player; each column has mean 0 and variance 1, and is 0 for the idle
  // xᵀ(D - W)x / xᵀDx for each column: near 0 if opponents stand side by side, 1 if at random.
  Vector roughness;
};

// At most `most` columns, and only those that stand out from what random pairing would give.
Places find_places(const PairTable& table, Index most, ThreadPool& pool);

}  // namespace specrank
