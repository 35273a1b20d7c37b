// Passes over the raw match arrays.
#pragma once

#include <limits>

#include "vectors.hpp"

namespace specrank::hot::SPECRANK_ISA {

// One array at a time and no early exit, so that the compiler can vectorise each loop.
inline bool has_fault(const Matches& m, Index begin, Index end) {
  constexpr double kLargest = std::numeric_limits<double>::max();
  const auto players = std::uint32_t(m.players);
  std::int64_t faults = 0;
  for (Index k = begin; k < end; ++k) {
    faults += (std::uint32_t(m.a[k]) >= players) | (std::uint32_t(m.b[k]) >= players) |
              (m.a[k] == m.b[k]);
  }
  if (m.outcome) {
    for (Index k = begin; k < end; ++k) faults += !(std::abs(m.outcome[k]) <= kLargest);
  }
  if (m.weight) {
    for (Index k = begin; k < end; ++k) faults += !(m.weight[k] >= 0 && m.weight[k] <= kMaxWeight);
  }
  if (m.home) {
    for (Index k = begin; k < end; ++k) faults += m.home[k] < -1 || m.home[k] > 1;
  }
  return faults > 0;
}

// Adds a batch of matches to `sums`; gaps up to `tie` count as level. False if an id is out of
// range.
inline bool agree(const Matches& m, Index at, Index size, const double* scores, double home,
                  double tie, Agreement& sums) {
  // Gathering first lets the cache misses overlap, and the sums vectorise.
  alignas(64) double gap[kBatch], result[kBatch], right[kBatch], wrong[kBatch], tied[kBatch];
  for (Index k = 0; k < size; ++k) {
    const std::uint32_t a = m.a[at + k], b = m.b[at + k];
    if (std::max(a, b) >= m.players) return false;
    gap[k] = scores[a] - scores[b];
  }
  for (Index k = 0; m.home && k < size; ++k) gap[k] += home * m.home[at + k];
  for (Index k = 0; k < size; ++k) {
    const double y = outcome_of(m, at + k), w = weight_of(m, at + k);
    result[k] = (y > 0 ? w : 0.0) - (y < 0 ? w : 0.0);
  }
  for (Index k = 0; k < size; ++k) {
    const double vote = (gap[k] > tie ? result[k] : 0.0) - (gap[k] < -tie ? result[k] : 0.0);
    right[k] = vote > 0 ? vote : 0.0;
    wrong[k] = right[k] - vote;
    tied[k] = std::abs(result[k]) - std::abs(vote);
  }
  sums.right += sum(right, size);
  sums.wrong += sum(wrong, size);
  sums.tied += sum(tied, size);
  sums.slope += dot(result, gap, size);
  return true;
}

}  // namespace specrank::hot::SPECRANK_ISA
