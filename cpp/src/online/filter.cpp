#include "online/filter.hpp"

#include <algorithm>
#include <cmath>

#include "base/buffer.hpp"
#include "hot/loops.hpp"

namespace specrank {

FilterSums run_filter(const DatedMatches& dated, const FilterSettings& settings,
                      const FilterStart& start, double weight, Index first_scored, float* forecasts,
                      ThreadPool& pool) {
  check(dated);
  const Index players = dated.matches.players, count = dated.matches.count;
  require(start.means.size() == players + 1 && start.variances.size() == players + 1 &&
              start.times.size() == players + 1 &&
              (start.offsets.size() == 0 || start.offsets.size() == players),
          "the start does not fit the players");
  const Buffer<Belief> beliefs(players + 1);
  for (Index p = 0; p <= players; ++p) {
    const bool fresh = p < players && std::isnan(start.times[p]);
    for (int l = 0; l < kLanes; ++l) {
      beliefs[p].mean[l] = fresh ? 0 : float(start.means[p]);
      beliefs[p].variance[l] = fresh ? settings.first_variance[l] : float(start.variances[p]);
    }
  }
  Vector times = start.times;
  const hot::FilterState state{beliefs.data(), times.data(),
                               start.offsets.size() ? start.offsets.data() : nullptr, weight};
  FilterSums sums;
  for (Index begin = 0, end; begin < count; begin = end, pool.poll()) {
    const double* last = dated.times + std::min<Index>(begin + (1 << 18), count) - 1;
    end = std::upper_bound(last, dated.times + count, *last) - dated.times;
    hot::loops().filter(dated, begin, end, first_scored, settings, state, forecasts, sums);
  }
  return sums;
}

}  // namespace specrank
