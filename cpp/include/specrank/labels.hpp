// From the labels in a column to dense ids.
#pragma once

#include <vector>

#include "specrank/team.hpp"

namespace specrank {

struct Keys {
  const std::uint64_t* data;
  Index count;
};

// Numbers the distinct keys of the parts, laid end to end, by first appearance. Returns the row
// where each first appears. Each part is one task.
std::vector<std::int64_t> factorize(const std::vector<Keys>& parts, std::int32_t* codes,
                                    Team& team);

// Replaces each code by its entry in `translation`.
void translate(std::int32_t* codes, Index count, const std::int32_t* translation, Index size,
               Team& team);

// Copies ids to 32 bits; one that does not fit becomes -1, which validation then reports.
void narrow(const std::int64_t* ids, Index count, std::int32_t* out, Team& team);

}  // namespace specrank
