#include "data/dated.hpp"

#include <algorithm>

namespace specrank {

void check(const DatedMatches& dated) {
  const Matches& m = dated.matches;
  bool sound = true;
  for (Index k = 0; k < m.count; ++k) {
    sound &= std::max<std::uint32_t>(m.a[k], m.b[k]) < m.players && m.a[k] != m.b[k];
    sound &= dated.times[k] >= dated.times[k - (k > 0)];
  }
  require(sound, "the matches need two different ids in range, and ascending times");
}

}  // namespace specrank
