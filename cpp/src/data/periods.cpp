#include "data/periods.hpp"

#include <cmath>

namespace specrank {
namespace {

constexpr Index kCellEras = 16;

// `opened` are some of the periods, in the order that they opened.
std::vector<std::int32_t> cells_by_era(const std::int32_t* opened, Index count, Index periods) {
  std::vector<std::int32_t> cells(periods, kCellEras);  // first their eras, with the idle ones last
  std::int32_t next[kCellEras + 1];
  for (Index era = 0; era <= kCellEras; ++era) next[era] = std::int32_t(count * era / kCellEras);
  for (std::int32_t era = 0; era < kCellEras; ++era) {
    for (Index j = next[era]; j < next[era + 1]; ++j) cells[opened[j]] = era;
  }
  for (std::int32_t& cell : cells) cell = next[cell]++;
  return cells;
}

}  // namespace

PeriodCutter::PeriodCutter(Index players, Index appearances, double rate, double longest)
    : rate_(rate),
      longest_(longest),
      players_(players),
      open_(players, {}),
      owners_(appearances),
      closed_(appearances) {
  require(rate >= 0 && std::isfinite(rate), "the drift is negative or not finite");
  require(appearances + players < INT32_MAX, "there are too many dated matches");
}

Buffer<std::int32_t> PeriodCutter::finish(double now, Periods& out) {
  out.starts.assign(players_ + 1, 0);
  for (Index p = 0; p < players_; ++p) {
    close(open_[p]);
    out.starts[p + 1] = out.starts[p] + std::max(open_[p].earlier, 0) + 1;
  }
  sized(out.times, out.starts.back()).setConstant(now);
  Buffer<std::int32_t> numbers(opened_);
  for (std::int32_t j = 0; j < opened_; ++j) {
    numbers[j] = std::int32_t(out.starts[owners_[j].player] + owners_[j].earlier);
  }
  for (std::int32_t j = 0; j < ended_; ++j) out.times[numbers[closed_[j].period]] = closed_[j].time;
  return numbers;
}

Periods cut_matches(const Matches& m, const double* times, double rate, double longest,
                    std::int32_t* a, std::int32_t* b, ThreadPool& pool) {
  PeriodCutter cutter(m.players, 2 * m.count, rate, longest);
  for (Index k = 0; k < m.count; ++k) {
    const auto [first, second] = players_of(m, k);
    if (k + 24 < m.count) cutter.expect(m.a[k + 24]), cutter.expect(m.b[k + 24]);
    a[k] = cutter.enter(first, times[k], weight_of(m, k));
    b[k] = cutter.enter(second, times[k], weight_of(m, k));
  }
  Periods periods;
  const auto numbers = cutter.finish(m.count ? times[m.count - 1] : 0, periods);
  periods.cells = cells_by_era(numbers.data(), cutter.opened(), periods.size());
  pool.split(cutter.opened(), 1 << 16, [&](Index at, Index n) {
    for (Index j = at; j < at + n; ++j) numbers[j] = periods.cells[numbers[j]];
  });
  pool.split(m.count, 1 << 16, [&](Index at, Index n) {
    for (Index k = at; k < at + n; ++k) a[k] = numbers[a[k]], b[k] = numbers[b[k]];
  });
  return periods;
}

Periods cut_entries(const Entries& entries, Index players, const double* times,
                    const double* weights, double rate, double longest, std::int32_t* by_entry) {
  PeriodCutter cutter(players, entries.size(), rate, longest);
  for (Index k = 0; k < entries.count; ++k) {
    for (Index i = entries.starts[k]; i < entries.starts[k + 1]; ++i) {
      if (i + 32 < entries.size()) cutter.expect(entries.players[i + 32]);
      by_entry[i] = cutter.enter(entries.players[i], times[k], weights[k]);
    }
  }
  Periods periods;
  const auto numbers = cutter.finish(entries.count ? times[entries.count - 1] : 0, periods);
  for (Index i = 0; i < entries.size(); ++i) by_entry[i] = numbers[by_entry[i]];
  return periods;
}

std::vector<std::int64_t> Periods::nearest(const std::int64_t* begins, const std::int64_t* ends,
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
