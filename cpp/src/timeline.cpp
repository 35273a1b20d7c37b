#include "specrank/timeline.hpp"

#include <algorithm>
#include <cmath>

namespace specrank {
namespace {

// A period ends when the variance of its drift, times its matches, passes this. A match holds
// about 0.2 of information, so the drift is then a third of the noise that hides it.
constexpr double kPeriodLimit = 0.5;

constexpr Index kMatchesPerHome = 1'000, kMostHomes = 64;

}  // namespace

void check(const DatedMatches& dated) {
  const Matches& m = dated.matches;
  require(dated.context.rows == m.count && dated.context.columns <= kMostContext,
          "the context does not fit the matches");
  bool sound = true;
  for (Index k = 0; k < m.count; ++k) {
    sound &= std::max<std::uint32_t>(m.a[k], m.b[k]) < m.players && m.a[k] != m.b[k];
    sound &= dated.times[k] >= dated.times[k - (k > 0)];
  }
  require(sound, "the matches need two different ids in range, and ascending times");
}

Timeline::Timeline(const DatedMatches& dated, double rate, double longest, Team& team)
    : rate(rate),
      dated_(dated),
      count_(dated.matches.count),
      a_(count_),
      b_(count_),
      wins_(count_),
      losses_(count_) {
  require(rate >= 0 && std::isfinite(rate), "the drift is negative or not finite");
  require(2 * count_ + dated.matches.players < INT32_MAX, "there are too many dated matches");
  check(dated);
  team.run(2, [&](Index task) {
    if (task == 0) return divide_periods(longest);
    divide_spans();
    for (Index k = 0; k < count_; ++k) {
      const double weight = weight_of(dated.matches, k);
      const double share = (1 + std::clamp(outcome_of(dated.matches, k), -1.0, 1.0)) / 2;
      wins_[k] = float(weight * share);
      losses_[k] = float(weight * (1 - share));
    }
  });
}

// Periods are numbered as they open, and then again by player.
void Timeline::divide_periods(double longest) {
  struct Open {
    double start = 0, last = 0, weight = 0, weighted_time = 0;
    std::int32_t period = -1, earlier = -1;  // its number, and how many came before it
  };
  struct Period {
    std::int32_t player, earlier;
    double time;
  };
  const Matches& m = dated_.matches;
  std::vector<Open> open(m.players);
  const Buffer<Period> periods(2 * count_);  // only the touched pages are ever allocated
  std::int32_t opened = 0;
  const auto close = [&](const Open& o) {
    if (o.period < 0) return;
    periods[o.period].time = o.start + (o.weight > 0 ? o.weighted_time / o.weight : 0);
  };
  const auto enter = [&](std::int32_t player, double time, double weight) {
    Open& o = open[player];
    const bool full = (rate * (time - o.start) * o.weight > kPeriodLimit) | (o.weight >= longest);
    if (o.period < 0 || (full & (time > o.last))) {
      close(o);
      o = {time, time, 0, 0, opened++, o.earlier + 1};
      periods[o.period] = {player, o.earlier, time};
    }
    o.last = time;
    o.weight += weight;
    o.weighted_time += weight * (time - o.start);
    return o.period;
  };
  for (Index k = 0; k < count_; ++k) {
    if (k + 16 < count_) prefetch(&open[m.a[k + 16]]), prefetch(&open[m.b[k + 16]]);
    a_[k] = enter(m.a[k], dated_.times[k], weight_of(m, k));
    b_[k] = enter(m.b[k], dated_.times[k], weight_of(m, k));
  }

  starts.assign(m.players + 1, 0);
  for (Index p = 0; p < m.players; ++p) {
    close(open[p]);
    starts[p + 1] = starts[p] + std::max(open[p].earlier, 0) + 1;
  }
  times = Vector::Constant(starts.back(), count_ ? dated_.times[count_ - 1] : 0);
  std::vector<std::int32_t> numbers(opened);
  for (std::int32_t j = 0; j < opened; ++j) {
    numbers[j] = std::int32_t(starts[periods[j].player] + periods[j].earlier);
    times[numbers[j]] = periods[j].time;
  }
  for (Index k = 0; k < count_; ++k) a_[k] = numbers[a_[k]], b_[k] = numbers[b_[k]];
}

void Timeline::divide_spans() {
  const double* time = dated_.times;
  Index length = rate > 0 && dated_.matches.home ? kMatchesPerHome : count_;
  while (length * kMostHomes < count_) length *= 2;
  for (Index begin = 0; begin < count_; begin = spans_.back().end) {
    const Index last = std::min(begin + length, count_) - 1;
    const Index end = std::upper_bound(time + last, time + count_, time[last]) - time;
    spans_.push_back({begin, end, Index(spans_.size())});
  }
  home_times.resize(dated_.matches.home ? spans_.size() : 0);
  for (Index h = 0; h < home_times.size(); ++h) {
    home_times[h] = time[(spans_[h].begin + spans_[h].end) / 2];
  }
}

TimelineArrays Timeline::arrays() const {
  return {a_.data(), b_.data(), wins_.data(), losses_.data(), dated_.matches.home, dated_.context};
}

void Timeline::differences(RowsIn by_period, Grid<float> out) const {
  require(by_period.rows() == size(), "the values need one row a period");
  for (Index k = 0; k < count_; ++k) {
    for (Index j = 0; j < out.columns; ++j)
      out(k, j) = float(by_period(a_[k], j) - by_period(b_[k], j));
  }
}

std::vector<std::int64_t> Timeline::nearest(const std::int64_t* begins, const std::int64_t* ends,
                                            VectorIn other_times) const {
  std::vector<std::int64_t> found(size(), -1);
  for (std::size_t p = 0; p + 1 < starts.size(); ++p) {
    std::int64_t j = begins[p];
    if (j >= ends[p]) continue;
    require(j >= 0 && ends[p] <= other_times.size(), "a period is out of range");
    for (Index k = starts[p]; k < starts[p + 1]; ++k) {
      while (j + 1 < ends[p] && other_times[j + 1] + other_times[j] < 2 * times[k]) ++j;
      found[k] = j;
    }
  }
  return found;
}

}  // namespace specrank
