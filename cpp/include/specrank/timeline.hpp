// Dated matches as comparisons between scores, of which each player has one a period played.
#pragma once

#include <vector>

#include "specrank/buffer.hpp"
#include "specrank/dated.hpp"
#include "specrank/matches.hpp"

namespace specrank {

// Throws unless the times ascend, the ids are in range and the context fits.
void check(const DatedMatches& dated);

// A player's period lasts until the drift within it could show in its results. So a busy player
// has short periods, and a sparse or steady one long ones. Later matches never change how earlier
// ones were divided.
class Timeline {
 public:
  // `rate` is the variance that a score gains in a unit of time. A period also ends once its
  // matches weigh `longest`. The arrays must outlive this.
  Timeline(const DatedMatches& dated, double rate, double longest, Team& team);

  Index size() const { return times.size(); }
  Index matches() const { return count_; }
  TimelineArrays arrays() const;
  const std::vector<Span>& spans() const { return spans_; }

  // For each period, the nearest in time of the periods [begins[p], ends[p]) of another timeline,
  // p being its player; -1 where there are none.
  std::vector<std::int64_t> nearest(const std::int64_t* begins, const std::int64_t* ends,
                                    VectorIn other_times) const;

  // Writes each match's difference in the values of its two periods, one column of `out` a column.
  void differences(RowsIn by_period, Grid<float> out) const;

  const double rate;
  std::vector<std::int64_t> starts;  // of each player's periods, and the end; everyone has one
  Vector times;                      // of each period: the mean over its matches
  Vector home_times;                 // of each home advantage

 private:
  void divide_periods(double longest);
  void divide_spans();

  DatedMatches dated_;
  Index count_;
  Buffer<std::int32_t> a_, b_;
  Buffer<float> wins_, losses_;
  std::vector<Span> spans_;
};

}  // namespace specrank
