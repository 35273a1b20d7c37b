#include "data/timeline.hpp"

#include <algorithm>
#include <cmath>

namespace specrank {
namespace {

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

Timeline::Timeline(const DatedMatches& dated, double rate, double longest, ThreadPool& pool)
    : dated_(dated),
      count_(dated.matches.count),
      a_(count_),
      b_(count_),
      wins_(count_),
      losses_(count_) {
  check(dated);
  pool.run(2, [&](Index task) {
    if (task == 0) return divide_periods(rate, longest);
    divide_spans(rate);
    for (Index k = 0; k < count_; ++k) {
      const double weight = weight_of(dated.matches, k);
      const double share = (1 + std::clamp(outcome_of(dated.matches, k), -1.0, 1.0)) / 2;
      wins_[k] = float(weight * share);
      losses_[k] = float(weight * (1 - share));
    }
  });
}

void Timeline::set_context(const DatedMatches& dated) {
  require(dated.context.rows == count_ && dated.context.columns <= kMostContext,
          "the context does not fit the matches");
  dated_.context = dated.context;
}

void Timeline::divide_periods(double rate, double longest) {
  const Matches& m = dated_.matches;
  PeriodCutter cutter(m.players, 2 * count_, rate, longest);
  for (Index k = 0; k < count_; ++k) {
    if (k + 16 < count_) cutter.expect(m.a[k + 16]), cutter.expect(m.b[k + 16]);
    a_[k] = cutter.enter(m.a[k], dated_.times[k], weight_of(m, k));
    b_[k] = cutter.enter(m.b[k], dated_.times[k], weight_of(m, k));
  }
  const auto numbers = cutter.finish(count_ ? dated_.times[count_ - 1] : 0, *this);
  for (Index k = 0; k < count_; ++k) a_[k] = numbers[a_[k]], b_[k] = numbers[b_[k]];
}

void Timeline::divide_spans(double rate) {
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

void Timeline::differences(RowsIn by_period, Grid<float> out, ThreadPool& pool) const {
  require(by_period.rows() == size(), "the values need one row a period");
  const auto row = [&](Index period) {
    return by_period.data() + period * by_period.outerStride();
  };
  pool.split(count_, 1 << 16, [&](Index begin, Index length) {
    for (Index k = begin; k < begin + length; ++k) {
      if (k + 16 < count_) prefetch(row(a_[k + 16])), prefetch(row(b_[k + 16]));
      for (Index j = 0; j < out.columns; ++j) out(k, j) = float(row(a_[k])[j] - row(b_[k])[j]);
    }
  });
}

}  // namespace specrank
