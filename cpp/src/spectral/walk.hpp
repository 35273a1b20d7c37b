// Rank Centrality: where a walk from losers to winners spends its time.
#pragma once

#include "data/pairs.hpp"
#include "linalg/features.hpp"

namespace specrank {

// The centred logarithm of the stationary distribution, for an averaged table of signs.
//
// The walk leaves i for j at the rate of j's share of their wins or, with `by_similarity`, at rate
// 1 - S_ij/2n toward the winner and S_ij/2n toward the loser. It jumps to a random player at rate
// `teleport`. With a `kernel` (or null), each step is followed by one on the row-normalised kernel.
Solution walk_rank(const PairTable& c, bool by_similarity, double teleport, const Features* kernel,
                   VectorIn start, double tolerance, ThreadPool& pool);

}  // namespace specrank
