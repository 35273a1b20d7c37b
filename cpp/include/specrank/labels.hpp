// From the labels in a column to dense ids.
#pragma once

#include <vector>

#include "specrank/team.hpp"

namespace specrank {

// Numbers the distinct keys by first appearance, and returns the row where each first appears.
std::vector<std::int64_t> factorize(const std::uint64_t* keys, Index count, std::int32_t* codes,
                                    Team& team);

// Copies ids to 32 bits; one that does not fit becomes -1, which validation then reports.
void narrow(const std::int64_t* ids, Index count, std::int32_t* out, Team& team);

}  // namespace specrank
