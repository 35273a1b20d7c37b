// Matches in time order.
#pragma once

#include "base/plain.hpp"

namespace specrank {

// Borrowed arrays.
struct DatedMatches {
  Matches matches;
  const double* times;  // ascending
};

// Throws unless the times ascend and the ids are in range.
void check(const DatedMatches& dated);

}  // namespace specrank
