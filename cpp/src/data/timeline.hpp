// Dated matches as comparisons between scores, of which each player has one a period played.
#pragma once

#include <vector>

#include "base/buffer.hpp"
#include "data/dated.hpp"
#include "data/matches.hpp"
#include "data/periods.hpp"

namespace specrank {

// Throws unless the times ascend, the ids are in range and the context fits.
void check(const DatedMatches& dated);

class Timeline : public Periods {
 public:
  // `rate` and `longest` are as in periods.hpp. The arrays must outlive this.
  Timeline(const DatedMatches& dated, double rate, double longest, ThreadPool& pool);

  // Takes the context of another view of the same matches, which must outlive this.
  void set_context(const DatedMatches& dated);

  Index matches() const { return count_; }
  TimelineArrays arrays() const;
  const std::vector<Span>& spans() const { return spans_; }

  // Writes each match's difference in the values of its two periods, one column of `out` a column.
  void differences(RowsIn by_period, Grid<float> out, ThreadPool& pool) const;

  Vector home_times;  // of each home advantage

 private:
  void divide_periods(double rate, double longest);
  void divide_spans(double rate);

  DatedMatches dated_;
  Index count_;
  Buffer<std::int32_t> a_, b_;
  Buffer<float> wins_, losses_;
  std::vector<Span> spans_;
};

}  // namespace specrank
