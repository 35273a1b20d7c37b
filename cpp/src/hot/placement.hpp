// From a batch of matches to table entries. These loops vectorise, which leaves only the counting
// and the stores to run one match at a time.
#pragma once

#include "hot/loops.hpp"

namespace specrank::hot::SPECRANK_ISA {

// Finds each match's tile and its place in it. False if an id is out of range.
inline bool locate(const Matches& m, Index at, Index size, int shift, std::uint32_t blocks,
                   Placed& batch) {
  const std::uint32_t mask = (1u << shift) - 1;
  const std::int32_t *first = m.a + at, *second = m.b + at;
  std::uint32_t highest = 0;
  for (Index k = 0; k < size; ++k) {
    const std::uint32_t a = first[k], b = second[k], low = std::min(a, b), high = std::max(a, b);
    highest = std::max(highest, high);
    batch.tile[k] = (low >> shift) * blocks + (high >> shift);
    batch.row[k] = std::uint16_t(low & mask);
    batch.column[k] = std::uint16_t(high & mask);
    batch.side[k] = a < b ? 1.0f : -1.0f;
  }
  return highest < m.players;
}

// Fills in the pairs of a located batch. A `scale` of 0 asks for signs rather than margins.
inline void weigh(const Matches& m, Index at, Index size, double scale, Placed& batch) {
  double net[kBatch];
  std::fill_n(net, size, 1.0);
  if (const double* y = m.outcome ? m.outcome + at : nullptr; y && scale > 0) {
    for (Index k = 0; k < size; ++k) net[k] = y[k] * scale;
  } else if (y) {
    for (Index k = 0; k < size; ++k) net[k] = (y[k] > 0 ? 1.0 : 0.0) - (y[k] < 0 ? 1.0 : 0.0);
  }
  if (m.weight) {
    for (Index k = 0; k < size; ++k) net[k] *= m.weight[at + k];
  }
  for (Index k = 0; k < size; ++k) {
    batch.pair[k] = {batch.row[k], batch.column[k], batch.side[k] * float(net[k])};
  }
}

}  // namespace specrank::hot::SPECRANK_ISA
